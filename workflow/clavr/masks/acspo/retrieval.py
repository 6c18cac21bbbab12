"""What ACSPO knows of each sea pixel before any test: its SST, and how a clear sky would look."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr

from clavr.ancillary.gridded import Field
from clavr.errors import ClavrError
from clavr.masks.acspo.clear_sky import BuiltIn, Gridded, clear_sky_model
from clavr.masks.acspo.reference import Reference
from clavr.masks.acspo.regression import Equations, Origin, Predictors, takes_night_equation
from clavr.settings.root import Settings
from clavr.swath.coefficients import FOUR_CHANNEL_PLATFORMS
from clavr.swath.layout import TEMPERATURES

DEVIATIONS = ("sst", *TEMPERATURES)


class Retrieval(NamedTuple):
    """Arrays of (y, x), NaN where there is no open sea or an input is missing."""

    night: np.ndarray  # whether the night's equation and channel 3B serve
    sst: np.ndarray
    deviations: dict[str, np.ndarray]  # T_S − T_R under "sst", and T_B − T_CS(T_S) by channel


@dataclass(frozen=True)
class Retriever:
    """Everything that a retrieval needs beside the swath."""

    equations: Equations
    reference: Reference
    model: BuiltIn | Gridded
    day_solar_zenith: float

    @property
    def fields(self) -> list[Field]:
        """The ancillary fields in use."""
        return self.reference.fields + self.model.fields

    def __call__(self, swath: xr.Dataset) -> Retrieval:
        reference = self.reference.sst(swath)
        predictors = Predictors.of(swath, reference)
        night = takes_night_equation(swath, self.day_solar_zenith)
        sst = self.equations.sst(predictors, night)
        deviations = {"sst": sst - reference, "bt_3": np.full_like(sst, np.nan)}
        names = TEMPERATURES if night.any() else TEMPERATURES[1:]
        simulated = self.model.temperatures(swath, reference, sst, names)
        for name, clear in zip(names, simulated, strict=True):
            deviations[name] = getattr(predictors, name) - clear
        np.copyto(deviations["bt_3"], np.nan, where=~night)
        return Retrieval(night, sst, deviations)


def retriever(
    settings: Settings, time: np.ndarray, platform: str, equations: Equations, days_older: int = 0
) -> Retriever:
    """Open the ancillary fields for scan lines at these times."""
    if platform in FOUR_CHANNEL_PLATFORMS:
        raise no_channel_5(platform)
    reference = Reference(settings, time, days_older)
    model = clear_sky_model(settings.ancillary, time)
    if set(equations.origins) == {Origin.NONE}:
        raise no_equation(platform)
    return Retriever(equations, reference, model, settings.acspo.day_solar_zenith)


def no_channel_5(platform: str) -> ClavrError:
    """The refusal of a four-channel instrument."""
    return ClavrError(
        f"ACSPO needs channel 5 (bt_5) for its SST, and these {platform} data have none. "
        "Choose another method, such as clavr1."
    )


def no_equation(platform: str) -> ClavrError:
    """The refusal of a satellite whose SST cannot be computed."""
    return ClavrError(
        f"ACSPO has no SST equation for {platform}, and the data hold too little clear sea to fit "
        f"one. Give its coefficients as acspo.sst_day: {{{platform}: [a0, a1, a2, a3]}} "
        "(docs/acspo.md)."
    )
