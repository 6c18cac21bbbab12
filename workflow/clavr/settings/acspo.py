"""Settings for the ACSPO mask."""

from clavr.settings.base import Section


class Acspo(Section):
    """The ACSPO mask."""
