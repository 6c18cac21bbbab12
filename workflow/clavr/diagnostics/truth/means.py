"""CLAVR-3's cell means against CLAVR-1's, in the cells that both have. This needs no truth."""

import numpy as np
import xarray as xr

from clavr.diagnostics.tables.table import INTERVALS, Table, in_words
from clavr.diagnostics.truth.distributions import SLOTS
from clavr.validation.paired import Pair, direction, pair_of, pair_sums
from clavr.validation.truth.strata import CELL_GROUPS, PARTS, QUANTITY_NAMES, Quantity, within

Pairs = dict[tuple[Quantity, str], Pair]
EVERYWHERE = {Quantity.BT_4: "all", Quantity.ALBEDO: "day"}
WORDS = {Quantity.BT_4: ("warmer", "colder"), Quantity.ALBEDO: ("brighter", "darker")}


def paired_sums(grids: tuple[xr.Dataset, xr.Dataset], slots: np.ndarray) -> np.ndarray:
    """The `pair_sums` of a day's grids of CLAVR-1 and CLAVR-3, on (*SLOTS, quantity, 3)."""
    first, third = grids
    names, size = [quantity.name.lower() for quantity in Quantity], int(np.prod(SLOTS))
    sums = [pair_sums(first[name].values, third[name].values, slots, size) for name in names]
    return np.stack(sums, axis=1).reshape(*SLOTS, len(Quantity), -1)


def pairs(sums: np.ndarray, resamples: int) -> Pairs:
    """Of each group that has any, from `paired_sums` for each block of days."""
    groups = {
        (quantity, where): np.array([within(days, where)[:, quantity] for days in sums])
        for quantity, where in [*EVERYWHERE.items(), *CELL_GROUPS]
    }
    return {group: pair_of(blocks, resamples) for group, blocks in groups.items() if blocks.any()}


def means_table(found: Pairs, days: str) -> Table:
    """A row for each group."""
    names = "CLAVR-1's mean", "CLAVR-3's mean", "Difference"
    rows = [
        {"Quantity": "{} ({})".format(*QUANTITY_NAMES[quantity]), "Where": where}
        | {"Cell means": pair.cases}
        | dict(zip(names, pair[1:], strict=True))
        for (quantity, where), pair in found.items()
    ]
    caption = (
        f"The daily cell means of CLEAR pixels of {days} that both masks have. The difference is "
        f"CLAVR-3's minus CLAVR-1's, cell by cell. {INTERVALS}"
    )
    title = "CLAVR-1 and CLAVR-3 in the same cells"
    return Table(title, caption, rows, units=dict.fromkeys(names, "Quantity"))


def findings(found: Pairs, simulated: bool) -> list[str]:
    """The difference of each quantity over all cells, and its largest part, if that is clear."""
    sentences = []
    for quantity, everywhere in EVERYWHERE.items():
        name, unit = QUANTITY_NAMES[quantity]
        changes = {where: pair.difference for (q, where), pair in found.items() if q == quantity}
        words = {w: in_words(d, 2, f" {unit}", *WORDS[quantity]) for w, d in changes.items()}
        if everywhere not in words:
            continue
        sentence = (
            f"In the cells that CLAVR-1 has too, CLAVR-3's {'simulated ' * simulated}clear-sky "
            f"{name} is {words[everywhere]}"
        )
        parts = {where: abs(changes[where].value) for where in PARTS if where in changes}
        largest = max(parts, key=lambda where: parts[where])
        if len(parts) > 1 and direction(changes[largest]):
            sentence += f"; over {largest} it is {words[largest]}"
        sentences += [f"{sentence}."]
    return sentences
