"""Files that appear whole or not at all."""

import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from clavr.core.errors import ClavrError


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Give a temporary path to write, and move it to `path` if all goes well."""
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and not path.is_file():
            raise ClavrError(f"{path}: is a folder or a device. Give the name of a file.")
        yield partial
        with partial.open("rb") as file:
            os.fsync(file.fileno())
        partial.replace(path)
    except (OSError, RuntimeError) as error:
        if isinstance(error, RuntimeError) and not re.search("NetCDF|errno", str(error)):
            raise
        raise ClavrError(
            f"{path}: cannot be written ({getattr(error, 'strerror', None) or error}). "
            "Check the free space and the permissions, then run the same command again."
        ) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomic(path) as partial:
        partial.write_text(text, encoding="utf-8", errors="backslashreplace")


def duplicate(source: Path, target: Path, may_copy: bool = True) -> None:
    """Give a file a second name, if it is there. A symbolic link stays one."""
    if not source.is_file():
        return
    target.parent.mkdir(parents=True, exist_ok=True)
    if source.is_symlink():
        target.unlink(missing_ok=True)
        target.symlink_to(source.readlink())
        return
    with suppress(_NoLinks), atomic(target) as partial:
        try:
            os.link(source, partial)
        except OSError:
            if not may_copy:
                raise _NoLinks from None
            shutil.copy2(source, partial)


class _NoLinks(Exception):
    """The disk has no hard links."""
