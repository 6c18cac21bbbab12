"""Counts, lists, days and sizes in sentences."""

from collections.abc import Sequence
from datetime import date

MOST_NAMED = 5


def plural(noun: str, count: int) -> str:
    """A regular noun in the form that goes with this count."""
    return noun if count == 1 else f"{noun}s"


def counted(count: int, noun: str) -> str:
    """So many of a thing.

    >>> counted(0, "file"), counted(1, "file"), counted(1200, "line")
    ('0 files', '1 file', '1,200 lines')
    """
    return f"{count:,} {plural(noun, count)}"


def first_few(names: Sequence[str]) -> str:
    """A list that may be too long to spell out.

    >>> first_few("abcde"), first_few("abcdef")
    ('a, b, c, d, e', 'a, b, c, d, e and others')
    """
    return ", ".join(names[:MOST_NAMED]) + " and others" * (len(names) > MOST_NAMED)


def first_to_last(days: Sequence[date]) -> str:
    """Days in short.

    >>> first_to_last([date(1989, 9, 9), date(1989, 9, 10)]), first_to_last([date(1989, 9, 9)])
    ('1989-09-09 to 1989-09-10', '1989-09-09')
    """
    return " to ".join(map(str, dict.fromkeys([*days[:1], *days[-1:]])))


def size_text(size: float) -> str:
    """Bytes for a reader.

    >>> size_text(840), size_text(1_503_474), size_text(17.54e9)
    ('0.8 kB', '1.5 MB', '17.5 GB')
    """
    for unit in "kB", "MB", "GB":
        if (size := size / 1000) < 1000:
            return f"{size:.1f} {unit}"
    return f"{size / 1000:.1f} TB"
