"""The pixels of AAPP and MetOp EPS files: channels by satpy, places and angles by ourselves."""

import logging
import tempfile
import warnings
from pathlib import Path

import numpy as np
import xarray as xr

from clavr.core.errors import Unusable
from clavr.core.optics import sun_distance
from clavr.files.source import Source
from clavr.instrument.calibration import COLDEST, HOTTEST
from clavr.instrument.history import blacklistings
from clavr.instrument.navigation import navigate
from clavr.instrument.scanning import FULL_WIDTH
from clavr.instrument.tiepoints import fitted, unit_vectors
from clavr.instrument.vintage import NAMES, OPERATIONAL
from clavr.reading.aapp_eps.lines import INTERVAL, RECORD_BYTES, SatpyFile, satpy_ties
from clavr.reading.line_record import in_time_order, line_record, milliseconds_of
from clavr.reading.recognition import AAPP, EPS

BLOCK_LINES = 256
_CHANNELS = {"albedo_1": "1", "albedo_2": "2", "albedo_3a": "3a"}
_CHANNELS |= {"bt_3": "3b", "bt_4": "4", "bt_5": "5"}
# satpy goes by a file's name, though it takes nothing from these that we use.
_READERS = {
    AAPP: ("avhrr_l1b_aapp", "hrpt_noaa19_20100101_0000_00000.l1b"),
    EPS: ("avhrr_l1b_eps", "AVHR_xxx_1B_M01_{0}_{0}_N_O_{0}".format("20100101000000Z")),
}


def satpy_lines(file: SatpyFile) -> xr.Dataset:
    """The record of a file's good lines."""
    time, fields, damage = file.lines()
    order = in_time_order(time, INTERVAL, damage)
    damage.require_a_line(file.source.path)
    damage.notes += blacklistings(file.platform, time[order])
    absent = {
        "albedo_3a": not fields["is_3a"][order].any(),
        "bt_3": not fields["is_3b"][order].any(),
    }
    header_bytes = int(file.starts[0])
    found = _calibrated(file.source, file.format, header_bytes, file.starts[order[:2]])
    if not (names := [name for name in found if not absent.get(name)]):
        raise Unusable(file.source.path, "Its header says that no channel was on. Leave it out.")
    variables = {"first_byte": file.starts[order], "ascending": fields["forward"][order, 2] > 0}
    attributes = {
        "platform": file.platform,
        "format": file.format,
        "width": FULL_WIDTH,
        "line_interval": INTERVAL / 1000,
        "simulated": 0,
        "clock_drift_corrected": 0,
        "channel_variables": " ".join(names),
        "header_bytes": header_bytes,
        NAMES: OPERATIONAL,
        **damage.attributes(),
    }
    return line_record(time[order], variables, attributes)


class SatpyDecoder:
    """Gives the fields of the lines with these indices, from blocks that are always the same."""

    def __init__(self, source: Source, lines: xr.Dataset) -> None:
        self._source, self._attributes = source, lines.attrs
        self._starts = lines["first_byte"].values.astype(np.int64)
        self._time = milliseconds_of(lines["time"].values)
        self._latest: tuple[int, dict[str, np.ndarray]] = (-1, {})

    def __call__(self, index: np.ndarray) -> dict[str, np.ndarray]:
        name, time = self._attributes["format"], self._time[index]
        rows = self._source.pieces_at(self._starts[index], RECORD_BYTES[name])
        curves = fitted(unit_vectors(*satpy_ties(rows, name)))
        fields, cosine = navigate(curves, time, "KLM", FULL_WIDTH, self._attributes["platform"])
        names = self._attributes["channel_variables"].split()
        channels = {channel: np.empty(cosine.shape, np.float32) for channel in names}
        block, place = np.divmod(index, BLOCK_LINES)
        for number in np.unique(block).tolist():
            for channel, values in channels.items():
                values[block == number] = self._block(number)[channel][place[block == number]]
        # Neither reader divides by the cosine or allows for the Sun's distance.
        cosine[fields["solar_zenith"] >= 90] = np.nan
        factor = sun_distance(time.astype("datetime64[ms]"))[:, None].astype("f4") ** 2 / cosine
        return fields | {n: v * factor if "albedo" in n else v for n, v in channels.items()}

    def _block(self, number: int) -> dict[str, np.ndarray]:
        if self._latest[0] != number:
            name, header_bytes = self._attributes["format"], int(self._attributes["header_bytes"])
            starts = self._starts[number * BLOCK_LINES :][:BLOCK_LINES]
            self._latest = number, _calibrated(self._source, name, header_bytes, starts)
        return self._latest[1]


def _calibrated(
    source: Source, name: str, header_bytes: int, starts: np.ndarray
) -> dict[str, np.ndarray]:
    """Hand satpy a small sound file, since it reads all of a file and tolerates no damage."""
    import satpy

    logging.getLogger("satpy").setLevel(logging.CRITICAL)  # it would miss the other lines
    reader, file_name = _READERS[name]
    with tempfile.TemporaryDirectory(prefix="clavr-") as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        with Path(folder, file_name).open("wb") as file:
            file.write(source.head(header_bytes))
            # It needs two lines at least.
            file.write(source.pieces_at(np.append(starts, starts[-1]), RECORD_BYTES[name]).data)
        try:
            scene = satpy.Scene([file.name], reader)
            offered = set(scene.available_dataset_names())
            scene.load(offered & set(_CHANNELS.values()), generate=False)
            channels = {
                ours: scene[theirs].data.compute(scheduler="synchronous")[:-1].astype(np.float32)
                for ours, theirs in _CHANNELS.items()
                if theirs in offered
            }
        except Exception as error:  # whatever a damaged header makes of satpy
            cause = str(error).split("\n")[0][:200]
            raise Unusable(
                source.path, f"satpy cannot read it ({cause}). Fetch it again."
            ) from None
    for channel, values in channels.items():
        low, high = (COLDEST, HOTTEST) if channel.startswith("bt") else (0, np.finfo("f4").max)
        values[~((values >= low) & (values <= high))] = np.nan
    return channels
