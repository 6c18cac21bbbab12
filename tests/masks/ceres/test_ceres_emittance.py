"""The emittance at 3.7 µm of section 4.1.4."""

import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from clavr.core.observations import Block, Node
from clavr.masks.ceres import boxes
from clavr.masks.ceres.emittance import daily_emittance, emittance
from clavr.physics.bands import AVHRR
from swaths import NIGHT, PACIFIC, swath

LOWTRAN = json.loads((Path(__file__).parents[2] / "physics/lowtran_atmospheres.json").read_text())
DRY = SimpleNamespace(at=lambda latitude, longitude, time: np.zeros_like(latitude))
SAHARA = {"latitude": 25.05, "longitude": 10.05}


@pytest.mark.parametrize("name", LOWTRAN["atmospheres"])
def test_a_black_ground_under_lowtrans_air_has_an_emittance_of_one(name):
    air = LOWTRAN["atmospheres"][name]
    t3, t4 = (np.array(air[f"avhrr_bt_{channel} black"]) for channel in (3, 4))
    vapour, zenith = np.full(4, sum(air["vapour"])), np.array(LOWTRAN["zeniths"], float)
    assert emittance(AVHRR, t3, t4, vapour, zenith) == pytest.approx(1, abs=0.03)


def test_a_grey_ground_under_lowtrans_air_has_its_own_emittance():
    # LOWTRAN's tropics at nadir: a black ground of 299.7 K gives 296.26 K and 295.41 K. The air
    # passes about 0.73 of it, a little less than the root of the 0.57 that it passes both ways.
    # At 2670 cm-1, a ground of 0.8 takes 0.2 × 0.73 × 1.16 = 17 % of the radiance, or 4.2 K.
    t3, t4, vapour, zenith = np.array([[296.26 - 4.2], [295.41], [4.11], [0]])
    assert emittance(AVHRR, t3, t4, vapour, zenith) == pytest.approx(0.8, abs=0.025)


def of_pixels(chosen=True, **values):
    pixels = swath((1, 2), **NIGHT | SAHARA | {"bt_3": 285, "bt_4": 290} | values)
    block = Block(pixels, slice(None), slice(0, 1), 0, Node.DESCENDING, 0)
    return block, np.broadcast_to(chosen, (1, 2))


def test_a_box_has_the_mean_of_its_pixels_on_all_overpasses():
    def found(*blocks):
        return daily_emittance(blocks, DRY, 240)

    grey, black = of_pixels(), of_pixels([True, False], bt_3=[290, 250])
    alone = [found(block)["emittance"].item() for block in (grey, black)]
    # Without air, exp(−1.4388 × 2670 × (1/285 − 1/290)) = 0.79. Dry air takes a tenth.
    assert alone == pytest.approx([0.79, 1], abs=0.06)
    both = found(grey, black)
    assert both["box"].values.tolist() == [115 * 6 * boxes.COLUMNS + 190 * 6]
    assert both["pixels"].item() == 3
    assert both["emittance"].item() == pytest.approx((2 * alone[0] + alone[1]) / 3)


@pytest.mark.parametrize(
    "values",
    [{"chosen": False}, {"solar_zenith": 89}, {"bt_4": 239}, {"bt_3": None}, PACIFIC],
    ids=["cloud", "sunlight", "cold", "no channel 3B", "sea"],
)
def test_only_clear_land_by_night_gives_an_emittance(values):
    assert daily_emittance([of_pixels(**values)], DRY, 240).sizes["sample"] == 0
