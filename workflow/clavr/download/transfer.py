"""Bringing files into a folder: whole and checked, with their origin, or not at all."""

import hashlib
import re
import shutil
import tempfile
import time
from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from threading import Event
from typing import IO

from clavr.core.errors import ClavrError
from clavr.core.wording import size_text
from clavr.download import web
from clavr.download.contents import HEAD_BYTES, flaw, is_message
from clavr.download.items import Item, is_here, sha256_of
from clavr.download.web import AGAIN, Failure, NotOnServer, TransientFailure, Unreachable
from clavr.files.paths import PARTIAL_PATTERN
from clavr.products.atomic import atomic
from clavr.products.origins import Origin, write_origin

AT_ONCE = 4  # connections; public archives throttle greedy users
FAILURES_IN_A_ROW = 10  # after which the fault is taken to be the service's, not the files'
LIMIT_BYTES = 2 * 2**30  # of one file, as for the readers
ABANDONED = 3600  # seconds without a write, after which a part file is a killed run's


def measured(items: Sequence[Item], folder: Path) -> list[Item]:
    """Ask for the sizes that are not known, and drop what is in vain to ask for."""
    in_vain = Event()

    def measure(item: Item) -> Item | None:
        if item.size or item.rough_size or item.auth or in_vain.is_set():
            return item
        try:
            length = web.ask("HEAD", item.address).headers.get("Content-Length", "")
        except Unreachable:
            raise
        except NotOnServer:
            if item.preliminary and is_here(item.preliminary, folder):
                return None
            if item.preliminary and (found := measure(item.preliminary)):
                return replace(item, rough_size=found.rough_size)
            return None if item.optional else item
        except Failure:  # it is reported when the file itself is asked for
            in_vain.set()
            return item
        return replace(item, rough_size=int(length)) if length.isdecimal() else item

    with ThreadPoolExecutor(AT_ONCE) as pool:
        return [item for item in pool.map(measure, items) if item]


def make_room(folder: Path, size: int) -> None:
    """Clear what a killed run left, and refuse at once what cannot fit."""
    folder.mkdir(parents=True, exist_ok=True)
    for part in folder.rglob(PARTIAL_PATTERN):
        with suppress(OSError):
            is_ours = re.fullmatch(r"\.[0-9a-f]{32}\.partial", part.name)
            if is_ours and part.stat().st_mtime < time.time() - ABANDONED:
                part.unlink()
    if size > (free := shutil.disk_usage(folder).free):
        raise ClavrError(
            f"{folder}: has {size_text(free)} free, and the files need {size_text(size)}. "
            "Give another folder, or fetch less."
        )


def fetch_all(items: Sequence[Item], folder: Path) -> Generator[Failure | None, None, None]:
    """Fetch a few files at a time. As each one ends, give its failure, if any."""
    stop, in_a_row = Event(), 0
    pool = ThreadPoolExecutor(AT_ONCE)
    try:
        for done in as_completed([pool.submit(_outcome, item, folder, stop) for item in items]):
            yield (failure := done.result())
            in_a_row = in_a_row + 1 if failure and not isinstance(failure, NotOnServer) else 0
            if in_a_row == FAILURES_IN_A_ROW:
                raise ClavrError(f"Stopped after {in_a_row} failures in a row. The last: {failure}")
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def _outcome(item: Item, folder: Path, stop: Event) -> Failure | None:
    failure = _failure(item, folder, stop)
    if isinstance(failure, NotOnServer) and (early := item.preliminary):
        second = None if is_here(early, folder) else _failure(early, folder, stop)
        failure = failure if isinstance(second, NotOnServer) else second
    return None if item.optional and isinstance(failure, NotOnServer) else failure


def _failure(item: Item, folder: Path, stop: Event) -> Failure | None:
    try:
        web.retried(lambda: _fetch(item, folder / item.name, stop))
    except Unreachable:
        raise
    except Failure as failure:
        return failure
    return None


def _fetch(item: Item, path: Path, stop: Event) -> None:
    if stop.is_set():
        return
    with atomic(path) as part:
        with part.open("w+b") as kept:
            if item.unpack:
                with tempfile.TemporaryFile(dir=path.parent) as sent:
                    _receive(item, sent, stop)
                    sent.seek(0)
                    item.unpack(sent, kept)
            else:
                _receive(item, kept, stop)
        if wrong := flaw(part, item.name, item.days, in_full=not (item.md5 or item.sha256)):
            raise TransientFailure(
                f"{item.address}: the reply is {wrong}, and was not kept. {AGAIN}"
            )
        digest = sha256_of(part)
        if item.sha256 not in (None, digest):
            raise _wrong(item, "SHA-256", digest, item.sha256)
        # The record first: a file without one would be taken for the user's own.
        now = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"
        write_origin(path, Origin(item.address, now, part.stat().st_size, digest))


def _receive(item: Item, file: IO[bytes], stop: Event) -> None:
    """One try. urllib3 checks the length that the reply declares, and we check the rest."""
    digest, size = hashlib.md5(usedforsecurity=False), 0
    with (
        web.answering(item.address),
        web.send("GET", item.address, auth=item.auth, stream=True) as reply,
    ):
        if item.name.endswith(".gz"):  # some servers call the file's own compression an encoding
            reply.raw.headers.discard("Content-Encoding")
        for piece in reply.iter_content(2**18):
            if stop.is_set():
                raise ClavrError("Stopped.")
            if (size := size + len(piece)) > LIMIT_BYTES:
                raise web.garbled(item.address, f"within the limit of {size_text(LIMIT_BYTES)}")
            file.write(piece)
            digest.update(piece)
    if not size:
        raise TransientFailure(f"{item.address}: the reply was empty. {AGAIN}")
    file.seek(0)
    if is_message(head := file.read(HEAD_BYTES)):
        raise web.garbled(item.address, "data, but a web page or a message", head)
    if item.size not in (None, size):
        raise _wrong(item, "size in bytes", size, item.size)
    if (md5 := item.md5 or _bucket_md5(reply.headers)) not in (None, digest.hexdigest()):
        raise _wrong(item, "MD5", digest.hexdigest(), md5)


def _bucket_md5(headers: Mapping[str, str]) -> str | None:
    """S3 tags a file with its MD5, unless it was uploaded in parts: then the tag has a hyphen."""
    tag = re.fullmatch(r'"([0-9a-f]{32})"', headers.get("ETag", ""))
    is_plain = headers.get("Server") == "AmazonS3" and "Content-Encoding" not in headers
    return tag[1] if tag and is_plain else None


def _wrong(item: Item, what: str, found: object, expected: object) -> TransientFailure:
    return TransientFailure(
        f"{item.address}: its {what} is {found}, and should be {expected}. It was damaged on the "
        f"way or has changed on the server, and was not kept. {AGAIN}"
    )
