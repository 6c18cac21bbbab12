"""From the scan lines of a file of counts to its per-line record."""

from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from clavr.core.errors import Unusable
from clavr.core.platforms import FOUR_CHANNEL_PLATFORMS
from clavr.files.source import Source
from clavr.instrument.coefficients import coefficients, coefficients_name
from clavr.instrument.gains import thermal_gains
from clavr.instrument.history import blacklistings, clock_error, scan_motor_trouble
from clavr.instrument.vintage import NAMES
from clavr.reading.counts.records import CHANNEL_3A, CHANNEL_3B
from clavr.reading.counts.scan_lines import Scans
from clavr.reading.line_record import in_time_order, line_record


def calibrated_lines(source: Source, scans: Scans, clock_drift: bool) -> xr.Dataset:
    """Order the lines, calibrate them, and correct their times."""
    records, damage, table = scans.records, scans.damage, coefficients(scans.platform)
    assert table is not None
    _note_the_end(source, scans)
    order = in_time_order(scans.time, records.interval, damage)
    channels = records.channels
    if scans.platform in FOUR_CHANNEL_PLATFORMS:
        channels = channels.replace("5", "")
    state = scans.channel_3[order]
    gains = thermal_gains(
        scans.time[order],
        scans.telemetry[order],
        damage.kept[order],
        scans.faults[order],
        state == CHANNEL_3B,
        records.interval,
        channels,
        table,
    )
    damage.repair(order[gains.bridged], "flagged for sunlight or faults in the calibration counts")
    damage.doubt(order[gains.unbridged], "whose flagged calibration counts cannot be bridged")
    damage.repair(order[gains.spiked], "with a spike in the calibration counts")
    if gains.has_step:
        damage.notes.append("its calibration counts jump, so check its temperatures")
    if "4" in channels:
        damage.drop(order[np.isnan(gains.gain["4"])], "without usable calibration counts")

    time = scans.time[order]
    error = clock_error(scans.platform, time) if clock_drift else None
    if error is not None:
        time = time - error
        # Where the table steps, corrected times can run backward over a few lines.
        latest = np.maximum.accumulate(np.where(damage.kept[order], time, -np.inf))
        damage.drop(order[1:][time[1:] <= latest[:-1]], "repeated")
    noisy = scan_motor_trouble(scans.platform, time) & set("1245").issubset(channels)
    damage.repair(order[noisy], "by the filter for scan-motor noise")

    good = damage.kept[order]
    damage.require_a_line(source.path)
    names = _channel_variables(channels, state[good], table)
    if not names:
        raise Unusable(source.path, "Holds no channel that can be calibrated. Order all channels.")
    for channel, gain in gains.gain.items():
        lacking = np.isnan(gain[good]) & ((state[good] == CHANNEL_3B) | (channel != "3"))
        if lacking.any():
            damage.notes.append(f"channel {channel} has no calibration on {lacking.sum():,} lines")
    if not scans.simulated:
        damage.notes += blacklistings(scans.platform, time[good])
    variables = {
        "record": order.astype(np.int32),
        "ascending": scans.ascending[order],
        "channel_3": state,
        "scan_motor": noisy,
        "clock_error": np.zeros(len(time), "f4") if error is None else (error / 1000).astype("f4"),
        **{f"space_{n}": values.astype(np.float32) for n, values in gains.space.items()},
        **{f"gain_{n}": values.astype(np.float32) for n, values in gains.gain.items()},
    }
    attributes = {
        "platform": scans.platform,
        "format": scans.format,
        "line_interval": records.interval / 1000,
        "simulated": int(scans.simulated),
        "clock_drift_corrected": int(error is not None),
        "channel_variables": " ".join(names),
        NAMES: coefficients_name(),
        **asdict(records),
        **damage.attributes(),
        **scans.attributes,
    }
    return line_record(time[good], {name: v[good] for name, v in variables.items()}, attributes)


def _note_the_end(source: Source, scans: Scans) -> None:
    records = scans.records
    if (source.size() - records.first_byte) % records.record_bytes:
        scans.damage.dropped["cut short"] += 1
    if source.broken:
        scans.damage.notes.append(f"the {source.compression} data end early")


def _channel_variables(channels: str, state: np.ndarray, table: dict[str, Any]) -> list[str]:
    """The channels that this scene has. NOAA-15's 3A was never calibrated."""
    has_3a = (state == CHANNEL_3A).any() and table["channel_3a"]["gain_switch"] is not None
    present = {
        "albedo_1": "1" in channels,
        "albedo_2": "2" in channels,
        "albedo_3a": "3" in channels and has_3a,
        "bt_3": "3" in channels and (state == CHANNEL_3B).any(),
        "bt_4": "4" in channels,
        "bt_5": "5" in channels,
    }
    return [name for name, has in present.items() if has]
