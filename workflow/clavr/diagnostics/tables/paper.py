"""Tables 1 to 6 of Vemury, Stowe and Anne, from a day's CRDS and CLAVR-3's statistics."""

from collections import Counter
from collections.abc import Callable

import numpy as np
import pandas as pd
import xarray as xr

from clavr.clearsky.cells import CELLS
from clavr.clearsky.grids import mapped_albedo
from clavr.clearsky.surfaces import BY_MAJORITY, counts_as_land, has_surfaces, mean_on_surface
from clavr.core.cloud_codes import CODES_OF_GROUP, Group
from clavr.core.observations import Node
from clavr.core.sky import Sky
from clavr.diagnostics.tables.published import Key, misprints, published_counts
from clavr.diagnostics.tables.text import THINNED

Counts = dict[Key, int]
# For a row and a column: what their percentage is of, in words, and as a number.
Whole = Callable[[Counts, str, str], tuple[str, int | None]]

CLASSES = [Group.CLEAR, Group.RESTORED_CLEAR, Group.MIXED, Group.CLOUDY]
LEFT_OUT = [Group.SNOW_OR_ICE, Group.NO_DECISION]
ALBEDO_EDGES = [10, 20, 30, 40, 50, 60]  # percent; an edge belongs to the range above it
ALBEDO_RANGES = [*(f"{edge - 10} to {edge}" for edge in ALBEDO_EDGES), "over 60", "no albedo"]
OUTCOMES = {
    "clear": {"both channels": "passed_by_day", "night": "passed_by_night"},
    "mixed or cloudy": {
        "both channels": "failed_both",
        "either channel": "failed_one",
        "night": "failed_by_night",
    },
}
# Table 3(b): the class of a pixel that passes, that fails, and that has no model.
REPROCESSING = {
    Group.RESTORED_CLEAR: ("clear", "mixed; code 13 cloudy", "clear"),
    Group.MIXED: ("clear", "mixed", "mixed"),
}


def all_tables(crds: xr.Dataset, clavr3: xr.Dataset | None) -> dict[int, pd.DataFrame]:
    """Every table that the products allow, by its number."""
    tables = {1: table1(crds), 2: table2(crds), 3: table3(crds)}
    if clavr3 is not None:
        tables[4] = reclassification(crds, clavr3, Node.ASCENDING)
        tables[5] = table5(crds, clavr3)
        tables[6] = reclassification(crds, clavr3, Node.DESCENDING)
    for number in tables.keys() & {2, 5} if not has_surfaces(crds) else ():
        tables[number].loc[0, "note"] = BY_MAJORITY
    for number in tables.keys() & {2, 5} if crds.attrs.get("thinned") else ():
        # On every line that has no note of its own, since each count is lowered.
        tables[number]["note"] = tables[number]["note"].replace("", THINNED)
    return tables


def table1(crds: xr.Dataset) -> pd.DataFrame:
    """The pixels of all overpasses in each CLAVR-1 class."""
    counts: Counts = {}
    for node in Node:
        pixels, column = _pixels(crds, node), node.name.lower()
        counts |= {(_words(group), column): pixels[group] for group in CLASSES}
        counts["total", column] = sum(pixels[group] for group in CLASSES)
        counts |= {(_words(group), column): pixels[group] for group in LEFT_OUT}

    def whole(counts: Counts, row: str, node: str) -> tuple[str, int | None]:
        return f"{node} total", counts["total", node]

    return _tidy(1, ("category", "node"), counts, published_counts(1), whole)


def table2(crds: xr.Dataset) -> pd.DataFrame:
    """The ascending cells with a CLEAR pixel, by their mean albedo on one surface."""
    clear = crds.sel(node=Node.ASCENDING, cloud_class=Sky.CLEAR)
    clear["albedo"], land = mapped_albedo(clear, crds["land_fraction"]), counts_as_land(clear)
    albedo = mean_on_surface(clear, "albedo", land)
    ranges = np.where(np.isnan(albedo), len(ALBEDO_RANGES) - 1, np.digitize(albedo, ALBEDO_EDGES))
    counts: Counts = {}
    for surface, cells in _clear_cells(clear, land).items():
        found = np.bincount(ranges[cells], minlength=len(ALBEDO_RANGES)).tolist()
        counts |= {(row, surface): n for row, n in zip(ALBEDO_RANGES, found, strict=True)}
        counts["total", surface] = sum(found)

    def whole(counts: Counts, row: str, surface: str) -> tuple[str, int | None]:
        if row == "total":
            return "cells of the globe", CELLS
        return f"{surface} clear cells", counts["total", surface]

    return _tidy(2, ("albedo", "surface"), counts, published_counts(2), whole)


def table3(crds: xr.Dataset) -> pd.DataFrame:
    """CLAVR-1's codes in each class, what CLAVR-3 does with them, and their pixels."""
    groups = [*CLASSES, *LEFT_OUT]
    table = pd.DataFrame(
        [
            (_words(g), _ranges(CODES_OF_GROUP[g]), *REPROCESSING.get(g, ["unchanged"] * 3))
            for g in groups
        ],
        columns=["category", "codes", "if_passed", "if_failed", "without_model"],
    )
    table["count"] = [sum(_pixels(crds, node)[group] for node in Node) for group in groups]
    table["percent"] = [_percent(count, table["count"].sum()) for count in table["count"]]
    return table


def reclassification(crds: xr.Dataset, clavr3: xr.Dataset, node: Node) -> pd.DataFrame:
    """Table 4 (ascending) or 6 (descending): what became of the uncertain pixels."""
    found = Counter[str]()
    if "outcome" in clavr3:  # as it is not on a day without lines
        names, pixels = clavr3["outcome"].flag_meanings.split(), clavr3["outcome_count"]
        found.update(dict(zip(names, pixels.sel(node=node).values.tolist(), strict=True)))
    counts: Counts = {}
    for result, outcomes in OUTCOMES.items():
        counts |= {(result, tests): found[outcome] for tests, outcome in outcomes.items()}
        counts[result, "total"] = sum(found[outcome] for outcome in outcomes.values())
    counts["not reclassified", "total"] = found["no_model"]
    counts["uncertain", "total"] = sum(found.values()) - found["not_uncertain"]
    counts |= {(_words(group), "total"): _pixels(crds, node)[group] for group in LEFT_OUT}

    def whole(counts: Counts, row: str, tests: str) -> tuple[str, int | None]:
        return "uncertain pixels", counts["uncertain", "total"]

    number = 4 if node == Node.ASCENDING else 6
    return _tidy(number, ("result", "tests"), counts, published_counts(number), whole)


def table5(crds: xr.Dataset, clavr3: xr.Dataset) -> pd.DataFrame:
    """The ascending cells with a CLEAR pixel, before and after CLAVR-3."""
    methods = {"CLAVR-1": crds.sel(cloud_class=Sky.CLEAR), "CLAVR-3": clavr3}
    methods = {method: clear.sel(node=Node.ASCENDING) for method, clear in methods.items()}
    land = counts_as_land(*methods.values())
    counts = {
        (surface, method): int(cells.sum())
        for method, clear in methods.items()
        for surface, cells in _clear_cells(clear, land).items()
    }

    def with_increase(n: Counts) -> Counts:
        return n | {(row, "increase"): n[row, "CLAVR-3"] - n[row, "CLAVR-1"] for row, _ in n}

    def whole(counts: Counts, surface: str, method: str) -> tuple[str, int | None]:
        if method == "increase":
            return f"CLAVR-1's {surface} clear cells", counts[surface, "CLAVR-1"]
        return "cells of the globe", CELLS

    published = with_increase(published_counts(5))
    return _tidy(5, ("surface", "method"), with_increase(counts), published, whole)


def _tidy(number: int, names: Key, counts: Counts, published: Counts, whole: Whole) -> pd.DataFrame:
    """One line for each count. Ours and the paper's become percentages in the same way."""
    lines = []
    for key, count in counts.items():
        of, total = ("", None) if key[0] in map(_words, LEFT_OUT) else whole(counts, *key)
        line = {
            "count": count,
            "percent": _percent(count, total),
            "published_count": published.get(key),
            "published_percent": _percent(published.get(key), whole(published, *key)[1]),
            "percent_of": of,
            "note": misprints(number).get(key, ""),
        }
        lines.append(dict(zip(names, key, strict=True)) | line)
    return pd.DataFrame(lines).astype({"published_count": "Int64"})


def _percent(count: int | None, total: int | None) -> float:
    return 100 * count / total if total and count is not None else np.nan


def _pixels(crds: xr.Dataset, node: Node) -> dict[Group, int]:
    pixels = crds["pixel_count"].sel(node=node)
    return dict(zip(map(Group, pixels["group"].values), pixels.values.tolist(), strict=True))


def _clear_cells(clear: xr.Dataset, land: np.ndarray) -> dict[str, np.ndarray]:
    cells = clear["bt_4_count"].values > 0
    return {"water": cells & ~land, "land": cells & land, "total": cells}


def _words(group: Group) -> str:
    return group.name.lower().replace("_", " ")


def _ranges(codes: list[int]) -> str:
    """
    >>> _ranges([13, 14, 15, 16, 30, 60, 61])
    '13 to 16; 30; 60 to 61'
    """
    runs = np.split(codes, np.flatnonzero(np.diff(codes) > 1) + 1)
    return "; ".join(f"{run[0]} to {run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)
