"""Simulated NOAA-11 orbits as the FDR, written by pygac-fdr."""

import dask
from pygac_fdr import metadata
from pygac_fdr.reader import read_gac
from pygac_fdr.writer import NetcdfWriter

from clavr.simulation.satellites import SATELLITES
from reading.level1b_files import two_lines


def write_fdr(orbits, folder):
    """As pygac-fdr's three commands do: run, collect the metadata, update."""
    folder.mkdir()
    (folder / "tle").write_text("\n".join(two_lines(SATELLITES["NOAA-11"].elements)) + "\n")
    options = {
        "tle_dir": str(folder),
        "tle_name": "tle",
        "tle_thresh": 30,
        "adjust_clock_drift": False,
    }
    attributes = {"Conventions": "CF-1.8", "product_version": "1.0.0", "simulated": 1}
    writer, database = NetcdfWriter(str(folder), attributes), folder / "metadata.sqlite3"
    with dask.config.set(scheduler="synchronous"):
        files = [writer.write(read_gac(str(orbit), dict(options))) for orbit in orbits]
    found = metadata.MetadataCollector().collect_metadata(files)
    found = metadata.MetadataEnhancer().enhance_metadata(found)
    metadata.save_metadata_to_database(found, database, "replace")
    metadata.MetadataUpdater().update(metadata.read_metadata_from_database(database))
