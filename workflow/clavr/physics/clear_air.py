"""Absorption and emission by the gases of cloudless air (docs/methods/physics.md).

A band model, fitted to LOWTRAN 7 by workflow/scripts/make_air_tables.py. Arrays have levels or
layers first, from the ground up, and pixels second.

The absorbers are fitted together, so only their sum is meant to be right. Sunlight's transmittance
is within 0.02 of LOWTRAN's up to an air mass of 4, and within 0.07 at 30. SEVIRI's 3.9 µm band is
worst over cloud tops near 200 K, where its carbon dioxide sees the warm air above the top level.
"""

import json
import math
from functools import cache, reduce
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy import float32 as f32

from clavr.core.compiled import inlined, kernel
from clavr.core.optics import radians
from clavr.physics.bands import Band
from clavr.physics.glint import fresnel
from clavr.physics.planck import brightness_temperature, planck, planck_slope

FITTED = Path(__file__).parent / "data" / "clear_air.json"
LEVELS = np.array([0, 0.25, 0.6, 1.2, 2, 3, 4.5, 6.5, 9, 12, 16, 25], np.float32)  # km over ground

# The U.S. Standard Atmosphere of 1976.
SEA_LEVEL_PRESSURE = 1013.25  # hPa
HYDROSTATIC = 34.163  # K/km: gravity over the gas constant of dry air
LAPSE_RATE = 6.5  # K/km
STRATOSPHERE = 216.65  # K

# The standard column over a sea: round figures that best give LOWTRAN's six model atmospheres.
SEA_LAPSE_RATE = 5.5  # K/km
VAPOUR_HEIGHT = 2.0  # km: the scale height of vapour

# The scales of the band model. They are our choice, and the fit takes up any other.
REFERENCE_TEMPERATURE = 296.0  # K, at which a gas has its tabulated strength
OZONE_MEDIAN = 35.0  # hPa: half of the ozone is put above it

CONTINUUM_RANGE = 260.0, 296.0  # K: beyond it, LOWTRAN's self continuum does not change
_CONTINUUM = [math.log(kelvin / REFERENCE_TEMPERATURE) for kelvin in CONTINUUM_RANGE]

# The table of the standard column: its ranges, and its steps along each.
COLDEST, HOTTEST, MOST_VAPOUR, STEEPEST = 190.0, 345.0, 8.0, 80.0  # K, K, cm, degrees
SKIN_STEPS, VAPOUR_STEPS, ZENITH_STEPS = 16, 24, 40
_VAPOUR_STRIDE = ZENITH_STEPS + 1
_SKIN_STRIDE = (VAPOUR_STEPS + 1) * _VAPOUR_STRIDE
EMISSIVITY_STEPS = 20  # in a degree


class Column(NamedTuple):
    """The air over each pixel."""

    pressure: np.ndarray  # hPa, at each level
    temperature: np.ndarray  # K, at each level
    vapour: np.ndarray  # cm, in each layer


class Emission(NamedTuple):
    """What the air does to heat radiation along one line of sight."""

    transmittance: np.ndarray  # from each level to space
    upward: np.ndarray  # the radiance that the air above each level sends to space
    downward: np.ndarray  # the sky's radiance at the ground, from the view's mirror direction


class Absorber(NamedTuple):
    """A gas in a band. Its optical depth is (strength × scaled amount on the path) ** growth."""

    strength: float
    growth: float  # 1 for weak lines or a continuum, and less as lines saturate
    pressure_exponent: float
    temperature_exponent: float


BandModel = dict[str, Absorber]  # by the names of `amounts`


def column(
    temperature: np.ndarray,
    vapour: np.ndarray,
    scale_height: np.ndarray | float,
    ground_height: np.ndarray | float,
) -> Column:
    """Air in hydrostatic balance, whose vapour thins exponentially with height.

    It takes the temperatures at LEVELS, the total vapour in cm, and heights in km.
    """
    height = LEVELS[:, None].astype(temperature.dtype)
    under_ground = ground_height / (temperature[0] + LAPSE_RATE * ground_height / 2)
    layers = np.diff(height, axis=0) / _between(temperature)
    log_pressure = -HYDROSTATIC * _running_sum(np.vstack([under_ground, layers]))
    above = np.exp(-height / scale_height)
    in_layers = vapour * (above[:-1] - above[1:]) / (1 - above[-1])
    return Column(SEA_LEVEL_PRESSURE * np.exp(log_pressure), temperature, in_layers)


def standard_column(skin: np.ndarray, vapour: np.ndarray) -> Column:
    """Air at sea level that cools from the skin's temperature up to the stratosphere's."""
    cooled = skin - SEA_LAPSE_RATE * LEVELS[:, None]
    return column(np.maximum(cooled, np.minimum(skin, STRATOSPHERE)), vapour, VAPOUR_HEIGHT, 0.0)


def amounts(gas: str, air: Column) -> np.ndarray:
    """Of an absorber, in the layer over each level. The last layer reaches to space."""
    if gas in ("mixed_gases", "nitrogen_continuum"):  # in atmospheres
        return _in_layers(air.pressure / SEA_LEVEL_PRESSURE)
    if gas == "ozone":  # in standard columns
        return _in_layers(air.pressure**2 / (air.pressure**2 + OZONE_MEDIAN**2))
    vapour = air.vapour  # cm
    if gas == "self_continuum":  # vapour times its own density, in cm²/km
        vapour = vapour**2 / np.diff(LEVELS)[:, None]
    return np.vstack([vapour, np.zeros_like(vapour[0])])


def paths(model: BandModel, air: Column, air_mass: np.ndarray | float) -> list[np.ndarray]:
    """Each absorber's strength times its scaled amount, on the way from each level to space."""
    pressure = np.vstack([_between(air.pressure), air.pressure[-1] / 2])
    temperature = np.vstack([_between(air.temperature), air.temperature[-1]])
    log_pressure = np.log(pressure / SEA_LEVEL_PRESSURE)
    log_temperature = np.log(temperature / REFERENCE_TEMPERATURE)
    found = []
    for gas, (strength, _, by_pressure, by_temperature) in model.items():
        warmth = log_temperature.clip(*_CONTINUUM) if gas == "self_continuum" else log_temperature
        scaling = np.exp(by_pressure * log_pressure + by_temperature * warmth)
        found.append(strength * air_mass * _running_sum((amounts(gas, air) * scaling)[::-1])[::-1])
    return found


def optical_depth(model: BandModel, along: list[np.ndarray]) -> np.ndarray:
    """Of all the absorbers, along their paths."""
    depths = (path**gas.growth for gas, path in zip(model.values(), along, strict=True))
    return reduce(np.add, depths)


def transmittance(band: Band, column: Column, air_mass: np.ndarray | float) -> np.ndarray:
    """Of the gases, from each level to space. For sunlight, the air mass is that of both ways.

    A band that sees the Sun is weighted by the Sun's spectrum. `emission` weights by the Earth's.
    """
    model = band_model(band, "sunlight" if band.sees_sunlight else "heat")
    return np.exp(-optical_depth(model, paths(model, column, air_mass)))


def emission(
    band: Band, column: Column, secant: np.ndarray | float, model: BandModel | None = None
) -> Emission:
    """The air's own radiance, summed over its layers. By default with the band's fitted model."""
    model = model or band_model(band, "heat")
    up = paths(model, column, secant)
    to_space = np.exp(-optical_depth(model, up))
    at_levels = planck(band.wavenumber, column.temperature)
    source = np.vstack([_between(at_levels), at_levels[-1]])
    upward = _running_sum((source * _in_layers(1 - to_space))[::-1])[::-1]
    to_ground = np.exp(-optical_depth(model, [path[0] - path for path in up]))
    downward = (source * _in_layers(to_ground - to_space[0])).sum(axis=0)
    return Emission(to_space, upward, downward)


def clear_radiance(
    band: Band, air: Emission, skin: np.ndarray, emissivity: np.ndarray | float
) -> np.ndarray:
    """What leaves a cloudless atmosphere, over a ground that emits and mirrors the sky.

    Like LOWTRAN, it overlooks that the mirrored sky passes twice through the same lines, which
    would take up to 0.5 K from a sea at 68°.
    """
    ground = emissivity * planck(band.wavenumber, skin) + (1 - emissivity) * air.downward
    return air.transmittance[0] * ground + air.upward[0]


def water_index(band: Band) -> complex:
    """The refractive index of pure water, as Hale and Querry (1973) measured it."""
    return complex(*_fitted()[band.name]["water_index"])


def water_emissivity(band: Band, zenith: np.ndarray) -> np.ndarray:
    """Of flat water, by Fresnel's law, at a zenith angle in degrees."""
    step = np.rint(np.fmin(zenith, 90) * EMISSIVITY_STEPS).astype(np.intp)
    return _emissivities(band).take(step, mode="clip") + 0 * zenith  # which keeps NaN


def clear_temperature(
    band: Band,
    skin: np.ndarray,
    vapour: np.ndarray,
    sensor_zenith: np.ndarray,
    warming: np.ndarray | float = 0.0,
) -> np.ndarray:
    """The brightness temperature of a sea under the standard column, with `vapour` cm in it.

    `warming` makes the sea that much warmer under the same air, to first order. Beyond the table's
    ranges, the air takes as many kelvins as at the table's edge. The table adds under 0.1 K of
    error over open sea, out to 68°.
    """
    given = [np.asarray(a, np.float32) for a in (skin, vapour, sensor_zenith, warming)]
    found = np.empty(np.broadcast_shapes(*(a.shape for a in given)), np.float32)
    skin, vapour, zenith, warming = (_flat(a, found.shape) for a in given)
    _interpolate(_sea_table(band), skin, vapour, zenith, warming, found.reshape(-1))
    return found


@cache
def band_model(band: Band, light: str) -> BandModel:
    """The absorbers of a band, for "sunlight" or for "heat"."""
    return {gas: Absorber(**numbers) for gas, numbers in _fitted()[band.name][light].items()}


@cache
def _fitted() -> dict[str, Any]:
    return json.loads(FITTED.read_bytes())["bands"]


@cache
def _emissivities(band: Band) -> np.ndarray:
    zenith = np.linspace(0, 90, 90 * EMISSIVITY_STEPS + 1)
    return (1 - fresnel(np.cos(radians(zenith)), water_index(band))).astype(np.float32)


@cache
def _sea_table(band: Band) -> np.ndarray:
    """The air's deficit in K, and the derivative with respect to the sea's temperature.

    The rows run through skin temperatures, square roots of vapour and, fastest, zenith angles.
    """
    nodes = np.meshgrid(
        np.linspace(COLDEST, HOTTEST, SKIN_STEPS + 1),
        np.linspace(0, 1, VAPOUR_STEPS + 1) ** 2 * MOST_VAPOUR,
        np.linspace(0, STEEPEST, ZENITH_STEPS + 1),
        indexing="ij",
    )
    skin, vapour, zenith = (node.ravel().astype(np.float32) for node in nodes)
    air = emission(band, standard_column(skin, vapour), 1 / np.cos(radians(zenith)))
    emissivity = water_emissivity(band, zenith)
    seen = brightness_temperature(band.wavenumber, clear_radiance(band, air, skin, emissivity))
    slopes = planck_slope(band.wavenumber, skin) / planck_slope(band.wavenumber, seen)
    return np.column_stack([skin - seen, emissivity * air.transmittance[0] * slopes])


def _flat(values: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Read-only and contiguous, so that the kernel is compiled once."""
    return np.broadcast_to(np.broadcast_to(values, shape).ravel(), math.prod(shape))


@kernel
def _interpolate(
    table: np.ndarray,
    skin: np.ndarray,
    vapour: np.ndarray,
    zenith: np.ndarray,
    warming: np.ndarray,
    out: np.ndarray,
) -> None:
    for n in range(out.size):
        if np.isnan(skin[n] + vapour[n] + zenith[n]):
            out[n] = np.nan
            continue
        i, x = _cell(skin[n] - f32(COLDEST), HOTTEST - COLDEST, SKIN_STEPS)
        j, y = _cell(np.sqrt(max(vapour[n], f32(0))), MOST_VAPOUR**0.5, VAPOUR_STEPS)
        k, z = _cell(zenith[n], STEEPEST, ZENITH_STEPS)
        row = i * _SKIN_STRIDE + j * _VAPOUR_STRIDE + k
        out[n] = skin[n] - _trilinear(table[:, 0], row, x, y, z)
        if warming[n] != 0:
            out[n] += warming[n] * _trilinear(table[:, 1], row, x, y, z)


@inlined
def _cell(value: f32, length: float, steps: int) -> tuple[int, f32]:
    """The cell of an axis in which a value falls, and how far into it."""
    place = min(max(value * f32(steps / length), f32(0)), f32(steps))
    cell = min(int(place), steps - 1)
    return cell, place - f32(cell)


@inlined
def _trilinear(values: np.ndarray, row: int, x: f32, y: f32, z: f32) -> f32:
    return _mix(_bilinear(values, row, y, z), _bilinear(values, row + _SKIN_STRIDE, y, z), x)


@inlined
def _bilinear(values: np.ndarray, row: int, y: f32, z: f32) -> f32:
    return _mix(_linear(values, row, z), _linear(values, row + _VAPOUR_STRIDE, z), y)


@inlined
def _linear(values: np.ndarray, row: int, z: f32) -> f32:
    # An unsigned index spares numba the test for a negative one.
    return _mix(values[np.uintp(row)], values[np.uintp(row + 1)], z)


@inlined
def _mix(first: f32, second: f32, share: f32) -> f32:
    return first + (second - first) * share


def _between(at_levels: np.ndarray) -> np.ndarray:
    return (at_levels[:-1] + at_levels[1:]) / 2


def _in_layers(above_levels: np.ndarray) -> np.ndarray:
    """What lies between each level and the next, or space."""
    return np.vstack([above_levels[:-1] - above_levels[1:], above_levels[-1]])


def _running_sum(rows: np.ndarray) -> np.ndarray:
    """As np.cumsum along the first axis, which is several times slower."""
    total = rows.copy()
    for row in range(1, len(total)):
        total[row] += total[row - 1]
    return total
