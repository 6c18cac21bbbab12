"""Names for the user's files and folders that say nothing of the machine."""

import json
import math
import re
from collections.abc import Callable, Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import yaml
from markupsafe import escape  # as Jinja does

INPUT, ANCILLARY = "input", "ancillary"  # the folders in which a reader is to put them


class PortablePaths:
    """A folder keeps its last name and all below it, and loses what is above."""

    def __init__(self) -> None:
        self._names: dict[Path, str] = {}

    def add(self, path: Path, into: str) -> None:
        """Name a file or a folder, unless it lies in one that has a name."""
        if path.name and not any(above in self._names for above in [path, *path.parents]):
            taken = set(self._names.values())
            names = (f"{into}/{path.name}{f'-{n}' * (n > 1)}" for n in range(1, len(taken) + 2))
            self._names[path] = next(name for name in names if name not in taken)

    def add_file(self, path: Path, into: str) -> None:
        """Name a file by its folder, so that a year of orbits needs few names."""
        if not any(above in self._names for above in [path, *path.parents]):
            self.add(path.parent if path.parent.name else path, into)

    def of(self, path: Path) -> str:
        """The name of what has been added, or lies in it."""
        above = next(above for above in [path, *path.parents] if above in self._names)
        return str(self._names[above] / path.relative_to(above))

    def in_text(self, text: str) -> str:
        """Replace them however they are spelled. Add all of them first."""
        pattern, names = self._spellings
        return pattern.sub(lambda found: names[found[0]], text) if names else text

    def in_json(self, value: Any) -> Any:
        """The same in all the texts of a JSON value."""
        if isinstance(value, dict):
            return {key: self.in_json(item) for key, item in value.items()}
        if isinstance(value, list):
            return list(map(self.in_json, value))
        return self.in_text(value) if isinstance(value, str) and "/" in value else value

    @cached_property
    def _spellings(self) -> tuple[re.Pattern[str], dict[str, str]]:
        names = {
            in_page(spell(str(path))): in_page(spell(name))
            for path, name in self._names.items()
            for spell in _SPELLINGS
            for in_page in (lambda text: str(escape(text)), str)
        }
        longest_first = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        # The first condition keeps it out of addresses, and of the pictures inside a page.
        return re.compile(rf"(?<![\w/+.-])(?:{longest_first})(?![\w-]|\.\w)"), names


def absolute_paths(value: Any) -> Iterable[Path]:
    """Those among the values of some settings."""
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from absolute_paths(item)
    elif isinstance(value, str) and value.startswith("/"):
        yield Path(value)


_SPELLINGS: list[Callable[[str], str]] = [
    lambda text: yaml.safe_dump(text, default_style='"', width=math.inf).strip()[1:-1],
    lambda text: text.replace("'", "''"),  # in YAML's single quotes
    lambda text: text.replace('"', '""'),  # in CSV
    lambda text: json.dumps(text)[1:-1],
    lambda text: text.encode(errors="backslashreplace").decode(),
    str,
]
