"""The geometry of GAC scan lines. Arrays are float32 (line, pixel)."""

from typing import NamedTuple

import numpy as np

from clavr.simulation import orbit
from clavr.simulation.noise import generator
from clavr.simulation.orbit import Track
from clavr.simulation.satellites import DAY, SATELLITES, Satellite

PIXELS = 409
TIE_POINTS = 51
EQUATOR, POLE, MEAN_RADIUS = 6378.137, 6356.752, 6371.0  # km
LINE_SPACING = 3.28  # km
# Standard deviations of what the navigation does not know. Each is about 2 km at nadir.
TIMING_ERROR, ROLL_ERROR = 0.3, np.radians(0.1)  # s, radians


def scan_angles(satellite: Satellite) -> np.ndarray:
    """Radians from nadir to each pixel, positive to the right.

    As pygac has it, the middle tie point is pixel 204 in POD files, and 204.5 in KLM files.
    """
    return _angles(satellite, np.arange(PIXELS) - (204.5 if satellite.is_klm else 204))


def tie_angles(satellite: Satellite) -> np.ndarray:
    """The same for the tie points, which are eight pixels apart."""
    return _angles(satellite, 8 * (np.arange(TIE_POINTS) - TIE_POINTS // 2))


def _angles(satellite: Satellite, from_nadir: np.ndarray) -> np.ndarray:
    """A GAC pixel stands for five of the scan's 2048 samples."""
    return np.radians(satellite.scan_angle) * (-5 * from_nadir / 1023.5)


def _ground_distance() -> np.ndarray:
    angle = -scan_angles(SATELLITES["NOAA-11"])
    return MEAN_RADIUS * (np.arcsin((1 + 850 / MEAN_RADIUS) * np.sin(angle)) - angle)


LEFTWARD = _ground_distance()  # km from nadir to each pixel, at the nominal height

# Whatever varies slowly is computed at these pixels only, about 60 km apart.
KNOTS = np.abs(LEFTWARD - np.linspace(LEFTWARD[0], LEFTWARD[-1], 49)[:, None]).argmin(axis=1)
_PLACE = np.interp(LEFTWARD, LEFTWARD[KNOTS], np.arange(len(KNOTS)))
_BEFORE = np.minimum(_PLACE.astype(np.intp), len(KNOTS) - 2)
_WEIGHT = (_PLACE - _BEFORE).astype(np.float32)
_WIDTHS = np.bincount(_BEFORE)


def to_pixels(at_knots: np.ndarray) -> np.ndarray:
    """Interpolate from the knots to every pixel."""
    values = (at_knots[..., 1:] - at_knots[..., :-1]).repeat(_WIDTHS, axis=-1)
    values *= _WEIGHT
    values += at_knots[..., :-1].repeat(_WIDTHS, axis=-1)
    return values


class View(NamedTuple):
    """Places on the ground, and how they are lit and seen."""

    latitude: np.ndarray
    longitude: np.ndarray
    cos_sun: np.ndarray
    cos_sensor: np.ndarray
    cos_phase: np.ndarray  # of the angle between Sun and sensor; 1 in backscatter

    def at(self, pixels: np.ndarray) -> "View":
        """The same for some of the pixels."""
        return View(*(values.take(pixels, axis=1) for values in self))


def view_along(track: Track, angles: np.ndarray) -> View:
    """Follow each line of sight to the ellipsoid."""
    down = -track.position / np.sqrt(dot(track.position, track.position))
    position, down, right, sun = (
        vector.astype(np.float32)[..., None]
        for vector in (track.position / EQUATOR, down, track.right, track.sun)
    )
    sight = down * np.cos(angles).astype(np.float32) + right * np.sin(angles).astype(np.float32)
    excess = (EQUATOR / POLE) ** 2 - 1
    a = 1 + excess * sight[2] ** 2
    b = dot(position, sight) + excess * position[2] * sight[2]
    c = dot(position, position) + excess * position[2] ** 2 - 1
    up = position - sight * ((b + np.sqrt(b * b - a * c)) / a)
    up[2] *= 1 + excess
    from_axis = up[0] ** 2 + up[1] ** 2
    length = np.sqrt(from_axis + up[2] ** 2)
    return View(
        latitude=np.arctan2(up[2], np.sqrt(from_axis)) * (180 / np.pi),
        longitude=np.arctan2(up[1], up[0]) * (180 / np.pi),
        cos_sun=dot(up, sun) / length,
        cos_sensor=np.minimum(-dot(up, sight) / length, 1),
        cos_phase=-dot(sight, sun),
    )


def tie_points(satellite: Satellite, seed: int, seconds: np.ndarray) -> View:
    """Where the file says that its tie points lie, which is a few kilometres off.

    The errors swing once in each orbit with the attitude, and over days with the orbit's elements.
    """
    periods = np.array([orbit.period(satellite.elements), 2.7 * DAY])[:, None]
    phases = generator(seed, "navigation").random((2, len(periods), 1))
    timing, roll = np.sin(2 * np.pi * (seconds / periods + phases)).sum(axis=1)
    track = orbit.track(satellite.elements, seconds + TIMING_ERROR * timing)
    return view_along(track, tie_angles(satellite) + ROLL_ERROR * roll[:, None])


def shadow_offsets(track: Track, knots: View) -> tuple[np.ndarray, np.ndarray]:
    """From a knot to the image of a cloud 1 km high that shades it: km forward and leftward."""
    arc = (LEFTWARD[KNOTS] / MEAN_RADIUS).astype(np.float32)
    forward, right = (dot(track.sun, axis).astype(np.float32)[:, None] for axis in track[1:3])
    leftward = -(right + np.sin(arc) * knots.cos_sun) / np.cos(arc)
    parallax = np.sign(arc) * np.sqrt(1 - knots.cos_sensor**2) / knots.cos_sensor
    height = np.maximum(knots.cos_sun, 0.1)
    return forward / height, leftward / height + parallax


def vertical(latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """The upward unit vector at each place."""
    north, east = latitude * (np.pi / 180), longitude * (np.pi / 180)
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The scalar product, summed in a fixed order so that a line never depends on its block."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
