"""Settings for the mask of Chen, Srinivasan and Fedosejevs."""

from clavr.settings.base import Section


class Chen(Section):
    """The Chen mask."""
