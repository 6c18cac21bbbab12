"""Making do with the machine: its caches, even with no home to write in and no file locks."""

import fcntl
import hashlib
import os
import pickle
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TypeVar, cast

Value = TypeVar("Value")


def prepare_environment() -> None:
    """Call this before the libraries are imported. Child processes inherit it."""
    # We never change a file in place, so HDF5's locks guard nothing, and some NFS refuses them.
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")
    # We share work among processes, and idle threads would spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    # Snakemake stops without a cache, and matplotlib would warn and list its fonts in every job.
    if not _is_writable(_xdg("CACHE")) and (spare := spare_folder()):
        os.environ["XDG_CACHE_HOME"] = str(spare)
    if not _is_writable(_xdg("CONFIG") / "matplotlib") and (spare := spare_folder()):
        os.environ.setdefault("MPLCONFIGDIR", str(spare / "matplotlib"))


@cache
def kernel_cache() -> Path | None:
    """A folder of our own, since the install may be read-only. Saving to it needs a lock."""
    first = None
    for folder in _cache_folders():
        first = first or folder
        with suppress(OSError), (folder / "lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_SH)
            return folder
    return first


def remembered(kind: str, path: Path, state: str, read: Callable[[], Value]) -> Value:
    """What is slow to read of a file, from our cache while the file's state is the same."""
    if not (folder := kernel_cache()):
        return read()
    name = hashlib.sha256(os.fsencode(path.absolute())).hexdigest()[:32]
    memory = folder / kind / name
    with suppress(Exception), memory.open("rb") as file:  # whatever a spoilt cache raises
        if pickle.load(file) == state:
            return cast(Value, pickle.load(file))
    if (value := read()) is not None:
        with suppress(OSError):
            memory.parent.mkdir(exist_ok=True)
            with tempfile.NamedTemporaryFile(dir=memory.parent, delete=False) as partial:
                partial.write(pickle.dumps(state) + pickle.dumps(value))
            Path(partial.name).replace(memory)
    return value


def _cache_folders() -> Iterator[Path]:
    chosen = Path(os.environ.get("NUMBA_CACHE_DIR") or _xdg("CACHE"))
    if folder := _own(chosen / "clavr"):
        yield folder
    if folder := spare_folder():
        yield folder


def _xdg(kind: str) -> Path:
    default = os.path.expanduser(f"~/.{kind.lower()}")  # noqa: PTH111 (Path's raises with no home)
    return Path(os.environ.get(f"XDG_{kind}_HOME") or default)


def _is_writable(folder: Path) -> bool:
    """Whether a folder can be written, or else made."""
    there = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    return folder.is_absolute() and os.access(there, os.W_OK | os.X_OK) and there.is_dir()


def spare_folder() -> Path | None:
    """A folder of our own among the temporary files."""
    with suppress(OSError):
        return _own(Path(tempfile.gettempdir(), f"clavr-{os.getuid()}"))
    return None


def _own(folder: Path) -> Path | None:
    """The folder, made if need be, unless it is somebody else's or cannot be written."""
    with suppress(OSError):
        if folder.parts[0] != "~":
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if folder.stat().st_uid == os.getuid() and os.access(folder, os.W_OK):
                return folder
    return None
