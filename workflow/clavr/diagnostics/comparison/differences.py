"""What is said of the paired differences between experiments."""

from clavr.diagnostics.comparison.shared import Shared
from clavr.diagnostics.comparison.side import Side
from clavr.diagnostics.tables.table import INTERVALS, NO_UNIT, Table, in_words
from clavr.diagnostics.truth.text import period
from clavr.settings.methods import METHODS
from clavr.validation.experiments import SCORES
from clavr.validation.scores import FEWEST_BLOCKS

DEFINITIONS = (
    "Clear sky found is the share of the truly clear pixels that are called CLEAR, and the share "
    "of cloud in CLEAR pixels is 100 % less their purity. Like accuracy and the Kuipers score, "
    "they need simulated truth. Scores at stations are of the reports that all experiments have. "
    "The other scores are of the daily grids. Temperature (channel 4) and albedo are means over "
    "the cells in which every experiment has one."
)
# What a finding names: the gain and its price, with truth, with stations, and with neither.
HEADLINES = [
    ("yield", "contamination"),
    ("station_kuipers", "clear_pixels"),
    ("clear_pixels", "temperature"),
]
MOST_PIXELS = 0.99  # below this share in common, the reader is told
_DIGITS_AND_UNITS = {"%": (2, " points"), "K": (2, " K"), NO_UNIT: (3, "")}


def differences_table(shared: Shared) -> Table:
    """Each experiment against the first, for the masks that differ."""
    rows = [
        {
            "Mask": METHODS[line.method].title,
            "Light": line.light,
            "Score": SCORES[line.score].heading(),
            "Experiment": line.side.label,
            "Value": line.value,
            "Difference": line.difference if line.side is not line.reference else None,
        }
        for line in shared.lines
        if line.method in shared.varying
    ]
    days = period(shared.days)
    caption = (
        f"Each difference is from the first experiment that has the mask, on {days}. "
        "Judge by its interval: those of the values hold the weather too, and may overlap where "
        f"the difference is certain. {DEFINITIONS} {INTERVALS}"
    )
    units = dict.fromkeys(["Value", "Difference"], "Score")
    return Table("Paired differences", caption, rows, units=units)


def findings(shared: Shared, side: Side, opening: str) -> list[str]:
    """A sentence for each mask that differs between this experiment and the first."""
    first, sentences = shared.sides[0], []
    for method in shared.methods:
        title, having = METHODS[method].title, shared.having(method)
        if (side in having) != (first in having):
            sentences += [
                f"{opening}, only {(side if side in having else first).label} has {title}."
            ]
            continue
        own = (n for n in shared.lines if (n.side, n.method, n.light) == (side, method, "all"))
        found = {n.score: n.difference for n in own if n.reference is first}
        scores = next((pair for pair in HEADLINES if pair[0] in found), ())
        parts = [
            f"{SCORES[score].words} is "
            + in_words(found[score], *_DIGITS_AND_UNITS[SCORES[score].unit], "higher", "lower")
            for score in scores
            if score in found
        ]
        if parts and any(abs(difference.value) > 0 for difference in found.values()):
            sentences += [f"{opening}, {title}'s {', and its '.join(parts)}."]
    return sentences or [f"{opening}, no mask's score changes."] * bool(shared.lines)


def basis(shared: Shared) -> list[str]:
    """On what the scores rest."""
    if not shared.days:
        return []
    sampled = f", of which {len(shared.days)} are taken" * (shared.days != shared.all_days)
    blocks = "places and of days" if len(shared.days) >= FEWEST_BLOCKS else "places"
    return [
        f"The experiments are scored on the days that all of them have: {period(shared.all_days)}"
        f"{sampled}. The intervals come from a bootstrap over blocks of {blocks}."
    ]


def cautions(shared: Shared) -> list[str]:
    """What the scores leave out."""
    if not shared.days:
        return ["The experiments have no day of one satellite in common, so no score is compared."]
    said = []
    if len(shared.days) < FEWEST_BLOCKS:
        said.append("The experiments share too few days for their intervals to hold for others.")
    if shared.share_of_pixels < MOST_PIXELS:
        said.append(
            f"The experiments have only {100 * shared.share_of_pixels:.0f} % of their pixels in "
            "common. The scores are of those, and the counts in the tables are not."
        )
    for method in shared.methods:
        wanting = [s for s in shared.sides if method in s.results.methods]
        if lacking := [side.label for side in wanting if side not in shared.having(method)]:
            said.append(f"{METHODS[method].title} has no day in {', '.join(lacking)}.")
    return said
