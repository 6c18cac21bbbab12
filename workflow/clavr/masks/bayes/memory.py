"""What the last days have shown of the clear sky in each equal-area cell.

The thermal features are remembered as departures from the first guess, in units of its deviation.
So what is learned holds at another view angle and hour, and whatever the satellite's calibration.
"""

from collections import deque
from collections.abc import Iterable
from enum import IntEnum
from itertools import product

import numpy as np
import xarray as xr

from clavr.ancillary.climatology import FREEZING
from clavr.clearsky import cells
from clavr.clearsky.quantities import node_coordinate
from clavr.core.compiled import kernel
from clavr.core.observations import Node
from clavr.core.sky import classes
from clavr.masks.bayes.expected import Expected
from clavr.masks.bayes.features import Feature
from clavr.masks.bayes.patches import Kind, Patches
from clavr.masks.bayes.priors import bounded, fixed
from clavr.masks.bayes.steady import LAST_DAYS, SteadyGround
from clavr.masks.common import rounded

f32 = np.float32
LEARNED = Feature.TEMPERATURE, Feature.SPLIT_WINDOW, Feature.CHANNEL_3B
# The first guess's deviations of the last two: in K, and as a share of the emission.
SPLIT_SIGMA, SURPLUS_SIGMA = 0.6, 0.06
# The first guess of T4 counts as one day, since about half of its error lasts a week. The errors
# of the others are those of the ground and the instrument, and last.
GUESS_DAYS = np.array([1, 0, 0], f32)[:, None, None, None]
GUESS_DAYS_OF_SPREAD, GUESS_DAYS_OF_SNOW = 2, 1
STEPS = 64  # in a deviation
DIMS = ("feature", "node", "ground", "cell")


class Ground(IntEnum):
    """The grounds that are remembered apart."""

    WATER = 0
    LAND = 1
    FROZEN = 2


class Source(IntEnum):
    """Where the expected clear-sky temperature came from."""

    NONE = 0
    CLIMATOLOGY = 1
    ANCILLARY_FIELD = 2
    NEIGHBOURING_CELLS = 3
    OWN_CELL = 4


SHAPE = len(LEARNED), len(Node), len(Ground), cells.CELLS
BARE, BARE_DIMS = (Ground.WATER, Ground.LAND), ("bare_ground", "cell")
SUNLIT = {  # what a day's samples say of each cell's water and land
    "sunlit": "1 if it was seen in sunlight",
    "sunlit_clear": "1 if it was then clear",
    "sunlit_frozen": "1 if most of that was snow or ice",
}


def slots(patches: Patches, ascending: np.ndarray) -> np.ndarray:
    """Each patch's flat place in (node, ground, cell), bare and frozen."""
    kind, latitude, longitude = map(np.ravel, patches.places[:3])
    cell = np.maximum(cells.cell_of(latitude, longitude), 0)
    node = np.where(ascending, Node.ASCENDING, Node.DESCENDING).astype(np.int32)[patches.line]
    water = node * (len(Ground) * cells.CELLS) + cell
    bare = water + (kind != Kind.WATER.value) * np.int32(cells.CELLS)
    return np.stack([bare, water + int(Ground.FROZEN) * cells.CELLS], axis=1)


def remembered(days: Iterable[xr.Dataset]) -> xr.Dataset:
    """Each cell's expected departure and its spread, and the steady ground, from daily samples.

    Samples of release 0.2.0 depart from another first guess, and are passed over.
    """
    sums, frozen = np.zeros((3, *SHAPE), f32), np.zeros((2, len(BARE), cells.CELLS), f32)
    albedos = deque[SteadyGround](maxlen=LAST_DAYS)
    for day in filter(lambda day: "sunlit" in day, days):
        mean, square = day["departure"].values, day["square"].values
        own = np.array([np.isfinite(mean), np.nan_to_num(mean), np.nan_to_num(square)], f32)
        sunlit, clear, snowy = (day[name].values > 0 for name in SUNLIT)
        # Fog lasts too, and can pass for the sea by night. But the sea is dark by day.
        own[:, :, :, Ground.WATER] *= (clear | ~sunlit)[Ground.WATER]
        own[:, :, :, Ground.FROZEN] *= clear.any(axis=0) | ~sunlit[Ground.WATER]
        sums += own
        frozen += clear, snowy  # snow and ice are told from bare ground in sunlight only
        albedos.append(SteadyGround.stored(day))
    return _memory(sums, _with_neighbours(frozen)).assign(SteadyGround.of(albedos).variables())


def _memory(sums: np.ndarray, frozen: np.ndarray) -> xr.Dataset:
    has_own, (count, total, squares) = sums[0, 0] > 0, _with_neighbours(sums)
    with np.errstate(invalid="ignore", divide="ignore"):
        weight = count + GUESS_DAYS
        offset = total / weight
        scatter = np.maximum(squares - offset * (2 * total - count * offset), 0)
        freedom = count - count / np.maximum(weight, 1)  # the offset has used some of it
        prior = GUESS_DAYS_OF_SPREAD / np.minimum(weight, 1)  # a neighbour alone is a poor guide
        spread = np.sqrt((prior + scatter) / (GUESS_DAYS_OF_SPREAD + freedom))
    near = np.where(count[0] > 0, Source.NEIGHBOURING_CELLS, Source.NONE)
    return on_cells(
        "Clear sky as the cloud probability remembers it",
        "How clear sky has departed from the first guess on the days before, in its deviations.",
        offset=(DIMS, quantised(offset), _about("expected departure")),
        spread=(DIMS, quantised(spread), _about("deviation about it")),
        source=classes(
            np.where(has_own, Source.OWN_CELL, near), Source, "what it rests on", DIMS[1:]
        ),
        days_seen=(BARE_DIMS, frozen[0], _about("days with sunlit clear sky")),
        days_frozen=(BARE_DIMS, frozen[1], _about("of those, with snow or ice")),
    )


class Memory:
    """What `remembered` gives, ready for pixels."""

    def __init__(self, stored: xr.Dataset) -> None:
        self._offset, self._spread = (
            stored[name].values.reshape(len(LEARNED), -1) for name in ("offset", "spread")
        )
        self.source = stored["source"].values.ravel()  # by slot
        self._days = stored["days_seen"].values, stored["days_frozen"].values
        self._steady = SteadyGround.stored(stored)

    def updated(
        self, guess: Expected, slots: np.ndarray, squares: np.ndarray, is_reported: np.ndarray
    ) -> Expected:
        """The first guess of some patches, moved by what was learned. Reported snow stands."""
        bare, frozen = slots.T
        seen, snowy = (days.take(bare % (len(Ground) * cells.CELLS)) for days in self._days)
        # Snow can melt overnight, so the guess keeps some weight. And it can fall on any day.
        chance = (snowy + GUESS_DAYS_OF_SNOW * guess.chance_frozen) / (seen + GUESS_DAYS_OF_SNOW)
        chance = np.maximum(chance * (guess.chance_frozen > 0) * ~is_reported, guess.chance_frozen)
        likelier = np.where(chance > 0.5, frozen, bare)
        (t4, split, surplus), (t4_spread, split_spread, surplus_spread) = self._offset, self._spread
        albedo, albedo_spread = self._steady.at(squares)
        return guess._replace(
            bare=guess.bare + guess.bare_sigma * t4.take(bare),
            bare_sigma=_narrowed(guess.bare_sigma, t4_spread.take(bare)),
            frozen=np.minimum(guess.frozen + guess.frozen_sigma * t4.take(frozen), FREEZING),
            frozen_sigma=_narrowed(guess.frozen_sigma, t4_spread.take(frozen)),
            chance_frozen=chance,
            is_learned=(self.source.take(likelier) > 0).astype(f32),
            split_offset=SPLIT_SIGMA * split.take(likelier),
            split_spread=bounded("learned_split_spread", SPLIT_SIGMA * split_spread.take(likelier)),
            surplus_offset=SURPLUS_SIGMA * surplus.take(likelier),
            surplus_spread=bounded(
                "learned_3b_spread", SURPLUS_SIGMA * surplus_spread.take(likelier)
            ),
            albedo=albedo,
            albedo_spread=albedo_spread,
        )


def on_cells(title: str, summary: str, **variables: object) -> xr.Dataset:
    """A dataset with the coordinates of DIMS."""
    axes = {
        "feature": classes(list(LEARNED), Feature, "feature", ("feature",)),
        "ground": classes(list(Ground), Ground, "ground", ("ground",)),
        "bare_ground": classes(list(BARE), Ground, "ground without snow or ice", ("bare_ground",)),
    }
    coordinates = axes | node_coordinate() | cells.cell_coordinates()
    return xr.Dataset(variables, coordinates, {"title": title, "summary": summary})


def quantised(deviations: np.ndarray) -> np.ndarray:
    """Rounded to STEPS. What is not finite is NaN."""
    return np.where(np.isfinite(deviations), rounded(deviations, STEPS), np.nan)


def _narrowed(sigma: np.ndarray, factor: np.ndarray) -> np.ndarray:
    return np.maximum(sigma * bounded("informed_spread", factor), fixed("sst_error"))


def _about(long_name: str) -> dict[str, str]:
    return {"long_name": long_name, "units": "1"}


def _with_neighbours(sums: np.ndarray) -> np.ndarray:
    """Together, the eight cells around one weigh as much as it does."""
    step = 360 / cells.CELLS_IN_ZONE[cells.ZONE]
    places = product((-1, 0, 1), repeat=2)
    around = [cells.cell_of(cells.LATITUDE + y, cells.LONGITUDE + x * step) for y, x in places]
    table = np.stack(around, axis=1).astype(np.uint32)
    return _smoothed(sums.reshape(-1, cells.CELLS), table).reshape(sums.shape)


@kernel
def _smoothed(sums: np.ndarray, around: np.ndarray) -> np.ndarray:
    result = np.empty_like(sums)
    for row in range(len(sums)):
        for cell in range(len(around)):
            total = f32(7) * sums[row, cell]  # and once more among the nine
            for place in range(9):
                total += sums[row, around[cell, place]]
            result[row, cell] = total * f32(1 / 8)
    return result
