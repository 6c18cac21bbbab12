"""A table as LaTeX, to be `\\input` into a paper that loads booktabs and graphicx."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, chain

from clavr.diagnostics.tables.layout import BLANK, Tabular

LINES_ON_A_PAGE = 38  # of a float, with its caption and notes
LETTERS_ACROSS = 100  # of a table, which then shrinks to about 7 points in a line of 12 cm
HEADER_LETTERS, CELL_LETTERS, CAPTION_LETTERS = 12, 40, 70  # in a line
COLUMN_GAP = 3  # letters
WAITING = 12  # floats, after which they must be set: LaTeX can hold back only a few dozen
_ESTIMATE = re.compile(r"−?[\d.]+( \(−?[\d.]+ to −?[\d.]+\))?")
_OPENING = r"""\begin{table}[htbp]
\centering\small\sloppy
\caption{%s}\smallskip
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


def latex(
    title: str, caption: str, tabulars: Sequence[Tabular], notes: Sequence[str], simulated: bool
) -> str:
    """Floats under one number: what is too long or too wide for a page goes on in another."""
    title = re.sub(r"^Table [\w.-]+\. ", "", title).rstrip(".")  # LaTeX numbers it
    stamp = " Simulated data." * simulated
    first, further = f"{title}. {caption}{stamp}", f"{title} (continued).{stamp}"
    note = " ".join(notes)
    room = max(LINES_ON_A_PAGE - len(textwrap.wrap(first + note, CAPTION_LETTERS)), 1)
    parts = [
        page for tabular in tabulars for part in _across(tabular) for page in _down(part, room)
    ]
    lines = [r"% Needs \usepackage{booktabs,graphicx}"]
    for number, part in enumerate(parts or [Tabular([""], [])]):
        lines += [r"\addtocounter{table}{-1}"] * bool(number)
        lines += [_OPENING % escaped(further if number else first), *_tabular(part)]
        if note and not number:
            lines += [rf"\par\smallskip{{\footnotesize {escaped(note)}\par}}"]
        lines += [r"\end{table}"]
        lines += [r"\clearpage"] * (number % WAITING == WAITING - 1)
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


def _across(tabular: Tabular) -> list[Tabular]:
    """Parts of about equal width, each with the columns that name the rows."""
    header = [_lines(name, HEADER_LETTERS) for name in _header(tabular)]
    widths = [
        COLUMN_GAP
        + max(map(len, chain(name, *(_lines(row[at], CELL_LETTERS) for row in tabular.rows))))
        for at, name in enumerate(header)
    ]
    groups = tabular.groups or [("", 1)] * len(widths)
    ends = accumulate(span for _, span in groups)
    spans = [range(end - span, end) for (_, span), end in zip(groups, ends, strict=True)]
    sizes = [sum(widths[at] for at in span) for span in spans]
    named = 1 if tabular.groups else _naming_columns(tabular, widths)
    rest = sum(sizes[named:])
    count = math.ceil(rest / max(LETTERS_ACROSS - sum(sizes[:named]), CELL_LETTERS))
    chosen: dict[int, list[int]] = {}
    for group in range(named, len(groups)):
        middle = sum(sizes[named:group]) + sizes[group] / 2
        chosen.setdefault(int(count * middle / rest), [*range(named)]).append(group)

    def part(own: list[int]) -> Tabular:
        columns = [at for group in own for at in spans[group]]
        header, *rows = ([row[at] for at in columns] for row in (tabular.header, *tabular.rows))
        return Tabular(header, rows, [groups[group] for group in own if tabular.groups])

    return [part(own) for own in chosen.values()] or [tabular]


def _naming_columns(tabular: Tabular, widths: list[int]) -> int:
    """The first ones that tell the rows apart, and after them text up to half of a line."""
    count, numbers = 1, _numbers(tabular)
    while count < len(widths) - 1:
        has_room = sum(widths[: count + 1]) <= LETTERS_ACROSS / 2
        is_needed = len({tuple(row[:count]) for row in tabular.rows}) < len(tabular.rows)
        if not ((is_needed and has_room) if numbers[count] else (is_needed or has_room)):
            break
        count += 1
    return count


def _down(tabular: Tabular, room: int) -> list[Tabular]:
    """Parts of about equal length, and at most so many lines with the header."""
    room -= max(len(_lines(name, HEADER_LETTERS)) for name in _header(tabular))
    heights = [max(len(_lines(cell, CELL_LETTERS)) for cell in row) for row in tabular.rows]
    even = sum(heights) / max(math.ceil(sum(heights) / max(room, 1)), 1)
    pages: list[list[list[str]]] = [[]]
    used = 0
    for row, height in zip(tabular.rows, heights, strict=True):
        if used and (used >= even or used + height > room):
            pages, used = [*pages, []], 0
        pages[-1].append(row)
        used += height
    return [replace(tabular, rows=rows) for rows in pages]


def _numbers(tabular: Tabular) -> list[bool]:
    """Which columns hold numbers, with or without intervals."""
    return [
        plain or all(row[at] == BLANK or _ESTIMATE.fullmatch(row[at]) for row in tabular.rows)
        for at, plain in enumerate(tabular.numeric)
    ]


def _header(tabular: Tabular) -> list[str]:
    """With the unit that ends a name in brackets."""
    return [
        re.sub(r" (k|%)$", lambda unit: f" ({unit[1].upper()})", name) for name in tabular.header
    ]


def _lines(text: str, letters: int) -> list[str]:
    """A word may be longer than `letters`, but not than a cell."""
    lines = textwrap.wrap(text, letters, break_long_words=False, break_on_hyphens=False)
    return [part for line in lines for part in textwrap.wrap(line, CELL_LETTERS)] or [""]


def _tabular(tabular: Tabular) -> list[str]:
    sides = ["r" if is_number else "l" for is_number in _numbers(tabular)]
    lines = [rf"\begin{{tabular}}{{{''.join(sides)}}}", r"\toprule"]
    if tabular.groups:
        ends = zip(tabular.groups, accumulate(span for _, span in tabular.groups), strict=True)
        above = [
            rf"\multicolumn{{{span}}}{{c}}{{{escaped(name)}}}" for name, span in tabular.groups
        ]
        rules = [rf"\cmidrule(lr){{{end - span + 1}-{end}}}" for (name, span), end in ends if name]
        lines += [" & ".join(above) + r" \\", " ".join(rules)]
    lines += [_row(_header(tabular), sides, HEADER_LETTERS, "b"), r"\midrule"]
    lines += [_row(row, sides, CELL_LETTERS, "t") for row in tabular.rows]
    return [*lines, r"\bottomrule", r"\end{tabular}}"]


def _row(cells: list[str], sides: list[str], letters: int, anchor: str) -> str:
    def cell(text: str, side: str) -> str:
        parts = list(map(escaped, _lines(re.sub(r"^-(?=\d)", "−", text), letters)))
        if len(parts) < 2:
            return parts[0]
        stacked = r" \\ ".join(parts)
        return rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{stacked}\end{{tabular}}"

    return " & ".join(map(cell, cells, sides)) + r" \\"
