"""A section as plain text."""

import textwrap
from pathlib import Path

from clavr.diagnostics.section import Section
from clavr.diagnostics.tables.layout import Tabular, laid_out

WIDTH, GAP = 100, "  "


def as_text(section: Section, folder: Path) -> str:
    """The sentences and the tables."""
    sentences = [*section.findings, *section.cautions, *section.paragraphs]
    wrapped = (textwrap.fill(text, WIDTH, break_on_hyphens=False) for text in sentences)
    blocks = ["\n".join(wrapped)]
    for item in section.items:
        if item.path.endswith(".csv"):
            tabulars, notes = laid_out(folder / item.path)
            blocks.append("\n".join([item.title, *map(_aligned, tabulars), *notes]))
    return "\n\n".join(blocks)


def _aligned(tabular: Tabular) -> str:
    above = [text for name, span in tabular.groups for text in [name, *[""] * (span - 1)]]
    rows = [*([above] if above else []), tabular.header, *tabular.rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    layout = list(zip(widths, tabular.numeric, strict=True))

    def line(row: list[str]) -> str:
        cells = zip(row, layout, strict=True)
        return GAP + GAP.join(c.rjust(w) if right else c.ljust(w) for c, (w, right) in cells)

    return "\n".join(line(row).rstrip() for row in rows)
