"""What the report says of the masks at the stations."""

from collections.abc import Mapping, Sequence
from datetime import date

from clavr.diagnostics.tables.table import INTERVALS, Table, shown
from clavr.diagnostics.truth.tables import DEFINITIONS, confusion_columns, score_columns
from clavr.diagnostics.truth.text import period
from clavr.settings.methods import METHODS
from clavr.settings.validation import Validation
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
    return Table("Scores against the stations", f"{DEFINITIONS} {INTERVALS}", rows, digits=2)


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


def findings(results: Results, simulated: bool) -> list[str]:
    """Each mask's Kuipers score, or why there is none."""
    scores = [
        f"{METHODS[name].title} {shown(result.scores.estimate('kuipers'), 2) or 'undefined'} "
        f"on {result.scores.n:,} reports"
        for name, result in results.items()
        if result.scores.n
    ]
    if scores:
        masks = " of the simulated masks" * simulated
        return [f"Kuipers scores{masks} against the stations: {'; '.join(scores)}."]
    left_out = results["clavr1"].left_out
    reasons = "; ".join(f"{count:,}: {REASONS[why]}" for why, count in left_out.items() if count)
    return [f"No station report can be scored ({reasons})."]
