"""Settings from a file."""

from pathlib import Path
from typing import Any

from clavr.api.arguments import path_of
from clavr.settings.experiments import one_experiment
from clavr.settings.root import Settings


def load_settings(path: Path | str | None = None, **overrides: Any) -> Settings:
    """Read and check the settings of one experiment.

    Parameters
    ----------
    path
        A [settings file](settings.md). Without one, the defaults hold.
    **overrides
        Settings that prevail over the file's. A dict changes only the settings that it names.

    Returns
    -------
    Settings
        For the argument `settings` of the other functions.

    Examples
    --------
    >>> clavr.load_settings(window={"days": 5}).window.days
    5
    """
    is_given = path != "" if isinstance(path, str) else path is not None
    return one_experiment(path_of("path", path) if is_given else None, overrides)
