"""Settings for the tables, the figures and the page."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from clavr.settings.base import Day, Section, as_list

PaperName = Literal["clavr3", "chen", "acspo", "ccrs", "ceres"]
PRINTING = ("report.pdf", "report.svg", "report.width")  # what a rule that draws depends on


class Report(Section):
    """What the tables, the figures and the page show."""

    day: Day | None = None
    """The day of the tables and figures. By default the first with a full window."""
    satellite: str | None = None
    """Their satellite, where the input has several. By default each gets a report."""
    paper: Annotated[PaperName, BeforeValidator(lambda name: str(name).lower())] | None = None
    """Also make this paper's tables and figures, and open the page with the verdict."""
    swept: Annotated[tuple[str, ...], BeforeValidator(as_list)] = ()
    """The settings against which the experiments' scores are drawn. The key `sweep` sets it."""
    pdf: bool = False
    """Write each figure as PDF too."""
    svg: bool = False
    """Write each figure as SVG too."""
    width: float = Field(183, ge=80, le=300)
    """The width of those, in millimetres: about 88 for one column of a journal, 183 for two."""
