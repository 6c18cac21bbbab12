"""The settings of one experiment."""

from pathlib import Path
from typing import Annotated, Any, Never, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from clavr.core.errors import ClavrError
from clavr.settings.ancillary import Ancillary
from clavr.settings.base import Day, Location, Locations, Section, as_list
from clavr.settings.clearsky import Clavr3, Plausible, Vegetation, Window
from clavr.settings.composite import NO_EDGES, Composite
from clavr.settings.files import as_wrong_settings
from clavr.settings.masks.acspo import Acspo
from clavr.settings.masks.bayes import Bayes
from clavr.settings.masks.ccrs import Ccrs
from clavr.settings.masks.ceres import Ceres
from clavr.settings.masks.chen import Chen
from clavr.settings.masks.clavr1 import Clavr1
from clavr.settings.methods import in_order, method_name
from clavr.settings.reading import Reading
from clavr.settings.region import Region
from clavr.settings.report import Report
from clavr.settings.simulation import Simulation
from clavr.settings.sites import Sites
from clavr.settings.validation import Validation

# What the experiments of one run have in common.
RUN_SETTINGS = (
    "input",
    "output",
    "start",
    "end",
    "lead_in",
    "frozen_until",
    "strict",
    "simulation",
)


class Settings(Section):
    """Every setting. Relative paths start from the folder in which the command is given.

    The keywords and attributes are those of [the settings](settings.md), with a dict for a section.
    They cannot be changed afterwards.

    Raises
    ------
    ClavrError
        For a wrong name or value. It is also pydantic's `ValidationError`, and so a `ValueError`.

    Examples
    --------
    >>> settings = clavr.Settings(window={"days": 5})
    >>> settings.window.days, settings.methods
    (5, ('clavr1', 'clavr3'))
    """

    input: Locations = ()
    """The input files, or folders that are searched at any depth."""
    output: Location = Field(Path("results"), validate_default=True)
    """The folder for the results."""
    start: Day | None = None
    end: Day | None = None
    """The first and the last day to use. By default, those of the input."""
    lead_in: bool = False
    """Also read the days before `start` from which the masks learn. They get no mask or grid."""
    frozen_until: Day | None = None
    """Finished days up to this date are final: they need no input, and are not made again."""
    strict: bool = False
    """Stop at a refused or damaged file, instead of listing it in the inventory."""
    methods: Annotated[tuple[str, ...], BeforeValidator(as_list)] = ("clavr1", "clavr3")
    """The masks to run. CLAVR-1 always runs."""
    mask_locations: bool = False
    """Store each pixel's latitude and longitude in the masks, at about 4 bytes a pixel."""

    simulation: Simulation | None = None
    region: Region | None = None
    reading: Reading = Field(default_factory=Reading)
    ancillary: Ancillary = Field(default_factory=Ancillary)
    clavr1: Clavr1 = Field(default_factory=Clavr1)
    window: Window = Field(default_factory=Window)
    vegetation: Vegetation = Field(default_factory=Vegetation)
    clavr3: Clavr3 = Field(default_factory=Clavr3)
    plausible: Plausible = Field(default_factory=Plausible)
    chen: Chen = Field(default_factory=Chen)
    ccrs: Ccrs = Field(default_factory=Ccrs)
    ceres: Ceres = Field(default_factory=Ceres)
    acspo: Acspo = Field(default_factory=Acspo)
    bayes: Bayes = Field(default_factory=Bayes)
    composite: Composite | None = None
    sites: Sites | None = None
    validation: Validation = Field(default_factory=Validation)
    report: Report = Field(default_factory=Report)

    def __init__(self, /, *unnamed: Never, **given: Any) -> None:
        if unnamed:
            raise ClavrError("Settings: takes only keywords. Give a file to `load_settings`.")
        with as_wrong_settings():
            super().__init__(**given)

    @field_validator("methods")
    @classmethod
    def _known(cls, methods: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(in_order(["clavr1", *map(method_name, methods)]))

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.start > self.end:
            raise ValueError(f"start ({self.start}) is after end ({self.end}). Swap them")
        if self.composite and not (self.composite.has_extent or self.region):
            raise ValueError(f"composite: {NO_EDGES}")
        return self
