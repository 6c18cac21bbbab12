"""Finding the files that a user names, whatever the characters in their names."""

import hashlib
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from clavr.core.errors import ClavrError
from clavr.process.machine import spare_folder

ORIGINS = ".origins"  # the folder of `clavr fetch`'s records, beside the files
PARTIAL_PATTERN = ".*.partial"  # a file that is still being written
# netCDF takes names only in UTF-8, and reads a backslash as a slash.
_NOT_FOR_NETCDF = re.compile(r"[\\\ud800-\udfff]")


def user_path(path: Path | str) -> Path:
    """A path with its `~` replaced. As in a shell, a name like ~draft.nc stays as it is."""
    found = Path(os.path.expanduser(path))  # noqa: PTH111 (Path's raises at such a name)
    if os.fspath(path).startswith("~") and not found.is_absolute() and not found.parent.exists():
        raise ClavrError(f"{path}: starts from an unknown home. Write the path out.")
    return found


def files_under(paths: Iterable[Path]) -> list[Path]:
    """The files at or below these paths, sorted. Links are followed, and no folder is seen twice.

    A broken link or an unreadable folder is listed too, so that its reader reports it.
    """
    files: set[Path] = set()
    visited: set[tuple[int, int]] = set()
    waiting = sorted(paths, reverse=True)
    for path in waiting:
        if not os.path.lexists(path):
            raise ClavrError(f"{path}: no such file or folder. Check the path.")
    while waiting:
        path = waiting.pop()
        try:
            if not path.is_dir():
                files.add(path)
            elif (identity := ((status := path.stat()).st_dev, status.st_ino)) not in visited:
                visited.add(identity)
                waiting += sorted(filter(_may_be_input, path.iterdir()), reverse=True)
        except OSError:
            files.add(path)
    return sorted(files)


def netcdf_name(path: Path) -> Path:
    """A name by which netCDF can open or create a file: its own, or else one through a link."""
    whole = path.absolute()
    if not _NOT_FOR_NETCDF.search(str(whole)):
        return path
    if not _NOT_FOR_NETCDF.search(whole.name):
        return netcdf_name(whole.parent) / whole.name
    spare = spare_folder()
    if spare is None or _NOT_FOR_NETCDF.search(str(spare)):
        raise ClavrError(f"{path}: netCDF cannot take this name. Rename it, or set TMPDIR.")
    # The link stays, since xarray opens a file again whenever it likes.
    link = spare / hashlib.sha256(os.fsencode(whole)).hexdigest()[:32]
    with suppress(FileExistsError):
        link.symlink_to(whole)
    return link


def _may_be_input(path: Path) -> bool:
    return path.name != ORIGINS and not path.match(PARTIAL_PATTERN)
