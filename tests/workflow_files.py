"""Input for quick runs of the workflow."""

import numpy as np

from swaths import DAY, swath

SETTINGS = "input: archive\nwindow: {days: 1}\nexperiments: [paper]\n"


def write_scene(path, start, seed=0):
    """Sixty lines of the Pacific, partly cloudy."""
    random, shape = np.random.default_rng(seed), (60, 20)
    latitude, longitude = np.mgrid[11:17:60j, -140:-136:20j]
    cloud = random.random(shape) < 0.15
    t4 = random.normal(290, 0.05, shape) - 20 * cloud
    values = DAY | {"latitude": latitude, "longitude": longitude, "bt_4": t4, "bt_5": t4 - 1}
    values |= {"albedo_1": 5 + 40 * cloud, "albedo_2": random.normal(3, 0.03, shape) + 40 * cloud}
    path.parent.mkdir(exist_ok=True)
    swath(shape, start=np.datetime64(start, "ms"), **values).to_netcdf(path)


def write_archive(folder):
    """One file inside 31 December and one across the following midnight, and two that are junk."""
    write_scene(folder / "archive" / "first.nc", "1989-12-31T12:00", 1)
    write_scene(folder / "archive" / "=it's {midnight} <b>.nc", "1989-12-31T23:59:50", 2)
    (folder / "archive" / "README").write_text("Order 1234\n")
    (folder / "archive" / "NSS.GHRR.NH.D89365.S0100.E0250.B0000000.GC").touch()
    (folder / "settings.yaml").write_text(SETTINGS)
