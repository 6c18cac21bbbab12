"""Counts and lists in sentences."""

from collections.abc import Sequence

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
