"""The tables by the true ground: every mask's skill, and what a probability is worth."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from clavr.core.sky import Sky
from clavr.diagnostics.tables.table import INTERVALS, Table, percent
from clavr.settings.methods import METHODS, WITH_PROBABILITY
from clavr.validation.cases import COMPARED_FROM
from clavr.validation.probability import ProbabilityScores, score_levels
from clavr.validation.scores import ratio, score
from clavr.validation.truth.grounds import PARTS, Cloud, at_same_yield, binary, within


def grounds_table(total: xr.Dataset, resamples: int) -> Table:
    """Every mask on each ground of which it decides on most."""
    rows = []
    for part in PARTS:
        for title, skies in _masks(total, part):
            table = binary(skies)
            if (scores := score(table, resamples)).n > COMPARED_FROM * table.sum():
                found = np.stack([table[:, 0, Sky.CLEAR], table[:, 0].sum(axis=1)], axis=1)
                row = {"Where": part, "Mask": title, "Decided (%)": 100 * scores.n / table.sum()}
                row["Kuipers score"] = scores.estimate("kuipers")
                row["Purity of CLEAR (%)"] = percent(scores.estimate("clear_purity"))
                rows += [row | {"Clear sky found (%)": percent(ratio(found, resamples))}]
    caption = "By what truly covers most of each pixel's ground. Water is free of ice. "
    caption += "A mask is left out where it decides on little. Each is scored on its own pixels, "
    caption += "so take differences from paired_scores.csv. "
    return Table("The masks over water, land, snow and ice", caption + INTERVALS, rows, digits=2)


def probability_scores(total: xr.Dataset, resamples: int) -> dict[str, ProbabilityScores]:
    """Of all pixels, and of each part that has any."""
    levels = total["by_level"].values
    found = {p: score_levels(binary(within(levels, p)), resamples) for p in ("all", *PARTS)}
    return {part: scores for part, scores in found.items() if scores}


def yield_table(total: xr.Dataset) -> Table:
    """The cloud in each other mask's CLEAR pixels, and in as many of the lowest probability."""
    rows, own = [], METHODS[WITH_PROBABILITY].title
    for part in "all", *PARTS:
        levels = within(total["by_level"].values, part).sum(axis=0)
        for title, skies in _masks(total, part):
            theirs, ours, cut = at_same_yield(skies.sum(axis=0), levels)
            if title != own and theirs.any() and ours.any():
                row = {"Where": part, "Mask": title, "CLEAR pixels": theirs.sum(), "Cut": cut}
                for label, least in ("With cloud", Cloud.MORE), ("With any cloud", Cloud.TRACE):
                    row[f"{label} (%)"] = 100 * theirs[least:].sum() / theirs.sum()
                    row[f"{label}, {own} (%)"] = 100 * ours[least:].sum() / ours.sum()
                rows.append(row)
    caption = (
        f"Each mask's CLEAR pixels, beside as many of those to which {own} gives the lowest "
        "probability: up to the cut. “Any cloud” includes traces. The two are drawn from "
        "different pixels where a mask leaves some undecided, as ACSPO does with the land."
    )
    return Table("Cloud admitted among as many CLEAR pixels", caption, rows, digits=2)


def _masks(total: xr.Dataset, part: str) -> Iterator[tuple[str, np.ndarray]]:
    for method, table in zip(total["mask"].values, total["by_ground"].values, strict=True):
        yield METHODS[str(method)].title, within(table, part)
