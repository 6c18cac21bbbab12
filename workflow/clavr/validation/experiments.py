"""Experiments scored on the days and pixels that all of them have, with paired differences."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import reduce
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from clavr.core.sky import Sky
from clavr.validation.paired import MOST_DAY_BLOCKS, Score, day_blocks, estimates
from clavr.validation.scores import Estimate
from clavr.validation.truth.counts import ByClavr1
from clavr.validation.truth.strata import BLOCK_OF_CELL, BLOCKS, FIRST_CLOUD

# Of truly clear pixels, then of those with cloud. "Called" is CLEAR, and "added" is beyond CLAVR-1.
OF_ALL = ("clear", "cloudy", "clear_called", "cloudy_called", "clear_added", "cloudy_added")
OF_DECIDED = ("clear_decided", "cloudy_decided", "false_alarms", "hits")
TRUTH_SUMS = (*OF_ALL, *OF_DECIDED)
GRID_VARIABLES = ("observed_count", "clear_count", "bt_4", "albedo")
GRID_SUMS = (
    "pixels",
    "clear_pixels",
    "cells",
    "clear_cells",
    "bt_4",
    "bt_4_n",
    "albedo",
    "albedo_n",
)


class Paired(NamedTuple):
    """One experiment's score, and that less the first experiment's."""

    value: Estimate
    difference: Estimate


# Each takes the sums by name. The keys are those of the released tables.
TRUTH_SCORES = {
    "yield": Score("share of clear sky found", "%", lambda n: 100 * n["clear_called"] / n["clear"]),
    "contamination": Score(
        "share of cloud in CLEAR pixels",
        "%",
        lambda n: 100 * n["cloudy_called"] / (n["clear_called"] + n["cloudy_called"]),
    ),
    "accuracy": Score(
        "accuracy",
        "1",
        lambda n: (
            (n["hits"] + n["clear_decided"] - n["false_alarms"])
            / (n["clear_decided"] + n["cloudy_decided"])
        ),
    ),
    "kuipers": Score(
        "Kuipers score",
        "1",
        lambda n: n["hits"] / n["cloudy_decided"] - n["false_alarms"] / n["clear_decided"],
    ),
}
GRID_SCORES = {
    "clear_pixels": Score(
        "share of clear pixels", "%", lambda n: 100 * n["clear_pixels"] / n["pixels"]
    ),
    "clear_cells": Score(
        "share of clear cells", "%", lambda n: 100 * n["clear_cells"] / n["cells"]
    ),
    "temperature": Score("clear-sky temperature", "K", lambda n: n["bt_4"] / n["bt_4_n"]),
    "albedo": Score("clear-sky albedo", "%", lambda n: n["albedo"] / n["albedo_n"]),
}
STATION_SCORES = {
    f"station_{name}": score._replace(words=f"{score.words} at stations")
    for name, score in TRUTH_SCORES.items()
    if name in ("accuracy", "kuipers")
}
SCORES = TRUTH_SCORES | STATION_SCORES | GRID_SCORES


def truth_sums(pixels: xr.DataArray) -> np.ndarray:
    """The `pixels` of a day's `truth` product, as (method, block, light, TRUTH_SUMS)."""
    table = np.add.reduceat(pixels.sum("surface").values, [0, FIRST_CLOUD], axis=-3)
    skies = table.sum(axis=-2)  # (..., truly clear or cloudy, sky)
    pairs = (
        skies.sum(axis=-1),
        skies[..., Sky.CLEAR],
        table[..., ByClavr1.NOT_CLEAR, Sky.CLEAR],
        skies[..., Sky.CLEAR :].sum(axis=-1),
        skies[..., Sky.MIXED :].sum(axis=-1),
    )
    return np.concatenate(pairs, axis=-1)


def on_shared_pixels(sums: np.ndarray) -> np.ndarray:
    """Empty the blocks of (..., experiment, TRUTH_SUMS) whose pixels differ between experiments.

    They differ at the edge of a region, or where a setting drops lines or withholds a decision.
    """

    def is_shared(*names: str) -> np.ndarray:
        pixels = sum(sums[..., TRUTH_SUMS.index(name)] for name in names)
        return np.ptp(pixels, axis=-1)[..., None, None] == 0

    of_decided = np.isin(TRUTH_SUMS, OF_DECIDED)
    return sums * is_shared(*OF_ALL[:2]) * (is_shared(*OF_DECIDED[:2]) | ~of_decided)


def grid_sums(grids: Sequence[Mapping[str, np.ndarray]]) -> np.ndarray:
    """One day's grids of several experiments, as (block, experiment, GRID_SUMS).

    A cell counts if all saw the same number of pixels in it, and a mean if all have one.
    """
    seen = grids[0]["observed_count"]
    shared = (seen > 0) & np.all([grid["observed_count"] == seen for grid in grids], axis=0)
    has = {
        q: shared & np.all([np.isfinite(g[q]) for g in grids], axis=0) for q in GRID_VARIABLES[2:]
    }

    def sums(grid: Mapping[str, np.ndarray]) -> list[np.ndarray]:
        clear = grid["clear_count"] * shared
        fields = [seen * shared, clear, shared, clear > 0]
        for name, known in has.items():
            fields += [np.where(known, grid[name], 0), known]
        return [np.bincount(BLOCK_OF_CELL, f.sum(axis=0, dtype=float), BLOCKS) for f in fields]

    return np.moveaxis(np.array(list(map(sums, grids))), -1, 0)


def station_sums(calls: Sequence[pd.DataFrame], days: Sequence[date]) -> np.ndarray:
    """A mask's calls in several experiments, as (block of days, block, experiment, OF_DECIDED).

    They are indexed by report and time. Only the reports of `days` that all have count.
    """
    shared = reduce(pd.Index.intersection, (own.index for own in calls))
    dates = shared.get_level_values("time").to_numpy("datetime64[D]")
    number = pd.Index(np.array(days, "datetime64[D]")).get_indexer(dates)
    shared, number = shared[number >= 0], number[number >= 0]
    day = day_blocks(len(days))[number]
    blocks, block = np.unique(calls[0].loc[shared, "block"], return_inverse=True)
    sums = np.zeros((MOST_DAY_BLOCKS, max(len(blocks), 1), len(calls), len(OF_DECIDED)))
    for experiment, own in enumerate(calls):
        cloudy, says = own.loc[shared, ["is_cloudy", "says_cloudy"]].to_numpy(bool).T
        terms = np.column_stack([~cloudy, cloudy, ~cloudy & says, cloudy & says])
        np.add.at(sums[:, :, experiment], (day, block), terms)
    return sums


def paired_scores(
    sums: np.ndarray, names: Sequence[str], scores: Mapping[str, Score], resamples: int
) -> dict[str, list[Paired]]:
    """Each score of each experiment, from sums on (block of days, block, experiment, `names`)."""

    def statistics(totals: np.ndarray) -> np.ndarray:
        named = dict(zip(names, np.moveaxis(totals, -1, 0), strict=True))
        values = np.stack([score.of(named) for score in scores.values()], axis=1)
        # Equal sums must give a difference of exactly zero, whatever the order of their adding.
        differences = (values - values[..., :1]).round(9)
        return np.stack([values, differences], axis=-1).reshape(len(totals), -1)

    found = iter(estimates(sums, statistics, resamples))

    def paired(score: Score) -> Paired:
        return Paired(score.clipped(next(found)), next(found))

    return {name: [paired(score) for _ in range(sums.shape[2])] for name, score in scores.items()}
