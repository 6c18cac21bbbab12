"""The product of `calibrate`: a day's lines, each file's verdict, and its record as a group."""

import json
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
from functools import cache, lru_cache
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote_to_bytes

import netCDF4
import numpy as np
import xarray as xr
from xarray.backends import NetCDF4DataStore

from clavr.core.errors import ClavrError, Withheld
from clavr.core.observations import Observations
from clavr.files.bundles import gather
from clavr.files.paths import netcdf_name
from clavr.products.known_files import KnownFiles
from clavr.products.netcdf import read_product
from clavr.reading.day import lines_of_day
from clavr.reading.scene import Scene, open_scene, resume_scene
from clavr.settings.reading import Reading

COLUMNS = {
    "verdict": "good, repaired or refused",
    "reason": "the reason for the verdict",
    "format": "the file's format",
    "platform": "the satellite",
    "lines_repaired": "lines that were repaired",
    "lines_dropped": "lines that were dropped",
    "clock_drift_corrected": "1 if times and locations are corrected for the clock's error",
}


def day_record(
    paths: Sequence[Path], reading: Reading, day: date
) -> tuple[xr.Dataset, dict[str, xr.Dataset]]:
    """Calibrate the lines of a day's files. A file that cannot be used gets only its verdict."""
    records: dict[int, xr.Dataset] = {}
    facts = []
    gather(paths)
    for number, path in enumerate(paths):
        try:
            records[number] = open_scene(path, reading).lines
            facts.append(records[number].attrs)
        except Withheld:  # no verdict on the file, so the day must wait for it
            raise
        except ClavrError as error:
            reason = str(error).removeprefix(f"{path}: ")
            facts.append({"verdict": "refused", "reason": reason, "format": "", "platform": ""})

    numbers = np.array(list(records), np.int32)
    lines = lines_of_day(
        list(records.values()), lambda i: resume_scene(paths[numbers[i]], records[numbers[i]]), day
    )
    lines["file"].values = numbers[lines["file"].values]

    def column(values: list, long_name: str) -> xr.Variable:
        is_text = any(isinstance(value, str) for value in values)
        return xr.Variable(
            "input", np.array(values, str if is_text else np.int32), {"long_name": long_name}
        )

    for name, long_name in COLUMNS.items():
        lines[name] = column([fact.get(name, 0) for fact in facts], long_name)
    # netCDF takes only valid UTF-8, which an old file's name need not be.
    lines["path"] = column(
        [quote(os.fsencode(path)) for path in paths],
        "percent-encoded; absolute, or from the results folder",
    )
    counts = [records[n].sizes["y"] if n in records else 0 for n in range(len(paths))]
    lines["lines"] = column(counts, "good lines in the file")
    first = next(iter(records.values()), xr.Dataset()).attrs
    lines.attrs = {
        "title": "Calibrated scan lines",
        "summary": "Which file gives each scan line of the day, and each file's calibration.",
        "platform": first.get("platform", ""),
        "width": first.get("width", 1),
    }
    return lines, {f"files/file_{number}": record for number, record in records.items()}


def observations_in(
    lines: xr.Dataset, groups: dict[str, xr.Dataset], paths: Sequence[Path]
) -> Observations:
    """The way to the pixels of what `day_record` gives."""

    @lru_cache(maxsize=2)
    def scene(number: int) -> Scene:
        return resume_scene(paths[number], groups[f"files/file_{number}"])

    return Observations(lines, scene)


def verdicts_of(day: xr.Dataset, group: Callable[[int], xr.Dataset]) -> list[dict[str, Any]]:
    """What a product says of each of its files, in the inventory's words."""
    used = np.bincount(day["file"].values, minlength=day.sizes["input"])
    columns = {name: day[name].values.tolist() for name in [*COLUMNS, "lines"]}
    columns["sha256"] = day["sha256"].values.tolist() if "sha256" in day else [""] * len(used)
    rows = []
    for number in range(len(used)):
        row = {name: values[number] for name, values in columns.items()}
        row |= {"file": str(stored_path(day, number)), "lines_used": int(used[number])}
        if row["lines"]:
            lines = group(number)
            row["start"], row["end"] = map(str, lines["time"].values[[0, -1]].astype("M8[ms]"))
            row["source"] = "simulated" if lines.attrs["simulated"] else "observed"
        rows.append(row)
    return rows


def observations_of(product: Path, known: KnownFiles | None = None) -> Observations:
    """Take up a day again from its product, and from the very files that it was made of."""
    lines = read_product(product)
    lines["time"] = lines["time"].astype("datetime64[ms]")

    # Once: opening takes longer than reading a group.
    with netCDF4.Dataset(netcdf_name(product)) as file:
        stores = {
            n: NetCDF4DataStore(file, f"files/file_{n}") for n in np.unique(lines["file"].values)
        }
        records = {n: xr.open_dataset(store, engine="store").load() for n, store in stores.items()}

    known = known or KnownFiles(product.resolve().parents[2])
    path_of = cache(lambda number: input_file(product, lines, number, known))

    @cache
    def gather_once() -> None:
        with suppress(ClavrError):  # said again if that file is needed
            gather(map(path_of, records))

    @lru_cache(maxsize=2)
    def scene(number: int) -> Scene:
        gather_once()
        return resume_scene(path_of(number), records[number])

    return Observations(lines, scene)


def input_file(product: Path, lines: xr.Dataset, number: int, known: KnownFiles) -> Path:
    """Where one of a product's files lies now."""
    then, folder = stored_path(lines, number), product.resolve().parent
    if not then.is_absolute() or "sha256" not in lines:  # simulated, or of release 0.2.0
        return folder.parents[1] / then
    digest, sources = str(lines["sha256"].values[number]), json.loads(lines.attrs["provenance"])
    moved = [folder / s["relative"] for s in sources["inputs"] if s["sha256"] == digest]
    return known.find(digest, [then, *(Path(os.path.normpath(path)) for path in moved)])


def stored_path(lines: xr.Dataset, number: int) -> Path:
    """Where it lay: absolute, or from the results folder."""
    return Path(os.fsdecode(unquote_to_bytes(lines["path"].values[number])))
