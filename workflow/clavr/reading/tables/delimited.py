"""Text in columns: its separator, its header and the cells of the rows below."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice, zip_longest
from pathlib import Path
from typing import NamedTuple

from clavr.core.errors import ClavrError

HEADER_WITHIN = 100  # lines
SEPARATORS = ",;\t| "
LONGEST_NOTE = 20  # lines in one quoted cell

Line = tuple[int, str]  # with its number
Row = tuple[int, list[str] | str]  # the number of its line; its cells, or what is wrong with it


class Header(NamedTuple):
    """The row that names the columns."""

    separator: str
    line: int
    cells: list[str]


def find_header(
    path: Path, top: Sequence[str], lacking: Callable[[list[str]], list[str]], example: str
) -> Header:
    """The first of these lines that, under some separator, lacks none of the needed columns."""
    top = [line[:20_000] for line in top]
    declared = re.match(r'"?sep=([^"\n])', top[0], re.IGNORECASE) if top else None
    separators = declared[1] if declared else SEPARATORS
    fewest, nearest = lacking([]), ""
    for candidates in zip_longest(*(_candidates(top, separator) for separator in separators)):
        for header in filter(None, candidates):
            needed = lacking(header.cells)
            if not needed:
                return header
            if len(needed) < len(fewest):
                fewest, nearest = needed, f", line {header.line}"
    raise ClavrError(
        f"{path}{nearest}: no column is headed as the {' or the '.join(fewest)}. "
        f"Use a header like {example}."
    )


def rows_below(
    header: Header, lines: Iterable[Line], on_remark: Callable[[Line], object] = lambda line: None
) -> Iterator[Row]:
    """Each row, as wide as the header. Remarks, empty rows and repeated headers are left out."""
    width = len(header.cells)
    for number, cells in _split(header, lines):
        if cells is None:
            yield number, "a quoted cell runs on over other rows. Close its quotation marks"
        elif cells == header.cells:
            continue
        elif _is_note(cells):
            on_remark((number, header.separator.join(filter(str.strip, cells))))
        elif len(cells) > width and "".join(cells[width:]).strip():
            advice = f"Put quotation marks around any value that holds a {header.separator!r}"
            yield number, f"{len(cells)} cells, but the header has {width}. {advice}"
        else:
            yield number, cells if len(cells) == width else (cells + [""] * width)[:width]


def _candidates(top: Sequence[str], separator: str) -> Iterator[Header]:
    reader = csv.reader(top, delimiter=separator, skipinitialspace=True)
    try:
        for cells in islice(reader, HEADER_WITHIN):
            yield Header(separator, reader.line_num, cells)
    except csv.Error:
        return


def _split(header: Header, lines: Iterable[Line]) -> Iterator[tuple[int, list[str] | None]]:
    """Line by line, so that an unclosed quotation mark cannot swallow the rows below it."""
    separator = header.separator
    dialect = csv.reader([], delimiter=separator, skipinitialspace=True).dialect

    def cells_of(text: str) -> list[str]:
        return next(csv.reader([text], dialect), [])

    start, unclosed = 0, ""
    for number, line in lines:
        cells = cells_of(line)
        if unclosed:
            is_row = len(cells) >= len(header.cells) or line.partition('"')[0].count(separator) > 2
            if is_row or number - start > LONGEST_NOTE or len(unclosed) > 20_000:
                yield start, None
            else:
                number, line = start, unclosed + line
                cells = cells_of(line)
        if cells and cells[-1].endswith("\n") and not line.endswith('\n"\n'):
            start, unclosed = number, line
        else:
            unclosed = ""
            yield number, cells
    if unclosed:
        yield start, None


def _is_note(cells: list[str]) -> bool:
    """An empty row, a comment, or a remark in words that stands alone."""
    filled = filter(str.strip, cells)
    first = next(filled, "").strip()
    if not first or (first[0] == "#" and not re.match(r"#(\d|N/A)", first)):
        return True
    return not any(filled) and not re.search(r"\d[,;\t|].*\d[,;\t|]|^\d", first)
