"""A mask against the cloud cover that stations reported (docs/methods/validation.md)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from clavr.core.layout import field, line_interval
from clavr.core.observations import Block
from clavr.settings.validation import Validation
from clavr.validation.collocation import Piece, Points, collocate
from clavr.validation.probability import PROBABILITY, ProbabilityScores, score_probability
from clavr.validation.scores import Scores, score, spatial_block
from clavr.validation.stations.reports import CODES, LEFT_OUT, REASONS

MATCH_COLUMNS = {"report": int, "minutes_apart": float, "mask_cover": float, "probability": float}
ROUNDING = 0.001  # seconds: products keep times to the millisecond


@dataclass(frozen=True)
class StationScores:
    """The scores, and how many reports each of REASONS removed."""

    scores: Scores
    probability: ProbabilityScores | None
    left_out: dict[str, int]
    scored: pd.DataFrame  # for each report: time, block of places, is_cloudy and says_cloudy

    def record(self) -> dict[str, Any]:
        """Everything, ready for JSON."""
        reports = self.scores.n + sum(self.left_out.values())
        record = self.scores.record() | {"reports": reports, "left_out": self.left_out}
        return record | ({"probability": self.probability.record()} if self.probability else {})


def halo_lines(settings: Validation) -> int:
    """The lines that a block needs on each side of its own."""
    return max(settings.window // 2, 1)


def block_rows(block: Block, mask: xr.Dataset, times: np.ndarray) -> xr.Dataset:
    """A block's rows of a day's mask, whose lines have these times.

    A line of the halo that the day lacks is undecided.
    """
    swath = block.swath
    rows = np.arange(swath.sizes["y"]) + block.lines.start - block.own.start
    inside = np.clip(rows, 0, len(times) - 1)
    seconds = abs(times[inside] - swath["time"].values) / np.timedelta64(1, "s")
    is_same = (rows == inside) & (seconds <= line_interval(swath) / 2 + ROUNDING)
    variables = {}
    for name, undecided in ("cloud_mask", 0), (PROBABILITY, np.nan):
        if name in mask:
            values = mask[name].variable[inside[0] : inside[-1] + 1].values[inside - inside[0]]
            variables[name] = ("y", "x"), np.where(is_same[:, None], values, undecided)
    return xr.Dataset(variables)


def match_reports(
    reports: pd.DataFrame,
    blocks: Iterable[tuple[xr.Dataset, slice, Mapping[str, xr.Dataset]]],
    settings: Validation,
) -> tuple[dict[str, pd.DataFrame], np.ndarray]:
    """Each mask's cover around the reports that it sees, and the reports near any line in time.

    A block is a swath, the rows that are its own, and the masks of its pixels. `mask_cover`
    (percent) is NaN where a mask does not decide. The results of several days can be concatenated.
    """
    usable = reports[reports["left_out"] == ""].sort_values("time")
    places = usable["latitude"].to_numpy(), usable["longitude"].to_numpy()
    points = Points(usable["time"].to_numpy("datetime64[ms]"), *places)
    in_time, found = np.zeros(len(usable), bool), dict[str, list[pd.DataFrame]]()
    for swath, own, masks in blocks:
        for piece in collocate(points, swath, own, halo_lines(settings), settings.max_minutes):
            in_time[piece.in_time] = True
            common = {"report": usable.index[piece.point], "minutes_apart": piece.minutes_apart}
            for name, mask in masks.items() if piece.point.size else ():
                seen = _windows(mask.isel(y=piece.lines), piece, settings)
                found.setdefault(name, []).append(pd.DataFrame(common | seen))
    matches = {name: _best(pd.concat(tables)) for name, tables in found.items()}
    return matches, usable.index.to_numpy()[in_time]


def without_repeats(reports: pd.DataFrame, settings: Validation) -> pd.DataFrame:
    """Leave out the reports that repeat or contradict another of the same place and time."""
    codes = reports["left_out"].astype(LEFT_OUT).cat.codes.to_numpy(copy=True)
    keys = [reports[name].to_numpy() for name in ("longitude", "latitude", "time")]
    order = np.lexsort(keys)
    order = order[codes[order] == CODES[""]]
    is_first = np.arange(order.size) == 0
    for key in keys:
        is_first[1:] |= np.diff(key[order]).astype(bool)
    cover, starts = reports["cover"].to_numpy()[order], np.flatnonzero(is_first)
    sky = (cover > settings.report_clear_up_to).astype(np.int8)
    sky += cover >= settings.report_cloudy_from
    differ = np.minimum.reduceat(sky, starts) != np.maximum.reduceat(sky, starts)
    codes[order[~is_first]] = CODES["duplicate"]
    codes[order[differ[np.cumsum(is_first) - 1]]] = CODES["conflicting"]
    return reports.assign(left_out=pd.Categorical.from_codes(codes, dtype=LEFT_OUT))


def score_reports(
    reports: pd.DataFrame,
    total: int,
    matches: pd.DataFrame | None,
    in_time: np.ndarray,
    settings: Validation,
) -> StationScores:
    """Score each report once, against the overpass that is nearest in time.

    `reports` are without repeats. The rest of their `total` are of other days.
    """
    if matches is None:
        matches = pd.DataFrame(columns=list(MATCH_COLUMNS)).astype(MATCH_COLUMNS)
    usable = reports.index.to_numpy()[reports["left_out"] == ""]
    near = int(np.isin(usable, in_time).sum())
    seen = reports[reports.index.isin(matches["report"]) & (reports["left_out"] == "")]
    seen = seen.join(_best(matches).set_index("report"))
    decided = seen[seen["mask_cover"].notna()]
    is_cloudy = decided["cover"] >= settings.report_cloudy_from
    used = decided[is_cloudy | (decided["cover"] <= settings.report_clear_up_to)]
    counted = reports["left_out"].value_counts()
    left_out = {reason: int(counted.get(reason, 0)) for reason in REASONS} | {
        "too_far_in_time": total - len(reports) + usable.size - near,
        "outside_swath": near - len(seen),
        "no_decision": len(seen) - len(decided),
        "partly_cloudy": len(decided) - len(used),
    }
    places = used["latitude"].to_numpy(), used["longitude"].to_numpy()
    numbers, block = np.unique(spatial_block(*places, settings.block_km), return_inverse=True)
    truth = is_cloudy[used.index].to_numpy(int)
    predicted = (used["mask_cover"] >= settings.mask_cloudy_from).to_numpy(int)
    counts = np.zeros((numbers.size, 2, 2), int)
    np.add.at(counts, (block, truth, predicted), 1)
    probability = score_probability(
        used["probability"].to_numpy(), truth, block, settings.resamples
    )
    scored = used[["time"]].assign(block=numbers[block], is_cloudy=truth, says_cloudy=predicted)
    return StationScores(score(counts, settings.resamples), probability, left_out, scored)


def _best(matches: pd.DataFrame) -> pd.DataFrame:
    """For each report, the nearest overpass on which the mask decides."""
    ranked = matches.assign(undecided=matches["mask_cover"].isna())
    ranked = ranked.sort_values(["report", "undecided", "minutes_apart"])
    return ranked.drop_duplicates("report")[list(MATCH_COLUMNS)].reset_index(drop=True)


def _windows(mask: xr.Dataset, piece: Piece, settings: Validation) -> dict[str, np.ndarray]:
    """The cover and the probability of the decided pixels around each station."""
    classes = field(mask, "cloud_mask")
    # Counted in whole pixels, so that a cover on the very limit is not lost to rounding.
    decided, mixed, cloudy = (
        _window_sums(np.isin(classes, values), piece, settings.window)
        for values in ([1, 2, 3, 4], [3], [4])
    )
    cover = _share(100 * (cloudy + settings.mixed_weight * mixed), decided, settings.window)
    probability = np.full_like(cover, np.nan)
    if PROBABILITY in mask:
        values = field(mask, PROBABILITY)
        parts = np.nan_to_num(values), np.isfinite(values)
        sums, known = (_window_sums(part, piece, settings.window) for part in parts)
        probability = _share(sums, known, settings.window)
    return {"mask_cover": cover, "probability": probability}


def _window_sums(values: np.ndarray, piece: Piece, side: int) -> np.ndarray:
    """Pixels past an edge or a gap add nothing."""
    squares = np.lib.stride_tricks.sliding_window_view(np.pad(values, side // 2), (side, side))
    return squares[piece.y, piece.x].sum(axis=(1, 2), dtype=float)


def _share(sums: np.ndarray, pixels: np.ndarray, side: int) -> np.ndarray:
    return sums / np.where(2 * pixels > side**2, pixels, np.nan)
