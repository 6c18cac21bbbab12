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
class Section:
    """A part of the report. Sections with the same title are shown as one."""

    title: str
    items: list[Item] = field(default_factory=list)
    paragraphs: list[str] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)  # sentences for the top of the page

    def write(self, path: Path) -> None:
        """Write the listing."""
        write_text(path, json.dumps(asdict(self), indent=1))

    @classmethod
    def read(cls, path: Path) -> "Section":
        """Read a listing."""
        content = json.loads(path.read_text(encoding="utf-8"))
        return cls(**content | {"items": [Item(**item) for item in content["items"]]})

    def paths(self, folder: Path) -> list[Path]:
        """The section's tables and figures."""
        return [folder / item.path for item in self.items]
