"""How every diagnostic writes its tables and figures, and lists them for the report."""

import gc
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from clavr.diagnostics.section import Item, Section
from clavr.diagnostics.tables.files import write_table
from clavr.diagnostics.tables.table import Table
from clavr.settings.report import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass
class Publisher:
    """Paths start from `folder`, which is that of the page."""

    folder: Path
    section: Section
    is_simulated: Callable[[], bool]  # a job learns that from the files as it reads them
    report: Report = field(default_factory=Report)
    written: list[Path] = field(default_factory=list)

    def table(self, path: str, table: Table, listed: bool = True, marked: bool = True) -> None:
        """Write a CSV file, with its tidy form and its LaTeX."""
        self.written += write_table(table, self.folder / path, self.is_simulated(), marked)
        self.section.items += [Item(path, table.title, table.caption)] * listed

    def figure(
        self,
        path: str,
        figure: "Figure",
        title: str,
        caption: str,
        with_data: bool = True,
    ) -> None:
        """Write a PNG file, with its data and the other formats that are wanted."""
        from clavr.diagnostics.figures.style import save  # only the jobs that draw load matplotlib

        self.written += save(
            figure, self.folder / path, self.is_simulated(), self.report, with_data
        )
        for axes in figure.axes:
            axes.figure.delaxes(axes)  # `figure.clear` would first give each a new set of ticks
        gc.collect()  # a figure's images hang in reference cycles
        caption += " Simulated data." * self.is_simulated()
        self.section.items += [Item(path, title, caption.strip())]
