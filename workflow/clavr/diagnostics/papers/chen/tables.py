"""Tables 1 and 2: what each step catches, and the accuracy."""

import numpy as np

from clavr.diagnostics.papers.verdict import published_in
from clavr.diagnostics.section import Number
from clavr.diagnostics.tables.table import INTERVALS, Row, Table, shown
from clavr.masks.chen import Step, Test
from clavr.settings.masks.chen import Chen
from clavr.validation.chen.kinds import Source
from clavr.validation.chen.samples import Form, accuracies

STEPS = [Step[test.name] for test in Test]
OVERALL = "Overall"
OTHER_SAMPLES = "The authors picked their 1,440 pixels by eye, and those are not public."


class Scores:
    """From counts on (block of days, block, form, kind, step)."""

    def __init__(self, counts: np.ndarray, source: Source, resamples: int) -> None:
        self.source = source
        self.pixels = counts[:, :, Form.FIRST].sum(axis=(0, 1))[list(source.kinds)]
        self._accuracy = {f: accuracies(counts[:, :, f], source, resamples) for f in Form}
        self._names = [*(kind.title for kind in source.kinds), OVERALL]

    def table1(self, settings: Chen) -> Table:
        """The steps in their order."""
        rows = [
            self._counted(f"Step {step}", self.pixels[:, step], Test=test)
            for step, test in zip(STEPS, _tests(settings), strict=True)
        ]
        rows.append(self._counted("Total removed", self.pixels[:, STEPS].sum(axis=1)))
        rows += [self._counted("All pixels", self.pixels.sum(axis=1)), self._scored(Form.FIRST)]
        caption = (
            "The pixels that each step removes, before the two changes of the paper's discussion. "
            "The paper has 180 pixels of each class, and we count all."
        )
        return self._table("Table 1. The five steps, and what each removes", caption, rows)

    def table2(self) -> Table:
        """The verdicts."""
        rows = [
            self._counted("Cloud-contaminated pixels", self.pixels[:, STEPS].sum(axis=1)),
            self._counted("Clear-sky pixels", self.pixels[:, Step.CLEAR]),
            self._scored(Form.FIRST),
            self._scored(Form.REFINED),
        ]
        caption = (
            "The paper needs a second sample here, since its thresholds were fitted to the first. "
            "Nothing was fitted to ours, so these are the pixels of Table 1. Only the last row has "
            "the two changes of the discussion."
        )
        return self._table("Table 2. The mask's verdict on each class", caption, rows)

    def finding(self) -> str:
        """The overall score, and the weakest kind."""
        *each, overall = self._accuracy[Form.FIRST]
        worst = int(np.nanargmin([one.value for one in each]))
        mean = f"{shown(overall, 1, ' %')} as a mean of the classes, and "
        return (
            f"Chen's mask, with classes by {self.source}. {self.source.score}: "
            f"{mean if np.isfinite(overall.value) else ''}{shown(each[worst], 1, ' %')} in the "
            f"worst class ({self._names[worst].lower()}, n = {self.pixels[worst].sum():,})."
        )

    def _counted(self, name: str, pixels: np.ndarray, **more: str) -> Row:
        cells = zip(self._names, map(int, [*pixels, pixels.sum()]), strict=True)
        return {"Result": name, **more, "Unit": "pixels"} | dict(cells)

    def _scored(self, form: Form) -> Row:
        name = self.source.score + ", refined" * (form is Form.REFINED)
        cells = zip(self._names, self._accuracy[form], strict=True)
        return {"Result": name, "Unit": "%"} | dict(cells)

    def _table(self, title: str, caption: str, rows: list[Row]) -> Table:
        caption += (
            f" The classes come from {self.source}. In the overall percentage each class weighs "
            f"the same, so it needs them all. {INTERVALS}"
        )
        return Table(title, caption, rows, 1, units=dict.fromkeys(self._names, "Unit"))


def numbers() -> list[Number]:
    """None of the published ones has a counterpart, whatever the input."""
    return [Number(*one[:3], np.nan, why_not=OTHER_SAMPLES) for one in published_in("chen")]


def _tests(limits: Chen) -> list[str]:
    """As the paper writes them, with reflectances as fractions."""
    water = f"NDVI < {limits.water_ndvi:g}"
    barren = f"{limits.water_ndvi:g} ≤ NDVI < {limits.vegetation_ndvi:g}"
    seasons = f"{limits.water_temperature_summer:g} K or {limits.water_temperature_winter:g} K"
    return [
        f"R1 > {limits.bright_albedo_1 / 100:g}",
        f"R2 − R3A > {limits.albedo_difference / 100:g} and {barren}".replace("-", "−"),
        f"R3A ≥ {limits.water_albedo_3a / 100:g} and {water}",
        f"BT4 > {seasons} and {water}",
        f"R1 < {limits.shadow_albedo_1 / 100:g} and {barren}",
    ]
