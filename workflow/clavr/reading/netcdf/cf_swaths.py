"""The swaths of satpy's CF writer: its own, level1c4pps's and EUMETSAT's GAC FDR."""

import re

import numpy as np
import xarray as xr

from clavr.cf.file import File, is_simulated
from clavr.cf.lazy import lazy
from clavr.core.errors import Unusable
from clavr.core.layout import ALBEDOS, CHANNELS, LOCATION
from clavr.core.optics import sun_distance
from clavr.instrument.coefficients import coefficients
from clavr.instrument.history import clock_error
from clavr.instrument.scanning import FULL_WIDTH, GAC_WIDTH
from clavr.instrument.tiepoints import survey_ties
from clavr.instrument.vintage import NAMES
from clavr.reading.damage import Damage
from clavr.reading.level1b.timing import HEADER_TOLERANCE, StatedPeriod, true_times
from clavr.reading.netcdf.cf_names import described, translation
from clavr.reading.netcdf.contents import fdr_flag, platform_name, scalar, translated_times
from clavr.reading.netcdf.decoding import GEOSTATIONARY, FieldDecoder
from clavr.reading.recognition import FDR

_INTERVALS = {GAC_WIDTH: 0.5, FULL_WIDTH: 1 / 6}  # seconds between an AVHRR's lines
_GAC_TIES = slice(4, None, 8)
# The columns of pygac's qual_flags, after the line's number.
_UNUSABLE, _SUNLIT_BLACKBODY = slice(1, 4), slice(4, 7)
_BY_COSINE = {"sunz_corrected", "sunz_corrected_iband"}
_BY_PATH = {"effective_solar_pathlength_corrected"}
_PPS_BY_PATH = ("avhrr2pps.py", "modis2pps.py", "metimage2pps.py")
_TAPER = 88.0  # degrees of solar zenith, beyond which satpy fades its corrections out


class CfDecoder(FieldDecoder):
    """Brings each albedo to our convention, by what the file says has been done to it."""

    def __init__(self, file: File, name: str) -> None:
        path = file.path
        found = translation(path, described(file.variables), file.attrs)
        platform = platform_name(path, {"platform": found.platform})
        self._is_avhrr, self._notes = coefficients(platform) is not None, found.notes
        self._file, self._is_fdr = file, name == FDR
        axes = {found.y: "y", found.x: "x"}
        swath = xr.Dataset({ours: lazy(file.variables[name]) for ours, name in found.names.items()})
        swath = swath.isel(time=0) if swath.sizes.get("time") == 1 else swath
        swath = swath.rename_dims({old: new for old, new in axes.items() if old != new})
        if "sensor_azimuth" in swath:
            swath = swath.rename(sensor_azimuth="relative_azimuth")
        self._channels = [channel for channel in CHANNELS if channel in swath]
        if "grid_mapping" in swath[self._channels[0]].attrs and not GEOSTATIONARY.match(platform):
            raise Unusable(path, "A swath resampled to a map. Save the scene before resampling.")

        swath.attrs = {"platform": platform, "simulated": int(is_simulated(file.attrs))}
        by_pygac = swath[self._channels[0]].attrs.get("calib_coeffs_version", "")
        swath.attrs[NAMES] = file.attrs.get("version_calib_coeffs", by_pygac)
        if self._is_avhrr and found.shape[1] in _INTERVALS:
            swath.attrs["line_interval"] = _INTERVALS[found.shape[1]]
        if self._is_fdr:
            swath.attrs["clock_drift_corrected"] = int(
                clock_error(platform, np.zeros(1)) is not None
            )
        swath["time"] = "y", translated_times(file, found).astype("datetime64[ms]")
        if not isinstance(found.time, str):
            self._judge_even_times(swath, found.time)
        self._mark_overlap(swath)
        flags = file.variables.get("qual_flags")
        self._flags = flags[...].reshape(flags.shape[-2:]) == 1 if flags else None
        super().__init__(path, swath)
        self._corrections = {channel: self._correction(channel) for channel in self._channels}
        self._distance_factors = {
            channel: self._distance_factor(channel) for channel in ALBEDOS if channel in swath
        }

    def albedo_factor(self, name: str, solar_zenith: np.ndarray) -> np.ndarray | float:
        """Whatever is still to do of the cosine and the Sun's distance."""
        cosine, factor = np.cos(np.radians(solar_zenith)), self._distance_factors[name]
        if not self._corrections[name]:
            return factor / cosine
        if self._corrections[name] == "path":  # Li and Shibata's, as level1c4pps has it
            factor = factor * (2 * cosine + np.sqrt(498.5225 * cosine**2 + 1)) / 24.35 / cosine
        return np.where(solar_zenith > _TAPER, np.nan, factor)

    def screen(self, time: np.ndarray, damage: Damage) -> None:
        """Act on pygac's flags, and on what pygac leaves undone."""
        damage.notes += dict.fromkeys(self._notes)
        if (flags := self._flags) is None:
            return
        damage.drop(flags[:, _UNUSABLE].any(axis=1), "flagged as unusable")
        damage.doubt(
            flags[:, _SUNLIT_BLACKBODY].any(axis=1), "flagged for sunlight on the blackbody"
        )
        if self.swath.sizes["x"] == GAC_WIDTH:
            damage.drop(self._misplaced(time, damage.kept), "whose place does not fit their time")

    def _misplaced(self, time: np.ndarray, kept: np.ndarray) -> np.ndarray:
        """pygac repairs a wrong time, but keeps the place that NOAA computed from it."""
        ties = (self.field(name, np.arange(len(time)), _GAC_TIES) for name in LOCATION)
        track, located = survey_ties(*map(np.nan_to_num, ties))
        lines, interval = np.flatnonzero(kept & located), 1000 * _INTERVALS[GAC_WIDTH]
        number = time[lines] / interval
        timing = true_times(lines, number, time[lines], track[lines], interval, StatedPeriod())
        astray = lines[np.isnan(timing.time)]
        # With no header to vouch for any of them, only a minority can be called wrong.
        return astray if 2 * len(astray) < len(lines) else astray[:0]

    def _stored(self, name: str, record: np.ndarray, x: slice) -> np.ndarray:
        values = super()._stored(name, record, x)
        if name == "relative_azimuth" and "solar_azimuth" in self.swath:
            values -= super()._stored("solar_azimuth", record, x)
        return values

    def _judge_even_times(self, swath: xr.Dataset, time: np.ndarray) -> None:
        expected = 1000 * swath.attrs.get("line_interval", np.nan) * (len(time) - 1)
        if abs(time[-1] - time[0] - expected) > HEADER_TOLERANCE:
            del swath.attrs["line_interval"]
            self._notes.append("its lines have no times and do not fill its period, so check them")

    def _mark_overlap(self, swath: xr.Dataset) -> None:
        """A file that EUMETSAT advises against serves, like overlap, only where no other does."""
        first, last, flag = (
            scalar(self._file, name)
            for name in ("overlap_free_start", "overlap_free_end", "global_quality_flag")
        )
        line, warning = np.arange(swath.sizes["y"]), fdr_flag(self._file.path, flag)
        swath["overlap"] = "y", (line < first) | (line > last) | bool(warning)
        self._notes += filter(None, [warning])

    def _correction(self, channel: str) -> str:
        """What the channel was divided by: the "cosine", the "path" of the light, or nothing."""
        attrs = self.swath[channel].attrs
        modifiers = set(re.findall(r"\w+", str(attrs.get("modifiers", ""))))
        if others := modifiers - _BY_COSINE - _BY_PATH:
            raise Unusable(
                self.path,
                f"{channel} was changed by satpy's {', '.join(sorted(others))}, "
                "which the cloud tests do not expect. Load it without that modifier.",
            )
        if _is_true(attrs.get("sun_zenith_angle_correction_applied")):
            return "path" if self._file.attrs.get("source") in _PPS_BY_PATH else "cosine"
        return "path" if modifiers & _BY_PATH else "cosine" if modifiers else ""

    def _distance_factor(self, channel: str) -> float:
        """Of the AVHRR's readers only pygac allows for the distance, and it leaves its factor."""
        attrs = self._file.attrs | self.swath[channel].attrs
        by_pygac = "sun_earth_distance_correction_factor" in attrs or self._is_fdr
        declared = attrs.get("sun_earth_distance_correction_applied")
        if by_pygac if declared is None else _is_true(declared):
            return 1.0
        # level1c4pps says False wherever the reader says nothing.
        if not self._is_avhrr and (declared is None or "id_tag" in attrs):
            self._notes.append("its albedos are taken to allow for the Sun's distance already")
            return 1.0
        time = np.sort(self.swath["time"].dropna("y").values)
        return float(sun_distance(time[len(time) // 2]) ** 2)


def _is_true(value: object) -> bool:
    return str(value).lower() in ("true", "1")
