"""The GAC fundamental data record, from EUMETSAT's Data Store.

eumdac holds the key, renews the token, knows the addresses and searches. We send its requests and
fetch the files, since it would wait without a word on a silent connection or a spent quota.
"""

import logging
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import partial
from threading import Lock
from typing import IO, Any
from urllib.parse import urlsplit

import requests

from clavr.core.errors import ClavrError
from clavr.core.platforms import platform_key
from clavr.download import reasons, web
from clavr.download.items import Item
from clavr.download.transfer import LIMIT_BYTES

COLLECTION = "EO:EUM:DAT:0862"
# In file names, as pygac-fdr's writer makes them. MetOps have their numbers from before launch.
SATELLITES = {
    "TIROS-N": "TSN",
    **{f"NOAA-{number}": f"N{number:02}" for number in range(6, 20) if number != 13},
    "MetOp-A": "M02",
    "MetOp-B": "M01",
    "MetOp-C": "M03",
}
THIS_MACHINE = ("127.0.0.1", "::1", "localhost")
DAY = timedelta(days=1)
_MARGIN = timedelta(hours=3)  # longer than a file, so that the search finds those across midnight
_HOW_TO_SET_A_KEY = (
    "Copy yours from https://api.eumetsat.int/api-key (an account is free), and give it to "
    "`eumdac set-credentials KEY SECRET`."
)
_HOW_TO_GET_A_LICENCE = (
    "Your account may lack the licence for these data. Accept it in your profile at "
    "https://user.eumetsat.int, and allow some time for it to take effect."
)


def satellite_named(spelling: str) -> str:
    """A satellite's usual name.

    >>> satellite_named("noaa 07"), satellite_named("METOP_B")
    ('NOAA-7', 'MetOp-B')
    """
    for name in SATELLITES:
        if platform_key(name) == platform_key(spelling):
            return name
    raise ClavrError(f"--satellite: '{spelling}' is not one of {', '.join(SATELLITES)}.")


def fdr(satellite: str, start: date, end: date, with_key: bool) -> tuple[list[Item], list[date]]:
    """The orbits with lines in a period, and the days that have none. A search needs no key."""
    urls = _urls()
    key = _Key(urls) if with_key else None
    first, last = datetime.combine(start, time()), datetime.combine(end + DAY, time())
    items, covered = {}, set()
    with _through_eumdac(urls.get("datastore", "search")):
        found = _search(urls, key, first - _MARGIN, last + _MARGIN)
        for orbit in sorted(found, key=lambda orbit: (orbit.sensing_start, str(orbit))):
            names = f"{orbit} {' '.join(orbit.entries)}"
            in_period = orbit.sensing_start < last and orbit.sensing_end >= first
            if in_period and f"_{SATELLITES[satellite]}_" in names:
                item = _item(orbit, urls, key)
                items[item.name] = item
                covered |= {orbit.sensing_start.date(), orbit.sensing_end.date()}
    if not items:
        raise ClavrError(
            f"The Data Store has no FDR orbit of {satellite} from {start} to {end}. "
            "Check that the satellite flew then."
        )
    days = (start + DAY * number for number in range((end - start).days + 1))
    return list(items.values()), [day for day in days if day not in covered]


def _urls() -> Any:
    """eumdac's addresses, at the mirror if there is one."""
    try:
        from eumdac import request
        from eumdac.token import URLs
    except ImportError:
        raise ClavrError(
            "The FDR comes through EUMETSAT's client, which is not installed. "
            "Install it with `python -m pip install eumdac`."
        ) from None
    # Its debug log holds the token, and its warnings repeat what we say ourselves.
    logging.getLogger("eumdac").disabled = True
    # All its requests pass through this function, and it offers no other way to limit a wait.
    request._request = web.ask  # type: ignore[assignment]
    urls = URLs()
    urls["DEFAULT"]["api"] = web.located(urls["DEFAULT"]["api"]).replace("%", "%%")
    return urls


class _Key:
    """Signs requests with the token that the user's key buys, and with a new one if it is spent."""

    def __init__(self, urls: Any) -> None:
        from eumdac import AccessToken
        from eumdac.cli_helpers import load_credentials
        from eumdac.config import get_credentials_path
        from eumdac.errors import EumdacError

        self.urls, self._address, self._lock = urls, urls.get("token", "token"), Lock()
        parts = urlsplit(self._address)
        if parts.scheme != "https" and parts.hostname not in THIS_MACHINE:
            raise ClavrError(f"{web.MIRROR}: your key would travel unencrypted. Use https.")
        try:
            credentials = load_credentials()
        except (EumdacError, OSError, ValueError):
            raise ClavrError(
                f"{get_credentials_path()}: holds no EUMETSAT key that can be read. "
                + _HOW_TO_SET_A_KEY
            ) from None
        self._new_token = partial(AccessToken, credentials, urls=urls)
        self._token = self._new_token()

    @property
    def auth(self) -> "_Key":
        """What eumdac asks of a token, beside `urls`."""
        return self

    def __call__(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        request.register_hook("response", self._answered)
        return self._signed(request)

    def _signed(self, request: Any, afresh: bool = False) -> Any:
        with self._lock, _through_eumdac(self._address):
            if afresh:
                self._token = self._new_token()
            try:
                reasons.never_repeat(self._token.access_token)
                return self._token.auth(request)
            except web.Refused as refused:
                if refused.status not in (400, 401, 403):
                    raise
                raise ClavrError(
                    f"EUMETSAT refused your key {refused.cause} {_HOW_TO_SET_A_KEY}"
                ) from None

    def _answered(self, reply: Any, **options: Any) -> Any:
        # After a redirect to another host the request is unsigned, and must stay so.
        if "authorization" not in reply.request.headers:
            return reply
        if reply.status_code == 401:  # a token may end early, as when its key is used elsewhere
            reply.close()
            signed = self._signed(reply.request.copy(), afresh=True)
            reply = reply.connection.send(signed, **options)
        if reply.status_code == 403:
            raise web.refusal(reply.url.partition("?")[0], reply, _HOW_TO_GET_A_LICENCE)
        return reply


def _search(urls: Any, key: _Key | None, first: datetime, last: datetime) -> list[Any]:
    """Every satellite's orbits: the collection's own names for satellites are not documented."""
    from eumdac import DataStore
    from eumdac.token import AnonymousAccessToken

    token: Any = key or AnonymousAccessToken(urls)
    collection = DataStore(token).get_collection(COLLECTION)
    results = collection.search(dtstart=first, dtend=last)
    found = list(iter(results))
    if len(found) < results.total_results:
        raise web.TransientFailure(
            f"The Data Store counts {results.total_results} orbits, and listed only "
            f"{len(found)}. {web.AGAIN}"
        )
    return found


def _item(orbit: Any, urls: Any, key: _Key | None) -> Item:
    name = str(orbit).removesuffix(".zip").removesuffix(".nc") + ".nc"
    if not re.fullmatch(r"\w[\w.+,-]{0,200}", name, re.ASCII):
        raise web.garbled(urls.get("datastore", "search"), f"a list of plain names: {name[:80]!a}")
    ids = {"collection_id": COLLECTION, "product_id": str(orbit)}
    address = urls.get("datastore", "download product", vars=ids)
    return Item(
        name,
        address,
        rough_size=int(orbit.size) * 1000,  # the catalogue counts kB
        md5=bytes.fromhex(orbit.md5).hex() if orbit.md5 else None,
        unpack=partial(_netcdf_of, address),
        auth=key,
    )


def _netcdf_of(address: str, sent: IO[bytes], kept: IO[bytes]) -> None:
    """A product is a zip file of the orbit and its metadata. No name inside it is used."""
    is_zip = sent.read(2) == b"PK"
    sent.seek(0)
    if not is_zip:
        return shutil.copyfileobj(sent, kept)
    try:
        with zipfile.ZipFile(sent) as bundle:
            orbits = [member for member in bundle.infolist() if member.filename.endswith(".nc")]
            if len(orbits) != 1 or not 0 < orbits[0].file_size <= LIMIT_BYTES:
                raise web.garbled(address, "a zip file of one orbit")
            with bundle.open(orbits[0]) as orbit:
                shutil.copyfileobj(orbit, kept)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
        raise web.TransientFailure(f"{address}: the zip file is damaged. {web.AGAIN}") from None


@contextmanager
def _through_eumdac(address: str) -> Iterator[None]:
    """eumdac trusts a reply to have the form that it expects."""
    from eumdac.errors import EumdacError

    try:
        yield
    except (EumdacError, ValueError, LookupError, TypeError, AttributeError, SyntaxError):
        raise web.garbled(address, "the Data Store's") from None
