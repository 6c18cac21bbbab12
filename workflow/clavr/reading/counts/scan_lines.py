"""What Level 1b files and raw frames both come to: timed scan lines with their telemetry."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from clavr.core.errors import Unusable
from clavr.files.source import Source
from clavr.instrument.coefficients import coefficients
from clavr.reading.counts.records import Records
from clavr.reading.damage import Damage

BLOCK_LINES = 512  # read at a time
# The largest standard deviation of a line's samples of one target, in counts. Random bits have 296.
THERMOMETER_SCATTER, VIEW_SCATTER = 5, 100
FLIPPED_COUNTS = 12  # from the other samples of channel 4 or 5, whose noise is about 1 count
_LAUNCH_MARGIN = np.timedelta64(30, "D")  # the coefficients' launch dates are approximate


@dataclass(frozen=True)
class Scans:
    """One entry for each record of a file. `damage.kept` says which lines are good."""

    format: str
    platform: str
    simulated: bool
    records: Records
    time: np.ndarray  # by the satellite's clock, ms; NaN where it is unknown
    ascending: np.ndarray
    channel_3: np.ndarray
    telemetry: np.ndarray
    faults: np.ndarray  # of quality.Fault
    damage: Damage
    attributes: dict[str, str] = field(default_factory=dict)


def record_count(source: Source, records: Records) -> int:
    """How many whole records the file holds."""
    count = (source.size() - records.first_byte) // records.record_bytes
    if count < 1:
        raise Unusable(source.path, "Ends before its first whole scan line. Fetch it again.")
    return count


def telemetry_means(words: np.ndarray) -> np.ndarray:
    """Each line's mean counts: one thermometer, then blackbody and space for channels 3 to 5."""
    words = np.ascontiguousarray(words.T, np.float32)
    thermometer = _steady_mean(words[17:20, np.newaxis], THERMOMETER_SCATTER)
    blackbody = _view_means(words[22:52].reshape(10, 3, -1))
    space = _view_means(words[52:102].reshape(10, 5, -1)[:, 2:])
    return np.concatenate([thermometer, blackbody, space]).T


def _view_means(samples: np.ndarray) -> np.ndarray:
    """Channel 3's own noise hides a flipped bit, so channel 4 tells where the signal was weak.

    Flips of the lowest bits pass for noise and stay, and so can those in channel 3 alone.
    """
    has_flip = np.ptp(samples[:, 1:], axis=0) > FLIPPED_COUNTS  # which spares most lines a median
    if (wide := samples[:, 1:][:, has_flip]).size:
        has_flip[has_flip] = (np.abs(wide - np.median(wide, axis=0)) > FLIPPED_COUNTS).any(axis=0)
    return np.where(has_flip[[0, 0, 1]], np.nan, _steady_mean(samples, VIEW_SCATTER))


def _steady_mean(samples: np.ndarray, scatter: float) -> np.ndarray:
    """NaN for samples that are noise, a long burst of which would outvote the sound lines."""
    return np.where(samples.std(axis=0) > scatter, np.nan, samples.mean(axis=0))


def check_platform(path: Path, platform: str, time: float) -> str:
    """Pass on the satellite's name, if its counts of that time can be calibrated."""
    table = coefficients(platform)
    if table is None:
        raise Unusable(path, f"No calibration coefficients exist for {platform}. Leave it out.")
    day = np.datetime64(int(time), "ms").astype("datetime64[D]")
    if day < np.datetime64(table["date_of_launch"][:10]) - _LAUNCH_MARGIN:
        raise Unusable(path, f"Dated {day}, before the launch of {platform}. Fetch it again.")
    return platform
