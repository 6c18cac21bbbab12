"""Decoding any lines of a file of counts, given its per-line record."""

from functools import cached_property

import numpy as np
import xarray as xr

from clavr.core.optics import sun_distance
from clavr.files.source import Source
from clavr.instrument.calibration import albedo, brightness_temperature
from clavr.instrument.coefficients import coefficients
from clavr.instrument.gains import THERMAL_CHANNELS
from clavr.instrument.navigation import navigate
from clavr.instrument.scan_motor import noisy_pixels
from clavr.instrument.tiepoints import fitted, moved, scan_factor, unit_vectors
from clavr.reading.counts.records import CHANNEL_3A, CHANNEL_3B, Records, tie_degrees
from clavr.reading.counts.unpacking import LOWEST, earth_counts
from clavr.reading.line_record import milliseconds_of


class CountDecoder:
    """Gives the calibrated and located fields of the lines with these indices."""

    def __init__(self, source: Source, lines: xr.Dataset) -> None:
        self._source, self._attributes = source, lines.attrs
        self._records = Records.from_attributes(lines.attrs)
        self._lines = {str(name): variable.values for name, variable in lines.variables.items()}
        self._time = milliseconds_of(self._lines["time"])
        self._names = lines.attrs["channel_variables"].split()

    def __call__(self, index: np.ndarray) -> dict[str, np.ndarray]:
        records, rows = self._records, self._rows(index)
        platform = self._attributes["platform"]
        fields, sun_cosine = navigate(
            self._curves(rows, index), self._time[index], records.family, records.width, platform
        )
        channels = self._channels(rows, index, sun_cosine)
        troubled = np.flatnonzero(self._lines["scan_motor"][index])
        if troubled.size:
            noise = np.zeros(sun_cosine.shape, bool)
            noise[troubled] = self._motor_noise(index[troubled])
            for values in channels.values():
                values[noise] = np.nan
        return fields | channels

    def _rows(self, index: np.ndarray) -> np.ndarray:
        start, length = self._records.first_byte, self._records.record_bytes
        return self._source.records(start, length, self._lines["record"][index])

    def _curves(self, rows: np.ndarray, index: np.ndarray) -> np.ndarray:
        if self._records.family == "HRPT":
            return self._orbit_curves[index]
        curves = fitted(unit_vectors(*tie_degrees(rows, self._records.family)))
        if not self._attributes["clock_drift_corrected"]:
            return curves
        return moved(curves, -1000.0 * self._lines["clock_error"][index].astype(float))

    @cached_property
    def _orbit_curves(self) -> np.ndarray:
        """All at once, since the orbit model iterates until all the times given converge."""
        from clavr.instrument.orbit import orbit_ties

        factor = scan_factor(self._attributes["platform"])
        return fitted(orbit_ties(self._attributes["tle"], self._time, factor))

    def _channels(
        self, rows: np.ndarray, index: np.ndarray, sun_cosine: np.ndarray
    ) -> dict[str, np.ndarray]:
        table = coefficients(self._attributes["platform"])
        assert table is not None
        doubled = earth_counts(rows, self._records)
        counts = dict(zip(self._records.channels, doubled, strict=True))
        time, state = self._time[index].astype("datetime64[ms]"), self._lines["channel_3"][index]
        to_mean_distance = sun_distance(time) ** 2
        channels = {}
        for name in self._names:
            kind, channel = name.split("_")
            if kind == "albedo":
                active = (state == CHANNEL_3A) | (channel != "3a")
                factor = np.where(active, to_mean_distance, np.nan)
                channels[name] = albedo(
                    counts[channel[0]], time, factor, sun_cosine, table, f"channel_{channel}"
                )
            else:
                active = (state == CHANNEL_3B) | (channel != "3")
                space, gain = (self._lines[f"{of}_{channel}"][index] for of in ("space", "gain"))
                is_live = counts[channel].max(axis=1) // 2 > LOWEST
                gain = np.where(active & is_live, gain, np.nan)
                channels[name] = brightness_temperature(
                    counts[channel], space, gain, table, THERMAL_CHANNELS[channel]
                )
        # Fire can take a thermal count to zero, but even darkness leaves the solar ones near 40.
        is_fill = doubled.max(axis=0) // 2 <= LOWEST
        if is_fill.any():
            for values in channels.values():
                values[is_fill] = np.nan
        return channels

    def _motor_noise(self, index: np.ndarray) -> np.ndarray:
        """The filter sees each line's neighbours, whether or not they were asked for."""
        wide = np.unique(np.clip(index[:, None] + [-1, 0, 1], 0, len(self._time) - 1))
        overhead_sun = np.ones((len(wide), self._records.width), np.float32)
        channels = self._channels(self._rows(wide), wide, overhead_sun)
        adjacent = np.diff(self._time[wide]) <= 1.5 * self._records.interval
        return noisy_pixels(channels, adjacent)[np.searchsorted(wide, index)]
