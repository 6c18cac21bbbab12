"""What the report says of the masks at the stations."""

from collections.abc import Mapping, Sequence
from datetime import date

from clavr.diagnostics.tables.table import INTERVALS, Table, in_words, shown
from clavr.diagnostics.truth.common import paired_columns
from clavr.diagnostics.truth.tables import DEFINITIONS, confusion_columns, score_columns
from clavr.diagnostics.truth.text import few_blocks, period
from clavr.settings.methods import METHODS
from clavr.settings.validation import Validation
from clavr.validation.cases import Cases
from clavr.validation.comparison import KUIPERS, Comparison
from clavr.validation.stations.matching import StationScores
from clavr.validation.stations.reports import REASONS

Results = Mapping[str, StationScores]


def scores_table(results: Results) -> Table:
    """A row for each mask that has a report to be scored on."""
    rows = [
        {"Mask": METHODS[name].title, "Reports": result.scores.n}
        | score_columns(result.scores)
        | confusion_columns(result.scores)
        for name, result in results.items()
        if result.scores.n
    ]
    caption = f"{DEFINITIONS} Each mask is scored on its own reports. {INTERVALS}"
    return Table("Scores against the stations", caption, rows, digits=2)


def paired_table(comparisons: Sequence[Comparison]) -> Table:
    """A row for each mask of each comparison."""
    rows = [
        {"Compared": ", ".join(METHODS[name].title for name in found.masks)}
        | {"Mask": METHODS[mask].title, "Reports": found.cases}
        | paired_columns(found, mask)
        for found in comparisons
        for mask in found.masks
    ]
    caption = (
        "The masks that decide on at least half of the reports are scored on those that all of "
        "them have. Any other mask stands beside CLAVR-1, on the reports that both have. "
        f"Differences are paired. {INTERVALS}"
    )
    return Table("The masks on the same station reports", caption, rows, digits=2)


def left_out_table(results: Results) -> Table:
    """A row for each reason that applies."""
    counts = {METHODS[name].title: result.left_out for name, result in results.items()}
    rows = [
        {"Reason": words} | {title: left_out[reason] for title, left_out in counts.items()}
        for reason, words in REASONS.items()
        if any(left_out[reason] for left_out in counts.values())
    ]
    caption = "Each report counts once, under the first reason that applies."
    return Table("Station reports that are left out", caption, rows)


def method(settings: Validation, days: Sequence[date], simulated: bool) -> str:
    """How reports and masks were matched."""
    warning = " The masks are of simulated data, whose weather no real station saw."
    return (
        f"Station reports are matched with the scan lines of {period(days)}, up to "
        f"{settings.max_minutes:g} minutes away. A mask says cloudy from "
        f"{settings.mask_cloudy_from:g} % of the {settings.window} × {settings.window} pixels "
        f"around the station, a mixed one counting {settings.mixed_weight:g}. A report is clear up "
        f"to {settings.report_clear_up_to:g} % and cloudy from {settings.report_cloudy_from:g} %. "
        f"The bootstrap draws blocks {settings.block_km:g} km wide.{warning * simulated}"
    )


def findings(comparisons: Sequence[Comparison], simulated: bool) -> list[str]:
    """The first mask's Kuipers score, and how each other differs from it, the best one first."""
    sentences = []
    for found in comparisons:
        first, *_ = found.masks
        own = shown(found.value(KUIPERS, first), 2) or "undefined"
        opening = (
            f"On {found.cases:,} station reports, the {'simulated ' * simulated}Kuipers score of "
            f"{METHODS[first].title} is {own}"
        )
        others = [
            f"{opening}; on the same reports, {METHODS[mask].title}'s is "
            f"{in_words(found.difference(KUIPERS, mask, first), 2, '', 'higher', 'lower')}."
            for mask in found.ranked(KUIPERS)
            if mask != first
        ]
        sentences += others or [f"{opening}."]
    return sentences


def cautions(results: Results, cases: Cases) -> list[str]:
    """Why there is no score, or what the intervals lack."""
    if cases.size.any():
        return few_blocks(len(set(cases.block)), len(set(cases.day)), "stations")
    left_out = results["clavr1"].left_out
    reasons = "; ".join(f"{count:,}: {REASONS[why]}" for why, count in left_out.items() if count)
    return [f"No station report can be scored ({reasons})."]
