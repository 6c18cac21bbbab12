"""Where a fetched file came from. `clavr fetch` writes the record, and provenance quotes it."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from clavr.files.paths import ORIGINS
from clavr.products.atomic import write_text


@dataclass(frozen=True)
class Origin:
    """One download."""

    address: str
    time: str  # UTC, in ISO 8601
    size: int  # bytes of the file that was kept
    sha256: str


def origin_file(path: Path) -> Path:
    """Where the record of a file lies."""
    return path.parent / ORIGINS / f"{path.name}.json"


def write_origin(path: Path, origin: Origin) -> None:
    """Record where a file came from."""
    write_text(origin_file(path), json.dumps(asdict(origin), indent=1))


def read_origin(path: Path) -> Origin | None:
    """The record under a file's name, if any. Its hash tells whether it is of the present file."""
    with suppress(OSError, ValueError, TypeError):
        origin = Origin(**json.loads(origin_file(path).read_bytes()))
        if isinstance(origin.time, str):
            return origin
    return None
