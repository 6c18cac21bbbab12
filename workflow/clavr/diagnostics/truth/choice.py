"""The masks side by side, to choose between them."""

import math

from clavr.diagnostics.tables.table import INTERVALS, Table
from clavr.diagnostics.truth.figures import FOUND, MERITS, PURITY
from clavr.diagnostics.truth.tables import Skills
from clavr.settings.methods import METHODS
from clavr.validation.truth.counts import Measure
from clavr.validation.truth.strata import PARTS, Quantity

RANKED_FROM = 0.5  # the share of a part's pixels on which a mask must decide
AIMS = {
    "The least cloud among CLEAR pixels": PURITY,
    "The most clear sky": FOUND,
    "Telling cloud from clear": "Kuipers score",
}
ADVICE = (
    "Choose by the use. Surface temperature and aerosol suffer from any cloud, and need purity. "
    "Daily coverage and short composites need much clear sky. Cloud amounts need a high Kuipers "
    "score. A mask that decides on fewer pixels is scored on other pixels, and a simulation "
    "favours the masks whose assumptions it shares, so check the choice on your own scenes."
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
        "is its cell mean of channel 4 minus that of the truly clear pixels. "
    )
    return Table("The masks on the same days", caption + INTERVALS, rows, digits=2)


def choice_table(skills: Skills) -> Table:
    """The best mask for each aim."""
    rows = [
        {"Where": where} | {aim: best(skills, where, merit) for aim, merit in AIMS.items()}
        for where in (PARTS if skills else ())
    ]
    caption = (
        "The best mask comes first, then any whose interval reaches its value. A mask is ranked "
        f"where it decides on at least {100 * RANKED_FROM:g} % of the pixels. Each column judges "
        "one aim alone: the mask with the most clear sky often lets in the most cloud."
    )
    return Table("Which mask for what", caption, rows)


def best(skills: Skills, where: str, merit: str) -> str:
    """The title of the best mask, and of those that come close."""
    found = {
        METHODS[method].title: estimate
        for method, skill in skills.items()
        if skill.decided(where) >= RANKED_FROM
        and not math.isnan((estimate := MERITS[merit](skill, where)).value)
    }
    ranked = sorted(found, key=lambda title: -found[title].value)
    close = [title for title in ranked[1:] if found[title].high >= found[ranked[0]].value]
    return ", ".join(ranked[:1] + close)


def findings(skills: Skills) -> list[str]:
    """Whose CLEAR pixels are purest."""
    purest = [f"{where}: {names}" for where in PARTS if (names := best(skills, where, PURITY))]
    sentence = "On the simulated days, these masks' CLEAR pixels are the purest, or close to it"
    return [f"{sentence} ({'; '.join(purest)})."] if purest else []
