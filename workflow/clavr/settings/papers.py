"""The five papers. Their days, regions and settings are in config/papers."""

from dataclasses import dataclass
from pathlib import Path

from clavr.process.fingerprint import WORKFLOW
from clavr.settings.experiments import load_settings
from clavr.settings.root import Settings


@dataclass(frozen=True)
class Paper:
    """What it takes to reproduce one."""

    name: str
    authors: str
    subject: str
    needs: str
    fetch: tuple[str, ...]  # the arguments of `clavr fetch`
    method: tuple[str, ...]  # the sections of the settings
    satellites: str = ""  # in words
    series: tuple[str, ...] = ()  # any, if it names none

    @property
    def file(self) -> Path:
        """Its settings file."""
        return WORKFLOW / "config" / "papers" / f"{self.name}.yaml"

    @property
    def settings(self) -> Settings:
        """What that holds. Its paths start from the current folder."""
        return load_settings(self.file)

    @property
    def fields(self) -> dict[str, tuple[Path, ...]]:
        """The ancillary fields that it needs, where `clavr fetch` puts them."""
        given = self.settings.ancillary.model_dump(exclude_defaults=True)
        return {name: paths for name, paths in given.items() if isinstance(paths, tuple)}


def _days(start: str, end: str) -> str:
    return f"--start {start} --end {end}"


_WEEK = _days("2008-08-01", "2008-08-07")
_PAPERS = [
    Paper(
        "clavr3",
        "Vemury, Stowe and Anne (1998)",
        "CLAVR-3",
        "NOAA-11's GAC orbits of September 1989.",
        (f"fdr --satellite NOAA-11 {_days('1989-09-01', '1989-09-30')}",),
        ("clavr1", "window", "vegetation", "clavr3"),
        "NOAA-11 GAC",
        ("noaa11",),
    ),
    Paper(
        "chen",
        "Chen, Srinivasan and Fedosejevs (2003)",
        "a daytime mask for Texas and Mexico",
        "NOAA-16's passes at 1 km over Texas and Mexico, from April 2001 to May 2002, which you "
        "order from NOAA CLASS. The GAC orbits below serve too. The authors' classed pixels are "
        "not public, so its numbers are not comparable on any input.",
        (f"fdr --satellite NOAA-16 {_days('2001-04-08', '2002-05-25')}",),
        ("chen",),
        "NOAA-16 at 1 km",
        ("noaa16-2048px",),
    ),
    Paper(
        "acspo",
        "Petrenko, Ignatov, Kihai and Heidinger (2010)",
        "ACSPO's clear-sky mask for oceans",
        "GAC orbits of 1 to 7 August 2008, from MetOp-A and if you like NOAA-16, NOAA-17 and "
        "NOAA-18, with daily SST from a month before, and water vapour.",
        (
            f"fdr --satellite MetOp-A {_WEEK}",
            f"oisst {_days('2008-07-02', '2008-08-07')}",
            f"ncep {_WEEK}",
        ),
        ("acspo",),
        "MetOp-A, NOAA-16, NOAA-17 or NOAA-18 GAC",
        ("metopa", "noaa16", "noaa17", "noaa18"),
    ),
    Paper(
        "ccrs",
        "Khlopenkov, Trishchenko and Latifovic (poster)",
        "the CCRS mask for Canada",
        "Any passes over Canada, best at 1 km, and skin temperature. The poster names no date.",
        (
            f"fdr --satellite NOAA-16 {_days('2002-07-01', '2002-07-01')}",
            f"ncep {_days('2002-07-01', '2002-07-01')}",
        ),
        ("ccrs", "clavr1"),
    ),
    Paper(
        "ceres",
        "the CERES ATBD 4.1 (1997)",
        "the CERES cloud mask and clear-sky maps",
        "NOAA-9's GAC orbits of 18 to 22 October 1986, for its clear-sky maps. Its other figures "
        "are of other days, which docs/methods/ceres.md lists.",
        (f"fdr --satellite NOAA-9 {_days('1986-10-18', '1986-10-22')}",),
        ("ceres", "clavr1", "plausible"),
        "NOAA-9 GAC",
        ("noaa9",),
    ),
]
PAPERS = {paper.name: paper for paper in _PAPERS}
