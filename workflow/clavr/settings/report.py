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
    """The only satellite to report on. By default each gets a report."""
    paper: Annotated[PaperName, BeforeValidator(lambda name: str(name).lower())] | None = None
    """Also make this paper's tables and figures, as `clavr reproduce` does."""
    swept: Annotated[tuple[str, ...], BeforeValidator(as_list)] = ()
    """The settings against which the scores are plotted. The key `sweep` sets this."""
    pdf: bool = False
    svg: bool = False
    """Also write each figure in this format."""
    width: float = Field(183, ge=80, le=300)
    """The width of those files, in millimetres. One column of a journal is about 88."""
