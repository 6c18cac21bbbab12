"""The CCRS mask: CLAVR-1's trees, with TGCT's limit from reanalysis skin temperature."""

import numpy as np
import xarray as xr

from clavr.ancillary.gridded import Field, field_of
from clavr.ancillary.surface import is_land
from clavr.core.errors import ClavrError
from clavr.core.layout import LOCATION, field
from clavr.core.observations import Observations
from clavr.masks.clavr1.mask import HALO, clavr1, trace
from clavr.masks.common import Masker
from clavr.masks.conditions import Finding
from clavr.settings.base import changes
from clavr.settings.masks.clavr1 import Clavr1
from clavr.settings.root import Settings

POLE = 90.0
SUBSTITUTES = "CLAVR-1's thresholds and CERES's cold-cloud margins stand in for CCRS's own"
REPLACED = ("tgct_land", "tgct_ocean", "tgct_polar_latitude")  # of CLAVR-1's settings


def prepare(settings: Settings, observations: Observations, learned: None = None) -> Masker:
    """Find the skin temperature of the observations' time and place."""
    period = observations.time.min(), observations.time.max()
    skin = field_of(settings.ancillary, "skin_temperature", *period)
    if all(np.isnan(_at_pixels(skin, b.swath, period)).all() for b in observations.blocks()):
        raise ClavrError(
            f"{skin.files[0] if skin.files else 'The climatology'}: has no skin temperature at any "
            "pixel of the scene. Set ancillary.skin_temperature to a field that "
            "covers the scene's region, or to `climatology`."
        )

    def classify(swath: xr.Dataset) -> xr.Dataset:
        return ccrs(swath, _at_pixels(skin, swath, period), settings)

    def traced(swath: xr.Dataset, y: int, x: int) -> list[Finding]:
        swath, trees, limit = _for_clavr1(swath, _at_pixels(skin, swath, period), settings)
        return trace(swath, y, x, trees, limit)

    changed = [*changes(settings.ccrs, "ccrs"), *changes(settings.clavr1, "clavr1", REPLACED)]
    departures = [SUBSTITUTES, *changed, *skin.departures]
    return Masker(classify, HALO, skin.files, skin.simulated, departures, traced)


def ccrs(swath: xr.Dataset, skin_temperature: np.ndarray, settings: Settings) -> xr.Dataset:
    """Classify a swath, given each pixel's skin temperature in kelvin."""
    mask = clavr1(*_for_clavr1(swath, skin_temperature, settings))
    return mask.assign_attrs({k: text.replace("CLAVR-1", "CCRS") for k, text in mask.attrs.items()})


def _for_clavr1(
    swath: xr.Dataset, skin_temperature: np.ndarray, settings: Settings
) -> tuple[xr.Dataset, Clavr1, np.ndarray]:
    land = is_land(*(field(swath, name) for name in LOCATION))
    margins = np.float32(settings.ccrs.margin_land), np.float32(settings.ccrs.margin_ocean)
    limit = skin_temperature - np.where(land, *margins)
    # Without TGCT thick cloud can pass as clear, so an array that has no limit gets no decision.
    t4 = np.where(np.isnan(limit), np.nan, field(swath, "bt_4"))
    trees = settings.clavr1.model_copy(update={"tgct_polar_latitude": POLE})
    return swath.assign(bt_4=(("y", "x"), t4)), trees, limit


def _at_pixels(
    skin: Field, swath: xr.Dataset, period: tuple[np.datetime64, np.datetime64]
) -> np.ndarray:
    time = np.clip(swath["time"].values, *period)  # a halo line may belong to another day
    return skin.at(field(swath, "latitude"), field(swath, "longitude"), time)
