"""What is said of Tables 1 to 6: titles, captions and findings."""

from collections.abc import Mapping

import pandas as pd

TITLES = {
    1: "Table 1. CLAVR-1's classes",
    2: "Table 2. Clear cells by albedo",
    3: "Table 3. Cloud codes, and what CLAVR-3 does with them",
    4: "Table 4. Reclassification, ascending",
    5: "Table 5. Clear cells before and after CLAVR-3",
    6: "Table 6. Reclassification, descending",
}
_RECLASSIFIED = (
    "What CLAVR-3 made of the mixed and restored-clear pixels, in percent of those. By day, "
    "“both channels” passed or failed both tests, and “either channel” failed exactly one; at "
    "night only temperature is tested. Pixels without a model are not reclassified, though the "
    "restored-clear ones among them count as clear in the mask."
)
CAPTIONS = {
    1: "Pixels of all overpasses. Snow or ice, and pixels without a decision, are outside the "
    "total, as in the paper.",
    2: "Ascending cells with a CLEAR pixel, by mean albedo in percent: channel 2 on water and "
    "channel 1 on land. Percentages are of the column's total, and the total's are of the globe's "
    "41,252 cells. Cells that were seen at night have no albedo. A coast cell counts as its larger "
    "part, with that part's pixels alone, or as the smaller if only that has CLEAR pixels.",
    3: "The paper's groups of CLAVR-1 codes, with the day's pixels of both nodes. A pixel passes "
    "if it is warmer in channel 4 and, by day, darker in channel 2 than its thresholds.",
    4: _RECLASSIFIED,
    5: "Ascending cells with a CLEAR pixel, in percent of the globe's 41,252 cells. The increase "
    "is in percent of CLAVR-1's cells, each of which keeps the surface that it has in Table 2.",
    6: _RECLASSIFIED,
}
REPRODUCTION, COMPARISON = "reproduction", "comparison"  # in the column `status`
THINNED = (
    "The scan lines are thinned, which lowers these counts: a cell with few pixels, or none, less "
    "often has a clear one. Do not compare them with the published counts."
)


def findings(tables: Mapping[int, pd.DataFrame], with_published: bool) -> list[str]:
    """The day's main results, each with the paper's if the run is of the paper's data."""

    def both(ours: float, theirs: float, words: str = "") -> str:
        return f"{ours:.1f} %{words}" + f" (published: {theirs:.1f} %)" * with_published

    def share(line: pd.Series) -> str:
        return both(line["percent"], line["published_percent"])

    sentences = []
    for node, number in ("ascending", 4), ("descending", 6):
        clear = _line(tables[1], "clear", node)
        if pd.isna(clear["percent"]):
            continue
        sentence = f"CLAVR-1 calls {share(clear)} of the {node} pixels clear."
        if number in tables and clear["count"]:
            passed = _line(tables[number], "clear", "total")
            ours, theirs = (100 * passed[n] / clear[n] for n in ("count", "published_count"))
            sentence += f" Those that pass CLAVR-3's tests add {both(ours, theirs, ' to them')}."
        sentences.append(sentence)
    if 5 in tables and (after := _line(tables[5], "total", "CLAVR-3"))["count"]:
        before = _line(tables[5], "total", "CLAVR-1")
        sentences.append(
            f"Ascending cells with a clear pixel cover {share(before)} of the globe after "
            f"CLAVR-1, and {share(after)} after CLAVR-3."
        )
        sentences[-1] += " Thinning of the scan lines lowers both." * (
            THINNED in set(tables[5]["note"])
        )
    return sentences or ["CLAVR-1 classed no pixel of this day as clear, mixed or cloudy."]


def _line(table: pd.DataFrame, row: str, column: str) -> pd.Series:
    return table.set_index(list(table.columns[:2])).loc[row, column]
