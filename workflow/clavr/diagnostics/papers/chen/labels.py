"""Pixels that a user has classed by eye, as the paper's authors did."""

from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

from clavr.composites.footprints import Places, on_sphere
from clavr.composites.pieces import Piece
from clavr.core.errors import ClavrError
from clavr.files.text import read_text
from clavr.reading.tables.cells import degrees, tidy
from clavr.reading.tables.delimited import HEADER_WITHIN, find_header, rows_below
from clavr.validation.chen.kinds import OF_THE_PAPER, Kind
from clavr.validation.stations.time_spellings import readings

COLUMNS = ("time", "latitude", "longitude", "class")
KINDS = {kind.title.lower(): kind for kind in OF_THE_PAPER}
LIMIT_MB = 20
SAME_PASS = np.timedelta64(20, "m")  # a station receives for 16 at most, and an orbit takes 102


class Labels(NamedTuple):
    """A value for each."""

    time: np.ndarray
    places: np.ndarray  # unit vectors
    kind: np.ndarray

    def on(self, piece: Piece) -> np.ndarray:
        """The kind of each pixel. One with two different labels gets none."""
        time, shape = piece.swath["time"].values, piece.swath["latitude"].shape
        kinds = np.zeros(shape, np.uint8)
        near = (self.time >= time.min() - SAME_PASS) & (self.time <= time.max() + SAME_PASS)
        if near.any():
            found, pixels = piece.footprints.under(Places.of(self.places[near]))
            in_time = abs(self.time[near][found] - piece.time_of(pixels)) <= SAME_PASS
            pixels, given = pixels[in_time], self.kind[near][found][in_time]
            kinds.flat[pixels] = given
            kinds.flat[pixels[kinds.flat[pixels] != given]] = Kind.NONE
        return kinds


def read_labels(path: Path) -> Labels:
    """From a CSV file with the columns of COLUMNS."""
    if not (rows := list(_rows(path))):
        raise ClavrError(f"{path}: has no label. Give rows below the header {','.join(COLUMNS)}.")
    time, latitude, longitude, kind = map(np.array, zip(*rows, strict=True))
    return Labels(time, on_sphere(latitude, longitude), kind.astype(np.uint8))


def _rows(path: Path) -> Iterator[tuple[np.datetime64, float, float, Kind]]:
    lines = read_text(path, LIMIT_MB).splitlines(keepends=True)

    def lacking(cells: list[str]) -> list[str]:
        return [name for name in COLUMNS if name not in map(tidy, cells)]

    header = find_header(path, lines[:HEADER_WITHIN], lacking, ",".join(COLUMNS))
    columns = [list(map(tidy, header.cells)).index(name) for name in COLUMNS]
    for line, cells in rows_below(header, enumerate(lines[header.line :], header.line + 1)):
        try:
            if isinstance(cells, str):
                raise ValueError(cells)
            time, north, east, kind = (tidy(cells[column]) for column in columns)
            yield _time(time), *_place(north, east), _kind(kind)
        except ValueError as error:
            raise ClavrError(f"{path}, line {line}: {error}.") from None


def _time(cell: str) -> np.datetime64:
    try:
        times, has_hour = readings(cell, timedelta())
        if not has_hour:
            raise ValueError("has no time of day. Write it as 2001-06-05 19:40, in UTC")
        time, *others = set(times.values())
        if others:
            raise ValueError("could have the day or the month first. Write it as 2001-06-05 19:40")
    except ValueError as error:
        raise ValueError(f"{cell[:40]!r} {error}") from None
    return np.datetime64(time, "ms")


def _place(north: str, east: str) -> tuple[float, float]:
    try:
        return degrees(north, "ns", -90, 90), degrees(east, "ew", -180, 360)
    except ValueError as error:
        raise ValueError(f"the position {north[:20]!r}, {east[:20]!r} {error}") from None


def _kind(cell: str) -> Kind:
    if (name := cell.replace("_", " ")) not in KINDS:
        raise ValueError(f"{cell[:40]!r} is no class. Choose from: {', '.join(KINDS)}")
    return KINDS[name]
