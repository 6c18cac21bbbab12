"""Names for the paths in the settings, so that a key stays the same when its files move."""

from collections.abc import Iterator, Mapping
from itertools import takewhile
from os.path import lexists
from pathlib import Path
from typing import Any, NamedTuple

from clavr.products.ledger import experiment_folders, ledgers_in
from clavr.settings.experiments import recorded_settings
from clavr.settings.root import RUN_SETTINGS, Settings

Names = dict[str, str]  # by path


class _Place(NamedTuple):
    """A path in the settings of an earlier run."""

    name: str
    experiment: str
    setting: str
    path: str
    taken_along: str
    is_frozen: bool


def names_of_places(experiments: Mapping[str, Settings], results: Path) -> dict[str, Names]:
    """Each experiment's name for a path: the path itself, or the one that it has replaced.

    No two paths get the same. A wrong guess then gives no wrong product, since a job's recipe holds
    the content of its files.
    """
    used = {
        (name, str(path)): key for name, one in experiments.items() for key, path in paths_in(one)
    }
    known = list(_places_in(results)) if used else []
    known.sort(key=lambda p: (not p.is_frozen, p.name != p.path))
    names: dict[str, Names] = {name: {} for name in experiments}
    paths: dict[str, str] = {}  # by name

    def give(experiment: str, path: str, name: str) -> None:
        if path not in names[experiment] and paths.setdefault(name, path) == path:
            names[experiment][path] = name

    for place in known:
        if (place.experiment, place.path) in used:
            give(place.experiment, place.path, place.name)
    for (experiment, path), setting in sorted(used.items()):
        own = [p for p in known if (p.experiment, p.setting) == (experiment, setting)]
        for place in _moved_to(path, own):
            give(experiment, path, place.name)
    for experiment, path in sorted(used):
        # Another experiment's name lets the two share products.
        shared = [name for name in paths if paths[name] == path]
        shared += [place.name for place in known if place.path == path]
        new = path
        while new in [*paths, *(place.name for place in known)]:
            new += "'"
        for name in [*shared, new]:
            give(experiment, path, name)
    return names


def _moved_to(path: str, places: list[_Place]) -> list[_Place]:
    """Those that may now lie at a path, the likeliest first."""
    moved = [place for place in places if place.taken_along == path or not lexists(place.path)]
    return sorted(moved, key=lambda p: (p.taken_along != path, -_shared_ending(p.path, path)))


def _places_in(results: Path) -> Iterator[_Place]:
    for folder in experiment_folders(results):
        for ledger in ledgers_in(folder):
            settings = recorded_settings(ledger.settings)
            for setting, given in paths_in(settings):
                path, now = str(given), str(ledger.taken_along(given, results))
                name = ledger.places.get(path, path)
                yield _Place(name, folder.name, setting, path, now, bool(settings.frozen_until))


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


def keyed(settings: Settings, places: dict[str, str]) -> dict[str, Any]:
    """Settings as JSON, in the form in which they tell products apart."""
    dump: dict[str, Any] = renamed(settings.model_dump(mode="json"), places)
    if dump["simulation"]:  # a longer simulation has the same first days
        dump["simulation"]["days"] = None
    if settings.lead_in and settings.start:
        dump["start"] += " with lead-in"
    return dump


def renamed(value: Any, names: Names) -> Any:
    """JSON with other texts in place of these.

    >>> renamed({"sst": ["/new/sst"], "days": 8}, {"/new/sst": "/old/sst"})
    {'sst': ['/old/sst'], 'days': 8}
    """
    if isinstance(value, dict):
        return {key: renamed(item, names) for key, item in value.items()}
    if isinstance(value, list):
        return [renamed(item, names) for item in value]
    return names.get(value, value) if isinstance(value, str) else value
