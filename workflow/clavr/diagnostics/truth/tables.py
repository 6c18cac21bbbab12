"""The tables of the validation against the truth, each with its title and caption."""

from collections.abc import Mapping
from itertools import pairwise

from clavr.core.sky import Sky
from clavr.diagnostics.tables.table import INTERVALS, Row, Table, percent
from clavr.settings.methods import METHODS
from clavr.validation.scores import SCORES, Scores
from clavr.validation.truth.counts import Measure
from clavr.validation.truth.skill import Skill
from clavr.validation.truth.strata import (
    CELL_GROUPS,
    DEPTH_EDGES,
    FIRST_CLOUD,
    PARTS,
    QUANTITY_NAMES,
    STRATA,
    Truth,
)

Skills = Mapping[str, Skill]
CLOUDS = [truth for truth in Truth if truth >= FIRST_CLOUD]
ANY_CLOUD = [Truth.TRACE_OF_CLOUD, *CLOUDS]
DEPTHS = [
    f"under {DEPTH_EDGES[0]}",
    *(f"{low} to {high}" for low, high in pairwise(DEPTH_EDGES)),
    f"over {DEPTH_EDGES[-1]}",
]
DEFINITIONS = (
    "Cloud is the event. The false-alarm rate is the share of clear cases called cloudy, and the "
    "ratio the share of cloudy calls that are clear. The Kuipers score is the probability of "
    "detection minus that rate: 1 is perfect, and 0 is no skill."
)


def score_columns(scores: Scores) -> Row:
    """Every score under its name, the two that say most first."""
    return {SCORES[name]: scores.estimate(name) for name in ["kuipers", "clear_purity", *SCORES]}


def confusion_columns(scores: Scores) -> Row:
    """The confusion matrix, in a row."""
    names = "Clear, called clear", "Clear, called cloudy", "Cloud, called clear"
    return dict(zip((*names, "Cloud, called cloudy"), scores.confusion.ravel(), strict=True))


def scores_table(skills: Skills) -> Table:
    """Where a mask decides on nothing it has no row."""
    rows = [
        _labels(method, stratum) | score_columns(skill.scores(stratum))
        for method, skill in skills.items()
        for stratum in STRATA
        if skill.scores(stratum).n
    ]
    caption = (
        f"{DEFINITIONS} The purity is the truly clear share of CLEAR alone. Each mask is scored "
        f"on its own pixels, so take differences from paired_scores.csv. {INTERVALS}"
    )
    return Table("Scores against the truth", caption, rows)


def confusion_table(skills: Skills) -> Table:
    """Each row counts every pixel of its stratum once."""
    rows = [
        _labels(method, stratum)
        | confusion_columns(skill.scores(stratum))
        | {"No decision": skill.counts(stratum)["no_decision"]}
        for method, skill in skills.items()
        for stratum in ("all", *PARTS)
    ]
    caption = "Pixels of all overpasses. Restored pixels count as called clear, mixed as cloudy."
    return Table("Confusion matrices", caption, rows)


def depth_table(skills: Skills) -> Table:
    """Detection by the cloud's optical depth."""
    rows = []
    for method, skill in skills.items():
        for stratum in "day", "night":
            for truth, depth in zip(CLOUDS, DEPTHS, strict=True):
                pixels, detected = skill.called(stratum, truth, [Sky.MIXED, Sky.CLOUDY])
                row = {"Optical depth": depth, "Pixels": pixels, "Detected (%)": percent(detected)}
                row["Called CLEAR (%)"] = percent(skill.called(stratum, truth, [Sky.CLEAR])[1])
                rows += [_labels(method, stratum) | row] if pixels else []
    caption = (
        "Decided pixels that hold cloud, by visible optical depth averaged over the pixel. Those "
        f"neither detected nor CLEAR are restored or probably clear. {INTERVALS}"
    )
    return Table("Detection by optical depth", caption, rows, digits=1)


def added_table(skills: Skills) -> Table:
    """What the CLEAR pixels hold that a mask has beyond CLAVR-1's."""
    rows = []
    for method, skill in skills.items():
        for stratum in STRATA:
            row = {
                "Added": skill.added_pixels(stratum, Truth),
                "Added cloud-free": skill.added_pixels(stratum, [Truth.CLOUD_FREE]),
                "Added with cloud": skill.added_pixels(stratum, CLOUDS),
                "Added with any cloud": skill.added_pixels(stratum, ANY_CLOUD),
                "With cloud (%)": percent(skill.added(stratum, CLOUDS)),
                "With a trace (%)": percent(skill.added(stratum, [Truth.TRACE_OF_CLOUD])),
                "CLAVR-1's CLEAR with cloud (%)": percent(
                    skills["clavr1"].scores(stratum).estimate("clear_purity"), complement=True
                ),
            }
            rows += [_labels(method, stratum) | row] if row["Added"] else []
    caption = (
        "Pixels that a mask calls CLEAR and CLAVR-1 does not. A trace is too little cloud for the "
        "pixel to count as cloudy. “Any cloud” counts those pixels too, and “cloud-free” is the "
        f"rest. {INTERVALS}"
    )
    return Table("Cloud in the added pixels", caption, rows, digits=1)


def shifts_table(skills: Skills) -> Table:
    """How the daily cell means differ from CLAVR-1's and from the truth."""
    rows = []
    for method, skill in skills.items():
        for quantity, stratum in CELL_GROUPS if method != "clavr1" else []:
            cells, shift, spread = skill.cells(stratum, quantity, Measure.SHIFT)
            row = {
                "Quantity": "{} ({})".format(*QUANTITY_NAMES[quantity]),
                "Cell means": cells,
                "Shift": shift,
                "RMS shift": spread,
                "Shift by added cloud": skill.cells(stratum, quantity, Measure.CLOUD_SHIFT)[1],
                "Bias": skill.cells(stratum, quantity, Measure.ERROR)[1],
                "CLAVR-1's bias": skills["clavr1"].cells(stratum, quantity, Measure.ERROR)[1],
            }
            rows += [_labels(method, stratum) | row] if cells and skill.scores(stratum).n else []
    caption = (
        "The shift is a cell's mean of CLEAR pixels minus CLAVR-1's, where both exist. The shift "
        "by added cloud is what would go if the added pixels that hold cloud were left out. The "
        "bias is against the mean of the cell's truly clear pixels, in all cells that have both. "
        "So the two biases are of different cells, and paired_biases.csv has those to compare. "
        f"Albedo is channel 1 on land and 2 on water, and temperature is channel 4. {INTERVALS}"
    )
    names = "Shift", "RMS shift", "Shift by added cloud", "Bias", "CLAVR-1's bias"
    units = dict.fromkeys(names, "Quantity")
    return Table("Shift of the cell means", caption, rows, digits=2, units=units)


def _labels(method: str, stratum: str) -> Row:
    return {"Mask": METHODS[method].title, "Where": stratum}
