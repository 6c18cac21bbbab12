"""The record beside each output, which outlasts it and tells a run whether it is up to date.

It holds the file's provenance and hash. That of a job's output also has the job's `recipe`, the
recipes that it came `after`, and the hashes of the user's `files`.
"""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from clavr.products.atomic import write_text
from clavr.products.names import RECORDS

Record = dict[str, Any]
UNFINISHED: Record = {"recipe": None}  # while a job is at work
REMOVED = "removed"  # the field that says why a file is absent on purpose
ADDED = "added"  # the field of a job's first output that lists those which its rule does not name


def sidecar(path: Path | str) -> Path:
    """Where a file's record lies."""
    return Path(_sidecar(path))


def record_beside(path: Path | str) -> Record:
    """A file's record; empty if it has none. Releases up to 0.2.0 kept none beside netCDF."""
    with suppress(OSError, ValueError), open(_sidecar(path), "rb") as file:  # noqa: PTH123
        if isinstance(record := json.load(file), dict):
            return record
    return {}


def write_record(path: Path | str, record: Record) -> None:
    """Put a record beside a file."""
    is_short = len(record.get("inputs", ())) < 100  # with indentation, JSON is slow to write
    write_text(sidecar(path), json.dumps(record, indent=1 if is_short else None))


def absence(path: Path | str, record: Record) -> str:
    """Why a file is not what its record says, as far as its size tells. Nothing if it is."""
    try:
        size = os.stat(path).st_size  # noqa: PTH116
    except OSError:
        return "was deleted" if "sha256" in record else "has not been made"
    return "" if record.get("size", size) == size else "is damaged"


def _sidecar(path: Path | str) -> str:
    """As text, since a year has thousands."""
    folder, slash, name = str(path).rpartition("/")
    return f"{folder}{slash}{RECORDS}/{name}.json"
