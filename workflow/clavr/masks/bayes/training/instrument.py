"""What a real instrument makes of a scene: uneven light, noise and faults."""

from typing import NamedTuple

import numpy as np

from clavr.core.layout import ALBEDOS, CHANNELS, TEMPERATURES
from clavr.core.optics import radians
from clavr.masks.bayes.measured import Measured
from clavr.masks.bayes.priors import fixed
from clavr.masks.bayes.training.places import Sites
from clavr.masks.bayes.training.sampler import Sampler
from clavr.physics.bands import AVHRR, Imager
from clavr.physics.forward import Scene, Skies, sunlit_reflectance, thermal_radiance
from clavr.physics.planck import brightness_temperature, planck, planck_slope

LONGEST_SHADOW = 5  # heights of its cloud; longer ones overlap
NOISE_TEMPERATURE = np.array(300, np.float32)  # K, at which an instrument's noise is stated
COLDEST = 170.0  # K; our readers give no lower temperature
Channels = dict[str, np.ndarray]  # in the units of a swath


class Radiation(NamedTuple):
    """What reaches the instrument."""

    albedos: dict[str, Skies]  # percent
    radiances: dict[str, Skies]  # mW m-2 sr-1 cm
    sunlight: np.ndarray  # as Measured has it
    shade: Skies  # the share of the light that shadows have left


class Calibration(NamedTuple):
    """Errors that last from day to day."""

    gains: Channels
    biases: Channels  # K
    ceilings: Channels  # K


def radiation(draw: Sampler, scene: Scene, sites: Sites, imager: Imager) -> Radiation:
    """The forward model, in light that slopes and shadows have changed."""
    zenith = radians(sites.solar_zenith)
    level, length = sites.level_light, abs(np.tan(zenith)).clip(0, LONGEST_SHADOW)
    tilted = np.array([_irradiance(zenith, draw(on)) for on in ("ground_slope", "cloud_slope")])
    is_shaded = [draw.chance(fixed(on) * length) for on in ("ground_shade", "cloud_shade")]
    shade, power = np.where(is_shaded, draw("shade"), 1), draw("shade_power")

    def reflected(name: str) -> Skies:
        """Of an overhead Sun. The ground is as light under thin cloud as beside it."""
        on_ground, on_cloud = tilted * shade ** (power if "3" in name else 1)
        clear, overcast = sunlit_reflectance(scene, getattr(imager, name))
        seen = np.minimum(clear, overcast) * np.exp(-np.asarray(scene.lower.layer.depth) / 2)
        return Skies(clear * on_ground, seen * on_ground + (overcast - seen) * on_cloud)

    albedos = {n: Skies(*(100 * each / level for each in reflected(n))) for n in ALBEDOS}
    radiances = {name: thermal_radiance(scene, getattr(imager, name)) for name in TEMPERATURES}
    sunlight = np.full_like(level, imager.solar_radiance)
    both = zip(radiances["bt_3"], reflected("bt_3"), strict=True)
    radiances["bt_3"] = Skies(*(heat + sunlight * light for heat, light in both))
    return Radiation(albedos, radiances, sunlight, Skies(*shade))


def calibration(draw: Sampler, imager: Imager) -> Calibration:
    """Part of each error is common to the channels."""
    gain, bias = draw("common_gain"), draw("common_bias")
    own_3 = draw("bias_3b") * (1 if imager is AVHRR else fixed("newer_imager"))
    return Calibration(
        {name: gain * draw("own_gain") for name in ALBEDOS},
        {"bt_3": bias + own_3, "bt_4": bias, "bt_5": bias + draw("bias_5")},
        {"bt_3": draw("ceiling")} | dict.fromkeys(["bt_4", "bt_5"], draw("ceiling")),
    )


def channels(
    light: Radiation, cover: np.ndarray | float, errors: Calibration, imager: Imager
) -> Channels:
    """Without noise, where cloud covers this share."""
    found = {name: light.albedos[name].covered(cover) * errors.gains[name] for name in ALBEDOS}
    for name in TEMPERATURES:
        radiance = light.radiances[name].covered(cover)
        temperature = brightness_temperature(getattr(imager, name).wavenumber, radiance)
        found[name] = np.minimum(temperature + errors.biases[name], errors.ceilings[name])
    return found


def ideal(values: Channels, sites: Sites, light: Radiation, imager: Imager) -> Measured:
    """As `measured` would give them, without noise or neighbours."""
    emitted = planck(imager.bt_3.wavenumber, values["bt_4"])
    surplus = planck(imager.bt_3.wavenumber, values["bt_3"]) - emitted
    nothing = np.zeros_like(emitted)
    derived = nothing, nothing, emitted, surplus, nothing, light.sunlight
    return Measured._make([*sites[:3], *(values[name] for name in CHANNELS), *derived])


def observed(
    draw: Sampler, values: Channels, sites: Sites, light: Radiation, imager: Imager
) -> Measured:
    """With noise, and with channels that are broken or absent."""
    values, noise, level = dict(values), draw("noise_4"), sites.level_light
    for name in ALBEDOS:
        values[name] = values[name] + draw("albedo_error") / level
    for name in "bt_4", "bt_5":
        slopes = (
            planck_slope(imager.bt_4.wavenumber, t) for t in (NOISE_TEMPERATURE, values[name])
        )
        values[name] = draw.normal(values[name], noise * np.divide(*slopes))
    seen = ideal(_absent(draw, _broken(draw, values)), sites, light, imager)
    noise = draw("noise_3b") * planck_slope(imager.bt_3.wavenumber, NOISE_TEMPERATURE)
    surplus = draw.normal(seen.surplus, noise)
    return seen._replace(surplus=surplus, noise=noise * draw("noise_estimate"))


def _irradiance(zenith: np.ndarray, slope: np.ndarray) -> np.ndarray:
    """On a tilted face, over that of an overhead Sun. The sky's light lasts into twilight."""
    facing, dusk = np.cos(zenith) + slope * np.sin(zenith), fixed("skylight")
    above_horizon = np.clip(1 + np.cos(zenith) / fixed("horizon_dip"), 0, 1)
    diffuse = fixed("diffuse_share") * np.maximum(np.cos(zenith), 0)
    return np.maximum(dusk * np.logaddexp(0, facing / dusk), diffuse) * above_horizon


def _broken(draw: Sampler, values: Channels) -> Channels:
    which = np.where(draw("is_broken_channel"), draw.one_of(len(CHANNELS)), -1)
    found = {}
    for number, name in enumerate(CHANNELS):
        if name in ALBEDOS:
            wrong = values[name] * draw("broken_gain")
        else:
            sign = np.where(draw.chance(0.5), np.float32(1), np.float32(-1))
            wrong = np.maximum(values[name] + sign * draw("broken_offset"), COLDEST)
        found[name] = np.where(which == number, wrong, values[name])
    return found


def _absent(draw: Sampler, values: Channels) -> Channels:
    """An AVHRR sends channel 3A or 3B, and the first had no channel 5."""
    has_3a = draw("has_3a")
    lacks = {name: draw("is_lost_channel") & (name != "bt_4") for name in CHANNELS}
    lacks["bt_5"] |= draw("lacks_5")
    lacks["albedo_3a"] |= ~has_3a
    lacks["bt_3"] |= has_3a & ~draw("has_both_3")
    return {name: np.where(lacks[name], np.nan, values[name]) for name in CHANNELS}
