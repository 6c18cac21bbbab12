"""The scores of one mask, for `clavr validate` and `clavr.score`."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from clavr.cf.file import read_isolated
from clavr.cf.library import in_library, survived
from clavr.core.errors import ClavrError, Unusable
from clavr.files.source import Source
from clavr.products.netcdf import open_product
from clavr.settings.validation import Validation
from clavr.validation.probability import PROBABILITY
from clavr.validation.reference import scoring
from clavr.validation.stations.matching import (
    StationScores,
    match_reports,
    score_reports,
    without_repeats,
)
from clavr.validation.stations.reports import REASONS, read_reports

Progress = Callable[[Sequence[Any]], Iterable[Any]]


class ReferenceOptions(NamedTuple):
    """What the user says of a reference."""

    variable: str | None = None
    clear: Sequence[str] = ()
    cloudy: Sequence[str] = ()
    time: str | None = None


class Truth(NamedTuple):
    """What a mask is scored against: a reference if there is a choice, and else stations."""

    path: Path
    choice: ReferenceOptions | None


class Scored(NamedTuple):
    """Scores, with what a reader must know of them."""

    result: scoring.ReferenceScores | StationScores
    notes: list[str]
    heading: list[str]
    simulated: bool

    def record(self) -> dict[str, Any]:
        """Everything, ready for JSON."""
        return self.result.record() | {"simulated": self.simulated, "notes": self.notes}


def truth_of(
    stations: Path | None, reference: Path | None, choice: ReferenceOptions, settings: Validation
) -> Truth:
    """Refuse options that do not go together."""
    if reference and stations:
        raise ClavrError("Give either --stations or --reference, not both.")
    if not reference and any(choice):
        raise ClavrError("--variable, --clear, --cloudy and --time need --reference FILE.")
    if (path := reference or stations or settings.stations) is None:
        raise ClavrError("No station file is named. Give --stations PATH, or --reference FILE.")
    return Truth(path, choice if reference else None)


def read_mask(path: Path) -> xr.Dataset:
    """The same as `scored_part`, of a file that may be damaged."""

    def read() -> xr.Dataset:
        with in_library(path):
            dataset = open_product(path)
        return scored_part(dataset, path, "Give a file that `clavr mask` wrote.")

    return survived(path, read)


def scored_part(dataset: xr.Dataset, name: Path, remedy: str) -> xr.Dataset:
    """The variables that are scored, in memory."""
    needed = dict.fromkeys(("cloud_mask", "latitude", "longitude"), ("y", "x")) | {"time": ("y",)}
    if PROBABILITY in dataset.variables:
        needed[PROBABILITY] = "y", "x"
    for variable, dimensions in needed.items():
        if variable not in dataset.variables or set(dataset[variable].dims) != set(dimensions):
            raise ClavrError(f"{name}: has no {variable} on ({', '.join(dimensions)}). {remedy}")
        if variable != "time" and dataset[variable].dtype.kind not in "iuf":
            raise ClavrError(f"{name}: its {variable} does not hold numbers. {remedy}")
    if dataset["time"].dtype.kind != "M" or dataset["time"].isnull().all():
        raise ClavrError(
            f"{name}: its time holds no dates. Give it CF units, like 'seconds since'."
        )
    with in_library(name, len(needed) * dataset["cloud_mask"].size):
        dataset = dataset[list(needed)].compute().transpose("y", "x")
    if PROBABILITY in needed and (abs(dataset[PROBABILITY] - 0.5) > 0.5 + 1e-6).any():
        raise ClavrError(f"{name}: its {PROBABILITY} is not within 0 to 1. Give it as a fraction.")
    return dataset


def scored(
    mask: xr.Dataset, name: object, truth: Truth, settings: Validation, progress: Progress = iter
) -> Scored:
    """Score the `scored_part` of a mask."""
    if truth.choice is None:
        return _against_stations(mask, name, truth.path, settings, progress)
    return _against_reference(mask, truth.path, settings, truth.choice)


def _against_stations(
    dataset: xr.Dataset, name: object, stations: Path, settings: Validation, progress: Progress
) -> Scored:
    lines = dataset["time"].to_series().dropna()
    reports = read_reports(stations, set(lines.dt.date), progress)
    table = without_repeats(reports.table, settings)
    matches, in_time = match_reports(table, [(dataset, slice(None), {"": dataset})], settings)
    result = score_reports(table, reports.total, matches.get(""), in_time, settings)
    left_out = {REASONS[reason]: count for reason, count in result.left_out.items() if count}
    if not result.scores.n:
        reasons = "; ".join(f"{count}: {reason}" for reason, count in left_out.items())
        raise ClavrError(
            f"{stations}: no report can be scored ({reasons}). The reports run from "
            f"{reports.span or 'no known day'}, and {name} from {lines.min()} to {lines.max()} "
            f"UTC. {' '.join([*reports.notes, 'Give'])} reports from the mask's time and place."
        )
    heading = [f"Scored {result.scores.n} of {reports.total} reports."]
    heading += [f"  {count} left out: {reason}" for reason, count in left_out.items()]
    return Scored(result, reports.notes, heading, _is_simulated(dataset))


def _against_reference(
    dataset: xr.Dataset, reference: Path, settings: Validation, choice: ReferenceOptions
) -> Scored:
    source = Source(reference)
    if b"\0" not in source.head():
        raise ClavrError(f"{reference}: is no netCDF file. Give a table of points as --stations.")
    try:
        result = read_isolated(
            source, lambda file: scoring.score_reference(dataset, file, settings, *choice)
        )
    except Unusable:
        raise
    except ClavrError as error:
        raise ClavrError(f"{reference}: {error}") from None
    how, n = result.matching, result.scores.n
    cases = "points" if how["layout"] == "points" else f"pixels ({how['layout']})"
    total = n + sum(result.left_out.values())
    heading = [f"Scored {n} of {total} {cases} against {how['variable']}: {how['values']}."]
    if how["time_from"]:
        apart = f"{how['median_minutes_apart']:.1f} minutes"
        heading += [
            f"Its times are from {how['time_from']}, in the median {apart} from the mask's."
        ]
    heading += [
        f"  {n} left out: {scoring.REASONS[why]}" for why, n in result.left_out.items() if n
    ]
    return Scored(result, result.notes, heading, _is_simulated(dataset))


def _is_simulated(mask: xr.Dataset) -> bool:
    return bool(mask.attrs.get("simulated", 0) == 1)
