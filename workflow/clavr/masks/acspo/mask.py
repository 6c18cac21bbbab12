"""ACSPO's clear-sky mask: the flowchart of the paper's Figure 2."""

import logging
from enum import IntEnum

import numpy as np
import xarray as xr

from clavr.clearsky.plausible import could_be_clear
from clavr.core.layout import ANGLES, TEMPERATURES, field, follows_previous
from clavr.core.observations import Observations
from clavr.core.optics import radians
from clavr.core.platforms import platform_key
from clavr.core.sky import Sky
from clavr.masks.acspo import checks
from clavr.masks.acspo.biases import biases, histograms, unbiased
from clavr.masks.acspo.coefficients import SPLIT_WINDOW, equations_for, matchups
from clavr.masks.acspo.reference import Reference
from clavr.masks.acspo.regression import Equations, Period
from clavr.masks.acspo.retrieval import (
    Retriever,
    require_equations,
    require_split_window,
    retriever,
)
from clavr.masks.acspo.windows import adaptive_sst, roughness
from clavr.masks.clavr1 import mask as clavr1
from clavr.masks.common import Masker, mask_dataset, masked
from clavr.masks.conditions import Condition, Finding, compare, findings_at
from clavr.physics.glint import glint_angle
from clavr.settings.base import changes
from clavr.settings.root import Settings

FULL_RESOLUTION = 2  # km between pixels, below which the windows are LAC's
KM_PER_DEGREE = 111.2
SST_STEP = 1 / 128  # K; rounded values take far less room
SUSPECT_BIAS = -1.5  # K; the paper's coldest is −1.0
SUBSTITUTES = "ACSPO's limits for TMFT, RRCT, C3AT and uniformity are substitutes"
# Settings that the paper leaves open, that do not bear on the mask, or that have their own words.
NO_DEPARTURES = ("sst_day", "sst_night", "fit_days", "reference_delays", "bias_sst_range")
SST = {
    "long_name": "regression SST, where not cloudy",
    "standard_name": "sea_surface_temperature",
    "units": "K",
    "units_metadata": "temperature: on_scale",
}
ANOMALY = {
    "long_name": "regression SST minus reference SST, where not cloudy",
    "units": "K",
    "units_metadata": "temperature: difference",
}


class Test(IntEnum):
    """A test fires when the pixel fails it. They stand in the order of the paper's Table 6."""

    RTM = 1
    STATIC_SST = 2
    ADAPTIVE_SST = 4
    TMFT = 8
    ULST = 16
    RRCT = 32
    C3AT = 64
    UNIFORMITY = 128


def prepare(
    settings: Settings,
    observations: Observations,
    learned: xr.Dataset | None = None,
    days_older: int = 0,
) -> Masker:
    """`learned` holds the SST equations and the day's biases; without it the scene gives them."""
    require_split_window(observations)
    equations = (
        _equations_of_scene(settings, observations) if learned is None else Equations.of(learned)
    )
    retrieve = retriever(settings, observations, equations, days_older)
    require_equations(equations, observations)
    departures = [SUBSTITUTES, *equations.departures, *retrieve.model.departures]
    departures += retrieve.reference.departures
    departures += changes(settings.acspo, "acspo", NO_DEPARTURES)
    departures += changes(settings.clavr1, "clavr1")
    if reach := settings.acspo.bias_sst_range:
        departures.append(
            f"ACSPO's channel biases take only SSTs within {reach:g} K of the reference"
        )
    if learned is None:
        counts = histograms(observations, retrieve, settings.acspo)
        learned = biases(counts, [], settings.acspo)
        departures.append("biases come from the scene alone")
        _warn_of_doubts(counts, learned)

    limits = settings.acspo
    windows = limits.adaptive_window_gac, limits.uniformity_window_gac
    if _pixel_spacing(observations) < FULL_RESOLUTION:
        windows = limits.adaptive_window_lac, limits.uniformity_window_lac
    given = retrieve, learned.compute(), windows, settings

    def trace(swath: xr.Dataset, y: int, x: int) -> list[Finding]:
        conditions: dict[Test, list[Condition]] = {}
        mask = acspo(swath, *given, conditions)
        run, fired = mask["tests_run"].values, mask["tests_fired"].values
        return findings_at((y, x), Test, run, fired, conditions)

    return Masker(
        lambda swath: acspo(swath, *given),
        max(windows[0] // 2, windows[1] - 1),  # uniformity takes a window of windows
        list(dict.fromkeys(path for gridded in retrieve.fields for path in gridded.files)),
        any(gridded.simulated for gridded in retrieve.fields),
        departures,
        trace,
    )


def acspo(
    swath: xr.Dataset,
    retrieve: Retriever,
    found: xr.Dataset,
    windows: tuple[int, int],
    settings: Settings,
    conditions: dict[Test, list[Condition]] | None = None,
) -> xr.Dataset:
    """Classify a swath, given the biases `found` and the adaptive and uniformity windows.

    Each test's comparison is put into `conditions`.
    """
    limits, follows = settings.acspo, follows_previous(swath)
    # A halo may reach past midnight, for which there need be no ancillary field.
    swath = swath.assign_coords(time=("y", swath["time"].values.clip(*retrieve.reference.span)))
    retrieval = retrieve(swath)
    deviations = unbiased(retrieval, swath["time"].values, found)
    anomaly, night = deviations["sst"], retrieval.night
    sea, misfits = checks.rtm(deviations, night, limits)
    run, fired = np.zeros((2, *sea.shape), np.uint8)

    def note(test: Test, applies: np.ndarray, can_run: np.ndarray, fails: Condition) -> None:
        ran = applies & can_run
        run[...] |= ran * np.uint8(test)
        fired[...] |= (ran & fails.met) * np.uint8(test)
        if conditions is not None:
            conditions[test] = [fails]

    note(Test.RTM, sea, sea, misfits)
    coldest = checks.static_limit(retrieve.reference.error(swath, sea), limits)
    note(Test.STATIC_SST, sea, sea, compare("SST anomaly", anomaly, "<=", coldest, "K"))
    clear = sea & (fired == 0)
    note(Test.ADAPTIVE_SST, sea, clear, adaptive_sst(anomaly, coldest, clear, follows, windows[0]))

    if (sea & night).any():
        observed = [field(swath, name) for name in TEMPERATURES]
        # With their biases added, which is our reading of the paper.
        simulated = [field(swath, name) - deviations[name] for name in TEMPERATURES]
        note(Test.TMFT, sea & night, *checks.tmft(observed, simulated, settings.clavr1))
        note(Test.ULST, sea & night, *checks.ulst(observed, simulated, limits))
    if (sunlit := sea & (field(swath, "solar_zenith") < limits.day_solar_zenith)).any():
        glint = glint_angle(*(field(swath, name) for name in ANGLES))
        note(Test.RRCT, sunlit, *checks.rrct(swath, glint, limits))
        note(Test.C3AT, sunlit, *checks.c3at(swath, glint, limits, settings.clavr1))

    clear = sea & (fired == 0)
    rough = roughness(retrieval.sst, clear, follows, windows[1])
    uneven = compare("σ of SST − its median", rough, ">", limits.uniformity, "K")
    note(Test.UNIFORMITY, clear, np.isfinite(rough), uneven)

    sky = sea * np.uint8(Sky.CLOUDY)
    np.copyto(sky, np.uint8(Sky.PROBABLY_CLEAR), where=clear)
    np.copyto(sky, np.uint8(Sky.CLEAR), where=rough <= limits.uniformity)

    def where_clear(values: np.ndarray, attributes: dict[str, str]) -> xr.Variable:
        rounded = np.where(clear, np.rint(values / SST_STEP) * SST_STEP, np.nan)
        return xr.Variable(("y", "x"), rounded, attributes)

    own = {
        "sst": where_clear(retrieval.sst, SST),
        "sst_anomaly": where_clear(retrieval.deviations["sst"], ANOMALY),
    }
    mask = mask_dataset("ACSPO", sky, Test, run, fired, **own)
    return mask.assign_attrs(_how_made(retrieve, found))


def _how_made(retrieve: Retriever, found: xr.Dataset) -> dict[str, object]:
    """Attributes with two values are by day and by night."""
    medians = {
        name: np.ma.median(np.ma.masked_invalid(bias.values), axis=1).filled(np.nan)
        for name, bias in found.items()
        if str(name).endswith("_bias")
    }
    return {
        "reference_sst_age_days": np.int32(retrieve.reference.age_days),
        "clear_sky_model": retrieve.model.name,
        "sst_equations": " ".join(origin.name.lower() for origin in retrieve.equations.origins),
        **{str(name): values for name, values in medians.items()},
    }


def _equations_of_scene(settings: Settings, observations: Observations) -> Equations:
    """One scene is a poor basis for a fit, which is tried only for a satellite with no other."""
    platform, samples = observations.lines.attrs["platform"], []
    if platform_key(platform) not in SPLIT_WINDOW | settings.acspo.sst_day:
        first_pass = masked(clavr1.prepare(settings, observations), observations)
        swaths = (block.swath.assign(cloud_code=mask["cloud_code"]) for block, mask in first_pass)
        # A fit to uniform stratus would turn it into the reference SST.
        swaths = (
            s.assign(cloud_code=s["cloud_code"] * could_be_clear(s, settings.plausible))
            for s in swaths
        )
        samples = [matchups(swaths, Reference(settings, observations.time), settings.acspo)]
    return equations_for(platform, settings.acspo, samples)


def _warn_of_doubts(counts: xr.Dataset, found: xr.Dataset) -> None:
    warn = logging.getLogger(__name__).warning
    if not counts["sst"].values.any():
        warn("ACSPO decides nothing here: no pixel of open sea has all the inputs that it needs.")
    for period in Period:
        if (bias := np.nan_to_num(found["sst_bias"].values[period]).min()) < SUSPECT_BIAS:
            warn(
                "The scene's SST by %s peaks %.1f K below the reference, and ACSPO takes that for "
                "a bias. If it is low cloud, set acspo.largest_bias to 0.",
                *(period.name.lower(), -bias),
            )


def _pixel_spacing(observations: Observations) -> float:
    """The usual distance between neighbours along the middle scan line, in km."""
    middle = observations.lines.isel(y=observations.lines.sizes["y"] // 2)
    row = int(middle["row"])
    line = observations.scene(int(middle["file"])).pixels(slice(row, row + 1))
    latitude, longitude = field(line, "latitude")[0], field(line, "longitude")[0]
    east = ((np.diff(longitude) + 180) % 360 - 180) * np.cos(radians(latitude[1:]))
    steps = np.hypot(np.diff(latitude), east)
    steps = steps[np.isfinite(steps)]
    return KM_PER_DEGREE * float(np.median(steps)) if steps.size else np.inf
