"""Settings for the CCRS mask."""

from clavr.settings.base import Section


class Ccrs(Section):
    """The CCRS mask."""
