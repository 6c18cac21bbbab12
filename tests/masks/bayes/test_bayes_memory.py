"""Learning from the days before, and cloud shadows."""

import numpy as np
import pytest
import xarray as xr

from bayes_scenes import GREENLAND, HIGH_SUN, LOW_SUN, at, scene
from clavr.core.observations import Observations
from clavr.masks.bayes.classifier import Classifier
from clavr.masks.bayes.expected import Expected
from clavr.masks.bayes.mask import Surface, prepare
from clavr.masks.bayes.memory import Memory, Source, remembered
from clavr.masks.bayes.samples import Samples, daily_samples
from clavr.masks.bayes.shadow import Shadows
from clavr.masks.bayes.steady import SteadyGround
from clavr.reading.scene import scene_of
from clavr.settings.root import Settings
from swaths import DAY, NIGHT, PACIFIC, swath

SETTINGS = Settings()


def observed(shape=(6, 6), **values):
    return Observations.of_scene(scene_of(swath(shape, **values)))


def sea(t4, t3=1.0, **place):
    return observed(**PACIFIC | NIGHT | place, bt_4=t4, bt_5=t4 - 2.3, bt_3=t4 + t3)


def seen(*arguments, **more):
    return Observations.of_scene(scene_of(scene(*arguments, shape=(6, 6), **more)))


def samples_of(day):
    return daily_samples(Classifier(SETTINGS, day, None), day, SETTINGS.plausible)


def memory_of(day, count=8):
    return remembered([samples_of(day)] * count)


def masked(day, memory):
    return prepare(SETTINGS, day, memory).classify(next(day.blocks()).swath).isel(y=0, x=0)


def expected_of(day, memory):
    """What the network is told of the first pixel's clear sky."""
    classifier = Classifier(SETTINGS, day, None if memory is None else Memory(memory))
    retrieval = classifier(next(day.blocks()).swath)
    return Expected._make(values[retrieval.patch[0]] for values in retrieval.expected)


@pytest.fixture(scope="module")
def warm_week():
    return memory_of(sea(298.5))


def test_after_a_warm_week_the_usual_temperature_looks_like_cloud(warm_week):
    alone, taught = (masked(sea(296), memory) for memory in (None, warm_week))
    assert alone["cloud_probability"] < 0.15
    assert taught["cloud_probability"] > 2 * alone["cloud_probability"]
    assert masked(sea(298.5), warm_week)["cloud_probability"] < 0.1


@pytest.mark.parametrize(
    ("longitude", "source"),
    [(-139.5, Source.OWN_CELL), (-138.5, Source.NEIGHBOURING_CELLS), (-130, Source.CLIMATOLOGY)],
)
def test_the_best_source_is_taken_and_recorded(warm_week, longitude, source):
    today = sea(297, longitude=longitude)
    assert masked(today, warm_week)["expectation"] == source
    assert expected_of(today, warm_week).is_learned == (source != Source.CLIMATOLOGY)


def test_a_stratus_deck_teaches_nothing_and_an_empty_memory_changes_nothing():
    memory = memory_of(sea(282.0))
    assert not memory["offset"].fillna(0).any() and (memory["spread"].fillna(1) == 1).all()
    assert masked(sea(293.5), memory).equals(masked(sea(293.5), None))


def test_snow_seen_by_day_is_expected_by_night():
    steppe = {"latitude": 49.5, "longitude": 68.5, "start": np.datetime64("1989-11-01T08", "ms")}
    snowy = DAY | {"solar_zenith": 60, "albedo_1": 65, "albedo_2": 62}
    week = memory_of(observed(**steppe | snowy, bt_4=270, bt_5=269.4, bt_3=274))
    night = observed(**steppe | NIGHT, bt_4=268, bt_5=267.5, bt_3=268)
    assert [masked(night, memory)["surface"] for memory in (None, week)] == [
        Surface.LAND,
        Surface.SNOW,
    ]
    assert expected_of(night, None).chance_frozen < 8 / 9 < expected_of(night, week).chance_frozen


def chances(day, *memories):
    return [float(masked(day, memory)["cloud_probability"]) for memory in memories]


def test_after_a_steady_week_a_small_deficit_is_cloud(warm_week):
    """Both weeks have the same mean."""
    changeable = remembered([samples_of(sea(t4)) for t4 in (296.5, 300.5) * 4])
    after_steady, after_changeable = chances(sea(296.5), warm_week, changeable)
    assert after_steady > 1.5 * after_changeable


@pytest.mark.parametrize(("usual", "today"), [((0.2, 0.1), (1.7, 0.1)), ((0.8, 0.6), (0.8, -1.5))])
def test_a_difference_of_channels_is_judged_by_what_it_has_been(usual, today):
    """The split window, and channel 3B."""
    place = at(30.0, 5.0, "1989-09-09T02:00")
    weeks = (memory_of(seen(place, NIGHT, 296, *values)) for values in (today, usual))
    as_ever, changed = chances(seen(place, NIGHT, 296, *today), *weeks)
    assert changed > 2 * as_ever


UYUNI = at(-20.2, -67.6, "1991-07-10T18:30")
LOWER_SUN = HIGH_SUN | {"solar_zenith": 50}


def salt(albedo):
    return seen(UYUNI, LOWER_SUN, 281, 0.4, 19, albedo, albedo)


@pytest.mark.parametrize("odd_day", [95, 45], ids=["cloudy", "wet"])
def test_a_salt_pan_that_a_first_pass_calls_cloud_is_learned(odd_day):
    week = remembered([samples_of(salt(albedo)) for albedo in (68, 72, 70, odd_day, 69)])
    alone, taught = chances(salt(70), None, week)
    assert taught < 0.5 < alone


@pytest.mark.parametrize("days", [[70, 70], [45, 46, 47, 60, 70, 80, 90], [70, 70, 70, 20]])
def test_brightness_is_no_ground_if_it_is_rare_or_a_far_darker_day_is_known(days):
    assert not remembered([samples_of(salt(albedo)) for albedo in days]).sizes["place"]


def test_an_even_cloud_is_not_taken_for_mottled_ground_of_the_same_mean():
    mottled = salt(70 + 15 * (-1) ** np.arange(36))
    assert not remembered([samples_of(mottled), samples_of(salt(70))] * 2).sizes["place"]


def test_a_thin_cloud_stands_out_over_ground_that_was_learned():
    place = at(25.0, 10.0, "1989-09-09T13:00")
    dark, veiled = (seen(place, HIGH_SUN, 312, 1.5, 10, a, a + 6) for a in (18, 33))
    (bare_alone, bare), (alone, taught) = (
        chances(d, None, memory_of(dark)) for d in (dark, veiled)
    )
    assert taught / bare > 5 * alone / bare_alone


def test_cloud_too_cold_for_ground_is_not_learned_however_steady():
    assert not memory_of(seen(UYUNI, LOWER_SUN, 225, 0.4, 30, 70, 70)).sizes["place"]


def test_a_week_of_different_clouds_is_seldom_taken_for_ground():
    random, squares = np.random.default_rng(0), np.arange(60_000)
    clouds = [
        SteadyGround(squares, *random.uniform([[30], [1]], [[75], [6]], (2, 60_000)))
        for _ in range(8)
    ]
    assert len(SteadyGround.of(clouds).squares) < 0.03 * len(squares)


def joined(*scenes):
    return Observations.of_scene(scene_of(xr.concat(scenes, "y")))


@pytest.mark.parametrize(("albedo", "source"), [(5, Source.OWN_CELL), (55, Source.CLIMATOLOGY)])
def test_lasting_sea_fog_is_not_learned_though_it_passes_by_night(albedo, source):
    dark, light = (at(45.0, -50.0, f"1990-07-10T{hour}:00") for hour in ("06", "16"))
    night = scene(dark, NIGHT, 286, 1.0, -0.1, np.nan, np.nan, shape=(14, 6))
    day = scene(light, DAY, 286, 1.0, 0.4 * albedo, albedo, albedo - 2.5, shape=(14, 6))
    assert chances(joined(night), None)[0] < 0.25
    week = memory_of(joined(night, day))
    assert masked(joined(night), week)["expectation"] == source
    assert not week.sizes["place"]
    assert (chances(joined(day), week)[0] > 0.9) == (albedo > 50)


def test_fresh_snow_on_ground_that_was_learned_bare_is_clear():
    steppe, sun = at(49.5, 68.5, "1989-11-01T08"), DAY | {"solar_zenith": 62}
    week = memory_of(seen(steppe, sun, 277, 0.6, None, 18, 25, 30))
    mask = masked(seen(steppe, sun, 266, 0.5, None, 65, 64, 7), week)
    assert mask["cloud_probability"] < 0.5
    assert mask["surface"] == Surface.SNOW


def test_a_reported_thaw_overrules_the_snow_of_earlier_days(tmp_path):
    steppe = at(49.5, 68.5, "1989-11-01T08")
    week = memory_of(seen(steppe, DAY | {"solar_zenith": 60}, 270, 0.6, None, 65, 62, 7))
    axes = {"time": [steppe["start"]], "lat": [48.0, 51.0], "lon": [67.0, 70.0]}
    bare = tuple(axes), np.zeros((1, 2, 2)), {"units": "m of water equivalent"}
    xr.Dataset({"sd": bare}, axes).to_netcdf(tmp_path / "sd.nc")
    night, told = seen(steppe, NIGHT, 268, 0.5, 0.1), Settings(ancillary={"snow_ice": tmp_path})
    mask = prepare(told, night, week).classify(next(night.blocks()).swath)
    assert masked(night, week)["surface"] == Surface.SNOW
    assert (mask["surface"] == Surface.LAND).all()


def test_snow_on_land_does_not_freeze_the_sea_beside_it():
    land, water = at(43.3, 141.9, "1990-02-10T04:00"), at(43.6, 140.9, "1990-02-10T17:00")
    week = memory_of(seen(land, DAY | {"solar_zenith": 60}, 262, 0.5, None, 60, 60, 6))
    assert week["days_frozen"].max() > 0
    sea = seen(water, NIGHT, 271, 0.5, 0.1)
    alone, taught = (Classifier(SETTINGS, sea, memory) for memory in (None, Memory(week)))
    ice = [
        classifier(next(sea.blocks()).swath).expected.chance_frozen[1]
        for classifier in (alone, taught)
    ]
    assert 0 < ice[0] == ice[1]


def test_the_warmth_of_snow_is_learned_too():
    def snow(t4):
        return seen(GREENLAND, LOW_SUN, t4, 0.5, None, 82, 76, 9)

    today, week = snow(246), memory_of(snow(262))
    alone, taught = chances(today, None, week)
    assert alone < 0.5 < taught
    guess = expected_of(today, None).frozen  # which keeps the weight of one day
    assert expected_of(today, week).frozen == pytest.approx((8 * 262 + guess) / 9, abs=0.5)


@pytest.mark.parametrize(
    ("frozen", "chance", "is_plausible", "is_sample"),
    [(-1, 0.2, True, True), (-1, 0.2, False, False), (1, 0.2, True, False), (1, 0.05, True, True)],
)
def test_a_sample_must_be_plausible_and_on_unlit_snow_surely_clear(
    frozen, chance, is_plausible, is_sample
):
    night, samples = sea(297), Samples()
    retrieval = Classifier(SETTINGS, night, None)(next(night.blocks()).swath)
    retrieval.posterior.probability[:], retrieval.posterior.frozen[:] = chance, frozen
    samples.add_clear(retrieval, np.full(retrieval.patch.shape, is_plausible))
    assert samples.dataset()["departure"].notnull().any() == is_sample


def test_samples_of_release_0_2_0_are_passed_over():
    old = samples_of(sea(297.5))[["departure", "square"]]
    assert remembered([old]).equals(remembered([]))


@pytest.mark.parametrize(("view", "column"), [(0, 20), (45, 16)])
def test_a_shadow_falls_away_from_the_sun(view, column):
    """Pixels are 1 km. The Sun stands in the south at 45°, and the sensor above or in the west."""
    north, east = np.mgrid[0:40, 0:40] / 111.2
    angles = {"solar_zenith": 45 + north - 20 / 111.2, "sensor_zenith": view + east * (view > 0)}
    height = np.zeros((40, 40), np.float32)
    height[20, 20] = 4
    pixels = swath((40, 40), latitude=north, longitude=east, **angles)
    shaded = Shadows(pixels, slice(None), 4).cast_by(height)
    assert shaded[24, column]
    assert shaded.sum() == shaded[22:25, column:21].sum() == 3


@pytest.mark.parametrize("towards", [1, -1])
def test_some_lines_are_masked_as_in_the_whole_with_the_shadows_that_fall_on_them(towards):
    north, east = np.mgrid[0:60, 0:40] / 111.2
    is_cloud = np.zeros((60, 40), bool)
    is_cloud[[10, 11, 48, 49], 10:30] = True
    place = {"latitude": north, "longitude": east - 25}
    light = DAY | {"solar_zenith": 50 + towards * north}
    t4, albedo = np.where(is_cloud, 210, 297), np.where(is_cloud, 80, 4)
    pixels = swath((60, 40), **place | light, bt_4=t4, albedo_1=albedo)
    day = Observations.of_scene(scene_of(pixels))
    masker, pixels = prepare(SETTINGS, day, None), next(day.blocks()).swath
    some = masker.classify_lines(pixels, slice(18, 42))
    assert some["cloud_shadow"].any() and some["cloud_mask"].max() < 3
    assert some.identical(masker.classify(pixels).isel(y=slice(18, 42)))
