"""What the validation against the truth says in words."""

from collections.abc import Sequence
from datetime import date

from clavr.diagnostics.tables.table import percent, shown
from clavr.diagnostics.truth.tables import ANY_CLOUD, CLOUDS, Skills
from clavr.settings.methods import METHODS
from clavr.validation.truth.counts import Measure
from clavr.validation.truth.strata import BLOCK_KM, Quantity

NO_TRUTH = (
    "No mask is scored against the truth, since no simulated file has its truth beside it. Keep "
    "each .truth.nc file with its Level 1b file, as clavr simulate wrote them."
)
THINNED = (
    "The scan lines are thinned. A cell then has few pixels, so the shifts and biases of its mean "
    "come out smaller than from whole orbits, often by half. Tests on more than two lines, such "
    "as ACSPO's, also let more pixels through."
)


def period(days: Sequence[date]) -> str:
    """Days in words.

    >>> period([date(1989, 9, 9), date(1989, 9, 10)])
    '2 days from 1989-09-09 to 1989-09-10'
    """
    return str(days[0]) if len(days) == 1 else f"{len(days)} days from {days[0]} to {days[-1]}"


def method_paragraphs(
    skills: Skills, days: Sequence[date], cloudy_fraction: float, without_truth: int
) -> list[str]:
    """How the scores were made."""
    counts = skills["clavr1"].counts("all")
    undecided = ", ".join(
        f"{METHODS[method].title} {100 * (1 - skill.decided('all')):.1f} %"
        for method, skill in skills.items()
    )
    lacking = f" Another {without_truth:,} pixels have no truth, and are left out."
    return [
        f"Every mask is scored on the same {counts['pixels']:,} simulated pixels of "
        f"{period(days)}.{lacking if without_truth else ''} A pixel holds cloud if cloud covers "
        f"more than {100 * cloudy_fraction:g} % of it, however thin; "
        f"{100 * counts['truly_clear'] / counts['pixels']:.1f} % are truly clear. The scores "
        "describe the simulator's clouds, and may differ on real ones.",
        f"Pixels on which a mask makes no decision are left out of its scores ({undecided}), and "
        "count as missed in the clear sky that it finds. Neighbouring pixels see the same weather, "
        f"so the intervals come from a bootstrap that draws whole blocks {BLOCK_KM:,} km wide, "
        "with all their days.",
    ]


def findings(skills: Skills, thinned: bool) -> list[str]:
    """The skill of CLAVR-1, and what CLAVR-3 gains and lets in."""
    sentences = []
    for method in (name for name in ("clavr1", "clavr3") if name in skills):
        skill = skills[method]
        purity = percent(skill.scores("all").estimate("clear_purity"))
        kuipers = shown(skill.scores("all").estimate("kuipers"), 2)
        if kuipers and shown(purity, 1):
            sentences += [
                f"Against the simulated truth, {METHODS[method].title} finds "
                f"{100 * skill.clear_found('all').value:.1f} % of the clear sky, "
                f"{purity.value:.1f} % of its CLEAR pixels are truly clear, and its Kuipers score "
                f"is {kuipers}."
            ]
    return sentences + (_added(skills, thinned) if "clavr3" in skills else [])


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


def _added(skills: Skills, thinned: bool) -> list[str]:
    skill = skills["clavr3"]
    counts = skill.counts("all")
    added = counts["added_correct"] + counts["added_wrong"]
    if not added:
        return ["CLAVR-3 adds no pixel to CLAVR-1's CLEAR ones."]
    sentence = (
        f"Of the {added:,} simulated pixels that CLAVR-3 adds, "
        f"{shown(percent(skill.added('all', CLOUDS)), 1, ' %')} hold cloud, and "
        f"{shown(percent(skill.added('all', ANY_CLOUD)), 1, ' %')} if the least trace counts."
    )
    cells, shift, _ = skill.cells("all", Quantity.BT_4, Measure.SHIFT)
    if cells:
        by_cloud = skill.cells("all", Quantity.BT_4, Measure.CLOUD_SHIFT)[1]
        sentence += (
            f" The added pixels shift the cells' mean temperature by {shown(shift, 2, ' K')}; "
            f"those with cloud account for {shown(by_cloud, 2, ' K')}."
        )
        sentence += " Whole orbits can shift them more than these thinned ones." * thinned
    return [sentence]
