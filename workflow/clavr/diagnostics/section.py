"""What a diagnostic gives to the report. Everything in it is plain text."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from clavr.products.atomic import write_text


@dataclass
class Item:
    """A table (.csv) or a figure (.png), by its path from the experiment's folder."""

    path: str
    title: str
    caption: str = ""


@dataclass
class Number:
    """Our value of a published number, under the names that the paper's data file gives it."""

    table: str
    row: str
    column: str
    value: float  # NaN if the run cannot give it
    daily: list[float] = field(default_factory=list)  # the same from each day, on the same scale
    why_not: str = ""  # why it is not to be set beside the published one


@dataclass
class Section:
    """A part of the report. Sections with the same title are shown as one."""

    title: str
    items: list[Item] = field(default_factory=list)
    paragraphs: list[str] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)  # the most important first
    cautions: list[str] = field(default_factory=list)  # what a reader should distrust
    numbers: list[Number] = field(default_factory=list)  # for the verdict on a paper

    def write(self, path: Path) -> None:
        """Write the listing."""
        write_text(path, json.dumps(asdict(self), indent=1))

    @classmethod
    def read(cls, path: Path) -> "Section":
        """Read a listing."""
        content = json.loads(path.read_text(encoding="utf-8"))
        content["items"] = [Item(**item) for item in content["items"]]
        content["numbers"] = [Number(**number) for number in content.get("numbers", [])]
        return cls(**content)

    def paths(self, folder: Path) -> list[Path]:
        """The section's tables and figures."""
        return [folder / item.path for item in self.items]
