"""ACSPO's settings. (P) is the paper's value; docs/methods/acspo.md gives the others' origin."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from clavr.core.platforms import platform_key
from clavr.settings.base import Section, as_list


def _odd(size: int) -> int:
    if size % 2 == 0:
        raise ValueError("a window needs a middle pixel. Give an odd size")
    return size


def _by_satellite(given: Any) -> Any:
    if given is None:
        return {}
    if not isinstance(given, dict):
        raise ValueError("name the satellite, as in {NOAA-18: [...]}")
    keyed = {platform_key(str(name)): values for name, values in given.items()}
    if len(keyed) < len(given):
        raise ValueError("a satellite is given twice. Keep one")
    return keyed


Positive = Annotated[float, Field(ge=0)]
Window = Annotated[int, Field(ge=3, le=51), AfterValidator(_odd)]
DayEquations = dict[str, tuple[float, float, float, float]]
NightEquations = dict[str, tuple[float, float, float, float, float, float]]


class Acspo(Section):
    """The ACSPO clear-sky mask for the ocean.

    Temperatures are in kelvin, and angles in degrees. (P) marks the paper's values.
    """

    sst_day: Annotated[DayEquations, BeforeValidator(_by_satellite)] = Field(default_factory=dict)
    sst_night: Annotated[NightEquations, BeforeValidator(_by_satellite)] = Field(
        default_factory=dict
    )
    """The coefficients of each satellite's SST equations: a0 to a3 by day, and b0 to b5 by night.
    """
    fit_days: int = Field(10, ge=1, le=100)
    """An equation that is not given is fitted on this many of the run's first days."""
    day_solar_zenith: float = Field(85, ge=0, le=90)
    """Daytime ends at this solar zenith angle. (P)"""
    ice_fraction: float = Field(0.1, gt=0, le=1)
    """There is no decision from this ice concentration upward. (P)"""

    bias_memory: float = Field(0.99, gt=0, lt=1)
    """The weight that the histograms of bias keep from one 512 s segment to the next. (P)"""
    bias_days: int = Field(3, ge=0, le=31)
    """How many earlier days enter those histograms."""
    bias_sst_range: Annotated[float, Field(gt=0)] | None = 5
    """Only pixels whose SST is this close to the reference enter the channels' histograms. `null`
    admits all.
    """
    largest_bias: float = Field(3, ge=0, le=4)
    """The bias is sought within this distance of zero. 0 turns the bias correction off."""

    rtm: Positive = 1
    """The RTM test's limit on the mean square of observed minus simulated temperatures. (P)"""
    static_sst: float = Field(2, gt=0)
    static_sst_errors: Positive = 3
    """The SST may lie this far below the reference, or this many times the reference's error if
    that is more. (P)
    """
    adaptive_window_gac: Window = 15
    adaptive_window_lac: Window = 31
    """The side of the adaptive SST test's window, in pixels. (P)"""
    ulst_intercept: float = -9.375
    ulst_slope: float = 0.0342
    """The uniform low stratus test fires where T3 − T5 < exp(intercept + slope T4). (P)"""
    rrct: Positive = 0.85
    rrct_glint: Positive = 0.4
    rrct_glint_width: float = Field(35, gt=0)
    """The reflectance ratio test fires where A2/A1 > rrct + glint × exp(−(γ/width)²), with γ the
    glint angle.
    """
    c3at_3a: Positive = 6
    """The highest clear albedo in channel 3A, in percent. For 3B it is `clavr1.c3at_ocean`."""
    uniformity: Positive = 0.25
    """The uniformity test's limit on the standard deviation of SST minus its local median."""
    uniformity_window_gac: Window = 3
    uniformity_window_lac: Window = 11
    """The side of that test's window, in pixels. (P)"""

    reference_delays: Annotated[
        tuple[Annotated[int, Field(ge=1, le=366)], ...], BeforeValidator(as_list)
    ] = (3, 7, 14, 30)
    """The diagnostics repeat the mask with a reference SST this many days old. (P)"""

    @model_validator(mode="after")
    def _equations_give_kelvin(self) -> Self:
        """Try each equation on a mild sea, seen from straight above."""
        t3, t4, t5, reference = 290.5, 290, 289, 292
        trials = {
            "sst_day": (1, t4, (reference - 273.15) * (t4 - t5), 0),
            "sst_night": (1, t3, t4, t5, 0, 0),
        }
        for name, terms in trials.items():
            for satellite, coefficients in getattr(self, name).items():
                sst = sum(c * term for c, term in zip(coefficients, terms, strict=True))
                if abs(sst - reference) > 10:
                    raise ValueError(
                        f"{name} for {satellite} gives {sst:.1f} for a sea of about {reference} K. "
                        "Put the constant first, and add 273.15 to it if the equation gives °C"
                    )
        return self
