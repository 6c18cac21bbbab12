"""The user's files by their content: each is hashed once, and is found again after a move."""

import hashlib
import json
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any, cast

from clavr.core.errors import ClavrError
from clavr.files.bundles import MISSING, file_state, outermost, stored
from clavr.products.atomic import write_text
from clavr.products.names import STORE

READERS = 4  # files that are hashed at once; beyond this the disk sets the pace
AGAIN = "Give the same command again, which takes the file as it then is."

Progress = Callable[[Iterable[Any], str, int], Iterable[Any]]


def unseen(items: Iterable[Any], _description: str, _total: int) -> Iterable[Any]:
    """Progress that nobody watches."""
    return items


def sha256(path: Path) -> str:
    """The SHA-256 of a file's bytes."""
    try:
        return _sha256(path, file_state(outermost(path)))
    except OSError as error:
        raise ClavrError(f"{path}: {error.strerror}. Check the path and the permissions.") from None


@cache
def _sha256(path: Path, _state_then: str) -> str:
    with stored(path) as file:
        return hashlib.file_digest(cast(Any, file), "sha256").hexdigest()


class KnownFiles:
    """The hashes that a results folder remembers. One holds until its file is touched."""

    def __init__(self, results: Path) -> None:
        self._memory = results.absolute() / STORE / "hashes.json"
        self._new: dict[str, list[str]] = {}
        self._in_use: dict[Path, str] = {}

    def sha256(self, path: Path) -> str:
        """A file's hash. Raises ClavrError if it cannot be read."""
        state, known = file_state(path), self._known.get(str(path))
        if not known or known[0] != state:
            known = self._known[str(path)] = self._new[str(path)] = [state, sha256(path)]
        return known[1]

    def entry(self, path: Path) -> list[str]:
        """A file's state and hash. One that cannot be read is MISSING: its job says why."""
        try:
            self.sha256(path)
        except ClavrError:
            return [MISSING, MISSING]
        return self._known[str(path)]

    def learn(self, paths: Sequence[Path], progress: Progress = unseen) -> dict[Path, str]:
        """Hash those that are new or were touched. Gives the reason for each that cannot be."""
        faults = {}

        def read(path: Path) -> None:
            try:
                self.sha256(path)
            except ClavrError as error:
                faults[path] = str(error).removeprefix(f"{path}: ")

        new = [p for p in paths if self._known.get(str(p), [""])[0] != file_state(p)]
        # A bundle's members share its stream, and must be read in their order.
        pool = ThreadPoolExecutor(READERS if all(outermost(p) == p for p in new) else 1)
        try:
            list(progress(pool.map(read, new), "Hashing the input", len(new)) if new else ())
        finally:
            pool.shutdown(cancel_futures=True)
        return faults

    def save(self) -> None:
        """Remember the new hashes, unless the results are read-only."""
        if self._new:
            known = self._read() | self._new
            there = {path: known[path] for path in known if file_state(Path(path)) != MISSING}
            with suppress(ClavrError):
                write_text(self._memory, json.dumps(there))
            self._new = {}

    def places(self, digest: str) -> list[Path]:
        """Where this content was last seen."""
        return self._places.get(digest, [])

    def find(self, digest: str, places: Sequence[Path]) -> Path:
        """The file with this content, at one of these places or wherever it was last seen."""
        for path in [*places, *self.places(digest)]:
            if (entry := self.entry(path))[1] == digest:
                self._in_use.setdefault(path, entry[0])
                return path
        if file_state(places[0]) == MISSING:
            raise ClavrError(
                f"{places[0]}: is not there any more. Restore it. If it has moved, run the "
                "workflow with its new place."
            )
        sha256(places[0])  # names the cause if it cannot be read
        raise ClavrError(f"{places[0]}: has changed since its day was calibrated. Run again.")

    def expect(self, path: Path, state: str, digest: str) -> None:
        """Refuse a file that is no longer what a run's plan saw."""
        self._in_use[path] = file_state(path)
        if self._in_use[path] != state:
            if self.entry(path)[1] != digest:
                raise ClavrError(f"{path}: has changed since the run began. {AGAIN}")
        elif state != MISSING:
            self._known[str(path)] = [state, digest]

    def check_untouched(self) -> None:
        """Refuse the work if a file that was found or expected has been touched since."""
        for path, state in self._in_use.items():
            if file_state(path) != state:
                raise ClavrError(f"{path}: changed while it was being read. {AGAIN}")

    @cached_property
    def _known(self) -> dict[str, list[str]]:
        return self._read()

    @cached_property
    def _places(self) -> dict[str, list[Path]]:
        places: dict[str, list[Path]] = {}
        for path, (_, digest) in self._known.items():
            places.setdefault(digest, []).append(Path(path))
        return places

    def _read(self) -> dict[str, list[str]]:
        with suppress(OSError, ValueError, TypeError, AttributeError):
            return {p: [a, b] for p, (a, b) in json.loads(self._memory.read_bytes()).items()}
        return {}
