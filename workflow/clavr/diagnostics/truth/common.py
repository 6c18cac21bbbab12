"""The tables that hold masks against the truth on the same pixels or cells."""

from collections.abc import Mapping

from clavr.diagnostics.tables.table import INTERVALS, Row, Table
from clavr.settings.methods import METHODS
from clavr.validation.cases import COMPARED_FROM
from clavr.validation.comparison import (
    BIAS,
    PURITY,
    SKILL,
    UNDEFINED,
    Comparison,
)
from clavr.validation.paired import Score
from clavr.validation.scores import Estimate
from clavr.validation.truth.situations import (
    GLINT_ANGLE,
    MOUNTAIN_RELIEF,
    REGIMES,
    TWILIGHT_ZENITH,
)
from clavr.validation.truth.strata import CELL_GROUPS, QUANTITY_NAMES
from clavr.validation.truth.totals import Totals

Comparisons = Mapping[str, Comparison]
MINUS_CLAVR1 = " minus CLAVR-1's"
COMMON = (
    f"In each situation the masks that decide on at least {100 * COMPARED_FROM:g} % of the pixels "
    "are scored on those pixels where all of them decide. Differences are paired."
)


def paired_columns(found: Comparison, mask: str) -> Row:
    """Each score, and its difference from CLAVR-1's."""
    row = {}
    for score in SKILL:
        row[score.heading()] = found.value(score, mask)
        row[score.heading(MINUS_CLAVR1)] = from_clavr1(found, score, mask)
    return row


def from_clavr1(found: Comparison, score: Score, mask: str) -> Estimate:
    """A cell that is empty for CLAVR-1 itself."""
    return UNDEFINED if mask == "clavr1" else found.difference(score, mask, "clavr1")


def labels(where: str, found: Comparison, mask: str) -> Row:
    """Which mask, on which pixels."""
    row = {"Where": where, "Mask": METHODS[mask].title}
    return row | {"Pixels": found.cases, "Share of the pixels (%)": 100 * found.share}


def scores_table(comparisons: Comparisons) -> Table:
    """A row for each situation and mask."""
    caption = f"{COMMON} “All” has the masks that do so by day and night, at sea and on land. "
    return Table("The masks on the same pixels", caption + INTERVALS, _rows(comparisons), digits=2)


def regimes_table(comparisons: Comparisons) -> Table:
    """The same for the hard regimes. The caption names those that are missing."""
    rows = _rows(comparisons)
    for row in (row for row in rows if "stratus" in row["Where"]):
        # Without any clear pixel the purity is 0 whatever a mask does.
        row |= dict.fromkeys([PURITY.heading(), PURITY.heading(MINUS_CLAVR1)], UNDEFINED)
    missing = ", ".join(where for where in REGIMES if where not in comparisons)
    caption = (
        f"Glint is open water within {GLINT_ANGLE}° of the Sun's mirror image. Low stratus "
        "includes fog, and is all cloud, so it has only a rate of detection. Mountains have a "
        f"relief of at least {MOUNTAIN_RELIEF} m. Twilight is a solar zenith of "
        f"{TWILIGHT_ZENITH[0]}° to {TWILIGHT_ZENITH[1]}°. {COMMON} "
    )
    caption += f"No pixel can be compared in: {missing}. " * bool(missing)
    return Table("Glint, low stratus, mountains and twilight", caption + INTERVALS, rows, digits=2)


def biases_table(parts: Comparisons, totals: Totals) -> Table:
    """Each mask beside CLAVR-1, in the parts where it decides on most pixels."""
    rows, names = [], ("Bias", "CLAVR-1's bias", "Bias minus CLAVR-1's")
    for quantity, where in (group for group in CELL_GROUPS if group[1] in parts):
        for mask in (mask for mask in parts[where].masks if mask != "clavr1"):
            found = totals.biases(quantity, where, ["clavr1", mask])
            row: Row = {"Quantity": "{} ({})".format(*QUANTITY_NAMES[quantity]), "Where": where}
            row |= {"Mask": METHODS[mask].title, "Cell means": found.cases}
            own, first = found.value(BIAS, mask), found.value(BIAS, "clavr1")
            row |= zip(names, (own, first, from_clavr1(found, BIAS, mask)), strict=True)
            rows += [row] if found.cases else []
    caption = (
        "The bias is a cell's mean of CLEAR pixels minus that of its truly clear pixels. Both "
        f"biases of a row are of the cells that both masks and the truth have. {INTERVALS}"
    )
    units = dict.fromkeys(names, "Quantity")
    return Table("Biases in the same cells", caption, rows, digits=2, units=units)


def _rows(comparisons: Comparisons) -> list[Row]:
    return [
        labels(where, found, mask) | paired_columns(found, mask)
        for where, found in comparisons.items()
        for mask in found.masks
    ]
