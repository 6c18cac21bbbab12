"""Settings for the CERES mask."""

from clavr.settings.base import Section


class Ceres(Section):
    """The CERES mask."""
