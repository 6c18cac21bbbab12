"""The geometry of a scan line, from its own tie points alone.

Places are unit vectors (geodetic normals), so the date line and the poles are nothing special.
A line says where the satellite is and, since the scan is square to the orbit, where it is going.
Nothing here needs a neighbouring line, so gaps and the ends of files make no difference.
"""

from dataclasses import dataclass

import numpy as np

J2000 = np.datetime64("2000-01-01T12:00", "ms").astype(float)
EARTH_RADIUS = 6371.0  # km
KM_PER_DEGREE = np.radians(EARTH_RADIUS)
EARTH_RATE = 2 * np.pi / 86_164_100  # radians a millisecond
ORBIT_RATE = 2 * np.pi / (101.7 * 60_000)  # every AVHRR satellite's is within 1 % of this
NOMINAL_HEIGHT = 840.0  # km
SAMPLE_ANGLE = np.radians(55.37) / 1023.5  # between two of a scan's 2048 samples
TIE_SAMPLES = 40.0 * np.arange(-25, 26)  # counted from the middle tie point
DEGREE = 5  # of the polynomial through the tie points
TIE_TOLERANCE = 5.0  # km from that polynomial; rounding to 1/128° gives up to 0.6 km
SWATH_LIMITS = (2200.0, 3300.0)  # km between the outer tie points


def scan_factor(platform: str) -> float:
    """The width of a satellite's scan, as a share of the usual one."""
    return 55.25 / 55.37 if platform == "NOAA-16" else 1.0


def sidereal_angle(time: np.ndarray) -> np.ndarray:
    """Radians by which the Earth has turned from the equinox, at milliseconds since 1970."""
    return np.radians((280.46061837 + 360.98564736629 * (time - J2000) / 86_400_000) % 360)


def ground_angle(samples: np.ndarray) -> np.ndarray:
    """Radians of the Earth's surface from nadir to these samples, at the nominal height."""
    scan = samples * SAMPLE_ANGLE
    return np.arcsin((1 + NOMINAL_HEIGHT / EARTH_RADIUS) * np.sin(scan)) - scan


def abscissa(samples: np.ndarray) -> np.ndarray:
    """The polynomial's variable: ground distance, −1 to 1 between the outer tie points."""
    return ground_angle(samples) / ground_angle(TIE_SAMPLES[-1])


_POWERS = np.vander(abscissa(TIE_SAMPLES), DEGREE + 1, increasing=True)
_FIT = np.linalg.pinv(_POWERS)


@dataclass(frozen=True)
class Track:
    """Where the satellite is at each line, and which way it flies: unit vectors (lines, 3)."""

    nadir: np.ndarray
    forward: np.ndarray

    def __getitem__(self, lines: np.ndarray | slice) -> "Track":
        return Track(self.nadir[lines], self.forward[lines])

    def predicted(self, elapsed: np.ndarray) -> np.ndarray:
        """The nadir so many milliseconds later."""
        phase = (elapsed * ORBIT_RATE)[:, None]
        return turned(np.cos(phase) * self.nadir + np.sin(phase) * self.forward, elapsed)


def unit_vectors(latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """From degrees (lines, points) to vectors (lines, 3, points)."""
    latitude, longitude = latitude * (np.pi / 180), longitude * (np.pi / 180)
    level = np.cos(latitude)
    return np.stack([level * np.cos(longitude), level * np.sin(longitude), np.sin(latitude)], 1)


def fitted(ties: np.ndarray) -> np.ndarray:
    """The least-squares polynomial of each line: (lines, 3, powers), the constant first."""
    # One small product for each line, so that no line's rounding depends on the others.
    return ties.astype(np.float64) @ _FIT.T


def survey_ties(latitude: np.ndarray, longitude: np.ndarray) -> tuple[Track, np.ndarray]:
    """The track, and whether each line's tie points can be those of a scan."""
    ties = unit_vectors(latitude, longitude)
    flat = ties.reshape(-1, len(TIE_SAMPLES))
    curves = flat @ _FIT.T.astype(np.float32)
    misfit = np.abs(curves @ _POWERS.T.astype(np.float32) - flat) > TIE_TOLERANCE / EARTH_RADIUS
    width = EARTH_RADIUS * length(ties[..., 0] - ties[..., -1])
    possible = (
        ~misfit.reshape(len(ties), 3 * len(TIE_SAMPLES)).any(axis=1)
        & ((np.abs(latitude) <= 90) & (np.abs(longitude) <= 360)).all(axis=1)
        & (width > SWATH_LIMITS[0])
        & (width < SWATH_LIMITS[1])
    )
    return track_of(curves.reshape(len(ties), 3, DEGREE + 1).astype(np.float64)), possible


def track_of(curves: np.ndarray) -> Track:
    """The track under these lines. The AVHRR scans from right to left."""
    nadir = normalised(curves[..., 0])
    return Track(nadir, normalised(np.cross(curves[..., 1], nadir)))


def moved(curves: np.ndarray, elapsed: np.ndarray) -> np.ndarray:
    """The lines that the satellite scans a few seconds later."""
    track, phase = track_of(curves), (elapsed * ORBIT_RATE)[:, None, None]
    nadir, forward = track.nadir[..., None], track.forward[..., None]
    up, ahead = ((curves * axis).sum(axis=1, keepdims=True) for axis in (nadir, forward))
    return turned(curves + phase * (up * forward - ahead * nadir), elapsed[:, None])


def turned(vectors: np.ndarray, elapsed: np.ndarray) -> np.ndarray:
    """Vectors (lines, 3, ...) fixed in space, as the Earth sees them so many milliseconds later."""
    cosine, sine = np.cos(elapsed * EARTH_RATE), np.sin(elapsed * EARTH_RATE)
    x, y, z = vectors[:, 0], vectors[:, 1], vectors[:, 2]
    return np.stack([cosine * x + sine * y, cosine * y - sine * x, z], axis=1)


def length(vectors: np.ndarray) -> np.ndarray:
    """The length of each row."""
    return np.sqrt(vectors[:, 0] ** 2 + vectors[:, 1] ** 2 + vectors[:, 2] ** 2)


def normalised(vectors: np.ndarray) -> np.ndarray:
    """Rows of unit length; zero stays zero."""
    return vectors / np.maximum(length(vectors), 1e-30)[:, None]
