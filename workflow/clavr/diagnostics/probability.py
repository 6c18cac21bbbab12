"""How the scores of cloud probabilities are shown, whatever they were scored against."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
from matplotlib.figure import Figure

from clavr.diagnostics.figures.data import add_data
from clavr.diagnostics.figures.style import COLOURS, GREY, MARKERS, new_figure, no_data
from clavr.diagnostics.tables.table import INTERVALS, Table
from clavr.validation.probability import BINS, ProbabilityScores

Curves = Mapping[str, ProbabilityScores]  # by their labels
ROC = "cut", "false_alarm_rate", "probability_of_detection"
RELIABILITY = "mean_probability", "share_cloudy", "share_cloudy_low", "share_cloudy_high", "cases"
CAPTION = (
    "Left: each cut of the probability gives one point, and the best curve hugs the upper left. "
    "Middle: a reliable probability lies on the diagonal. Right: the cases behind each point. "
    + INTERVALS.replace("In brackets", "The bars")
)


def probability_figure(curves: Curves, against: str) -> Figure:
    """The ROC curve, the reliability diagram, and how often each probability is given."""
    figure = new_figure(f"Cloud probability against {against}", height=2.9 + 0.16 * len(curves))
    roc, reliability, cases = figure.subplots(1, 3)
    keys = []
    for (label, scores), colour, marker in zip(curves.items(), cycle(COLOURS), cycle(MARKERS)):
        marks = {"color": colour, "marker": marker, "clip_on": False}
        given = [one.probability for one in scores.reliability]
        seen, low, high = np.transpose([one.frequency for one in scores.reliability])
        roc.plot(*scores.roc[:, 1:].T, color=colour, clip_on=False)
        reliability.vlines(given, low, high, colour, linewidth=0.7)
        area = "undefined" if np.isnan(scores.roc_area) else f"{scores.roc_area:.3f}"
        text = f"{label}: ROC area {area}, Brier score {scores.brier.value:.3f}, n = {scores.n:,}"
        keys += reliability.plot(given, seen, label=text, **marks)
        cases.plot(given, counts := [one.n for one in scores.reliability], **marks)
        rates = dict(zip(ROC, scores.roc.T, strict=True))
        add_data(figure, probability=label, curve="ROC", **rates)
        bins = dict(zip(RELIABILITY, (given, seen, low, high, counts), strict=True))
        add_data(figure, probability=label, curve="reliability", **bins)
    roc.set(title="ROC curve", xlabel="False-alarm rate", ylabel="Probability of detection")
    reliability.set(title="Reliability", xlabel="Cloud probability", ylabel="Share that is cloudy")
    cases.set(title=f"Cases in each of {BINS} bins", xlabel="Cloud probability", yscale="log")
    most = max((one.n for scores in curves.values() for one in scores.reliability), default=1)
    cases.set_ylim(0.8, max(2 * most, 20))
    for axes in roc, reliability:
        axes.plot([0, 1], [0, 1], color=GREY, linewidth=0.6, linestyle=":", zorder=1)
        axes.set_ylim(0, 1)
    for axes in roc, reliability, cases:
        axes.set(xlim=(0, 1), box_aspect=1)
        axes.grid()
    if not any(scores.roc.size for scores in curves.values()):
        no_data(roc, "It takes both clear and cloudy cases.")
    if keys:
        for key in figure.legend(handles=keys, loc="outside lower left").get_texts():
            key.set_parse_math(False)
    return figure


def probability_table(curves: Curves, against: str) -> Table:
    """A row for each curve."""
    rows = [
        {"Probability": label, "Cases": scores.n, "ROC area": scores.roc_area}
        | {"Brier score": scores.brier, "Brier skill": scores.brier_skill}
        for label, scores in curves.items()
    ]
    caption = (
        "The Brier score is the mean squared error of the probability. Its skill is 1 if that is "
        f"perfect, and 0 if it is no better than always giving the share of cloud. {INTERVALS}"
    )
    return Table(f"Cloud probability against {against}", caption, rows)


def reliability_table(curves: Curves, against: str) -> Table:
    """The points of the reliability diagram."""
    rows = [
        {"Probability": label, "Cases": n, "Mean probability": mean, "Share cloudy": seen}
        for label, scores in curves.items()
        for n, mean, seen in scores.reliability
    ]
    caption = f"The cases in each tenth of the scale. {INTERVALS}"
    return Table(f"Reliability against {against}", caption, rows)
