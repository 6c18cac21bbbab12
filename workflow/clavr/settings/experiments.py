"""Experiments: named overrides on a file's settings, and sweeps over values."""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import yaml

from clavr.core.errors import ClavrError
from clavr.files.paths import user_path
from clavr.settings.base import as_list, plain_key, suggestion
from clavr.settings.files import explained, merged, read_settings_file
from clavr.settings.methods import as_recorded
from clavr.settings.root import RUN_SETTINGS, Settings

PRESETS: dict[str, dict[str, Any]] = {
    "paper": {},
    "improved": {"clavr3": {"smooth_latitude": True, "local_thresholds": True}},
}
LIMIT = 200
RESERVED_NAMES = ("store", "logs", "comparison", "provenance", "settings.yaml", "all", "products")


def load_settings(path: Path | str | None = None, **overrides: Any) -> Settings:
    """Read and check the settings of one experiment. Keywords override the file.

    >>> load_settings(window={"days": 5}).window.days
    5
    """
    return one_experiment(user_path(path) if path else None, overrides)


def one_experiment(path: Path | None, overrides: Mapping[str, Any]) -> Settings:
    """The same, for overrides that need not be keywords."""
    experiments = load_experiments([path] if path else [], overrides)
    if len(experiments) > 1:
        raise ClavrError(
            f"{path or 'settings'}: names several experiments ({', '.join(experiments)}), and one "
            "is needed here. Give a file with one, such as the settings.yaml in an experiment's "
            "results."
        )
    return next(iter(experiments.values()))


def load_experiments(files: Sequence[Path], overrides: Mapping[str, Any]) -> dict[str, Settings]:
    """Check every experiment that the files name. Later files, then overrides, prevail."""
    origin = ", ".join(map(str, files)) or "settings"
    base: dict[str, Any] = {}
    with explained(origin):
        for layer in [*map(read_settings_file, files), dict(overrides)]:
            base = merged(base, layer)
        named, sweep = _named(base.pop("experiments", None)), _swept(base.pop("sweep", None))
        for key in base.keys() - Settings.model_fields.keys():
            known = [*Settings.model_fields, "experiments", "sweep"]
            raise ValueError(
                f"unknown setting '{key}'. {_elsewhere(key) or suggestion(key, known)}"
            )
        base = _with_headings(base)
        if base.get("input"):
            base.pop("simulation", None)
        Settings.model_validate(base)
        if max(len(named), 1) * len(sweep) > LIMIT:
            raise ValueError(f"more than {LIMIT} experiments. Split them between files")

    experiments: dict[str, Settings] = {}
    for (stem, changes), (suffix, values) in product((named or {"": {}}).items(), sweep):
        name = "_".join(filter(None, (stem, suffix))) or "default"
        with explained(f"{origin}: experiment {name!r}"):
            _check_name(name, list(experiments))
            settings = merged(base, PRESETS.get(stem.lower(), {}))
            for layer in changes, values:
                for key in merged({}, layer).keys() & set(RUN_SETTINGS):
                    raise ValueError(f"'{key}' holds for the whole run. Move it to the top level")
                settings = merged(settings, layer)
            if values:
                settings = merged(settings, {"report.swept": list(values)})
            experiments[name] = Settings.model_validate(_with_headings(settings))
            _check_paper(experiments[name])
    return experiments


def recorded_settings(dump: Mapping[str, Any]) -> Settings:
    """Those that a run has left in its results."""
    with as_recorded():
        return Settings.model_validate(dump)


def resolved(experiments: Mapping[str, Settings]) -> str:
    """A settings file that leaves nothing to the defaults, except where the results go."""
    dumps = {name: settings.model_dump(mode="json") for name, settings in experiments.items()}
    first = next(iter(dumps.values()))
    content = {key: first[key] for key in RUN_SETTINGS if key != "output" and first[key]}
    content["experiments"] = {
        name: {key: value for key, value in dump.items() if key not in RUN_SETTINGS and value}
        for name, dump in dumps.items()
    }
    return yaml.safe_dump(content, sort_keys=False, width=math.inf)


def _with_headings(settings: dict[str, Any]) -> dict[str, Any]:
    """A bare heading asks for a simulation or a composite."""
    return settings | {k: {} for k in ("simulation", "composite") if settings.get(k, {}) is None}


def _named(given: Any) -> dict[str, dict[str, Any]]:
    if not isinstance(given, dict):
        for name in as_list(given):
            if str(name).lower() not in PRESETS:
                hint = suggestion(str(name), PRESETS)
                raise ValueError(f"experiments: {name!r} is not built in. {hint}")
        return {name: {} for name in as_list(given)}
    for name, changes in given.items():
        if not name or not isinstance(changes, dict | None):
            raise ValueError(f"experiments: {name!r} needs a name, and indented settings below it")
    return {str(name): changes or {} for name, changes in given.items()}


def _swept(given: Any) -> list[tuple[str, dict[str, Any]]]:
    """Every combination of the sweep's values, with its part of a name."""
    if not isinstance(given, dict | None):
        raise ValueError("sweep: expected lines such as 'clavr3.sigma_multiplier: [0.5, 1, 2]'")
    axes: dict[str, Any] = {}
    for key, values in merged({}, given or {}).items():
        inner = values if isinstance(values, dict) else {"": values}
        axes |= {f"{key}.{name}".rstrip("."): as_list(items) for name, items in inner.items()}
    if not 1 <= math.prod(map(len, axes.values())) <= LIMIT:
        raise ValueError(f"sweep: give values that make 1 to {LIMIT} combinations")
    points = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    return [("_".join(map(_label, point.items())), point) for point in points]


def _label(setting: tuple[str, Any]) -> str:
    key, value = setting
    text = re.sub(r"[^A-Za-z0-9.-]+", "_", str(value)).strip("_")
    return f"{key.rpartition('.')[2]}-{text}"


def _check_name(name: str, taken: list[str]) -> None:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,119}", name):
        raise ValueError(
            "the name becomes a folder. Use up to 120 letters, digits, '_', '-' and '.', "
            "starting with a letter or a digit"
        )
    if name.lower() in [*RESERVED_NAMES, *map(str.lower, taken)]:
        raise ValueError("another experiment or folder of the results has this name. Change it")


def _check_paper(settings: Settings) -> None:
    """Settings cannot check this itself, since a job gets `report` without `methods`."""
    if (paper := settings.report.paper) and paper not in settings.methods:
        raise ValueError(f"report.paper: needs its mask. Add {paper} to `methods`")


def _elsewhere(key: str) -> str:
    """Point to the section of a setting that lost its indentation."""
    for section, field in Settings.model_fields.items():
        if plain_key(key) in getattr(field.annotation, "model_fields", {}):
            return f"Did you mean '{section}.{key}'?"
    return ""
