"""The registry of the masks."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from clavr.settings.base import suggestion
from clavr.settings.plugins import Plugin, offered, only_one, plain_name


@dataclass(frozen=True)
class Method:
    """A mask. Its module has `prepare(settings, observations, learned) -> Masker`."""

    title: str
    module: str
    sections: tuple[str, ...] = ()  # of the settings, or single ones by their dotted names
    ancillary: tuple[str, ...] = ()  # the fields that it reads, by their settings
    learns_from: str | None = None  # the rule whose daily product it takes as `learned`
    judges: str = "pixels that have all the values that its tests need"


class _Registry(dict[str, Method]):
    """It lists our masks. Any other name is a plug-in's, which may since have been uninstalled."""

    def __missing__(self, name: str) -> Method:
        return Method(name, "clavr.masks.plugin", judges="the pixels that its package chooses")


# The settings of CLAVR-1 that describe the instrument, and no test.
CHANNEL_3 = tuple(
    f"clavr1.channel_3_{name}" for name in ("wavenumber", "solar_radiance", "band_correction")
)
METHODS = _Registry()
METHODS |= {
    "clavr1": Method("CLAVR-1", "clavr.masks.clavr1.mask", ("clavr1",)),
    "clavr3": Method("CLAVR-3", "clavr.masks.clavr3.mask", learns_from="adm"),
    "chen": Method("Chen", "clavr.masks.chen", ("chen",), judges="sunlit pixels with channel 3A"),
    "ccrs": Method("CCRS", "clavr.masks.ccrs", ("ccrs", "clavr1"), ("skin_temperature",)),
    "ceres": Method(
        "CERES",
        "clavr.masks.ceres.mask",
        ("ceres", "clavr1", "plausible"),
        ("skin_temperature", "elevation"),
        "ceres_maps",
    ),
    "acspo": Method(
        "ACSPO",
        "clavr.masks.acspo.mask",
        ("acspo", "clavr1", "plausible"),
        ("sst", "water_vapour", "clear_sky"),
        "acspo_biases",
        judges="ice-free sea with a reference SST and channels 4 and 5",
    ),
    "bayes": Method(
        "Bayes",
        "clavr.masks.bayes.mask",
        ("bayes", *CHANNEL_3),
        ("skin_temperature", "water_vapour", "sst", "snow_ice"),
        "bayes_memory",
    ),
}
WITH_PROBABILITY = "bayes"  # the mask that gives a `cloud_probability`
_are_recorded = ContextVar("are_recorded", default=False)


def method_name(spelling: str) -> str:
    """The registry's name for a method, which must be ours or installed.

    >>> method_name("CLAVR-3")
    'clavr3'
    """
    name = plain_name(spelling)
    return name if name in METHODS or _are_recorded.get() else plugin_of(spelling).method


def plugin_of(spelling: str) -> Plugin:
    """The plug-in of this name. Raises ValueError if there is none that can be used."""
    name, plugins = plain_name(spelling), offered()
    if rivals := [plugin for plugin in plugins if plugin.method == name]:
        return only_one(rivals)
    known = dict.fromkeys([*METHODS, *(plugin.method for plugin in plugins)])
    hint = suggestion(name, known)
    install = "" if hint.endswith("?") else "; or install the package that has it"
    raise ValueError(f"unknown method '{spelling}'. {hint}{install}")


def plugin_records(*methods: str) -> list[dict[str, str]]:
    """The package, version and code of those methods that are not ours."""
    return [plugin_of(method).record() for method in methods if method not in METHODS]


def has_changed(record: dict[str, str]) -> bool:
    """Whether a plug-in is installed, and is no longer as recorded."""
    try:
        return plugin_of(record["method"]).record() != record
    except ValueError:
        return False


def overruled(*methods: str) -> list[str]:
    """A warning for each plug-in that bears the name of one of these masks of ours."""
    return [
        f"{plugin} is not used, since clavr has a mask of that name. Rename its entry point"
        for plugin in offered()
        if plugin.method in methods and plugin.method in METHODS
    ]


def in_order(methods: Iterable[str]) -> list[str]:
    """Each once: ours as the registry has them, and then the others.

    >>> in_order(["cold", "bayes", "clavr1", "bayes"])
    ['clavr1', 'bayes', 'cold']
    """
    given = set(methods)
    return [name for name in METHODS if name in given] + sorted(given - set(METHODS))


@contextmanager
def as_recorded() -> Iterator[None]:
    """Read the settings of finished results, whose plug-ins need not be installed any more."""
    token = _are_recorded.set(True)
    try:
        yield
    finally:
        _are_recorded.reset(token)
