"""Settings files: reading them as people type them, and saying what is wrong."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from clavr.core.errors import ClavrError
from clavr.files.text import read_text
from clavr.settings.base import plain_key

LIMIT_MB = 2
LIMIT_VALUES = 200_000  # aliases can make a small file stand for a huge one


class WrongSettings(ValidationError, ClavrError):
    """Ours, and still pydantic's for the code that catches that."""

    def __str__(self) -> str:
        return f"settings: {_faults(self)}"


def read_settings_file(path: Path) -> dict[str, Any]:
    """Parse YAML, leaving every value as text so that 010 or 1:30 is not misread on the way."""
    text = read_text(path, LIMIT_MB).replace("\N{NO-BREAK SPACE}", " ").expandtabs(4)
    with explained(path):
        try:
            node = yaml.compose(text, yaml.SafeLoader)
            content = _plain(node, count()) if node else None
        except yaml.MarkedYAMLError as error:
            mark = error.problem_mark or error.context_mark
            raise ValueError(
                f"line {mark.line + 1 if mark else 1}: {error.problem}. Check the "
                "indentation (no tabs) and the colons, and quote text that holds : or #"
            ) from None
        except (yaml.YAMLError, RecursionError):
            raise ValueError("not a YAML file of settings. Compare config/config.yaml") from None
        if not isinstance(content, dict | None):
            raise ValueError("expected lines of 'name: value', with a space after the colon")
        return content or {}


def merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Lay changes over settings. A dotted key reaches into a section.

    >>> merged({"window": {"days": 8, "min_share": 1}}, {"Window.days": 4})
    {'window': {'days': 4, 'min_share': 1}}
    """
    result, changes = dict(base), _nested(changes)
    for key, value in changes.items():
        if key == "sites" and isinstance(result.get(key), str) and isinstance(value, dict):
            result[key] = {"file": result[key]}  # `sites: FILE` is short for this
        if isinstance(result.get(key), dict) and isinstance(value, dict | None):
            value = result[key] | (value or {})
        result[key] = value
    return result


@contextmanager
def explained(origin: object) -> Iterator[None]:
    """Turn a fault in settings into a message that says where it is."""
    try:
        yield
    except ValidationError as error:
        raise ClavrError(f"{origin}: {_faults(error)}") from None
    except ValueError as error:
        raise ClavrError(f"{origin}: {error}") from None


@contextmanager
def as_wrong_settings() -> Iterator[None]:
    """Turn pydantic's error into one that is ours too."""
    try:
        yield
    except ValidationError as error:
        faults: list[Any] = error.errors()
        raise WrongSettings.from_exception_data(error.title, faults) from None


def _faults(error: ValidationError) -> str:
    faults = []
    for fault in error.errors():
        message = fault["msg"].removeprefix("Value error, ")
        if fault["type"] != "value_error":
            message += f", not {str(fault['input'])[:60]!r}"
        where = ".".join(map(str, fault["loc"])).removesuffix(".[key]")
        faults.append(f"{where}: {message}" if where else message)
    return "; ".join(faults)


def _nested(settings: dict[str, Any]) -> dict[str, Any]:
    """Spell the keys plainly, and turn dotted ones into sections."""
    nested: dict[str, Any] = {}
    for key, value in settings.items():
        name, _, inner = plain_key(key).partition(".")
        if inner:
            value = {inner: value}
        if not isinstance(value, dict) or name in ("experiments", "sweep"):
            entries, target = [(name, value)], nested
        else:
            entries = [(plain_key(inner), item) for inner, item in value.items()]
            target = nested.setdefault(name, {})
        for inner, item in entries:
            if not isinstance(target, dict) or inner in target:
                raise ValueError(f"'{key}' sets something that is already set. Keep one")
            target[inner] = item
    return nested


def _plain(node: yaml.Node, counter: Iterator[int]) -> Any:
    if next(counter) > LIMIT_VALUES:
        raise ValueError(f"more than {LIMIT_VALUES} values. Use fewer aliases")
    if isinstance(node, yaml.ScalarNode):
        is_quoted = node.style in ("'", '"')  # which is how a path that ends in a space is written
        text = node.value if is_quoted else node.value.strip()
        return None if node.tag.endswith(":null") else text
    if isinstance(node, yaml.SequenceNode):
        return [_plain(item, counter) for item in node.value]
    inherited: dict[str, Any] = {}
    mapping: dict[str, Any] = {}
    for key, value in node.value:
        name, content = str(_plain(key, counter)).strip(), _plain(value, counter)
        if name == "<<" and isinstance(content, dict):
            inherited |= content
        elif name in mapping:
            raise ValueError(f"line {key.start_mark.line + 1}: '{name}' is given twice. Keep one")
        else:
            mapping[name] = content
    return inherited | mapping
