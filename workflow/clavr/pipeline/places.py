"""Names for the paths in the settings, so that a key stays the same when its files move."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import takewhile
from os.path import lexists
from pathlib import Path
from typing import Any

from clavr.core.errors import ClavrError
from clavr.products.atomic import write_text
from clavr.products.names import STORE
from clavr.settings.root import RUN_SETTINGS, Settings


def names_of_places(experiments: Iterable[Settings], results: Path) -> dict[str, str]:
    """The name of each path: the path itself, or the one that it has taken the place of.

    A wrong guess costs only time, since a job's recipe holds the content of its files.
    """
    memory, known = results / STORE / "places.json", dict[str, list[str]]()
    with suppress(OSError, ValueError):
        known = json.loads(memory.read_bytes())  # by name: the setting, and its last path
    used = {str(path): name for one in experiments for name, path in paths_in(one)}
    names = {path: name for name, (_, path) in known.items()}
    for path in sorted(used.keys() - names.keys()):
        gone = [
            name
            for name, (setting, last) in known.items()
            if setting == used[path] and last not in used and not lexists(last)
        ]
        ending = {name: _shared_ending(known[name][1], path) for name in gone}
        name = max(gone, key=ending.__getitem__, default=path)
        while not gone and name in known:
            name += "'"
        known[name], names[path] = [used[path], path], name
        with suppress(ClavrError):  # the results may be read-only
            write_text(memory, json.dumps(known))
    return {path: names[path] for path in used}


def _shared_ending(first: str, second: str) -> int:
    pairs = zip(reversed(first.split("/")), reversed(second.split("/")), strict=False)
    return len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))


def paths_in(settings: Settings) -> Iterator[tuple[str, Path]]:
    """Each file or folder that the settings name beside the input, with its dotted setting."""
    for section, values in settings.model_dump(exclude=set(RUN_SETTINGS)).items():
        for name, value in values.items() if isinstance(values, dict) else ():
            for item in value if isinstance(value, tuple) else [value]:
                if isinstance(item, Path) and item.is_absolute():
                    yield f"{section}.{name}", item


def renamed(value: Any, names: dict[str, str]) -> Any:
    """JSON with other texts in place of these.

    >>> renamed({"sst": ["/new/sst"], "days": 8}, {"/new/sst": "/old/sst"})
    {'sst': ['/old/sst'], 'days': 8}
    """
    if isinstance(value, dict):
        return {key: renamed(item, names) for key, item in value.items()}
    if isinstance(value, list):
        return [renamed(item, names) for item in value]
    return names.get(value, value) if isinstance(value, str) else value
