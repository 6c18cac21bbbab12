"""Which files hold the station reports, and the one place where they are opened.

Light imports only: the Snakefile loads this.
"""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO

from clavr.core.errors import ClavrError
from clavr.files import bundles
from clavr.files.paths import files_under
from clavr.files.streams import CORRUPTION, decompressed
from clavr.files.text import encoding_of

LIMIT_GB = 8  # unpacked; a month of all ISD stations has about half of it
LONGEST_LINE = 100_000  # characters
HEAD_BYTES = 2**16
_LIST_NAMES = re.compile(
    r"isd-history|beschreibung_stationen|metadaten_(geographie|parameter)|station[-_ ]?list", re.I
)
# What comes with the archives, and holds neither reports nor positions.
_OTHER_NAMES = re.compile(r"^\.|^metadaten_|^readme|\.(html?|pdf|json|md|md5|sha256)$", re.I)


def files_on_disk(path: Path) -> list[Path]:
    """The file, or all in the folder; and the station lists in it, beside it or a folder above."""
    path = bundles.outermost(path)
    files = [f for f in files_under([path]) if _is_wanted(f, path)] if path.is_dir() else [path]
    for folder in path.parents[:1] if path.is_dir() else path.absolute().parents[:2]:
        files += sorted(file for file in folder.glob("*") if is_list(file) and file.is_file())
    return list({file.absolute(): file for file in reversed(files)}.values())[::-1]


def station_files(path: Path) -> list[Path]:
    """The same, with what the bundles hold in their place."""
    files = []
    for file in files_on_disk(path):
        members = bundles.unbundled(file)
        if file != path and path.is_relative_to(file):  # a part of the bundle is named
            members = [*bundles.delivered_files([path]), *filter(is_list, members)]
        files += [one for one in members if one in (file, path) or _is_wanted(one, file)]
    return list(dict.fromkeys(files))


def _is_wanted(file: Path, top: Path) -> bool:
    is_hidden = any(part[0] == "." for part in file.relative_to(top).parts)
    return not is_hidden and (is_list(file) or not _OTHER_NAMES.search(file.name))


def is_list(path: Path) -> bool:
    """Whether the name is that of a list of stations."""
    return bool(_LIST_NAMES.search(path.name)) and not re.search(r"^\.|\.html?$", path.name)


@contextmanager
def text_lines(path: Path) -> Iterator[Iterator[str]]:
    """The lines of a file, one by one, whatever its compression, encoding and line endings."""
    try:
        with _unpacked(path) as stream:
            encoding = encoding_of(stream.read(HEAD_BYTES))
            if encoding is None:
                raise ClavrError(f"{path}: not a text file. Unpack it, or save it as CSV.")
            stream.seek(0)
            yield _limited(path, io.TextIOWrapper(stream, encoding, errors="replace"))
    except (*CORRUPTION, EOFError) as error:
        if cause := getattr(error, "strerror", None):
            raise ClavrError(f"{path}: {cause}. Check the path.") from None
        raise ClavrError(f"{path}: is damaged or cut short ({error}). Fetch it again.") from None


@contextmanager
def _unpacked(path: Path) -> Iterator[IO[bytes]]:
    if path.exists() and not path.is_file():
        raise ClavrError(f"{path}: not a regular file. Give a file or folder of station reports.")
    if bundles.stored_size(path) > LIMIT_GB * 2**30:
        raise _too_large(path)
    if bundles.contents_of(path):
        bundles.check_bundle(path)
        raise ClavrError(f"{path}: holds no files. Fetch it again.")
    with bundles.stored(path) as file:
        yield decompressed(file)


def _limited(path: Path, text: IO[str]) -> Iterator[str]:
    left = LIMIT_GB * 2**30
    for line in iter(partial(text.readline, LONGEST_LINE), ""):
        size = len(line)
        left -= size
        if size == LONGEST_LINE:
            raise ClavrError(f"{path}: has a line of over {size:,} letters. Is it the right file?")
        if left < 0:
            raise _too_large(path)
        yield line


def _too_large(path: Path) -> ClavrError:
    return ClavrError(f"{path}: larger than the limit of {LIMIT_GB} GB. Split it into a folder.")
