"""Telling a live run from a dead one. The kernel frees this lock however its holder ends."""

import fcntl
import os
import re
import shutil
import socket
from contextlib import suppress
from pathlib import Path

from clavr.core.errors import ClavrError
from clavr.products.names import is_results

_PARTIAL = re.compile(r"\.[0-9a-f]{32}\.partial")


def claim(results: Path) -> int | None:
    """Lock a results folder until the descriptor closes. None if the file system has no locks."""
    (results / ".snakemake").mkdir(parents=True, exist_ok=True)
    descriptor = os.open(_lock_file(results), os.O_RDWR | os.O_CREAT, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        os.close(descriptor)
        if isinstance(error, BlockingIOError):
            raise ClavrError(
                f"{results}: another run is at work in this folder. "
                "Wait for it to end, or give another folder."
            ) from None
        return None
    return descriptor


def take(results: Path) -> int | None:
    """Claim a results folder, and clear away what a dead run has left in it."""
    descriptor = claim(results)
    clear_remains(results, is_claimed=descriptor is not None)
    return descriptor


def announce(results: Path) -> None:
    """Hold the lock for a plain `snakemake` call, unless `clavr run` or another run has it."""
    with suppress(ClavrError, OSError):
        claim(results)
    with suppress(OSError):
        if not _is_locked(results):
            _host_file(results).write_text(socket.gethostname())
            _process_file(results).write_text(str(os.getpid()))


def clear_remains(results: Path, is_claimed: bool) -> None:
    """Remove a dead run's Snakemake lock and half-written files.

    Where there are no file locks, the number of its process tells whether a run is dead.
    """
    if not (is_claimed or _is_locked(results)):
        return
    host = _host_file(results)
    # Some cluster file systems keep locks to one machine, so ours says nothing of another's.
    if _is_locked(results) and host.is_file() and host.read_text() != socket.gethostname():
        raise ClavrError(
            f"{results}: locked by a run on {host.read_text()}, which cannot be seen from here. "
            f"If that run has ended, delete {host} and give the same command again."
        )
    if not is_claimed and _is_alive(process := _process_file(results)):
        raise ClavrError(
            f"{results}: another run is at work in this folder. Wait for it to end. "
            f"If it has ended, delete {process} and give the same command again."
        )
    host.write_text(socket.gethostname())
    shutil.rmtree(results / ".snakemake" / "locks", ignore_errors=True)
    for folder, inner, names in os.walk(results):
        # Another run's results may lie inside these, and that run may be alive.
        inner[:] = [name for name in inner if not is_results(Path(folder, name))]
        for name in filter(_PARTIAL.fullmatch, names if folder != str(results) else ()):
            Path(folder, name).unlink(missing_ok=True)


def is_at_work(results: Path) -> bool:
    """Whether a run seems to be, as far as can be told without getting in its way."""
    with suppress(OSError):
        if _is_locked(results) and _host_file(results).read_text() != socket.gethostname():
            return True
        return _is_locked(results) and _is_alive(_process_file(results)) and _is_claimed(results)
    return False


def _is_claimed(results: Path) -> bool:
    """A killed process keeps its number for a while, and another may get it later."""
    with _lock_file(results).open("rb") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError:  # it is held, or the file system has no locks to tell by
            return True
    return False


def _is_locked(results: Path) -> bool:
    return any((results / ".snakemake" / "locks").glob("*"))


def _lock_file(results: Path) -> Path:
    return results / ".snakemake" / "clavr.lock"


def _host_file(results: Path) -> Path:
    return results / ".snakemake" / "clavr.host"


def _process_file(results: Path) -> Path:
    return results / ".snakemake" / "clavr.pid"


def _is_alive(process_file: Path) -> bool:
    try:
        os.kill(int(process_file.read_text()), 0)  # signal 0 only asks
    except (ProcessLookupError, FileNotFoundError, ValueError):
        return False
    except PermissionError:  # another user's
        pass
    return True
