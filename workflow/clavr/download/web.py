"""Requests to a server: the mirror, second tries, and what to say when one fails."""

import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from http import HTTPStatus
from typing import Any, TypeVar
from urllib.parse import urlsplit

import requests

from clavr.core.errors import ClavrError
from clavr.download import reasons
from clavr.download.contents import HEAD_BYTES
from clavr.version import __version__

Result = TypeVar("Result")

MIRROR = "CLAVR_MIRROR"
PAUSES: tuple[float, ...] = (1, 4, 15)  # seconds before each new try
LONGEST_PAUSE = 120  # seconds; if a server asks for more, the user decides
TIMEOUT: float = 60  # seconds of silence
# Unencoded, so that the server's size and hash are those of the bytes that we keep.
HEADERS = {"User-Agent": f"clavr/{__version__}", "Accept-Encoding": "identity"}
AGAIN = "Give the same command again later."
_ACCESS = "Check that your network, and your account if the archive needs one, may use it."


class Failure(ClavrError):
    """A request that failed, and would fail again."""


class Refused(Failure):
    """The server will not serve this request."""

    def __init__(self, address: str, status: int, cause: str, remedy: str) -> None:
        super().__init__(f"{address}: the server refused {cause} {remedy}")
        self.status, self.cause = status, cause


class NotOnServer(Failure):
    """The server has no such file."""


class TransientFailure(Failure):
    """A failure that another try may mend."""

    pause: float = 0  # the seconds that the server asked us to wait


class Unreachable(TransientFailure):
    """No answer at all, so the other files need not be tried."""


def located(address: str) -> str:
    """Where to ask for an address: https://host/path, or else $CLAVR_MIRROR/host/path."""
    mirror = os.environ.get(MIRROR, "").strip().rstrip("/")
    if not mirror:
        return address
    # No user name or password, since addresses go into the provenance.
    if not re.fullmatch(r"https?://([\w.-]+|\[[\da-f:]+\])(:\d{1,5})?(/[^\s?#@]*)?", mirror):
        raise ClavrError(
            f"{MIRROR} must be an address such as https://mirror.example/archives, "
            "with no password and no query. Correct it, or unset it."
        )
    return f"{mirror}/{address.removeprefix('https://')}"


def retried(attempt: Callable[[], Result]) -> Result:
    """Try again after a mishap, with growing pauses."""
    for pause in PAUSES:
        try:
            return attempt()
        except TransientFailure as mishap:
            time.sleep(max(pause, mishap.pause))
    return attempt()


def ask(method: str, address: str, **options: Any) -> requests.Response:
    """A whole reply that is small enough for the memory. The options are those of requests."""

    def attempt() -> requests.Response:
        with answering(address):
            return send(method, address, **options)

    return retried(attempt)


def send(method: str, address: str, **options: Any) -> requests.Response:
    """One request. Only 200 is success: 202 is a promise, and 206 a part of the file."""
    options.setdefault("headers", HEADERS)
    reply = requests.request(method, address, timeout=TIMEOUT, **options)
    for step in *reply.history, reply:
        reasons.never_repeat(str(step.request.headers.get("Authorization", "")))
    if reply.status_code != HTTPStatus.OK:
        raise refusal(address, reply)
    return reply


@contextmanager
def answering(address: str) -> Iterator[None]:
    """Turn the faults of requests into ours. Its words are not repeated: they may hold a key."""
    host = urlsplit(address).netloc
    try:
        yield
    except requests.exceptions.SSLError:
        raise Unreachable(
            f"{host}: no secure connection could be made. If your network inspects traffic, "
            "set REQUESTS_CA_BUNDLE to its certificates."
        ) from None
    except (requests.ConnectionError, requests.Timeout) as error:
        if any(sign in str(error) for sign in ("Connection aborted", "Read timed out")):
            raise TransientFailure(
                f"{address}: the server hung up or fell silent. {AGAIN}"
            ) from None
        raise Unreachable(
            f"{host}: cannot be reached. Check the network, HTTPS_PROXY if you need a proxy, and "
            f"{MIRROR}. On a cluster, try the login node."
        ) from None
    except (requests.RequestException, ValueError):  # the second for a redirect to no address
        raise TransientFailure(f"{address}: the reply was cut short or garbled. {AGAIN}") from None


def garbled(address: str, expected: str, body: bytes = b"") -> Failure:
    """For a reply that arrived whole, and is not what the service should send."""
    return Failure(
        f"{address}: the reply is not {expected}.{reasons.said(body[:HEAD_BYTES])} A proxy may "
        "stand in the way, or the service may have changed: open the address in a browser."
    )


def refusal(address: str, reply: requests.Response, remedy: str = _ACCESS) -> ClavrError:
    """What any other status than 200 means for us."""
    code, body = reply.status_code, b""
    with reply, suppress(requests.RequestException):
        for piece in reply.iter_content(1024) if code != HTTPStatus.PARTIAL_CONTENT else ():
            if len(body := body + piece) >= HEAD_BYTES:
                break
    status = f"HTTP {code}"
    with suppress(ValueError):
        status += f" {HTTPStatus(code).phrase}"
    cause = f"({status}).{reasons.said(body)}"
    if code in (404, 410):
        return NotOnServer(
            f"{address}: not on the server {cause} Check the dates. If the archive has moved, "
            "fetch the file by hand into the same folder."
        )
    if 300 <= code < 500 and code not in (408, 429):
        return Refused(address, code, cause, remedy)
    fault = "did not send the whole file" if code < 300 else "is busy or at fault"
    pause = reasons.wait(reply.headers.get("Retry-After", ""), body)
    if pause > LONGEST_PAUSE:  # it holds for the other files too
        return ClavrError(
            f"{address}: the server {fault} {cause} It asks for a wait of {pause / 60:,.0f} "
            "minutes. Give the same command again after that."
        )
    mishap = TransientFailure(f"{address}: the server {fault} {cause} {AGAIN}")
    mishap.pause = pause
    return mishap
