"""Settings for cloud-free composites."""

from clavr.settings.base import Section


class Composite(Section):
    """A composite over a region and a period."""
