"""The run's versions of the paper's Tables 2 to 7."""

import numpy as np
import pandas as pd

from clavr.core.layout import TEMPERATURES
from clavr.diagnostics.tables.table import in_words
from clavr.masks.acspo.regression import Period
from clavr.settings.methods import METHODS
from clavr.validation.paired import Pair
from clavr.validation.sst.samples import STEPS
from clavr.validation.sst.totals import Totals

STEP_NAMES = dict(
    zip(
        (f"after {test.name}" for test in STEPS),
        ("RTM", "and static SST", "and adaptive SST", "and spectral tests", "and uniformity"),
        strict=True,
    )
)
COLUMNS = ["pixels", "bias_k", "std_k", "skewness", "kurtosis", "percent_of_sea"]


def anomaly_table(totals: Totals) -> pd.DataFrame:
    """Tables 4 and 5, for each mask's clear pixels and for those that it adds to CLAVR-1's."""
    rows = [
        {"period": period.name.lower(), "mask": METHODS[method].title, "sample": sample}
        | _row(totals, f"{sample} {method}", period)
        for period in Period
        for method in totals.maps
        for sample in ("clear", "added")[: 1 if method == "clavr1" else 2]
    ]
    return pd.DataFrame(rows, columns=["period", "mask", "sample", *COLUMNS])


def bias_table(totals: Totals) -> pd.DataFrame:
    """Tables 2 and 3, and the peaks of Tables 4 and 5: all-sea peaks beside clear-sky means."""
    rows = []
    for period in Period:
        for name in "sst", *TEMPERATURES[period is Period.DAY :]:
            row = {"period": period.name.lower(), "quantity": name}
            samples = {basis: f"{basis} {name}" for basis in ("reference", "retrieved")}
            numbers = {"histogram_peak_k": totals.median_peak(name)[period]}
            for basis, sample in (
                {"retrieved": "clear acspo"} if name == "sst" else samples
            ).items():
                found = totals.tally.statistics(sample, period)
                numbers |= {f"{basis}_bias_k": found.bias_k, f"{basis}_std_k": found.std_k}
            rows.append(row | numbers)
    return pd.DataFrame(rows)


def steps_table(totals: Totals) -> pd.DataFrame:
    """Table 6."""
    return pd.DataFrame(
        {"period": period.name.lower(), "tests": tests} | _row(totals, sample, period)
        for period in Period
        for sample, tests in STEP_NAMES.items()
    )


def delay_table(totals: Totals) -> pd.DataFrame:
    """Table 7. Each delay stands beside the exact date's result on the days that have both."""
    rows = [
        {"period": period.name.lower(), "delay_days": delay, "days": totals.days[f"sea {delay}"]}
        | {"reference": label}
        | _row(totals, f"{sample} {delay}", period, f"sea {delay}")
        for period in Period
        for delay in totals.delays
        for sample, label in (("exact", "exact date"), ("delay", "delayed"))
    ]
    return pd.DataFrame(rows, columns=["period", "delay_days", "days", "reference", *COLUMNS])


def paired_table(pairs: dict[tuple[str, Period], Pair]) -> pd.DataFrame:
    """Each mask beside CLAVR-1, in the same cells."""
    rows = [(period.name.lower(), METHODS[m].title, *pair) for (m, period), pair in pairs.items()]
    numbers = "cell_means", "clavr1_bias_k", "bias_k", "difference_k"
    return pd.DataFrame(rows, columns=["period", "mask", *numbers])


def findings(pairs: dict[tuple[str, Period], Pair], simulated: bool) -> list[str]:
    """Whether CLAVR-3's clear sea is colder than CLAVR-1's."""
    parts = [
        f"by {period.name.lower()} {in_words(pair.difference, 2, ' K', 'warmer', 'colder')}"
        for (method, period), pair in pairs.items()
        if method == "clavr3"
    ]
    opening = f"In the cells that CLAVR-1 has too, CLAVR-3's {'simulated ' * simulated}SST is"
    return [f"{opening} {', and '.join(parts)}."] if parts else []


def _row(totals: Totals, sample: str, period: Period, whole: str = "sea") -> dict[str, object]:
    found, sea = (totals.tally.statistics(name, period) for name in (sample, whole))
    share = 100 * found.pixels / sea.pixels if sea.pixels else np.nan
    return found._asdict() | {"percent_of_sea": share}
