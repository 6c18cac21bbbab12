"""Tables 2 to 7: the SST diagnostics in the paper's rows and columns."""

import pandas as pd

from clavr.diagnostics.sst.tables import anomaly_table, bias_table, delay_table, steps_table
from clavr.diagnostics.tables.table import Table
from clavr.validation.sst.totals import Totals

GAUSSIAN_KURTOSIS = 3
PEAK = {"histogram_peak_k": "Histogram peak (K)"}
OF_CHANNELS = PEAK | {
    "reference_bias_k": "Bias with reference SST (K)",
    "retrieved_bias_k": "Bias with retrieved SST (K)",
    "reference_std_k": "STD with reference SST (K)",
    "retrieved_std_k": "STD with retrieved SST (K)",
}
MOMENTS = {"bias_k": "Bias (K)", "std_k": "STD (K)"}
SHAPE = {"skewness": "Skewness", "kurtosis": "Excess kurtosis"}
SHARE = {"percent_of_sea": "Clear pixels (%)"}
CHANNELS = {"bt_3": "channel 3B", "bt_4": "channel 4", "bt_5": "channel 5"}
DELAYS = {0: "exact date", 1: "1 day", 7: "1 week", 14: "2 weeks", 30: "1 month"}

_CHANNELS = (
    "Observed minus simulated brightness temperature of the clear pixels, where the model has the "
    "reference SST or the retrieved one. The peak is that of all sea pixels, as a median over time."
)
_MASKS = (
    "Regression SST minus reference SST. The paper's second mask, CLAVRx, is not among ours, so "
    "the run's other masks stand here. A Gaussian's excess kurtosis is 0."
)
WORDS = {
    2: ("Biases of the clear-sky model by night", _CHANNELS),
    3: ("Biases of the clear-sky model by day", _CHANNELS),
    4: ("SST anomaly of the clear pixels by night", _MASKS),
    5: ("SST anomaly of the clear pixels by day", _MASKS),
    6: (
        "SST anomaly as the tests are added",
        "Each row has the tests above it too. The spectral tests are TMFT and ULST by night, and "
        "RRCT and C3AT by day. The paper's table is of MetOp-A.",
    ),
    7: (
        "SST anomaly with an old reference",
        "The mask uses the old reference, and is judged by the day's own. A row takes the days "
        "whose old reference is among the files. The paper's table is of MetOp-A.",
    ),
}


def frames(totals: Totals, platform: str) -> dict[int, pd.DataFrame]:
    """By the paper's numbers, with the names of the rows as their index."""
    biases = bias_table(totals)
    masks = anomaly_table(totals).query("sample == 'clear'")
    peaks = biases.query("quantity == 'sst'")[["period", *PEAK]].assign(mask="ACSPO")
    masks = masks.merge(peaks, how="left").sort_values(
        "mask", key=lambda names: names != "ACSPO", kind="stable"
    )
    masks = masks.assign(name=masks["mask"].map(lambda mask: f"{mask}, {platform}"))
    channels = biases.query("quantity != 'sst'")
    channels = channels.assign(name=f"{platform}, " + channels["quantity"].map(CHANNELS))

    steps = steps_table(totals)
    steps["name"] = steps["period"].str.capitalize() + ", " + steps["tests"]
    exact = steps.groupby("period").tail(1).assign(delay_days=0, days=totals.days["clear acspo"])
    old = delay_table(totals).query("reference == 'delayed'")
    delays = pd.concat([exact, old] if len(old) else [exact]).sort_values("delay_days")
    ages = delays["delay_days"].map(lambda days: DELAYS.get(days, f"{days} days"))
    delays["name"] = delays["period"].str.capitalize() + ", " + ages
    return {
        2: _arranged(channels, OF_CHANNELS, "night"),
        3: _arranged(channels, OF_CHANNELS, "day"),
        4: _arranged(masks, PEAK | MOMENTS | SHAPE | SHARE, "night"),
        5: _arranged(masks, PEAK | MOMENTS | SHAPE | SHARE, "day"),
        6: _arranged(steps, MOMENTS | SHARE, "night", "day"),
        7: _arranged(delays, MOMENTS | SHAPE | SHARE | {"days": "Days"}, "night", "day"),
    }


def table(number: int, frame: pd.DataFrame, why_empty: str) -> Table:
    """One of those, to be shown."""
    title, caption = WORDS[number]
    rows = frame.reset_index(names="Sample")
    return Table.of(f"Table {number}. {title}", f"{why_empty} {caption}".strip(), rows, digits=2)


def finding(steps: pd.DataFrame) -> str:
    """From Table 6: what the whole mask keeps."""
    last = steps[steps.index.str.endswith("uniformity")].dropna()
    parts = [
        f"{share:.1f} % by {name.split(',')[0].lower()} ({bias:+z.2f} ± {std:.2f} K)"
        for name, bias, std, share in last.itertuples()
    ]
    kept = " and ".join(parts).replace("(-", "(−")
    return f"Of the open sea, ACSPO keeps {kept}, with the SST anomaly's mean and STD in brackets."


def _arranged(rows: pd.DataFrame, columns: dict[str, str], *periods: str) -> pd.DataFrame:
    rows = pd.concat(rows[rows["period"] == period] for period in periods).set_index("name")
    if "kurtosis" in columns:
        rows["kurtosis"] -= GAUSSIAN_KURTOSIS
    return rows[list(columns)].rename(columns=columns)
