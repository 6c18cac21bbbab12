"""Settings for reading and calibration."""

from clavr.settings.base import Location, Section


class Reading(Section):
    """How input files are read."""

    clock_drift: bool = True
    """Correct times and locations for the POD clock error, where pygac has a table."""
    tle: Location | None = None
    """A file of orbital elements (TLE or OMM), which only raw HRPT needs."""
