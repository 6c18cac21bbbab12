"""What a plane layer of cloud, aerosol or snow reflects and transmits.

The tables are made by `workflow/scripts/make_particle_tables.py`. Their optical depth is the
band's own, less the forward peak (delta-M). Light scattered once is computed here, from the whole
phase function, so that thin layers, the rainbow and the glory need no fine grid. Fluxes are within
0.02 of a 64-stream solution. Absorption is that of spheres: a quarter less than real grains'.

Arguments are arrays of pixels, or scalars. Angles are in degrees. Beyond a table its edge holds.
"""

from enum import IntEnum
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from clavr.core.compiled import inlined, kernel
from clavr.physics.bands import Band

ARCHIVE = Path(__file__).parent / "data" / "particles.npz"
ROOT_STEP = 0.002  # the archive counts the square root of `Tables.multiple` in these steps
SEMI_INFINITE = 1e6  # an optical depth that no light crosses
DIFFUSIVITY = 2.0  # the mean path of diffuse light through a thin layer, over its thickness
# A white cloud of this scaled depth reflects about half. Its reflectance is nearly linear in
# depth / (depth + this), thin or thick, so the tables are interpolated in that.
HALF_DEPTH = 4.0

Place = tuple[int, float]  # on an axis: the node below, and the weight of the next


class Particle(IntEnum):
    DROPS = 0  # effective radius 3 to 25 µm
    ICE = 1  # 5 to 60 µm
    AEROSOL = 2  # 0.1 to 2 µm
    SNOW = 3  # 30 to 1500 µm


class Layer(NamedTuple):
    """A uniform layer over a black ground."""

    particle: ArrayLike  # of Particle
    radius: ArrayLike  # effective, µm
    depth: ArrayLike  # optical, at 0.63 µm; snow is semi-infinite whatever this says


class Fluxes(NamedTuple):
    """Fractions of a beam. The rest is absorbed, and so is the emissivity toward its source."""

    albedo: np.ndarray
    transmittance: np.ndarray  # direct and diffuse
    direct: np.ndarray  # unscattered, or scattered into the forward peak


class Axes(NamedTuple):
    log_radius: np.ndarray  # by particle; of µm
    depth: np.ndarray  # scaled
    zenith: np.ndarray
    sensor_zenith: np.ndarray
    azimuth: np.ndarray


class Tables(NamedTuple):
    """A band's tables, each by particle and radius first. The last two are empty if thermal."""

    log_extinction: np.ndarray  # of the scaled depth over `Layer.depth`
    albedo: np.ndarray  # by depth and zenith; of the light that leaves the direct beam
    absorptance: np.ndarray  # likewise
    spherical_albedo: np.ndarray  # by depth; likewise
    single: np.ndarray  # by scattering angle: the phase function × the scaled scattering albedo
    multiple: np.ndarray  # by depth, zenith, sensor zenith and azimuth: what higher orders add


def reflectance(
    layer: Layer,
    band: Band,
    solar_zenith: ArrayLike,
    sensor_zenith: ArrayLike,
    relative_azimuth: ArrayLike,
) -> np.ndarray:
    """The bidirectional reflectance factor, as a fraction. Azimuth 0 is backscatter."""
    axes, tables = _tables(band)
    if not tables.single.size:
        raise ValueError(f"{band.name} is a thermal band, with no table of reflectance")
    pixels = _pixels(layer, solar_zenith, sensor_zenith, relative_azimuth)
    return _reflectance(axes, tables, *pixels)


def fluxes(layer: Layer, band: Band, zenith: ArrayLike) -> Fluxes:
    """What becomes of a beam from this zenith angle."""
    return Fluxes(*_fluxes(*_tables(band), *_pixels(layer, zenith)))


def spherical_albedo(layer: Layer, band: Band) -> np.ndarray:
    """The albedo under light that comes evenly from all the sky."""
    return _spherical_albedo(*_tables(band), *_pixels(layer))


@cache
def _tables(band: Band) -> tuple[Axes, Tables]:
    """Those of the nearest tabulated band."""
    with np.load(ARCHIVE) as archive:
        nearest = np.abs(archive["wavenumber"] - band.wavenumber).argmin()
        axes = Axes(*(archive[name] for name in Axes._fields))
        tables = Tables(*(archive[f"{name}_{nearest}"] for name in Tables._fields))
    root = tables.multiple.cumsum(axis=-1, dtype=np.float32) * ROOT_STEP
    return axes, Tables(*(t.astype(np.float32) for t in tables._replace(multiple=root**2)))


def _pixels(layer: Layer, *angles: ArrayLike) -> list[np.ndarray]:
    """Arrays of one length and of fixed types, so that each kernel is compiled once."""
    particle, *others = np.broadcast_arrays(*map(np.atleast_1d, (*layer, *angles)))
    if particle.size and not min(Particle) <= particle.min() <= particle.max() <= max(Particle):
        raise ValueError("a layer's particle must be one of Particle")
    return [particle.astype(np.int8), *(other.astype(np.float32) for other in others)]


@kernel
def _reflectance(
    axes: Axes,
    tables: Tables,
    particle: np.ndarray,
    radius: np.ndarray,
    depth: np.ndarray,
    solar_zenith: np.ndarray,
    sensor_zenith: np.ndarray,
    relative_azimuth: np.ndarray,
) -> np.ndarray:
    result = np.empty_like(radius)
    for i, kind in enumerate(particle):
        size, thickness, scaled = _locate(axes, tables, kind, radius[i], depth[i])
        sun = _clamp(solar_zenith[i], axes.zenith)
        view = _clamp(sensor_zenith[i], axes.sensor_zenith)
        azimuth = abs(relative_azimuth[i] - 360 * np.rint(relative_azimuth[i] / 360))
        mu0, mu = _cos(sun), _cos(view)
        cosine = -mu0 * mu - np.sqrt((1 - mu0 * mu0) * (1 - mu * mu)) * _cos(azimuth)
        angle = _place_of_angle(cosine, tables.single.shape[-1])
        single = _bilinear(tables.single, (kind,), size, angle)

        at_sun, at_view = _place(sun, axes.zenith), _place(view, axes.sensor_zenith)
        at_azimuth = _place(azimuth, axes.azimuth)
        multiple = 0.0
        for r, r_weight in _ends(size):
            for d, d_weight in _ends(thickness):
                for s, s_weight in _ends(at_sun):
                    corner = _bilinear(tables.multiple, (kind, r, d, s), at_view, at_azimuth)
                    multiple += r_weight * d_weight * s_weight * corner
        intercepted = 1 - np.exp(-scaled * (1 / mu0 + 1 / mu))
        result[i] = (single + multiple) * intercepted / (4 * (mu0 + mu))
    return result


@kernel
def _fluxes(
    axes: Axes,
    tables: Tables,
    particle: np.ndarray,
    radius: np.ndarray,
    depth: np.ndarray,
    zenith: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    albedo, transmittance, direct = np.empty((3, radius.size), np.float32)
    for i, kind in enumerate(particle):
        size, thickness, scaled = _locate(axes, tables, kind, radius[i], depth[i])
        angle = _clamp(zenith[i], axes.zenith)
        at_zenith = _place(angle, axes.zenith)
        reflected = absorbed = 0.0
        for r, weight in _ends(size):
            reflected += weight * _bilinear(tables.albedo, (kind, r), thickness, at_zenith)
            absorbed += weight * _bilinear(tables.absorptance, (kind, r), thickness, at_zenith)
        direct[i] = np.exp(-scaled / _cos(angle))
        albedo[i] = (1 - direct[i]) * reflected
        transmittance[i] = direct[i] + (1 - direct[i]) * max(1 - reflected - absorbed, 0)
    return albedo, transmittance, direct


@kernel
def _spherical_albedo(
    axes: Axes, tables: Tables, particle: np.ndarray, radius: np.ndarray, depth: np.ndarray
) -> np.ndarray:
    result = np.empty_like(radius)
    for i, kind in enumerate(particle):
        size, thickness, scaled = _locate(axes, tables, kind, radius[i], depth[i])
        intercepted = 1 - np.exp(-DIFFUSIVITY * scaled)
        result[i] = intercepted * _bilinear(tables.spherical_albedo, (kind,), size, thickness)
    return result


@inlined
def _locate(
    axes: Axes, tables: Tables, particle: int, radius: float, depth: float
) -> tuple[Place, Place, float]:
    """A layer's places on the axes of radius and depth, and its scaled depth."""
    radii = axes.log_radius[particle]
    size = _place(_clamp(np.log(np.maximum(radius, np.float32(0))), radii), radii)
    log_extinction = 0.0
    for r, weight in _ends(size):
        log_extinction += weight * tables.log_extinction[particle, r]
    scaled = SEMI_INFINITE if particle == Particle.SNOW else depth * np.exp(log_extinction)
    scaled = _clamp(scaled, axes.depth)
    node, weight = _place(scaled, axes.depth)
    weight *= (axes.depth[node + 1] + HALF_DEPTH) / (scaled + HALF_DEPTH)
    return size, (node, weight), scaled


@inlined
def _cos(degrees: float) -> float:
    return np.cos(np.float32(np.radians(degrees)))


@inlined
def _clamp(value: float, nodes: np.ndarray) -> float:
    return np.minimum(np.maximum(value, nodes[0]), nodes[-1])


@inlined
def _place(value: float, nodes: np.ndarray) -> Place:
    below = 0
    for node in range(1, nodes.size - 1):
        below += value >= nodes[node]
    return below, (value - nodes[below]) / (nodes[below + 1] - nodes[below])


@inlined
def _place_of_angle(cosine: float, count: int) -> Place:
    """Among so many even steps from 0 to 180°."""
    position = np.arccos(np.float32(max(cosine, -1))) / np.pi * (count - 1)
    below = int(position) if position < count - 1 else count - 2
    return below, position - below


@inlined
def _ends(place: Place) -> tuple[Place, Place]:
    """The two nodes around a place, each with its weight."""
    node, weight = place
    return (node, 1.0 - weight), (node + 1, np.float64(weight))


@inlined
def _bilinear(table: np.ndarray, leading: tuple[int, ...], row: Place, column: Place) -> float:
    """Interpolate along the last two axes."""
    total = 0.0
    for r, r_weight in _ends(row):
        for c, c_weight in _ends(column):
            total += r_weight * c_weight * table[(*leading, r, c)]
    return total
