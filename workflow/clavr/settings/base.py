"""What all sections of the settings share."""

import difflib
import json
import re
from collections.abc import Collection, Iterable
from datetime import date, datetime
from functools import reduce
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, model_validator


class Section(BaseModel):
    """A group of settings.

    For the reference page, a docstring describes the fields between it and the docstring before.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _tidy(cls, given: Any) -> Any:
        if given is None:  # a heading with nothing under it
            return {}
        if not isinstance(given, dict):
            return given
        tidy: dict[str, Any] = {}
        for key, value in given.items():
            name = plain_key(key)
            if name not in cls.model_fields:
                raise ValueError(f"unknown setting '{key}'. {suggestion(name, cls.model_fields)}")
            if name in tidy:
                raise ValueError(f"'{name}' is given twice. Keep one")
            kind = cls.model_fields[name].annotation
            if get_origin(kind) in (Union, UnionType) and get_args(kind)[1:] == (type(None),):
                kind = get_args(kind)[0]
                kind = get_args(kind)[0] if get_origin(kind) is Annotated else kind
            if isinstance(value, bool) and kind in (int, float):
                raise ValueError(f"'{name}' must be a number, not {value}")
            if isinstance(value, str) and kind in (bool, str):
                value = value.strip()  # only in a path can a space at the end be meant
            is_choice = get_origin(kind) is Literal and isinstance(value, str)
            choices = {plain_key(choice): choice for choice in get_args(kind)} if is_choice else {}
            tidy[name] = choices.get(plain_key(value), value) if choices else value
        return tidy


def changes(section: Section, prefix: str, ignored: Collection[str] = ()) -> list[str]:
    """Each setting that is not at its default, in words for a product's `departures`."""
    changed = section.model_dump(mode="json", exclude_defaults=True, exclude=set(ignored))
    return [f"{prefix}.{name} is {json.dumps(value)}" for name, value in changed.items()]


def dotted(settings: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Flatten sections.

    >>> dotted({"window": {"days": 8}, "strict": False})
    {'window.days': 8, 'strict': False}
    """
    flat: dict[str, Any] = {}
    for key, value in settings.items():
        name = f"{prefix}{key}"
        flat |= dotted(value, f"{name}.") if isinstance(value, dict) else {name: value}
    return flat


def values_of(dump: dict[str, Any], names: Iterable[str]) -> dict[str, Any]:
    """Some settings of a dump, by their sections or dotted names."""
    return {n: reduce(lambda d, key: d and d[key], n.split("."), dump) for n in names}


def plain_key(key: object) -> str:
    """A key without the differences that carry no meaning.

    >>> plain_key(" Sigma-Multiplier")
    'sigma_multiplier'
    """
    return re.sub(r"[\s-]+", "_", str(key).strip().lower())


def suggestion(name: str, known: Any) -> str:
    """Name the nearest known word, or else all of them."""
    near = difflib.get_close_matches(name, list(known), n=1)
    return f"Did you mean '{near[0]}'?" if near else f"Choose from: {', '.join(known)}"


def parse_day(value: Any) -> Any:
    """Read a date in any spelling that has one meaning.

    >>> parse_day("9 Sep 1989"), parse_day(19890909) == parse_day("1989-252")
    (datetime.date(1989, 9, 9), True)
    """
    if isinstance(value, date):
        return value
    text = re.sub(r"[T ]00:00(:00)?(\.0+)?(Z|\+00:?00)?$", "", str(value).strip())
    text = re.sub(r"[\s/.,-]+", " ", text)
    forms = ["%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y"]
    if re.fullmatch(r"\d{8}|\d{4} \d{3}", text):
        forms = ["%Y%m%d", "%Y %j"]
    readings = set()
    for form in forms:
        try:
            readings.add(datetime.strptime(text, form).date())
        except ValueError:
            continue
    if len(readings) != 1:
        cause = "could be day first or month first" if readings else "is not a date"
        raise ValueError(f"'{value}' {cause}. Write it as 1989-09-30")
    return readings.pop()


def as_list(value: Any) -> Any:
    """Take one value where a list is expected."""
    return [] if value is None else value if isinstance(value, list | tuple) else [value]


def _not_empty(path: Any) -> Any:
    if path == "":
        raise ValueError("the path is empty. Write '.' for the current folder")
    return path


def _absolute(path: Path) -> Path:
    try:
        return path.expanduser().absolute()
    except RuntimeError:
        raise ValueError(f"'{path}' starts from an unknown home. Write the path out") from None


Day = Annotated[date, BeforeValidator(parse_day)]
# Made absolute at once, because jobs run in the results folder.
Location = Annotated[Path, BeforeValidator(_not_empty), AfterValidator(_absolute)]
Locations = Annotated[tuple[Location, ...], BeforeValidator(as_list)]
