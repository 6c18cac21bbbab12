"""Which lines the first pass decodes, and the ground that patches find on the packed map."""

import numpy as np
import pytest

from clavr.ancillary.surface import Cover, land_cover
from clavr.core import observations
from clavr.masks.bayes import samples
from clavr.masks.bayes.classifier import Classifier
from clavr.masks.bayes.patches import Kind, patches_of
from clavr.masks.bayes.priors import BIOME_OF_COVER
from clavr.reading.scene import Scene, scene_of
from clavr.settings.root import Settings
from swaths import NIGHT, swath

LINES, WIDTH = 160, 8
LINE = np.arange(LINES)


@pytest.mark.parametrize(
    ("sun", "seconds"),
    [
        (np.where(LINE < 115, 120, 60), LINE / 2),
        (np.where(LINE == 86, 60, 120), LINE / 2 + 300 * (LINE >= 86) + 300 * (LINE > 86)),
        (np.where(LINE == 86, 79, np.where(abs(LINE - 86) < 9, 82, 120)), LINE / 2),
    ],
    ids=["dawn", "a sunlit line between gaps", "a Sun that just rises high enough"],
)
def test_by_night_fewer_lines_are_decoded_for_the_same_samples(monkeypatch, sun, seconds):
    monkeypatch.setattr(observations, "BLOCK_PIXELS", 40 * WIDTH)
    t4 = np.random.default_rng(0).normal(296, 0.1, (LINES, WIDTH))
    values = NIGHT | {"latitude": 25 + LINE[:, None] / 30, "longitude": 10, "albedo_1": 25}
    values |= {"solar_zenith": sun[:, None], "bt_4": t4, "bt_5": t4 - 1, "bt_3": t4[::-1] - 1}
    values |= {"start": np.datetime64("1989-09-09T01:00", "ms")}
    day = observations.Observations.of_scene(scene_of(swath((LINES, WIDTH), seconds, **values)))
    decoded, pixels, settings = [], Scene.pixels, Settings()
    monkeypatch.setattr(Scene, "pixels", lambda s, rows: decoded.extend(rows) or pixels(s, rows))

    def first_pass():
        return samples.daily_samples(Classifier(settings, day, None), day, settings.plausible)

    found = first_pass()
    assert len(set(decoded)) < LINES - 20
    assert found["departure"].notnull().any() and found.sizes["place"]
    monkeypatch.setattr(samples, "_is_dark", lambda *_: False)
    assert found.identical(first_pass())


def test_a_pixel_has_the_biome_of_the_map_and_is_on_a_coast_where_the_next_points_differ():
    random, cover = np.random.default_rng(0), land_cover()
    row, column = random.integers(1, 3599, (2, 100_000)), random.integers(0, 7200, (2, 100_000))
    column[:, :4000] = [[0], [7199]]
    place = {"latitude": (row + 0.5) / 20 - 90, "longitude": (column + 0.5) / 20 - 180}
    patches = patches_of(swath(row.shape, **place | NIGHT), np.zeros(row.shape, "f4"))
    own, steps = cover[row, column], [(0, 1), (0, -1), (1, 0), (-1, 0)]
    differs = [(cover[row + y, (column + x) % 7200] == 0) != (own == 0) for y, x in steps]
    inland = np.select(
        [own == 0, own == Cover.SNOW_AND_ICE], [Kind.WATER, Kind.ICE_SHEET], Kind.LAND
    )
    kind = np.where(np.any(differs, 0), np.where(own, Kind.DRY_COAST, Kind.WET_COAST), inland)
    np.testing.assert_array_equal(patches.biome, BIOME_OF_COVER[own])
    np.testing.assert_array_equal(patches.places.kind.take(patches.of_pixel), kind)
