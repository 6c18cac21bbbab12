"""Recognising NOAA Level 1b by its content, and working out how its records lie.

The three eras of the POD header differ only after the data set's name, in fields that we do not
need. A header is never believed alone: the layout is the one under which the lines make sense.
"""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from clavr.core.errors import Unusable
from clavr.instrument.scanning import DAY, FULL_WIDTH, GAC_WIDTH
from clavr.reading.counts.records import Records, field, line_times, milliseconds, time_at

DATA_SET_NAME = re.compile(r"(\w{3})\.(\w{4})\.(\w\w)\.D\d{5}\.S\d{4}\.E\d{4}\.B\d{7}\.\w\w", re.A)
ORDER_AGAIN = "Order it again as 10-bit packed, with all channels."
_ARCHIVE_HEADER_BYTES = (0, 122, 512)  # none, TBM, ARS
_HEADER_BYTES = 130  # as far as we read
SATELLITES = {
    "POD": {1: "NOAA-11", 2: "NOAA-6", 3: "NOAA-14", 4: "NOAA-7", 5: "NOAA-12", 6: "NOAA-8"}
    | {7: "NOAA-9", 8: "NOAA-10", 25: "TIROS-N"},
    "KLM": {2: "NOAA-16", 4: "NOAA-15", 6: "NOAA-17", 7: "NOAA-18", 8: "NOAA-19"}
    | {11: "MetOp-B", 12: "MetOp-A", 13: "MetOp-C"},
}
_NAMED_SATELLITES = {
    "POD": {"TN": "TIROS-N", "NA": "NOAA-6", "NC": "NOAA-7", "NE": "NOAA-8", "NF": "NOAA-9"}
    | {"NG": "NOAA-10", "NH": "NOAA-11", "ND": "NOAA-12", "NI": "NOAA-13", "NJ": "NOAA-14"},
    "KLM": {"NK": "NOAA-15", "NL": "NOAA-16", "NM": "NOAA-17", "NN": "NOAA-18", "NP": "NOAA-19"}
    | {"M2": "MetOp-A", "M1": "MetOp-B", "M3": "MetOp-C"},
}
_MODES = {1: "LAC", 2: "GAC", 3: "HRPT", 4: "FRAC", 13: "FRAC"}
_NAMED_MODES = {"LHRR": "LAC", "GHRR": "GAC", "HRPT": "HRPT", "FRAC": "FRAC"}
# Bytes in a record: packed; then for one to five channels in 16-bit words, and in 8-bit words.
_RECORD_BYTES = {
    ("POD", GAC_WIDTH): (3220, (1268, 2084, 2904, 3720, 4540), (860, 1268, 1676, 2084, 2496)),
    ("POD", FULL_WIDTH): (
        14800,
        (4544, 8640, 12736, 16832, 20928),
        (2496, 4544, 6592, 8640, 10688),
    ),
    ("KLM", GAC_WIDTH): (4608, (2360, 3176, 3992, 4816, 5632), (1952, 2360, 2768, 3176, 3584)),
    ("KLM", FULL_WIDTH): (
        15872,
        (6144, 10240, 14336, 18432, 22528),
        (4096, 6144, 8192, 10240, 12288),
    ),
}


@dataclass(frozen=True)
class Header:
    """What a Level 1b file says of itself. Any of it may be wrong."""

    family: str
    offset: int  # the length of the archive header before it
    mode: str
    satellite: str  # by its code, "" if that is unknown
    named_satellite: str  # by the data set's name, "" if there is none
    simulated: bool
    start: float
    end: float
    named_period: tuple[float, float]  # by the data set's name, NaN if there is none
    lines: int
    header_records: int

    @property
    def format(self) -> str:
        """The format's name, for people."""
        return f"{self.family} {self.mode}".strip()

    def platform(self, path: Path, time: float) -> str:
        """The satellite. Two POD codes were used twice, so the date of the lines decides."""
        year = np.datetime64(int(time), "ms").astype("datetime64[Y]").astype(int) + 1970
        by_code = self.satellite
        if by_code == "NOAA-11" and year < 1982:
            by_code = "TIROS-N"
        if by_code == "NOAA-6" and year > 1990:
            by_code = "NOAA-13"
        candidates = {by_code, self.named_satellite} - {""}
        if len(candidates) != 1:
            names = " and ".join(sorted(candidates)) or "no known satellite"
            raise Unusable(path, f"The header is damaged: it names {names}. Fetch it again.")
        return candidates.pop()


def find_header(head: bytes) -> Header | None:
    """The Level 1b header among a file's first bytes, if there is one."""
    found = [
        _read_header(head, family, offset)
        for family in ("KLM", "POD")
        for offset in _ARCHIVE_HEADER_BYTES
        if len(head) >= offset + 16
    ]
    evidence, header = max(found, key=lambda pair: pair[0], default=(0, None))
    return header if evidence >= 3 else None


def find_records(path: Path, head: bytes, header: Header, rest: np.ndarray | None) -> Records:
    """The layout under which most records hold a date. `rest` is more of the file, if needed."""
    content = np.frombuffer(head, np.uint8) if rest is None else rest
    bits, channels = _order(head) if header.offset else (0, "")
    width = GAC_WIDTH if header.mode == "GAC" else FULL_WIDTH
    # The order of the candidates settles a tie: what the headers declare comes first.
    candidates = _layouts(header, width) + _layouts(header, GAC_WIDTH + FULL_WIDTH - width)
    candidates.sort(
        key=lambda records: (
            records.width != width,
            records.word_bits != (bits or 10),
            len(records.channels) != len(channels or "12345"),
        )
    )
    best, most = candidates[0], 0
    for records in candidates:
        dated, total = _dated_records(content, records)
        if dated > most:
            best, most = records, dated
        if records is candidates[0] and dated >= max(0.75 * total, 2):
            break
    if most < 2 and not (most and best is candidates[0]):
        if len(content) < candidates[0].first_byte + candidates[0].record_bytes:
            raise Unusable(path, "A header alone, with no whole scan line. Fetch it again.")
        raise Unusable(path, f"No known record layout gives scan lines with dates. {ORDER_AGAIN}")
    if best.width != width and header.mode:
        raise Unusable(path, f"Its records are not those of {header.format}. {ORDER_AGAIN}")
    if len(best.channels) == 5:
        return best
    twins = [
        other
        for other in candidates
        if (other.width, other.record_bytes) == (best.width, best.record_bytes)
        and len(other.channels) == len(channels)
    ]
    if not twins:
        raise Unusable(
            path,
            "Holds only some channels, and no archive header says which. "
            "Order it again with the archive header, or with all channels.",
        )
    return replace(twins[0], channels=channels)


def archive_name(head: bytes) -> re.Match[str] | None:
    """The data set's name in a TBM or ARS header."""
    return _name(head[30:72])


def _read_header(head: bytes, family: str, offset: int) -> tuple[int, Header]:
    """Read the bytes at `offset` as a header, and count the signs that they are one."""
    content = head[offset : offset + _HEADER_BYTES].ljust(_HEADER_BYTES, b"\0")
    row = np.frombuffer(content, np.uint8)[None]
    if family == "POD":
        code, kind, name = content[0], content[1] >> 4, _name(content[40:82])
        times, lines, header_records = (2, 10), field(row, 8, ">u2")[0], 1
    else:
        code, kind, name = field(row, 72, ">u2")[0], field(row, 76, ">u2")[0], _name(content[22:64])
        times, lines, header_records = (84, 96), field(row, 128, ">u2")[0], field(row, 14, ">u2")[0]
    evidence = 2 * bool(name) + (code in SATELLITES[family]) + (kind in _MODES)
    name = name or (archive_name(head) if offset else None)
    start = end = np.nan
    named = _NAMED_SATELLITES[family].get(name[3], "") if name else ""
    if evidence or named:
        start, end = (float(time_at(row, at, family)[0]) for at in times)
        evidence += bool(named) + np.isfinite([start, end]).sum() // 2 + (0 <= end - start < 2e7)
    if name and name[2] not in _NAMED_MODES:
        evidence = 0  # another instrument's Level 1b
    return int(evidence), Header(
        family=family,
        offset=offset,
        mode=_NAMED_MODES.get(name[2], "") if name else _MODES.get(kind, ""),
        satellite=SATELLITES[family].get(code, ""),
        named_satellite=named,
        simulated=bool(name and name[1] == "SIM"),
        start=start,
        end=end,
        named_period=_named_period(name[0]) if name else (np.nan, np.nan),
        lines=int(lines),
        header_records=int(header_records) if 1 <= header_records <= 3 else 1,
    )


def _named_period(name: str) -> tuple[float, float]:
    """From the start of the name's first minute to the end of its last.

    >>> np.array(_named_period("NSS.GHRR.NH.D89251.S2310.E0055.B0123456.GC")).astype("M8[ms]")
    array(['1989-09-08T23:10:00.000', '1989-09-09T00:56:00.000'],
          dtype='datetime64[ms]')
    """
    date, *clocks = (int(part[1:]) for part in name.split(".")[3:6])
    year, day = divmod(date, 1000)
    first, last = (60_000 * (clock // 100 * 60 + clock % 100) for clock in clocks)
    year += 1900 if year > 75 else 2000
    start = float(milliseconds("HRPT", np.array(year), np.array(day), np.array(first)))
    return start, start + (last - first) % DAY + 60_000


def _name(content: bytes) -> re.Match[str] | None:
    ascii_name = DATA_SET_NAME.match(content.decode("latin-1"))
    return ascii_name or DATA_SET_NAME.match(content.decode("cp500"))


def _order(head: bytes) -> tuple[int, str]:
    """The word size and the channels that the archive header declares, or 0 and ""."""
    sizes = {f"{bits:02}".encode(code): bits for bits in (8, 10, 16) for code in ("ascii", "cp500")}
    chosen = b"\x01Y" + "Y".encode("cp500")
    channels = "".join(str(n + 1) for n, flag in enumerate(head[97:102]) if flag in chosen)
    return sizes.get(head[117:119], 0), channels


def _layouts(header: Header, width: int) -> list[Records]:
    packed, sixteen, eight = _RECORD_BYTES[header.family, width]
    sizes = [(packed, 10, 5)]
    sizes += [(size, 16, n + 1) for n, size in enumerate(sixteen)]
    sizes += [(size, 8, n + 1) for n, size in enumerate(eight)]
    # POD GAC came two records to a tape block, so a filler follows its header.
    skipped = 2 if (header.family, width) == ("POD", GAC_WIDTH) else header.header_records
    return [
        Records(header.family, width, header.offset + skipped * size, size, bits, "12345"[:count])
        for size, bits, count in sizes
    ]


def _dated_records(content: np.ndarray, records: Records) -> tuple[int, int]:
    """How many records hold a date near the median one, and how many there are."""
    body = content[records.first_byte :]
    rows = body[: len(body) - len(body) % records.record_bytes].reshape(-1, records.record_bytes)
    times = line_times(rows, records.family)
    times = np.sort(times[np.isfinite(times)])
    near = np.abs(times - times[len(times) // 2 :][:1]) < 2e7
    return int(near.sum()), len(rows)
