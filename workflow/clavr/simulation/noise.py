"""Seeded random fields. All are periodic, with mean 0 and standard deviation 1."""

import zlib
from functools import lru_cache

import numpy as np

from clavr.core.compiled import inlined, kernel
from clavr.process.memo import cached_on_disk

VOLUME = 64  # cells along each edge
FIELDS = 4  # in each cell
POOL = 2**19


def generator(seed: int, purpose: str, *numbers: int) -> np.random.Generator:
    """A stream of its own for each purpose, so that changing one leaves the others alone."""
    return np.random.default_rng([seed, zlib.crc32(purpose.encode()), *numbers])


def fractal(
    random: np.random.Generator,
    shape: tuple[int, ...],
    largest: float,
    smallest: float,
    roughness: float,
    stretch: float = 1.0,
) -> np.ndarray:
    """A Gaussian field whose wavelengths lie between two limits, in cells.

    Amplitude grows as wavelength to the power `roughness`: 1/3 is Kolmogorov's turbulence.
    Features are `stretch` times longer along the last axis.
    """
    axes = [np.fft.fftfreq(size) for size in shape[:-1]] + [np.fft.rfftfreq(shape[-1]) * stretch]
    squared = sum(axis.astype(np.float32) ** 2 for axis in np.ix_(*axes))
    amplitude = (squared + largest**-2) ** (-(roughness + len(shape) / 2) / 2)
    amplitude *= np.exp(np.maximum(-squared * smallest**2, -30))
    amplitude.flat[0] = 0
    phase = random.random(amplitude.shape, np.float32) * (2 * np.pi)
    spectrum = np.empty(amplitude.shape, np.complex64)
    spectrum.real, spectrum.imag = amplitude * np.cos(phase), amplitude * np.sin(phase)
    return standardised(np.fft.irfftn(spectrum, shape, range(len(shape))))


def standardised(field: np.ndarray) -> np.ndarray:
    """Shift and scale to mean 0 and standard deviation 1."""
    return ((field - field.mean()) / field.std()).astype(np.float32, copy=False)


def advected(field: np.ndarray, random: np.random.Generator, eddy: float, by: float) -> np.ndarray:
    """Draw a tile out into filaments, with eddies of a given size that move it `by` cells."""
    step = 4  # the flow is smooth, so a coarser grid will do
    rows, columns = field.shape
    stream = fractal(random, (rows // step, columns // step), eddy / step, eddy / step / 2, 1)
    down, across = (
        _refined(standardised(np.roll(stream, 1, axis) - np.roll(stream, -1, axis)), step) * by
        for axis in (1, 0)
    )
    margin = int(max(np.abs(down).max(), np.abs(across).max())) + 2
    row = np.arange(margin, rows + margin, dtype=np.float32)[:, None] + down
    column = np.arange(margin, columns + margin, dtype=np.float32) - across
    return bilinear(np.pad(field, margin, "wrap"), row, column)


def bilinear(grid: np.ndarray, row: np.ndarray, column: np.ndarray) -> np.ndarray:
    """Interpolate in a grid's last two axes. Positions must lie before its last row and column."""
    row, column = np.broadcast_arrays(row, column)
    grids = grid.reshape(-1, *grid.shape[-2:])
    values = np.empty((len(grids), row.size), np.result_type(grid, row, column))
    _bilinear(grids, row.flatten(), column.flatten(), values)
    return values.reshape(*grid.shape[:-2], *row.shape)


@kernel
def _bilinear(grids: np.ndarray, rows: np.ndarray, columns: np.ndarray, values: np.ndarray) -> None:
    for point in range(len(rows)):
        top, left = np.floor(rows[point]), np.floor(columns[point])
        i, j, down, across = int(top), int(left), rows[point] - top, columns[point] - left
        for n in range(len(grids)):
            upper = mix(grids[n, i, j], grids[n, i, j + 1], across)
            lower = mix(grids[n, i + 1, j], grids[n, i + 1, j + 1], across)
            values[n, point] = mix(upper, lower, down)


@inlined
def mix(a: np.ndarray | float, b: np.ndarray | float, share: np.ndarray) -> np.ndarray:
    """From `a` at share 0 to `b` at share 1."""
    return a + (b - a) * share


def at_least(values: np.ndarray, floor: float) -> np.ndarray:
    """As np.maximum, which is three times slower against a single number."""
    return values.clip(floor, np.inf)


def at_most(values: np.ndarray, ceiling: float) -> np.ndarray:
    """As np.minimum."""
    return values.clip(-np.inf, ceiling)


def ramp(values: np.ndarray, start: float = 0, end: float = 1) -> np.ndarray:
    """0 up to `start`, 1 from `end` on, and linear between.

    >>> ramp(np.array([0.0, 15.0, 40.0]), 30, 10)
    array([1.  , 0.75, 0.  ])
    """
    return ((values - start) * (1 / (end - start))).clip(0, 1)


def drifting_fields(
    seed: int, purpose: str, up: np.ndarray, days: np.ndarray, cell: float, speed: float
) -> np.ndarray:
    """Four independent fields on the globe, which change as it drifts through a random volume.

    They have no seam or pole. Features are 3 to 20 times `cell` (km) across; `speed` is in km a
    day. `up` holds unit vectors (3, row, column), and `days` one time for each row.
    """
    random = generator(seed, purpose)
    heading = random.normal(size=(3, 1, 1))
    travelled = heading / np.linalg.norm(heading) * (speed / cell) * days[:, None]
    origin = (travelled + random.uniform(0, VOLUME, (3, 1, 1))) % VOLUME
    place = up * (6371 / cell) + origin.astype(np.float32)
    corner = np.floor(place).reshape(3, -1)
    fields = np.empty((FIELDS, *up.shape[1:]), place.dtype)
    within = place.reshape(3, -1) - corner
    cells = corner.astype(np.int32) & (VOLUME - 1)
    _trilinear(_volume(seed), cells, within, fields.reshape(FIELDS, -1))
    return fields


@kernel
def _trilinear(
    volume: np.ndarray, cells: np.ndarray, within: np.ndarray, values: np.ndarray
) -> None:
    for point in range(values.shape[1]):
        i, j, k = cells[0, point], cells[1, point], cells[2, point]
        x, y, z = within[0, point], within[1, point], within[2, point]
        for n in range(FIELDS):
            a = mix(volume[i, j, k, n], volume[i, j, k + 1, n], z)
            b = mix(volume[i, j + 1, k, n], volume[i, j + 1, k + 1, n], z)
            c = mix(volume[i + 1, j, k, n], volume[i + 1, j, k + 1, n], z)
            d = mix(volume[i + 1, j + 1, k, n], volume[i + 1, j + 1, k + 1, n], z)
            values[n, point] = mix(mix(a, b, y), mix(c, d, y), x)


def white_noise(seed: int, lines: np.ndarray, stream: int, size: int) -> np.ndarray:
    """Gaussian noise (line, size) that depends only on the seed, the line and the stream."""
    # SplitMix64's mixing picks where in a pool of numbers each line begins.
    key = (lines.astype(np.uint64) * np.uint64(16) + np.uint64(stream)) * 0x9E3779B97F4A7C15
    key = (key ^ (key >> 30)) * 0xBF58476D1CE4E5B9
    key = (key ^ (key >> 27)) * 0x94D049BB133111EB
    windows = np.lib.stride_tricks.sliding_window_view(_pool(seed), size)
    return windows[(key ^ (key >> 31)) % len(windows)]


@lru_cache(maxsize=1)
def _pool(seed: int) -> np.ndarray:
    return generator(seed, "sensor").standard_normal(POOL, np.float32)


@cached_on_disk
def _volume(seed: int) -> np.ndarray:
    random = generator(seed, "volume")
    fields = [fractal(random, (VOLUME,) * 3, 22, 3, 0.6) for _ in range(FIELDS)]
    return np.stack([np.pad(field, (0, 1), "wrap") for field in fields], axis=-1)


def _refined(tile: np.ndarray, step: int) -> np.ndarray:
    shares = np.arange(step, dtype=np.float32)[:, None] / step
    for _ in range(2):
        tile = np.ascontiguousarray(tile.T)
        between = mix(tile[:, None], np.roll(tile, -1, 0)[:, None], shares)
        tile = between.reshape(-1, tile.shape[1])
    return tile
