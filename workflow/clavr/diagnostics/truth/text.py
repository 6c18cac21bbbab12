"""What the validation against the truth says in words."""

from collections.abc import Sequence
from datetime import date

from clavr.diagnostics.tables.table import in_words, percent, shown
from clavr.diagnostics.truth.common import Comparisons
from clavr.diagnostics.truth.tables import ANY_CLOUD, CLOUDS, Skills
from clavr.settings.methods import METHODS
from clavr.validation.comparison import CLEAR_FOUND, KUIPERS, PURITY, Comparison
from clavr.validation.scores import FEWEST_BLOCKS
from clavr.validation.truth.counts import Measure
from clavr.validation.truth.strata import BLOCK_KM, Quantity
from clavr.validation.truth.totals import Totals

NO_TRUTH = "No mask is scored against the truth, since no simulated file has its truth beside it."
KEEP_TRUTH = "Keep each .truth.nc file with its Level 1b file, as clavr simulate wrote them."
THINNED = "The scan lines are thinned, which understates the shifts and biases of cell means."


def period(days: Sequence[date]) -> str:
    """Days in words.

    >>> period([date(1989, 9, 9), date(1989, 9, 10)])
    '2 days from 1989-09-09 to 1989-09-10'
    """
    return str(days[0]) if len(days) == 1 else f"{len(days)} days from {days[0]} to {days[-1]}"


def method_paragraphs(skills: Skills, days: Sequence[date], cloudy_fraction: float) -> list[str]:
    """How the scores were made."""
    counts = skills["clavr1"].counts("all")
    undecided = ", ".join(
        f"{METHODS[method].title} {100 * (1 - skill.decided('all')):.1f} %"
        for method, skill in skills.items()
    )
    return [
        f"Every mask is scored on the same {counts['pixels']:,} simulated pixels of "
        f"{period(days)}. A pixel holds cloud if cloud covers "
        f"more than {100 * cloudy_fraction:g} % of it, however thin; "
        f"{100 * counts['truly_clear'] / counts['pixels']:.1f} % are truly clear. The scores "
        "describe the simulator's clouds, and may differ on real ones.",
        f"Pixels on which a mask makes no decision are left out of its scores ({undecided}), and "
        "count as missed in the clear sky that it finds. Neighbouring pixels see the same weather, "
        f"so the intervals come from a bootstrap that draws whole blocks {BLOCK_KM:,} km wide, "
        f"with all their days. From {FEWEST_BLOCKS} days on, the tables of masks on the same "
        "pixels or cells draw blocks of days as well.",
    ]


def cautions(totals: Totals) -> list[str]:
    """What limits the scores."""
    if not totals.days:
        return [NO_TRUTH]
    tables, paired = totals.tables, len(totals.days) - len(totals.unpaired)
    blocks = int(tables["pixels"].any([d for d in tables["pixels"].dims if d != "block"]).sum())
    sentences = [THINNED] * bool(tables["thinned"])
    if lacking := int(tables["without_truth"]):
        sentences += [f"The scores leave out {lacking:,} pixels that have no truth."]
    return (
        sentences + unpaired(totals) + few_blocks(blocks, paired or len(totals.days), "the truth")
    )


def unpaired(totals: Totals) -> list[str]:
    """Why some days are in no paired table."""
    if not totals.unpaired:
        return []
    return [
        f"Paired scores and regimes leave out {period(totals.unpaired)}: an earlier release "
        "stored no counts for them."
    ]


def few_blocks(places: int, days: int, against: str) -> list[str]:
    """What intervals lack, with this many blocks of places and this many days.

    >>> few_blocks(100, 2, "stations")
    ['With under 5 days, the intervals against stations miss what changes from day to day.']
    """
    if places < FEWEST_BLOCKS:
        result = "have no interval" if days < FEWEST_BLOCKS else "hold for those places alone"
        return [f"Scores against {against} are from under {FEWEST_BLOCKS} blocks, and {result}."]
    sentence = (
        f"With under {FEWEST_BLOCKS} days, the intervals against {against} miss what changes from "
        "day to day."
    )
    return [sentence] * (days < FEWEST_BLOCKS)


def findings(skills: Skills, overall: Comparisons) -> list[str]:
    """What CLAVR-3 gains over CLAVR-1 and lets in, and the skill of CLAVR-1."""
    if not skills:
        return []
    added, found = _added(skills) if "clavr3" in skills else [], overall.get("all")
    if not (found and {"clavr1", "clavr3"} <= set(found.masks)):
        return _alone(skills) + added
    return _gain(found) + added + _alone(skills) + _kuipers(found)


def gained_cells(skills: Skills) -> list[str]:
    """Cells that only CLAVR-3 fills have no shift, so they get a sentence of their own."""
    if "clavr3" not in skills:
        return []
    count, share, _ = skills["clavr3"].cells("all", Quantity.BT_4, Measure.GAINED_ALL_CLOUD)
    sentence = (
        f"CLAVR-3 gives {count:,} daily cell means where CLAVR-1 has none. In "
        f"{shown(percent(share), 1, ' %')} of them, every CLEAR pixel holds cloud."
    )
    return [sentence] if count else []


def _gain(found: Comparison) -> list[str]:
    changes = [found.difference(score, "clavr3", "clavr1") for score in (CLEAR_FOUND, PURITY)]
    more, purer = (in_words(change, 1, " points", "higher", "lower") for change in changes)
    sentence = (
        f"On the same simulated pixels as CLAVR-1, CLAVR-3's share of the clear sky is {more}, "
        f"and its purity is {purer}."
    )
    return [sentence] if all(shown(change, 1) for change in changes) else []


def _kuipers(found: Comparison) -> list[str]:
    change = found.difference(KUIPERS, "clavr3", "clavr1")
    words = in_words(change, 2, "", "higher", "lower")
    sentence = f"On the same simulated pixels as CLAVR-1's, CLAVR-3's Kuipers score is {words}."
    return [sentence] if shown(change, 2) else []


def _alone(skills: Skills) -> list[str]:
    skill = skills["clavr1"]
    purity = percent(skill.scores("all").estimate("clear_purity"))
    kuipers = shown(skill.scores("all").estimate("kuipers"), 2)
    sentence = (
        f"Against the simulated truth, CLAVR-1 finds {100 * skill.clear_found('all').value:.1f} % "
        f"of the clear sky, with a purity of {purity.value:.1f} % and a Kuipers score of {kuipers}."
    )
    return [sentence] if kuipers and shown(purity, 1) else []


def _added(skills: Skills) -> list[str]:
    skill = skills["clavr3"]
    counts = skill.counts("all")
    added = counts["added_correct"] + counts["added_wrong"]
    if not added:
        return ["CLAVR-3 adds no pixel to CLAVR-1's CLEAR ones."]
    sentences = [
        f"Of the {added:,} simulated pixels that CLAVR-3 adds, "
        f"{shown(percent(skill.added('all', CLOUDS)), 1, ' %')} hold cloud, and "
        f"{shown(percent(skill.added('all', ANY_CLOUD)), 1, ' %')} if the least trace counts."
    ]
    cells, by_cloud, _ = skill.cells("all", Quantity.BT_4, Measure.CLOUD_SHIFT)
    if cells:
        words = in_words(by_cloud, 2, " K", "warmer", "colder")
        sentences += [
            f"With that cloud, the simulated cell means that both masks have are {words}."
        ]
    return sentences
