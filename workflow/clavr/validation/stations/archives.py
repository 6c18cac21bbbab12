"""The layouts of the station archives: how each is recognised, and where it keeps the sky.

They follow NOAA's format documents for ISD and ISD-Lite, Iowa State's download script, and public
readers of GHCNh and DWD files.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from clavr.reading.tables.cells import tidy
from clavr.validation.stations import sky_codes
from clavr.validation.stations.sky_codes import amount, of_layers

Cells = Sequence[str]
# These find a line's day without parsing it, which spares eleven twelfths of a year's file.
_SPELT_DAY = re.compile(r'[,;|\t" ](\d{4}[-|]\d\d[-|]\d\d)[T| ]')
_PACKED_DAY = re.compile(r"; *(\d{8})\d\d;")
# ISD-Lite has no type of report, so place and date must tell the airways code: the WMO blocks of
# the USA and Canada or a WBAN number, before the month in which METAR replaced it there.
_AMERICAN_STATION, _END_OF_AIRWAYS = re.compile(r"7[0-4].*|.{6}-(?!99999)\d{5}"), (1996, 7)


class Archive(NamedTuple):
    """A layout with a header. Its times and positions are read as those of any table."""

    name: str
    cover: Callable[[Cells], str]
    day: re.Pattern[str] = _SPELT_DAY
    metar: int | None = None  # the column of the report's text


class FixedWidth(NamedTuple):
    """A layout with no header."""

    name: str
    roles: tuple[str, ...]
    cells: Callable[[str], list[str]]
    day: re.Pattern[str]


@lru_cache(256)
def archive_of(header: tuple[str, ...]) -> Archive | None:
    """The archive whose headings these are."""
    at = {re.sub(r"[ _-]", "", tidy(name)): n for n, name in enumerate(header) if len(name) < 80}
    return _isd(at) or _ghcnh(at) or _metar(at) or _dwd(at)


def fixed_width_of(path: Path, top: Sequence[str]) -> FixedWidth | None:
    """The layout that most of these first lines have."""
    lines = [line for line in top if line.strip()][:20]
    if 2 * sum(bool(_ISD_LINE.match(line)) for line in lines) >= max(len(lines), 1):
        roles = "station", "time", "latitude", "longitude", "cover"
        return FixedWidth("ISD", roles, _isd_line, re.compile(r"^\d{4}\w{11}(\d{8})"))
    if 2 * sum(bool(_LITE_LINE.fullmatch(line)) for line in lines) >= max(len(lines), 1):
        named = re.search(r"[0-9A-Z]\d{5}-\d{5}", path.name)
        station = named[0] if named else path.name
        is_american = bool(_AMERICAN_STATION.fullmatch(station))

        def cells(line: str) -> list[str]:
            if not (found := _LITE_LINE.fullmatch(line)):
                raise ValueError("not the twelve numbers of an ISD-Lite line")
            is_airways = is_american and (int(found[1]), int(found[2])) < _END_OF_AIRWAYS
            cover = sky_codes.of_airways(amount(found[5]), "SAO" * is_airways)
            return [station, "{}-{}-{} {}".format(*found.groups()), cover]

        day = re.compile(r"^(\d{4} \d\d \d\d) ")
        return FixedWidth("ISD-Lite", ("station", "time", "cover"), cells, day)
    return None


def _numbered(at: dict[str, int], pattern: str) -> list[str]:
    return [name for name in at if re.fullmatch(pattern, name)]


def _cell(cells: Cells, number: int | None) -> str:
    return "" if number is None else cells[number]


def _isd(at: dict[str, int]) -> Archive | None:
    """A station that reported no cloud all year has none of the cloud columns."""
    summed, single = (
        [at[name] for name in _numbered(at, f"{group}[1-6]")] for group in ("gd", "ga")
    )
    if not (summed or single or "gf1" in at or {"reporttype", "wnd"} <= set(at)):
        return None
    total, ceiling, kind = (at.get(name) for name in ("gf1", "cig", "reporttype"))

    def groups(cells: Cells, columns: list[int], count: int) -> Iterator[list[str]]:
        return filter(None, (_parts(cells[number], count) for number in columns))

    def cover(cells: Cells) -> str:
        whole = _parts(_cell(cells, total), 3)[::2] or [""]
        cavok = _cell(cells, ceiling).rstrip().endswith(("Y", "y"))
        layers = groups(cells, summed, 3), groups(cells, single, 2)
        return sky_codes.of_isd(whole, *layers, _cell(cells, kind), cavok)

    return Archive("ISD", cover)


def _parts(group: str, count: int) -> list[str]:
    """The first parts of one of ISD's groups; none if it is missing."""
    parts = group.strip().split(",", count)
    if len(parts) > count:
        return parts[:count]
    if len(parts) > 1 or amount(group):
        raise ValueError(f"the group {group[:80]!r} is cut short")
    return []


def _ghcnh(at: dict[str, int]) -> Archive | None:
    """Version 1.0 has layers only. Later files add their summation, and the total."""
    total, layers = (
        [(at[name], at.get(f"{name}qualitycode"), at.get(f"{name}reporttype")) for name in names]
        for names in (_numbered(at, "skycondition"), _numbered(at, r"skycover(layer|summation)?\d"))
    )
    if not layers and "skyconditionqualitycode" not in at:
        return None

    def largest(
        cells: Cells, columns: list[tuple[int, int | None, int | None]]
    ) -> tuple[list, str]:
        amounts = [amount(cells[n], _cell(cells, quality)) for n, quality, _ in columns]
        return amounts, "".join(_cell(cells, kind) for _, _, kind in columns)

    def cover(cells: Cells) -> str:
        amounts, kind = largest(cells, total)
        if whole := of_layers(amounts):
            return sky_codes.of_airways(whole, kind)
        amounts, kind = largest(cells, layers)
        return sky_codes.of_airways(of_layers(amounts, kind), kind)

    return Archive("GHCNh", cover)


def _metar(at: dict[str, int]) -> Archive | None:
    """The text goes before the decoded layers, of which a download may hold only the lowest."""
    layers = [at[name] for name in _numbered(at, r"skyc\d")]
    text = at.get("metar", at.get("rawtext"))
    if not layers and text is None:
        return None

    def cover(cells: Cells) -> str:
        if written := sky_codes.of_metar(_cell(cells, text)):
            return written
        amounts = [amount(cells[number]) for number in layers]
        largest = of_layers(amounts)
        may_go_on = 0 < len(layers) < 3 and all(amounts) and largest in ("2/8", "4/8")
        return sky_codes.UPPER_SKY_UNKNOWN if may_go_on else largest

    return Archive("METAR", cover, metar=text)


def _dwd(at: dict[str, int]) -> Archive | None:
    if "vn" not in at:
        return None
    return Archive("DWD", lambda cells: sky_codes.of_dwd(cells[at["vn"]]), _PACKED_DAY)


# Station, date and time, source, latitude, longitude, type of report; the 78th letter is CAVOK.
_ISD_LINE = re.compile(r"\d{4}(\w{6})(\w{5})(\d{12}).([+-]\d{5})([+-]\d{6})(.{5}).{31}(.).{27}")
_ISD_END = re.compile(r"REM|EQD|QNN")
_ISD_TOTAL = re.compile(r"GF1(..)..(.)")
_ISD_SUMMED, _ISD_SINGLE = re.compile(r"GD[1-6](.)(..)(.)"), re.compile(r"GA[1-6](..)(.)")
_LITE_LINE = re.compile(
    r"\s*(\d{4})[\s,;]+(\d\d?)[\s,;]+(\d\d?)[\s,;]+(\d\d?)(?:[\s,;]+-?\d+){5}"
    r"[\s,;]+(-?\d+)(?:[\s,;]+-?\d+){2}\s*"
)


def _isd_line(line: str) -> list[str]:
    if not (found := _ISD_LINE.match(line)):
        raise ValueError("not a whole line of ISD")
    usaf, wban, time, north, east, kind, cavok = found.groups()
    groups, *remarks = _ISD_END.split(line[found.end() :], maxsplit=1)
    if not remarks and len(groups.rstrip("\n")) < int(line[:4]):
        raise ValueError("the line is cut short")
    total = _ISD_TOTAL.search(groups)
    layers = _ISD_SUMMED.findall(groups), _ISD_SINGLE.findall(groups)
    cover = sky_codes.of_isd(total.groups() if total else [""], *layers, kind, cavok == "Y")
    return [f"{usaf}-{wban}", time, f"{north[:3]}.{north[3:]}", f"{east[:4]}.{east[4:]}", cover]
