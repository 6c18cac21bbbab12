"""The masks side by side, to choose between them."""

from clavr.diagnostics.tables.table import INTERVALS, Table, in_words
from clavr.diagnostics.truth.common import COMMON, Comparisons, from_clavr1, labels
from clavr.diagnostics.truth.figures import MERITS
from clavr.diagnostics.truth.tables import Skills
from clavr.settings.methods import METHODS
from clavr.validation.comparison import BIAS, CLEAR_FOUND, KUIPERS, PURITY, Comparison
from clavr.validation.paired import Score, direction
from clavr.validation.truth.counts import Measure
from clavr.validation.truth.strata import PARTS, Quantity
from clavr.validation.truth.totals import Totals

AIMS = {
    "The least cloud among CLEAR pixels": PURITY,
    "The most clear sky": CLEAR_FOUND,
    "Telling cloud from clear": KUIPERS,
}
ADVICE = (
    "Choose by the use. Surface temperature and aerosol suffer from any cloud, and need purity. "
    "Daily coverage and short composites need much clear sky. Cloud amounts need a high Kuipers "
    "score. A simulation favours the masks whose assumptions it shares, so check the choice on "
    "your own scenes."
)


def comparison_table(skills: Skills) -> Table:
    """Every mask in each part of the data in which it decides."""
    rows = [
        {"Where": where, "Mask": METHODS[method].title, "Decided (%)": 100 * skill.decided(where)}
        | {label: merit(skill, where) for label, merit in MERITS.items()}
        | {"Temperature bias (K)": skill.cells(where, Quantity.BT_4, Measure.ERROR)[1]}
        for where in PARTS
        for method, skill in skills.items()
        if skill.scores(where).n
    ]
    caption = (
        "Clear sky found is the share of all truly clear pixels that a mask calls CLEAR. The bias "
        "is its cell mean of channel 4 minus that of the truly clear pixels. Each mask is scored "
        "on its own pixels and cells, so take differences from paired_methods.csv. "
    )
    return Table("The masks on the same days", caption + INTERVALS, rows, digits=2)


def choice_table(parts: Comparisons) -> Table:
    """The best mask for each aim."""
    rows = [
        {"Where": where} | {aim: _titles(found.best(score)) for aim, score in AIMS.items()}
        for where, found in parts.items()
    ]
    caption = (
        f"{COMMON} The best mask comes first, then any whose difference from it has an interval "
        "that includes zero. Each column judges one aim alone: the mask with the most clear sky "
        "often lets in the most cloud."
    )
    return Table("Which mask for what", caption, rows)


def paired_table(parts: Comparisons, totals: Totals) -> Table:
    """The differences on which the choice rests, and the biases of the same masks."""
    rows = []
    for where, found in parts.items():
        cells = totals.biases(Quantity.BT_4, where, list(found.masks))
        for mask in found.masks:
            row = labels(where, found, mask)
            for score in AIMS.values():
                best = (found.ranked(score) or [mask])[0]
                row[score.heading(" minus the best")] = found.difference(score, mask, best)
            row |= {"Cell means": cells.cases, "Temperature bias (K)": cells.value(BIAS, mask)}
            rows += [row | {"Bias minus CLAVR-1's (K)": from_clavr1(cells, BIAS, mask)}]
    caption = (
        f"{COMMON} The bias is of the cells in which all of them, and the truth, have a mean. "
    )
    return Table("How far each mask is from the best", caption + INTERVALS, rows, digits=2)


def findings(parts: Comparisons) -> list[str]:
    """Whose CLEAR pixels are purest, and by how much."""
    ranked = {where: found for where, found in parts.items() if len(found.ranked(PURITY)) > 1}
    if not ranked:
        return []
    purest = "; ".join(f"{where}, {_winners(found, PURITY)}" for where, found in ranked.items())
    sentences = [f"On the same simulated pixels, the purest CLEAR is: {purest}."]
    for where, found in ranked.items():
        first, second = found.ranked(PURITY)[:2]
        lead = in_words(found.difference(PURITY, first, second), 1, " points", "higher", "lower")
        sentences += [
            f"Over simulated {where}, against the next best, {METHODS[second].title}, "
            f"{METHODS[first].title}'s purity is {lead}."
        ]
    return sentences


def _winners(found: Comparison, score: Score) -> str:
    first, second = found.ranked(score)[:2]
    if direction(found.difference(score, first, second)) is None:
        return "too little data to tell"
    return _titles(found.best(score), " or ")


def _titles(masks: list[str], between: str = ", ") -> str:
    return between.join(METHODS[mask].title for mask in masks)
