"""Our value of each published number, or the reason why it cannot be set beside it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from clavr.diagnostics.papers.verdict import published_in
from clavr.diagnostics.section import Number
from clavr.masks.acspo.regression import Origin, Period

Frames = Mapping[int, pd.DataFrame]
PLATFORMS = {"noaa16": "NOAA-16", "noaa17": "NOAA-17", "noaa18": "NOAA-18", "metopa": "MetOp-A"}
NO_CLAVRX = "CLAVRx is not among our masks."
NOT_CRTM = "This measures CRTM, and the run has the built-in model. Give ancillary.clear_sky."
NOT_NOAAS = (
    "This bias is that of NOAA's SST coefficients, which the paper does not print. Give them as "
    "acspo.sst_day and acspo.sst_night."
)
NO_ANALYSIS = "The paper's reference SST is a daily analysis, and the run's is a climatology."
NO_OLD_REFERENCE = "The old reference SST is not there for every day."


@dataclass(frozen=True)
class Setup:
    """What decides whether a number is of the same thing as the paper's."""

    platform: str
    origins: Sequence[Origin]  # of the SST coefficients, for each Period
    has_own_model: bool
    has_analysis: bool

    def why_not(self, number: int, row: str, column: str) -> str:
        """Nothing if it can be compared."""
        platform = next((name for name in PLATFORMS.values() if name in row), PLATFORMS["metopa"])
        period = Period.NIGHT if number in (2, 4) or row.startswith("Night") else Period.DAY
        is_bias = column.startswith(("Bias", "Histogram")) and "reference" not in column
        reasons = {
            NO_CLAVRX: row.startswith("CLAVRx"),
            f"This is of {platform}'s GAC orbits, which get a report of their own.": (
                platform != self.platform
            ),
            NO_ANALYSIS: not self.has_analysis,
            NOT_CRTM: (number in (2, 3) or row.endswith("RTM")) and not self.has_own_model,
            NOT_NOAAS: is_bias and self.origins[period] is not Origin.GIVEN,
        }
        return next((reason for reason, holds in reasons.items() if holds), "")


def numbers(whole: Frames, daily: Sequence[Frames], setup: Setup) -> list[Number]:
    """From the tables of the run, and of each of its days."""
    found = []
    for name, row, column, *_ in published_in("acspo"):
        number = int(name.removeprefix("Table "))
        value, *days = (_cell(frames[number], row, column) for frames in (whole, *daily))
        why_not = setup.why_not(number, row, column)
        if number == 7 and _cell(whole[7], row, "Days") != whole[7]["Days"].max():
            why_not = why_not or NO_OLD_REFERENCE
        if why_not:
            value, days = math.nan, []
        found.append(Number(name, row, column, value, days, why_not))
    return found


def _cell(frame: pd.DataFrame, row: str, column: str) -> float:
    """Our headings end in their unit."""
    (heading,) = (name for name in frame.columns if name.partition(" (")[0] == column)
    return float(frame[heading].get(row, math.nan))
