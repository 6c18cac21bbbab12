"""A table as LaTeX, to be `\\input` into a paper that loads booktabs and graphicx."""

import re
import textwrap
import unicodedata
from collections.abc import Sequence
from itertools import accumulate

from clavr.diagnostics.tables.grids import Grid

ROWS_ON_A_PAGE = 36
HEADER_LETTERS, CELL_LETTERS = 14, 40  # in a line
_OPENING = r"""\begin{table}[htbp]
\centering\small
\caption{%s}
\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%%"""
_COMMANDS = {
    **{letter: "\\" + letter for letter in "&%$#_{}"},
    **{letter: "{" + letter + "}" for letter in "[]*"},  # which a line break would take for its own
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    '"': "''",
    "−": "$-$",
    "–": "--",
    "—": "---",
    "“": "``",
    "”": "''",
    "‘": "`",
    "’": "'",
    "°": r"$^\circ$",
    "µ": r"$\mu$",
    "μ": r"$\mu$",
    "×": r"$\times$",
    "±": r"$\pm$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "²": "$^2$",
    "…": r"\dots{}",
    "Δ": r"$\Delta$",
    "σ": r"$\sigma$",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def latex(title: str, caption: str, grids: Sequence[Grid], notes: Sequence[str]) -> str:
    """A float for each grid and page. One that is too wide shrinks to the line."""
    title = re.sub(r"^Table [\d.-]+\. ", "", title)  # LaTeX numbers it
    words = escaped(" ".join(filter(None, [title.rstrip(".") + ".", caption.strip(), *notes])))
    lines = [r"% Needs \usepackage{booktabs,graphicx}"]
    for grid in grids or [Grid([""], [])]:
        for first in range(0, max(len(grid.rows), 1), ROWS_ON_A_PAGE):
            is_more = len(lines) > 1
            lines += [r"\addtocounter{table}{-1}"] * is_more
            lines += [_OPENING % (f"{escaped(title)} (continued)." if is_more else words)]
            lines += [*_tabular(grid, grid.rows[first : first + ROWS_ON_A_PAGE]), r"\end{table}"]
    return "\n".join(lines) + "\n"


def escaped(text: str) -> str:
    r"""Text that stays text, in ASCII. A letter that plain LaTeX lacks appears as its code.

    >>> print(escaped(r"5 % of a_b \input Zürich 北"))
    5 \% of a\_b \textbackslash{}input Z\"{u}rich (U+5317)
    """
    return "".join(map(_letter, " ".join(text.split())))


def _letter(letter: str) -> str:
    if letter in _COMMANDS or " " <= letter <= "~":
        return _COMMANDS.get(letter, letter)
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"(U+{ord(letter):04X})"


def _tabular(grid: Grid, rows: list[list[str]]) -> list[str]:
    sides = ["r" if is_number else "l" for is_number in grid.numeric]
    lines = [rf"\begin{{tabular}}{{{''.join(sides)}}}", r"\toprule"]
    if grid.groups:
        ends = zip(grid.groups, accumulate(span for _, span in grid.groups), strict=True)
        above = [rf"\multicolumn{{{span}}}{{c}}{{{escaped(name)}}}" for name, span in grid.groups]
        rules = [rf"\cmidrule(lr){{{end - span + 1}-{end}}}" for (name, span), end in ends if name]
        lines += [" & ".join(above) + r" \\", " ".join(rules)]
    lines += [_row(grid.header, sides, HEADER_LETTERS, "b"), r"\midrule"]
    lines += [_row(row, sides, CELL_LETTERS, "t") for row in rows]
    return [*lines, r"\bottomrule", r"\end{tabular}}"]


def _row(cells: list[str], sides: list[str], letters: int, anchor: str) -> str:
    def cell(text: str, side: str) -> str:
        text = re.sub(r"^-(?=\d)", "−", text)
        parts = list(map(escaped, textwrap.wrap(text, letters, break_long_words=False)))
        if len(parts) < 2:
            return "".join(parts)
        stacked = r" \\ ".join(parts)
        return rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{stacked}\end{{tabular}}"

    return " & ".join(map(cell, cells, sides)) + r" \\"
