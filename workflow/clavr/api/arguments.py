"""What the public functions take, and how they speak to their caller."""

import os
import reprlib
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from clavr.core.errors import ClavrError
from clavr.files.paths import user_path
from clavr.settings.experiments import one_experiment
from clavr.settings.files import explained
from clavr.settings.methods import method_name
from clavr.settings.root import Settings

GivenSettings = Settings | Mapping[str, Any] | None


def wrong(name: str, given: object, wanted: str) -> ClavrError:
    """The error for an argument of the wrong kind.

    >>> print(wrong("path", [1], "a path"), wrong("path", None, "a path"))
    path: is a list. Give a path. path: is None. Give a path.
    """
    kind = type(given).__name__
    is_plain = isinstance(given, str | int | float | slice | None)
    what = reprlib.repr(given) if is_plain else f"{'an' if kind[0] in 'aeioAEIO' else 'a'} {kind}"
    return ClavrError(f"{name}: is {what}. Give {wanted}.")


def path_of(name: str, given: object) -> Path:
    """An argument as a path."""
    text = os.fspath(given) if isinstance(given, os.PathLike) else given
    if not isinstance(text, str) or not text or "\0" in text:
        raise wrong(name, given, "a path, as a str or a pathlib.Path")
    return user_path(text)


def method_of(given: object) -> str:
    """The argument `method`, as the registry spells it."""
    if not isinstance(given, str):
        raise wrong("method", given, "a name, such as 'bayes', and settings as `settings=`")
    with explained("method"):
        return method_name(given)


def settings_of(given: object) -> Settings:
    """The argument `settings`. A dict is read as the keywords of `load_settings` are."""
    if given is None:
        return Settings()
    if isinstance(given, Mapping):
        return one_experiment(None, given)
    if not isinstance(given, Settings):
        raise wrong("settings", given, "a dict, a Settings, or `load_settings(path)` for a file")
    return given


def warn(clauses: Iterable[str]) -> None:
    """Warn at the line that called the public function which calls this."""
    for text in clauses:
        warnings.warn(f"{text}.", stacklevel=3)
