"""The radiometer: its calibration run backward, from radiance to 10-bit counts, with noise."""

from typing import NamedTuple

import numpy as np

from clavr.instrument.coefficients import coefficients
from clavr.simulation import orbit
from clavr.simulation.noise import white_noise
from clavr.simulation.satellites import Satellite, as_datetime, as_seconds, clock_time
from clavr.simulation.scan import PIXELS, dot
from clavr.simulation.scene import THERMAL_CHANNELS, Scene, bands

SOLAR_CHANNELS = ("channel_1", "channel_2", "channel_3a")
DUAL_GAINS = ((0.5, 1.5), (0.5, 1.5), (0.25, 1.75))  # of AVHRR/3, below and above the switch
SPACE_COUNTS = (991.4, 992.7, 989.2)
SOLAR_NOISE = 0.35  # counts
THERMOMETER_NOISE = 0.4  # counts
CHANNEL_3B, CHANNEL_3A, SWITCHING = 0, 1, 2


class SolarGain(NamedTuple):
    """Percent for each count, below and above the count at which the gain switches."""

    dark: float
    switch: float
    low: float
    high: float


class ThermalGain(NamedTuple):
    """Radiance is n + b0 + b1 n + b2 n², where n = offset + slope × (space − count)."""

    space: float
    offset: float
    slope: float
    b0: float
    b1: float
    b2: float


class Telemetry(NamedTuple):
    """The calibration views of each line, in counts."""

    thermometer: np.ndarray  # (line, 3)
    blackbody: np.ndarray  # (line, 10, channels 3 to 5)
    space: np.ndarray  # (line, 10, channels 1 to 5)


def earth_counts(
    satellite: Satellite, seed: int, lines: np.ndarray, scene: Scene, third: np.ndarray
) -> list[np.ndarray]:
    """The five channels of lines of one day. `third` is what `third_channel` gives."""
    counts: list[np.ndarray] = []
    for gain, percent in zip(solar_gains(satellite, int(lines[0])), scene.solar, strict=False):
        count = gain.dark + percent * (1 / gain.low)
        if gain.high != gain.low:
            count = np.minimum(count, gain.switch + (count - gain.switch) * (gain.low / gain.high))
        counts.append(count + SOLAR_NOISE * white_noise(seed, lines, len(counts), PIXELS))
    thermal = zip(thermal_gains(satellite), scene.thermal, satellite.noise, strict=True)
    for stream, (response, radiance, noise) in enumerate(thermal, 3):
        count = response.space - (_linear(response, radiance) - response.offset) / response.slope
        counts.append(count + noise * white_noise(seed, lines, stream, PIXELS))
    if satellite.is_klm:
        counts[2:4] = [np.where(third[:, None] == CHANNEL_3A, counts[2], counts[3])]
    return [_digitised(count) for count in counts]


def third_channel(satellite: Satellite, lines: np.ndarray) -> np.ndarray:
    """AVHRR/3 sends 3A while the ground below is in daylight, and loses a line at each switch."""
    if not satellite.is_klm:
        return np.full(len(lines), CHANNEL_3B)
    tracks = (orbit.track(satellite.elements, clock_time(lines - back)) for back in (0, 1))
    now, before = (dot(track.position, track.sun) > 0 for track in tracks)
    return np.where(now == before, np.where(now, CHANNEL_3A, CHANNEL_3B), SWITCHING)


def telemetry(satellite: Satellite, seed: int, lines: np.ndarray, third: np.ndarray) -> Telemetry:
    """Views of space and of the blackbody, which the Sun warms once in each orbit."""
    table = coefficients(satellite.name)
    assert table
    phase = 2 * np.pi * clock_time(lines) / orbit.period(satellite.elements)
    kelvin = 288 + 0.8 * np.sin(phase) + 0.2 * np.sin(2 * phase + 1)

    # Four thermometers take turns, and a line of zeros marks the end of each round.
    readings, scale = np.zeros(len(lines)), np.arange(1024.0)
    for number in range(1, 5):
        terms = [table[f"thermometer_{number}"][f"d{power}"] for power in range(5)]
        curve, turn = np.polynomial.polynomial.polyval(scale, terms), lines % 5 == number
        readings[turn] = np.interp(kelvin[turn], curve, scale)
    noise = THERMOMETER_NOISE * white_noise(seed, lines, 6, 3) * (readings > 0)[:, None]

    gains, solar = thermal_gains(satellite), solar_gains(satellite, int(lines[0]))
    blackbody_counts = [
        gain.space - (band.radiance(kelvin) - gain.offset) / gain.slope
        for gain, band in zip(gains, bands(satellite), strict=True)
    ]
    # A single sample is twice as noisy as a GAC pixel, which is the mean of four.
    sigma = 2 * np.array([SOLAR_NOISE, SOLAR_NOISE, *satellite.noise])
    blackbody = white_noise(seed, lines, 7, 30).reshape(-1, 10, 3) * sigma[2:]
    blackbody += np.stack(blackbody_counts, axis=1)[:, None]
    space = white_noise(seed, lines, 8, 50).reshape(-1, 10, 5) * sigma
    space += [solar[0].dark, solar[1].dark, *SPACE_COUNTS]
    if satellite.is_klm:
        blackbody[third == CHANNEL_3A, :, 0] = 0
        space[third == CHANNEL_3A, :, 2] = solar[2].dark
    return Telemetry(*map(_digitised, (readings[:, None] + noise, blackbody, space)))


def solar_gains(satellite: Satellite, line: int) -> list[SolarGain]:
    """The gains on a line's day, which decay as in Heidinger et al. (2010)."""
    table = coefficients(satellite.name)
    assert table
    day = as_datetime(clock_time(np.array(line))).astype("datetime64[D]")
    launch = as_seconds(table["date_of_launch"].rstrip("Z"))
    years = float(as_seconds(day + 1) - launch) / (365.25 * 86400)
    gains = []
    for name, factors in zip(SOLAR_CHANNELS[: 2 + satellite.is_klm], DUAL_GAINS, strict=False):
        channel = table[name]
        decay = 1 + (channel["s1"] * years + channel["s2"] * years**2) / 100
        # The published slopes at launch have three decimals.
        low, high = (
            float(np.round(channel["s0"] * (factor if satellite.is_klm else 1), 3)) * decay
            for factor in factors
        )
        gains.append(SolarGain(channel["dark_count"], channel["gain_switch"] or 1023, low, high))
    return gains


def thermal_gains(satellite: Satellite) -> list[ThermalGain]:
    """Gains that put each channel's saturation at count 0."""
    table = coefficients(satellite.name)
    assert table
    gains = []
    for index, band in enumerate(bands(satellite)):
        channel, space = table[THERMAL_CHANNELS[index]], SPACE_COUNTS[index]
        curve = (channel[name] for name in ("b0", "b1", "b2"))
        gain = ThermalGain(space, channel["space_radiance"], 1, *curve)
        hottest = _linear(gain, band.radiance(np.array(satellite.saturation[index], float)))
        gains.append(gain._replace(slope=float(hottest - gain.offset) / space))
    return gains


def _linear(gain: ThermalGain, radiance: np.ndarray) -> np.ndarray:
    """Undo the non-linearity correction of Walton et al. (1998)."""
    if gain.b2 == 0:
        return radiance
    excess, slope = radiance - gain.b0, 1 + gain.b1
    return 2 * excess / (slope + np.sqrt(slope**2 + 4 * gain.b2 * excess))


def _digitised(counts: np.ndarray) -> np.ndarray:
    return (counts + 0.5).clip(0, 1023).astype(np.uint16)
