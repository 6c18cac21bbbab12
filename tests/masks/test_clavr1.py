"""Every branch of the four trees, with values worked out from the default thresholds."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import clavr
from clavr.core import cloud_codes as codes
from clavr.masks.channel3 import channel_3_albedo
from clavr.masks.clavr1.limits import fmft_limit, limits_for
from clavr.masks.clavr1.mask import clavr1
from clavr.settings.masks.clavr1 import Clavr1
from swaths import DAY, FRANCE, NIGHT, PACIFIC, swath

NAN = np.nan
OCEAN_DAY = PACIFIC | DAY | {"albedo_1": 5, "albedo_2": 3, "bt_4": 290, "bt_5": 289, "a3": 1}
LAND_DAY = FRANCE | DAY | {"albedo_1": 10, "albedo_2": 25, "bt_4": 285, "bt_5": 284, "a3": 4}
OCEAN_NIGHT = PACIFIC | NIGHT | {"bt_3": 291, "bt_4": 290, "bt_5": 289}
LAND_NIGHT = FRANCE | NIGHT | {"bt_3": 280, "bt_4": 280, "bt_5": 279}

GLINT = {"relative_azimuth": 180}  # 10° from the mirror direction
HOT = {"bt_4": 300, "bt_5": 299}
ICE = {"latitude": -65, "longitude": -140, "bt_4": 260, "bt_5": 260, "a3": 1}
GREENLAND = {"latitude": 72, "longitude": -40}  # about 256 K at noon in September
TIBET = {"latitude": 35.5, "longitude": 82}
SNOW = TIBET | {"bt_4": 268, "bt_5": 268, "a3": 1}
WITH_3A = {"a3": None, "albedo_1": 70, "albedo_2": 65}
SAHARA = {"latitude": 25, "longitude": 10}
PATAGONIA = {"latitude": -51, "longitude": -73.5}
SIBERIA = {"latitude": 65, "longitude": 100}
CONGO = {"latitude": 0, "longitude": 22}
COLD = {"bt_3": 245, "bt_4": 245, "bt_5": 245}


def one(odd, rest):
    return [odd, rest, rest, rest]


def t3_for(a3, t4, t5, solar_zenith):
    """Invert the channel 3 albedo for NOAA-11 on 9 September, when the Sun is 1.0071 AU away."""
    nu, a, b, c1, c2 = 2680.05, 1.7331599814223095, 0.9966572117119181, 1.1910427e-5, 1.4387752
    emitting = t4 if t5 is None else t4 + 1.2107 * (t4 - t5) + 0.773
    radiance = c1 * nu**3 / np.expm1(c2 * nu / (a + b * emitting))
    radiance = radiance + a3 / 100 * 5.077 * np.cos(np.radians(solar_zenith)) / 1.0071**2
    return (c2 * nu / np.log1p(c1 * nu**3 / radiance) - a) / b


def classify(values, settings=None):
    values = {k: None if v is None else np.array(v, float) for k, v in values.items()}
    if (a3 := values.pop("a3", None)) is not None:
        values["bt_3"] = t3_for(a3, values["bt_4"], values["bt_5"], values["solar_zenith"])
    return clavr1(swath(**values), settings or Clavr1())


BRANCHES = {
    "ocean by day": (
        OCEAN_DAY,
        [
            ({}, 12),
            ({"albedo_2": 29.9}, 12),
            ({"albedo_2": 30.1}, 1),
            ({"albedo_2": one(30.1, 29.9)}, 17),
            ({"albedo_2": one(29.9, 30.1)}, 17),
            ({"albedo_2": 31} | GLINT, 13),
            ({"albedo_2": 31, "bt_4": one(290.6, 290)} | GLINT, 1),
            ({"albedo_2": 31, "relative_azimuth": 180, "sensor_zenith": 0.5}, 13),  # 39.5°
            ({"albedo_2": 31, "relative_azimuth": 0, "sensor_zenith": 0.5}, 1),  # 40.5°
            ({"albedo_2": 31} | HOT, 1),  # the hot restoral is the land's
            ({"albedo_2": 60} | ICE, 29),  # and TGCT is not run on it
            ({"albedo_2": 60} | ICE | {"latitude": -49}, 1),
            ({"albedo_2": 60} | ICE | {"a3": 3.2}, 1),
            ({"albedo_2": one(3.2, 3)}, 12),
            ({"albedo_2": one(3.4, 3)}, 18),
            ({"albedo_2": one(3.4, 3)} | GLINT, 18),
            ({"albedo_2": one(3.4, 3)} | ICE, 18),  # open water is dark at 3.7 µm too
            ({"albedo_2": one(20.5, 20.1)} | ICE, 29),
            ({"albedo_2": one(20.5, 19.9)} | ICE, 18),
            ({"albedo_2": 60} | ICE | {"bt_4": 232, "bt_5": 232}, 1),  # ice cloud
            ({"albedo_2": 60} | ICE | {"latitude": -55}, 1),  # far from the ice
            (ICE | WITH_3A | {"albedo_3a": 8}, 29),
            ({"albedo_2": 4.45}, 12),  # a ratio of 0.89
            ({"albedo_2": 4.55}, 2),
            ({"albedo_2": 5.45}, 2),
            ({"albedo_2": 5.55}, 12),
            ({"albedo_2": one(4.55, 4.45)}, 19),
            ({"albedo_2": 5} | GLINT, 14),
            ({"albedo_2": 5} | ICE, 2),
            ({"albedo_1": 25, "albedo_2": 25} | ICE, 29),
            ({"a3": 2.9}, 12),
            ({"a3": 3.1}, 3),
            ({"a3": one(3.1, 2.9)}, 20),
            ({"a3": 9} | GLINT, 14),
            ({"a3": 9, "albedo_2": 31} | GLINT, 13),  # the first restoral's code stays
            ({"bt_4": one(290.4, 290)}, 12),
            ({"bt_4": one(290.6, 290)}, 21),
            ({"bt_5": 286.8}, 12),  # f(290) = 2.77 + 3 × 0.154 = 3.232
            ({"bt_5": 286.7}, 4),
            ({"bt_5": one(286.7, 289)}, 22),
            ({"bt_5": 286.7, "albedo_2": 31} | GLINT, 4),  # testing goes on after a restoral
            ({"bt_4": 271.1, "bt_5": 271}, 12),
            ({"bt_4": 270.9, "bt_5": 271}, 5),
            ({"bt_4": one(270.9, 271.1), "bt_5": 271}, 23),
            ({"bt_4": one(NAN, 290)}, 0),
            ({"albedo_1": one(NAN, 5)}, 0),
            ({"albedo_2": None}, 0),
            ({"longitude": [-139.5, NAN, -139.5, -139.5]}, 0),
        ],
    ),
    "land by day": (
        LAND_DAY,
        [
            ({}, 12),
            ({"albedo_1": 43.9}, 12),
            ({"albedo_1": 44.1}, 1),
            ({"albedo_1": one(44.1, 43)}, 17),
            ({"albedo_1": 50} | GLINT, 1),  # the glint restoral is the ocean's
            ({"albedo_1": 50} | HOT, 30),
            ({"albedo_1": 50, "bt_4": one(292.9, 293.1), "bt_5": 292}, 1),
            ({"albedo_1": 50} | SNOW, 28),
            ({"albedo_1": 50} | SNOW | {"bt_4": 277.1, "bt_5": 277}, 1),
            ({"albedo_1": 50} | SNOW | {"bt_4": 240, "bt_5": 240}, 1),  # a cold cloud top
            ({"albedo_1": 50} | SNOW | {"bt_4": 245, "bt_5": 245} | GREENLAND, 28),
            ({"albedo_1": 50} | SNOW | {"bt_4": 245, "bt_5": 245} | SIBERIA, 1),
            ({"albedo_1": 50} | SNOW | {"bt_4": 276, "bt_5": 276} | CONGO, 1),
            ({"albedo_1": 50} | SNOW | {"bt_4": 255, "bt_5": 254.1} | GREENLAND, 28),
            ({"albedo_1": 50} | SNOW | {"bt_4": 255, "bt_5": 253.9} | GREENLAND, 4),
            ({"albedo_1": 50} | SNOW | {"bt_4": 248, "bt_5": 247.9} | GREENLAND, 4),
            (SNOW | WITH_3A | {"albedo_3a": 29.9}, 28),  # (70 − 30)/(70 + 30) = 0.4
            (SNOW | WITH_3A | {"albedo_3a": one(30.1, 10)}, 1),
            (SNOW | WITH_3A, 1),
            ({"albedo_1": one(18.9, 10)}, 12),
            ({"albedo_1": one(19.1, 10)}, 18),
            ({"albedo_1": one(19.1, 10)} | HOT, 15),
            ({"albedo_1": one(30, 20.1), "albedo_2": 40} | SNOW, 28),
            ({"albedo_1": one(30, 19.9), "albedo_2": 40} | SNOW, 18),
            ({"albedo_2": 11.1}, 12),
            ({"albedo_2": 10.9}, 2),
            ({"albedo_2": one(10.9, 25)}, 19),
            ({"albedo_2": 10} | HOT, 15),
            ({"albedo_1": 25} | SNOW | GREENLAND, 28),
            ({"albedo_2": 10} | SAHARA, 12),
            ({"a3": 5.9}, 12),
            ({"a3": 6.1}, 3),
            ({"a3": one(6.1, 4)}, 20),
            ({"a3": 9} | HOT, 16),
            ({"a3": 9} | SAHARA, 12),
            ({"a3": 9, "bt_4": 316, "bt_5": 307}, 12),  # neither C3AT nor FMFT is run
            ({"bt_4": one(282.1, 285)}, 12),
            ({"bt_4": one(281.9, 285)}, 21),
            (HOT | {"bt_4": one(296, 300)}, 15),
            ({"bt_4": 280, "bt_5": 278.6}, 12),  # f(280) = 1.429
            ({"bt_4": 280, "bt_5": 278.5}, 4),
            ({"bt_4": 280, "bt_5": one(278.5, 279)}, 22),
            ({"bt_4": 249.1, "bt_5": 249.1}, 12),
            ({"bt_4": 248.9, "bt_5": 249}, 5),
            ({"bt_4": one(248.9, 250), "bt_5": 250}, 23),
            ({"bt_4": 240, "bt_5": 240} | SIBERIA, 12),
            ({"albedo_1": 50, "solar_zenith": 84.2}, 1),
            ({"albedo_1": 50, "solar_zenith": one(84.4, 84.2), "a3": None, "bt_3": 285}, 12),
        ],
    ),
    "ocean by night": (
        OCEAN_NIGHT,
        [
            ({}, 12),
            ({"bt_3": 271, "bt_4": 271.1, "bt_5": 271}, 12),
            ({"bt_4": 270.9}, 5),
            ({"bt_4": one(270.9, 271.1)}, 23),
            (COLD | {"latitude": -65, "longitude": -140}, 5),
            ({"bt_4": one(290.6, 290)}, 21),
            ({"bt_3": 289.75}, 12),  # exp(−9.37528 + 0.0341962 × 290) − 1 = 0.719
            ({"bt_3": 289.7}, 6),
            ({"bt_3": one(289.7, 291)}, 24),
            ({"bt_5": 286.7}, 4),
            ({"bt_5": one(286.7, 289)}, 22),
            ({"bt_3": 297.5}, 12),  # (−0.485 + 0.001775 × 290) × 289 = 8.598
            ({"bt_3": 297.7}, 7),
            ({"bt_3": one(297.7, 291)}, 25),
            ({"bt_3": 308.8, "bt_4": 300, "bt_5": 299}, 12),  # 0.033 × 299 = 9.867
            ({"bt_3": 308.9, "bt_4": 300, "bt_5": 299}, 7),
            ({"bt_3": 289.15, "bt_5": None}, 12),  # 290 − 3.232 / 2 + 0.719 = 289.103
            ({"bt_3": 289.05, "bt_5": None}, 6),
            ({"bt_3": one(287, 290), "bt_5": None}, 12),  # one noisy pixel
            ({"bt_3": [287, 288, 290, 290.5], "bt_5": None}, 12),  # a mean of 288.9 ± 0.8
            ({"bt_3": one(289.5, 287), "bt_5": None}, 24),  # 287.6 ± 0.6
            ({"bt_3": None, "bt_5": None}, 12),
        ],
    ),
    "land by night": (
        LAND_NIGHT,
        [
            ({}, 12),
            (COLD, 60),
            (COLD | SIBERIA, 60),
            (COLD | CONGO, 5),
            (COLD | CONGO | {"bt_4": one(248, 250)}, 23),
            (COLD | {"bt_5": one(244.9, 245)}, 5),  # FMFT fires, so no restoral
            (COLD | {"bt_5": None}, 5),
            (COLD | {"bt_4": one(241, 245)}, 90),
            (COLD | {"bt_3": 245.1}, 83),
            (COLD | {"bt_3": one(245.1, 245)}, 93),
            ({"bt_4": one(276.9, 280)}, 21),
            ({"bt_3": 277.25}, 12),  # exp(−9.37528 + 0.0341962 × 280) − 3 = −1.779
            ({"bt_3": 277.2}, 6),
            ({"bt_3": one(277.2, 280)}, 24),
            ({"bt_3": 277.55, "bt_5": None}, 12),  # 280 − 1.429 / 2 − 1.779 = 277.507
            ({"bt_3": 277.45, "bt_5": None}, 6),
            ({"bt_3": 280, "bt_4": 289.1, "bt_5": 289}, 12),  # too warm for ULST
            ({"bt_3": 260, "bt_4": 270.9, "bt_5": 270.8}, 12),  # too cold for it
            ({"bt_5": 278.5}, 4),
            ({"bt_5": one(278.5, 279)}, 22),
            ({"bt_3": 282.3}, 12),  # 0.012 × 279 = 3.348
            ({"bt_3": 282.4}, 7),
            ({"bt_3": one(282.4, 280)}, 25),
        ],
    ),
}


@pytest.mark.parametrize(
    ("values", "code"),
    [
        pytest.param(base | changes, code, id=f"{tree}-{number}-{code}")
        for tree, (base, cases) in BRANCHES.items()
        for number, (changes, code) in enumerate(cases)
    ],
)
def test_branch(values, code):
    assert classify(values)["cloud_code"].values.tolist() == [[code, code], [code, code]]


@pytest.mark.parametrize(("bt_3", "code"), [(240, 81), (one(240, 245), 91)])
def test_stratus_after_a_restoral_needs_limits_that_overlap(bt_3, code):
    found = classify(LAND_NIGHT | COLD | {"bt_3": bt_3}, Clavr1(ulst_coldest_land=230))
    assert found["cloud_code"][0, 0] == code


@pytest.mark.parametrize(
    ("surface", "t4", "limit"),
    [
        *[("land", *p) for p in [(259, 0), (270, 0.343), (280, 1.429), (300, 6.204), (306, 7.8)]],
        *[("ocean", *p) for p in [(239, 0), (270, 0.582), (280, 1.693), (287, 2.773), (300, 4)]],
    ],
)
def test_fmft_limit(surface, t4, limit):
    assert fmft_limit(float(t4), limits_for(Clavr1(), surface)) == pytest.approx(limit, abs=1e-3)


def test_the_cold_end_of_fmft_is_a_setting():
    cirrus = LAND_NIGHT | {"bt_3": 254, "bt_4": 255, "bt_5": 254.5}
    assert classify(cirrus)["cloud_code"][0, 0] == 4
    assert classify(cirrus, Clavr1(fmft_cold_limit_land=0.6))["cloud_code"][0, 0] == 12


def test_restored_snow_still_takes_tgct():
    cold = LAND_DAY | SNOW | PATAGONIA | {"albedo_1": 50, "bt_4": 248, "bt_5": 248}
    assert classify(cold, Clavr1(frozen_sigmas=5))["cloud_code"][0, 0] == 5


def test_snow_may_lie_where_the_sun_would_warm_bare_ground():
    values = FRANCE | DAY | {"albedo_1": 70, "albedo_2": 65, "albedo_3a": 8, "bt_4": 265}
    for month, code in ("02", 28), ("07", 1):
        scene = swath(start=np.datetime64(f"2003-{month}-15T12:00", "ms"), **values)
        assert clavr1(scene, Clavr1())["cloud_code"][0, 0] == code


@pytest.mark.parametrize(("t3_t4", "least", "most"), [(0, 0.8, 1), (-3, 0, 0.03)])
def test_ulst_tells_sea_from_stratus_through_1_k_of_noise(t3_t4, least, most):
    t3 = np.random.default_rng(0).normal(275 + t3_t4, 1, (60, 60))
    scene = swath(t3.shape, **PACIFIC | NIGHT | {"bt_3": t3, "bt_4": 275})
    assert least <= (clavr1(scene, Clavr1())["cloud_code"] == 12).mean() <= most


def test_channel_3_albedo():
    values = PACIFIC | DAY | {"bt_3": t3_for(7, 290, 288, 40), "bt_4": 290, "bt_5": 288}
    assert channel_3_albedo(swath(**values), Clavr1()) == pytest.approx(7, abs=0.02)


def test_a_test_without_its_channel_is_recorded_as_not_run():
    test = codes.Test
    found = classify(OCEAN_DAY | {"a3": None, "bt_5": None, "bt_4": 260})
    assert found["tests_run"][0, 0] == test.RGCT | test.RUT | test.RRCT | test.TUT | test.TGCT
    assert found["tests_fired"][0, 0] == test.TGCT


def test_one_land_pixel_makes_the_array_land():
    mixed = {"latitude": [10.5, 10.5, 10.5, 47.3], "longitude": [-139.5, -139.5, -139.5, 2.5]}
    assert classify(OCEAN_NIGHT | mixed | {"bt_4": one(288, 290)})["cloud_code"][0, 0] == 12


def test_lines_pair_only_with_true_neighbours_and_the_odd_ones_borrow():
    t4 = np.full((6, 3), 290)
    t4[1, 1] = t4[4, 2] = 289
    scene = swath((6, 3), [0, 0.5, 1, 10, 10.5, 20], **OCEAN_NIGHT | {"bt_4": t4})
    assert clavr1(scene, Clavr1())["cloud_code"].values.tolist() == [
        [21, 21, 21],
        [21, 21, 21],
        [21, 21, 21],
        [12, 12, 21],
        [12, 12, 21],
        [0, 0, 0],
    ]


@given(st.integers(0, 2**32 - 1), st.integers(2, 9))
def test_blocks_do_not_change_the_mask(seed, height):
    random = np.random.default_rng(seed)
    seconds = np.cumsum(random.choice([0.5, 0.5, 0.5, 0.5, 5], 24))
    scene = swath((24, 5), seconds, **OCEAN_NIGHT | {"bt_4": random.normal(290, 0.25, (24, 5))})
    scene.attrs["line_interval"] = 0.5
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("clavr.core.observations.BLOCK_PIXELS", 5 * height)
        in_blocks = clavr.mask(scene)
    assert (in_blocks["cloud_code"].values == clavr1(scene, Clavr1())["cloud_code"].values).all()


@pytest.mark.parametrize(
    ("name", "shares"),
    [
        ("NSS.GHRR.TN*", [18, 0, 26, 56]),
        ("seviri*", [18, 0, 36, 46]),
        ("*NOAA_18.hmf", [50, 0.2, 23, 27]),
    ],
)
def test_real_scenes_agree_with_an_independent_implementation(samples, name, shares):
    tle = next(path for path in (samples / "tle").iterdir() if "18" in path.name)
    settings = clavr.load_settings(reading={"tle": tle})
    scene = clavr.open_swath(next(samples.glob(name)), settings=settings)
    # That implementation runs no ULST without channel 5.
    sky = clavr.mask(scene if "bt_5" in scene else scene.drop_vars("bt_3"))["cloud_mask"]
    assert [100 * float((sky == n).mean()) for n in (1, 2, 3, 4)] == pytest.approx(shares, abs=1.5)
