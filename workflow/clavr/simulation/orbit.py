"""Where the satellite and the Sun are. Vectors have their three components first."""

from typing import NamedTuple

import numpy as np

from clavr.simulation.satellites import DAY, Elements, as_seconds

# WGS 72, to which two-line elements refer. Lengths in Earth radii, times in minutes.
RADIUS = 6378.135  # km
ROOT_GM = 0.0743669161
J2, J3, J4 = 1.082616e-3, -2.53881e-6, -1.65597e-6
J2000 = 946728000.0


class Track(NamedTuple):
    """The satellite at some times, in axes fixed to the Earth."""

    position: np.ndarray  # km
    forward: np.ndarray  # level, in the plane of the orbit
    right: np.ndarray
    sun: np.ndarray


class _Rates(NamedTuple):
    axis: float
    anomaly: float
    perigee: float
    node: float
    decay: float


def track(elements: Elements, seconds: np.ndarray) -> Track:
    """Follow SGP4 (Spacetrack Report 3), without the drag terms that matter only in low orbits.

    pyorbital has the whole of it, but takes longer to import than a thinned orbit to simulate.
    """
    rates = _rates(elements)
    minutes = (seconds - as_seconds(elements.epoch)) / 60
    inclination, e = np.radians(elements.inclination), elements.eccentricity
    cos_i, sin_i = np.cos(inclination), np.sin(inclination)
    decay = rates.decay * minutes
    axis = rates.axis * (1 - decay) ** 2
    perigee = np.radians(elements.perigee) + rates.perigee * minutes
    anomaly = np.radians(elements.anomaly) + rates.anomaly * minutes * (1 + 1.5 * decay)
    node = np.radians(elements.node) + rates.node * minutes * (1 + 3.5 * decay)

    # The Earth's pear shape shifts the eccentricity vector. Kepler's equation to second order.
    along, across = e * np.cos(perigee), e * np.sin(perigee) - J3 / J2 * sin_i / (2 * axis)
    mean = anomaly + perigee
    e_cos = along * np.cos(mean) + across * np.sin(mean)
    e_sin = along * np.sin(mean) - across * np.cos(mean)
    radius = axis * (1 - e_cos + e_sin**2)
    angle = mean + 2 * e_sin + 2.5 * e_sin * e_cos

    # The equatorial bulge adds terms that repeat twice an orbit.
    bulge, cos_2, sin_2 = J2 / (2 * axis**2), np.cos(2 * angle), np.sin(2 * angle)
    radius = radius * (1 - 1.5 * bulge * (3 * cos_i**2 - 1)) + bulge * axis * sin_i**2 * cos_2 / 2
    angle = angle - bulge * (7 * cos_i**2 - 1) * sin_2 / 4
    node = node + 1.5 * bulge * cos_i * sin_2 - _sidereal_angle(seconds)
    tilt = inclination + 1.5 * bulge * cos_i * sin_i * cos_2

    to_node = np.stack([np.cos(node), np.sin(node), np.zeros_like(node)])
    to_apex = np.stack([-np.sin(node) * np.cos(tilt), np.cos(node) * np.cos(tilt), np.sin(tilt)])
    up = to_node * np.cos(angle) + to_apex * np.sin(angle)
    forward = to_apex * np.cos(angle) - to_node * np.sin(angle)
    return Track(up * radius * RADIUS, forward, np.cross(forward, up, axis=0), sun(seconds))


def period(elements: Elements) -> float:
    """Seconds from one northbound crossing of the equator to the next."""
    rates = _rates(elements)
    return 60 * 2 * np.pi / (rates.anomaly + rates.perigee)


def revolution(elements: Elements, seconds: float) -> int:
    """The number of the orbit that is under way."""
    return elements.revolution + int((seconds - as_seconds(elements.epoch)) // period(elements))


def sun(seconds: np.ndarray) -> np.ndarray:
    """The direction of the Sun, by the Astronomical Almanac's low-precision formulas."""
    days = (seconds - J2000) / DAY
    anomaly = np.radians(357.528 + 0.9856003 * days)
    centre = 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly)
    longitude, obliquity = np.radians(280.460 + 0.9856474 * days + centre), np.radians(23.439)
    x, y = np.cos(longitude), np.cos(obliquity) * np.sin(longitude)
    turn = _sidereal_angle(seconds)
    cos, sin = np.cos(turn), np.sin(turn)
    return np.stack([x * cos + y * sin, y * cos - x * sin, np.sin(obliquity) * np.sin(longitude)])


def _sidereal_angle(seconds: np.ndarray) -> np.ndarray:
    return np.radians((280.46061837 + 360.98564736629 * (seconds - J2000) / DAY) % 360)


def _rates(elements: Elements) -> _Rates:
    """SGP4's secular rates, for a nearly circular orbit."""
    c2 = np.cos(np.radians(elements.inclination)) ** 2
    motion, flat = elements.motion * 2 * np.pi / 1440, 1 - elements.eccentricity**2
    axis = (ROOT_GM / motion) ** (2 / 3)
    oblate = 0.75 * J2 * (3 * c2 - 1) / flat**1.5
    delta = oblate / axis**2
    motion /= 1 + oblate / (axis * (1 - delta / 3 - delta**2)) ** 2
    axis = (ROOT_GM / motion) ** (2 / 3)

    p2 = (axis * flat) ** 2
    first = 1.5 * J2 * motion / p2
    second, fourth = first * J2 / (2 * p2), -15 / 32 * J4 * motion / p2**2
    anomaly = motion + flat**0.5 * (
        first * (3 * c2 - 1) / 2 + second * (13 - 78 * c2 + 137 * c2**2) / 16
    )
    perigee = (
        first * (5 * c2 - 1) / 2
        + second * (7 - 114 * c2 + 395 * c2**2) / 16
        + fourth * (3 - 36 * c2 + 49 * c2**2)
    )
    node = np.cos(np.radians(elements.inclination)) * (
        -first + second * (4 - 19 * c2) / 2 + 2 * fourth * (3 - 7 * c2)
    )
    height = axis - 1 - 78 / RADIUS  # above the base of SGP4's atmosphere
    density = (42 / RADIUS / height) ** 4
    decay = elements.drag * density * motion * (axis + 3 * J2 * (3 * c2 - 1) / height)
    return _Rates(axis, anomaly, perigee, node, decay)
