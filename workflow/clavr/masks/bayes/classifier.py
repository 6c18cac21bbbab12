"""From some lines of a swath to the network's posterior for their pixels."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from clavr.core.observations import Observations
from clavr.masks.bayes.expected import Expected, expected
from clavr.masks.bayes.first_guess import first_guess, users_fields
from clavr.masks.bayes.measured import Measured, angles_of, measured
from clavr.masks.bayes.memory import Memory, Source, slots
from clavr.masks.bayes.patches import ABREAST, patches_of
from clavr.masks.bayes.posterior import Posterior, posterior
from clavr.masks.channel3 import Channel3
from clavr.physics.bands import ABI, SEVIRI, Imager, imager_of
from clavr.settings.masks.clavr1 import Clavr1
from clavr.settings.root import Settings


class Retrieval(NamedTuple):
    """Pixels in one row."""

    posterior: Posterior
    biome: np.ndarray
    measured: Measured
    patch: np.ndarray
    # By patch; the last two also by ground, bare and frozen:
    expected: Expected
    slots: np.ndarray
    sources: np.ndarray

    @property
    def is_frozen(self) -> np.ndarray:
        """Whether snow or ice is likelier than not."""
        return self.posterior.frozen > 0


class Classifier:
    """All that is known of some observations beside their pixels."""

    def __init__(self, settings: Settings, lines: Observations, memory: Memory | None) -> None:
        platform = lines.lines.attrs["platform"]
        self._fields, self._memory = users_fields(settings.ancillary, lines.time), memory
        self._imager = imager_of(platform)
        self._band = _channel_3(platform, self._imager, settings.clavr1)
        self._period = lines.time.min(), lines.time.max()

    @property
    def origin(self) -> tuple[list[Path], bool, list[str]]:
        """The files of the user's fields, whether any is simulated, and their departures."""
        fields = self._fields.values()
        departures = dict.fromkeys(text for found in fields for text in found.departures)
        files = [path for found in fields for path in found.files]
        return files, any(found.simulated for found in fields), list(departures)

    def __call__(
        self,
        swath: xr.Dataset,
        pooled: slice = slice(None),
        part: slice = slice(None),
        with_evidence: bool = False,
    ) -> Retrieval:
        """Pool some lines into patches, and weigh a part of those. The rest are only neighbours."""
        own, rows = swath.isel(y=pooled), range(swath.sizes["y"])[pooled][part]
        lines = slice(rows.start, rows.stop, rows.step)
        time = own["time"].values.astype("datetime64[m]") + np.timedelta64(30, "s")
        time = np.clip(time, *self._period)  # a halo may belong to another day
        with np.errstate(all="ignore"):  # missing values pass through
            seen = measured(swath, self._band, lines)
            patches = patches_of(own, angles_of(own)[1])
            guess = first_guess(patches.places, time[patches.line[::ABREAST]], self._fields)
            clear = expected(guess, patches.places.sensor_zenith.ravel(), self._imager)
            slot = slots(patches, own["ascending"].values)
            sources = np.uint8(Source.CLIMATOLOGY) + guess.has_field
            if self._memory:
                clear = self._memory.updated(clear, slot, patches.square, guess.is_reported)
                sources = np.maximum(sources, self._memory.source.take(slot))
            patch, biome = patches.of_pixel[part].ravel(), patches.biome[part].ravel()
            found = posterior(seen, clear, patch, biome, self._imager, with_evidence)
        return Retrieval(found, biome, seen, patch, clear, slot, sources)


def _channel_3(platform: str, imager: Imager, given: Clavr1) -> Channel3:
    """Geostationary imagers see at 3.9 µm, where the Earth glows more and the Sun less."""
    if imager in (ABI, SEVIRI):
        own = {
            "channel_3_wavenumber": imager.bt_3.wavenumber,
            "channel_3_solar_radiance": imager.solar_radiance,
        }
        ours = {name: value for name, value in own.items() if getattr(given, name) is None}
        given = given.model_copy(update=ours)
    return Channel3.of(platform, given)
