"""The run's versions of the paper's Figures 3 to 7."""

from collections.abc import Mapping, Sequence
from datetime import date
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from clavr.core.wording import counted
from clavr.diagnostics.figures import maps, style
from clavr.diagnostics.figures.data import add_data
from clavr.diagnostics.sst.tables import STEP_NAMES
from clavr.masks.acspo.regression import Period
from clavr.masks.acspo.retrieval import DEVIATIONS
from clavr.settings.methods import METHODS
from clavr.validation.sst.tally import BIN, CENTRES
from clavr.validation.sst.totals import Totals

ClearMeans = Mapping[date, Sequence[float]]  # of the SST anomaly, for each Period
ANOMALY = "Regression SST − reference SST (K)"
DASHES = "solid", (0, (4, 1.2)), (0, (1, 1)), (0, (4, 1, 1, 1))
NO_SEA = "No clear open-sea pixel has an SST."
QUANTITIES = dict(zip(DEVIATIONS, ("SST", "Channel 3B", "Channel 4", "Channel 5"), strict=True))


def mask_histograms(totals: Totals, run: str) -> Figure:
    """Figure 5, for every mask."""
    samples = {f"clear {method}": METHODS[method].title for method in totals.maps}
    samples["added clavr3"] = "Added by CLAVR-3"
    return _histograms(totals, samples, f"SST anomaly of each mask's clear pixels\n{run}")


def step_histograms(totals: Totals, run: str) -> Figure:
    """Figure 6."""
    return _histograms(totals, STEP_NAMES, f"SST anomaly as ACSPO's tests are added\n{run}")


def delay_histograms(totals: Totals, run: str) -> Figure:
    """Figure 7. Delays have different days, so each curve is a share of its days' sea."""
    delays = {delay: f"{counted(delay, 'day')} old" for delay in totals.delays}
    samples = {"clear acspo": "Exact date"} | {f"delay {n}": text for n, text in delays.items()}
    title = f"SST anomaly of ACSPO's clear pixels, by the age of its reference\n{run}"
    return _histograms(totals, samples, title, {f"delay {n}": f"sea {n}" for n in delays})


def anomaly_maps(totals: Totals, run: str) -> Figure:
    """As Figure 4, for every mask that finds clear sea."""
    shown = {method: sums for method, sums in totals.maps.items() if sums[0].any()}
    title = f"Mean SST anomaly of each mask's clear pixels\n{run}"
    figure = style.new_figure(title, height=1.3 + 1.85 * max(len(shown), 1))
    if not shown:
        style.no_data(figure.subplots(), NO_SEA)
        return figure
    extent = maps.extent_of(np.any([counts.any(axis=0) for counts, _ in shown.values()], axis=0))
    scale, panels = maps.Scale.centred(ANOMALY, 2), list[Axes]()
    for method, (counts, sums) in shown.items():
        for period, means in zip(Period, sums / np.where(counts, counts, np.nan), strict=True):
            axes = maps.map_axes(figure, len(shown), len(Period), len(panels) + 1, extent=extent)
            column = f"{method}_{period.name.lower()}_sst_anomaly_k"
            image = maps.draw_cells(axes, means, scale, column)
            axes.set_title(f"{METHODS[method].title}, {period.name.lower()}")
            axes.label_outer()
            panels.append(axes)
    maps.colour_bar(image, panels, scale, "No clear sea pixel")
    return figure


def bias_series(totals: Totals, run: str, means: ClearMeans | None = None) -> Figure:
    """Figure 3, with the brightness temperatures' biases as well."""
    figure = style.new_figure(f"ACSPO's biases: the peaks of the all-sea histograms\n{run}", 4.2)
    panels = figure.subplots(len(Period), sharex=True, sharey=True)
    for period, axes in zip(Period, panels, strict=True):
        axes.set(title=period.name.capitalize(), ylabel="Bias (K)")
        series = {name: totals.bias(name)[period] for name in QUANTITIES}
        if not np.isfinite(list(series.values())).any():
            style.no_data(axes, "No histogram has a clear-sky peak.")
            continue
        time = np.concatenate([day["time"].values for day in totals.biases])
        for (name, values), colour, marker in zip(
            series.items(), style.COLOURS, "o^sD", strict=False
        ):
            if np.isfinite(values).any():
                axes.plot(time, values, marker, c=colour, ms=1.2, label=QUANTITIES[name])
                known = np.isfinite(values)
                rows = {"period": period.name.lower(), "quantity": QUANTITIES[name]}
                add_data(figure, **rows, time_utc=time[known], bias_k=values[known])
        _draw_clear_means(axes, means or {}, period)
        axes.grid(axis="y")
        axes.xaxis.set_major_formatter(ConciseDateFormatter(AutoDateLocator()))
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), markerscale=3)
    return figure


def _draw_clear_means(axes: Axes, days: ClearMeans, period: Period) -> None:
    means = np.array([day[period] for day in days.values()])
    if (known := np.isfinite(means)).any():
        start, hour = np.array(list(days), "datetime64[s]")[known], np.timedelta64(1, "h")
        label = "SST, clear mean"
        axes.hlines(means[known], start, start + 24 * hour, "black", "dashed", label=label, lw=1)
        rows = {"period": period.name.lower(), "quantity": label}
        add_data(axes.figure, **rows, time_utc=start + 12 * hour, bias_k=means[known])


def _histograms(
    totals: Totals, samples: Mapping[str, str], title: str, seas: Mapping[str, str] | None = None
) -> Figure:
    figure, tally = style.new_figure(title, height=3.9), totals.tally
    edges, keys = np.append(CENTRES, CENTRES[-1] + BIN) - BIN / 2, {}
    for period, axes in zip(Period, figure.subplots(1, 2, sharex=True, sharey=True), strict=True):
        axes.set(title=period.name.capitalize(), xlabel=ANOMALY)
        for (name, label), colour, dashes in zip(
            samples.items(), cycle(style.COLOURS), cycle(DASHES)
        ):
            if (counts := tally.counts[name][period]).any():
                percent = 100 * counts / tally.sums[(seas or {}).get(name, "sea")][period, 0]
                keys[label] = axes.stairs(percent, edges, color=colour, ls=dashes, lw=1)
                add_data(
                    figure,
                    period=period.name.lower(),
                    sample=label,
                    sst_anomaly_from_k=edges[:-1].round(6),
                    sst_anomaly_to_k=edges[1:].round(6),
                    pixels=counts,
                    share_of_sea_percent=percent,
                )
        if axes.patches:
            axes.set(yscale="log", xlim=(-8, 5), axisbelow=True)
            axes.grid()
        else:
            style.no_data(axes, NO_SEA)
    figure.axes[0].set_ylabel(f"Percent of the sea in each interval of {BIN} K")
    if keys:
        figure.legend(keys.values(), keys.keys(), loc="outside lower center", ncols=5)
    return figure
