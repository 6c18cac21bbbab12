"""One full orbit: the reader beside pygac, each mask, and the commands."""

import time
import warnings
from collections import deque
from functools import partial
from pathlib import Path

import numpy as np
import pygac

from clavr.core.observations import Observations
from clavr.masks.common import prepare
from clavr.reading.scene import open_scene
from clavr.settings.experiments import load_settings
from clavr.settings.methods import METHODS
from clavr.settings.reading import Reading
from clavr.settings.simulation import Simulation
from clavr.simulation.analyses import write_analyses
from clavr.simulation.archive import orbits
from clavr.simulation.recorder import record
from measure import clavr, cpu_seconds, products, show
from reading.level1b_files import _generated

NOAA_11 = """\
1 19531U 88089A   89244.07334312  .00000660  00000-0  37644-3 0  1207
2 19531  98.9432 187.7475 0013239  22.4745 337.6985 14.11125601 48170
"""
FRAC_LINES, FRAC_PIECE = 36_600, 600  # 102 minutes, at six lines a second


def simulated_orbit(settings: Simulation, folder: Path) -> Path:
    """The fifth orbit of the first day."""
    return record(settings, orbits(settings, settings.start)[4], folder)


class Pygac:
    """The yardstick: pygac's CPU seconds to read, calibrate and navigate one orbit."""

    def __init__(self, folder: Path) -> None:
        self.orbit, self.times = simulated_orbit(Simulation(), folder), list[float]()
        (folder / "tle").write_text(NOAA_11)

    def measure(self) -> None:
        """Call this between our own runs, so that both meet the machine's moods."""
        start, path = time.process_time(), str(self.orbit)
        reader = pygac.get_reader_class(path)(tle_dir=str(self.orbit.parent), tle_name="tle")
        with warnings.catch_warnings(action="ignore"):
            reader.read(path)
            reader.get_lonlat(), reader.get_calibrated_channels(), reader.get_angles()
        self.times.append(time.process_time() - start)

    @property
    def best(self) -> float:
        """Its shortest time, which is the hardest to beat."""
        return min(self.times)


def commands(yardstick: Pygac) -> None:
    """Our reader and `clavr mask`, in turn with pygac."""
    path = yardstick.orbit
    mask = partial(clavr, "mask", path, "-o", path.with_name("mask.nc"))
    mask()  # numba compiles once on a machine
    costs = [(yardstick.measure(), mask())[1] for _ in range(5)]
    show("pygac: read, calibrate, navigate, angles (CPU s)", *yardstick.times)

    def decode() -> None:
        deque(Observations.of_scene(open_scene(path, Reading())).blocks(), maxlen=0)

    show("clavr: the same (CPU s)", cpu_seconds(decode, 5))
    show("clavr mask, warm (CPU s)", *(cost.cpu for cost in costs))
    show("  times less than pygac's best", *(yardstick.best / cost.cpu for cost in costs), least=3)
    show("clavr --help (s)", min(clavr("--help").wall for _ in range(3)), most=0.5)


def masks(folder: Path) -> None:
    """Each mask on decoded pixels, with what it learns from the scene already at hand."""
    simulation = Simulation.model_validate({"satellite": "NOAA-16", "start": "2001-06-01"})
    path = simulated_orbit(simulation, folder)
    write_analyses(simulation.seed, simulation.start, folder / "ancillary")
    fields = dict.fromkeys(["skin_temperature", "water_vapour", "sst"], folder / "ancillary")
    settings = load_settings(ancillary=fields)
    observations = Observations.of_scene(open_scene(path, settings.reading))
    for name, method in METHODS.items():
        masker = prepare(name, settings, observations)
        blocks = list(observations.blocks(masker.halo))
        seconds = cpu_seconds(lambda m=masker, b=blocks: deque(map(m.mask_of, b), maxlen=0))
        show(f"{method.title} (CPU s)", seconds, most=3 if name == "acspo" else 1)


def full_resolution(folder: Path) -> None:
    """The workflow on a FRAC orbit of random counts."""
    path = folder / "frac"
    with path.open("wb") as file:
        for first in range(0, FRAC_LINES, FRAC_PIECE):
            start = np.datetime64("2010-06-01T01:00") + np.timedelta64(first // 6, "s")
            phase = first / 6 / 86_400 * 14.115 * 360 % 360
            piece = _generated("MetOp-A", "FRAC", FRAC_PIECE, str(start), phase, 0)
            _generated.cache_clear()
            piece.scans["scan_line_number"] += first
            if not first:
                file.write(piece.declaring(FRAC_LINES).header.tobytes())
            file.write(piece.rows.tobytes())
    run = products("window: {include_today: true}", path, folder / "out")
    mask = clavr("mask", path, "-o", folder / "m")
    show("A FRAC orbit: peak memory (MB)", max(run.megabytes, mask.megabytes), most=2000)
