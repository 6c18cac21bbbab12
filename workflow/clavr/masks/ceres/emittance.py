"""Section 4.1.4: the effective emittance of land at 3.7 µm, from its clear pixels by night."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import xarray as xr

from clavr.ancillary.gridded import Field
from clavr.ancillary.surface import is_land
from clavr.core.layout import LOCATION, field
from clavr.core.observations import Block
from clavr.core.optics import radians
from clavr.masks.ceres import boxes
from clavr.masks.ceres.checks import HORIZON
from clavr.physics.bands import Imager, imager_of
from clavr.physics.clear_air import clear_radiance, emission, standard_column
from clavr.physics.planck import brightness_temperature, planck

ROUNDS = 4  # of the search for the surface's temperature; each leaves about a tenth of the error


def emittance(
    imager: Imager, t3: np.ndarray, t4: np.ndarray, vapour: np.ndarray, sensor_zenith: np.ndarray
) -> np.ndarray:
    """B3(T3s) / B3(T4s), with both temperatures corrected for the air, which has `vapour` cm.

    As in the ATBD, the ground is black in channel 4, and mirrors no sky in channel 3. The ATBD
    prints one minus this ratio, which would be 0 for a black body.

    On a simulated day it is 0.18 too high where the truth is under 0.8, and unbiased above 0.92.
    Single pixels scatter by about 0.08, and by 0.3 below 260 K, where channel 3 is noisy.
    """
    band_3, band_4, secant = imager.bt_3, imager.bt_4, 1 / np.cos(radians(sensor_zenith))
    skin = t4
    for _ in range(ROUNDS):
        air = emission(band_4, standard_column(skin, vapour), secant)
        seen = brightness_temperature(band_4.wavenumber, clear_radiance(band_4, air, skin, 1))
        skin = skin + t4 - seen
    air = emission(band_3, standard_column(skin, vapour), secant)
    at_ground = (planck(band_3.wavenumber, t3) - air.upward[0]) / air.transmittance[0]
    return at_ground / planck(band_3.wavenumber, skin)


def daily_emittance(
    blocks: Iterable[tuple[Block, np.ndarray]], vapour: Field, coldest_t4: float
) -> xr.Dataset:
    """The mean in each land box, from the chosen pixels of each block."""
    pixels, total = np.zeros(boxes.BOXES, np.int32), np.zeros(boxes.BOXES)
    for block, chosen in blocks:
        means, count = _box_means(block.swath, chosen, vapour, coldest_t4)
        if len(means):
            given = (means[name].to_numpy() for name in ("bt_3", "bt_4", "vapour", "sensor_zenith"))
            total[means.index] += count * emittance(imager_of(block.swath.platform), *given)
            pixels[means.index] += count
    box = np.flatnonzero(pixels)
    mean = (total[box] / pixels[box]).astype(np.float32)
    variables = {
        "box": (box.astype(np.int32), {"long_name": "10-minute box, from 90°S and 180°W"}),
        "emittance": (mean, {"long_name": "effective surface emittance at 3.7 um", "units": "1"}),
        "pixels": (pixels[box], {"long_name": "clear pixels by night", "units": "1"}),
    }
    return xr.Dataset(
        {name: ("sample", *variable) for name, variable in variables.items()},
        attrs={
            "title": "CERES surface emittance",
            "summary": "The effective emittance of clear land at 3.7 um, in 10-minute boxes.",
        },
    )


def _box_means(
    swath: xr.Dataset, chosen: np.ndarray, vapour: Field, coldest_t4: float
) -> tuple[pd.DataFrame, np.ndarray]:
    latitude, longitude = (field(swath, name) for name in LOCATION)
    values = {name: field(swath, name) for name in ("bt_3", "bt_4", "sensor_zenith")}
    values["vapour"] = vapour.at(latitude, longitude, swath["time"].values)
    box = boxes.box_of(latitude, longitude)
    used = chosen & (field(swath, "solar_zenith") >= HORIZON) & (values["bt_4"] >= coldest_t4)
    used &= is_land(latitude, longitude) & boxes.box_is_land().take(box)
    used &= np.isfinite(sum(values.values()))
    by_box = pd.DataFrame({name: v[used] for name, v in values.items()}).groupby(box[used])
    return by_box.mean(), by_box.size().to_numpy(np.int32)
