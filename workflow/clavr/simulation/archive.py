"""A simulated archive: which files a day has, and which lines are in each."""

import itertools
import shutil
from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from pathlib import Path

import netCDF4
import numpy as np

from clavr.core.errors import ClavrError
from clavr.files.paths import netcdf_name
from clavr.products.names import TRUTH_SUFFIX, truth_path
from clavr.settings.simulation import Simulation
from clavr.simulation import layouts, level1b, orbit
from clavr.simulation.analyses import analysis_paths, write_analyses
from clavr.simulation.recorder import record, remark
from clavr.simulation.satellites import DAY, LINES_PER_SECOND, SATELLITES, as_seconds

ANCILLARY = "ancillary"
OVERLAP = 600  # lines, or five minutes
LEAD_IN = 4  # lines after midnight, so that the clock's error puts none on the day before the run
TRUTH_BYTES = 800  # for each line, at most
ANCILLARY_BYTES = 2_000_000  # for each day, at most


def simulate_day(settings: Simulation, day: date, folder: Path) -> list[Path]:
    """Write the files that start on a UTC day, their truth, and the day's ancillary files."""
    _check_ownership(_day_paths(settings, day, folder))
    write_analyses(settings.seed, day, folder / ANCILLARY)
    return [record(settings, lines, folder) for lines in orbits(settings, day)]


def run_tasks(settings: Simulation, folder: Path) -> list[Callable[[], Path | None]]:
    """The work of a whole run, to be done in any order and by any process.

    A task gives its Level 1b file, or None if it writes ancillary files.
    """
    check_folder(settings, folder)
    days = run_days(settings)
    # The last orbit ends on the next day, and needs that day's fields.
    analyses = [
        partial(write_analyses, settings.seed, day, folder / ANCILLARY)
        for day in [*days, _day_after(settings)]
    ]
    files = [(day, number) for day in days for number in range(len(orbits(settings, day)))]
    return [*analyses, *(partial(_record_orbit, settings, *file, folder) for file in files)]


def _record_orbit(settings: Simulation, day: date, number: int, folder: Path) -> Path:
    return record(settings, orbits(settings, day)[number], folder)


def orbits(settings: Simulation, day: date) -> list[np.ndarray]:
    """The lines of each file that starts on a day."""
    step = LINES_PER_SECOND * round(orbit.period(SATELLITES[settings.satellite].elements))
    origin, midnight = (int(as_seconds(d)) * LINES_PER_SECOND for d in (settings.start, day))
    files = []
    for number in itertools.count(max((midnight - origin) // step - 1, 0)):
        start = origin + LEAD_IN + number * step
        lines = thinned(np.arange(start, start + step + OVERLAP), settings.thinning)
        if lines[0] >= midnight + DAY * LINES_PER_SECOND:
            break
        if lines[0] >= midnight:
            files.append(lines)
    return files


def thinned(lines: np.ndarray, thinning: int) -> np.ndarray:
    """Keep one pair of lines in every `thinning` pairs.

    >>> thinned(np.arange(14), 3)
    array([ 0,  1,  6,  7, 12, 13])
    """
    group, place = np.divmod(lines // 2, thinning)
    # A fixed step of 5, 10, ... pairs would always miss the same thermometers.
    return lines[place == (group % 5 if thinning % 5 == 0 else 0)]


def run_days(settings: Simulation) -> list[date]:
    """The days of a run."""
    return [settings.start + timedelta(number) for number in range(settings.days)]


def check_folder(settings: Simulation, folder: Path) -> None:
    """Refuse, before any work, a folder that is too small or that holds another simulation."""
    if folder.exists() and not folder.is_dir():
        raise ClavrError(f"{folder}: is a file. Give the name of a folder.")
    for path in sorted(folder.glob("SIM.*")):
        found = (
            level1b.read_remark(path) if path.is_file() and TRUTH_SUFFIX not in path.name else None
        )
        if found not in (None, remark(settings)):
            raise ClavrError(
                f"{folder}: holds another simulation ({found}), which would mix with this one. "
                "Give another folder, or empty this one."
            )
    _check_ownership(analysis_paths(_day_after(settings), folder / ANCILLARY))
    satellite, needed = SATELLITES[settings.satellite], ANCILLARY_BYTES
    line_bytes = (layouts.KLM_LINE if satellite.is_klm else layouts.POD_LINE).itemsize + TRUTH_BYTES
    for day in run_days(settings):
        _check_ownership(_day_paths(settings, day, folder))
        needed += ANCILLARY_BYTES
        for lines in orbits(settings, day):
            if not (folder / level1b.file_name(satellite, lines)).exists():
                needed += len(lines) * line_bytes
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if needed > (free := shutil.disk_usage(existing).free):
        raise ClavrError(
            f"{folder}: needs {needed / 1e9:.1f} GB, and {free / 1e9:.1f} GB are free. "
            "Choose another disk, fewer days or more thinning."
        )


def _day_after(settings: Simulation) -> date:
    return settings.start + timedelta(settings.days)


def _day_paths(settings: Simulation, day: date, folder: Path) -> list[Path]:
    satellite = SATELLITES[settings.satellite]
    files = [folder / level1b.file_name(satellite, lines) for lines in orbits(settings, day)]
    return [*files, *map(truth_path, files), *analysis_paths(day, folder / ANCILLARY)]


def _check_ownership(paths: list[Path]) -> None:
    for path in paths:
        if path.exists() and not _is_simulated(path):
            raise ClavrError(
                f"{path}: exists, and the simulator did not write it. "
                "Move it away, or give another folder."
            )


def _is_simulated(path: Path) -> bool:
    try:
        if path.suffix != ".nc":
            return level1b.read_remark(path) is not None
        with netCDF4.Dataset(netcdf_name(path)) as file:
            return bool(getattr(file, "simulated", 0) == 1)
    except OSError:
        return False
