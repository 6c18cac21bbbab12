"""Pages that need nothing but themselves. The template escapes all text."""

import base64
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, chain, zip_longest
from pathlib import Path

import numpy as np
import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from PIL import Image

from clavr.core.wording import counted
from clavr.diagnostics.section import Item, Section
from clavr.diagnostics.tables.layout import Tabular, laid_out

TEMPLATE, STYLE = "page.html", "page.css"
WIDEST_PICTURE = 1440  # pixels
LINE = 110  # letters, on a laptop
FIRST_SCREEN = 9 * LINE  # for the findings, and as many for the cautions


@dataclass(frozen=True)
class Picture:
    """An image inside the page."""

    uri: str
    width: int
    height: int

    @classmethod
    def of(cls, path: Path) -> "Picture":
        """A palette, unlike lossy compression, leaves the edges of cells and letters sharp."""
        with Image.open(path) as original:
            image = original.convert("RGB")
        image.thumbnail((WIDEST_PICTURE, image.height))
        packed = io.BytesIO()
        _with_palette(image).save(packed, "PNG")
        encoded = base64.b64encode(packed.getvalue()).decode()
        return cls(f"data:image/png;base64,{encoded}", *image.size)


@dataclass
class Exhibit:
    """A table, a figure or a listing, with its words."""

    title: str
    caption: str = ""
    file: str = ""  # where the original lies, from the experiment's folder
    tabulars: list[Tabular] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    picture: Picture | None = None
    listing: str = ""

    @classmethod
    def of(cls, item: Item, folder: Path) -> "Exhibit":
        """Load what a section lists."""
        exhibit, path = cls(item.title, item.caption, item.path), folder / item.path
        if path.suffix == ".png":
            exhibit.picture = Picture.of(path)
        elif path.suffix == ".csv":
            exhibit.tabulars, exhibit.notes = laid_out(path)
        return exhibit


@dataclass
class Chapter:
    """A part of a page."""

    title: str
    findings: list[str] = field(default_factory=list)
    content: list[str | Exhibit] = field(default_factory=list)  # text is a paragraph
    links: dict[str, str] = field(default_factory=dict)  # to other pages, by their words
    cautions: list[str] = field(default_factory=list)
    is_open: bool = False  # or else it is folded away

    @property
    def size(self) -> str:
        """What unfolding it will show."""
        exhibits = [part for part in self.content if isinstance(part, Exhibit)]
        counts = {"table": sum(bool(e.tabulars) for e in exhibits)}
        counts["figure"] = sum(bool(e.picture) for e in exhibits)
        return ", ".join(counted(n, name) for name, n in counts.items() if n)

    def add(self, section: Section, folder: Path) -> "Chapter":
        """Append a section whose files lie in `folder`."""
        self.findings += section.findings
        self.cautions += section.cautions
        self.content += [text for text in section.paragraphs if text not in self.content]
        self.content += [Exhibit.of(item, folder) for item in section.items]
        return self


def _with_palette(image: Image.Image) -> Image.Image:
    """The palette is chosen among the distinct shades, which are far fewer than the pixels."""
    pixels = np.frombuffer(image.tobytes("raw", "RGBX"), np.uint32)
    starts = np.flatnonzero(np.r_[True, pixels[1:] != pixels[:-1]])  # of runs of one colour
    colours, lengths = pixels[starts], np.diff(starts, append=pixels.size)
    shade, shades = pd.factorize(colours & 0xFCFCFCFC)  # six bits of each band
    chosen = Image.fromarray(_bands(shades)[None]).quantize(256, Image.Quantize.MAXCOVERAGE)
    # Each entry becomes the mean of its pixels, so that white and the grey of no data stay true.
    entry = np.asarray(chosen)[0, shade]
    sums = np.stack([np.bincount(entry, lengths * band) for band in _bands(colours).T], axis=1)
    means = sums / np.bincount(entry, lengths).clip(1)[:, None]
    reduced = Image.frombytes("P", image.size, entry.repeat(lengths).tobytes())
    reduced.putpalette(means.round().astype(np.uint8).tobytes())
    return reduced


def _bands(colours: np.ndarray) -> np.ndarray:
    """From four bytes for each colour to (colour, red or green or blue)."""
    return colours.view(np.uint8).reshape(-1, 4)[:, :3]


def render(
    title: str,
    subtitle: str,
    simulated: bool,
    chapters: Iterable[Chapter],
    run: Sequence[str] = (),
    verdict: Chapter | None = None,
) -> str:
    """The page's HTML. It opens with any verdict, then what was `run`, found and is in doubt."""
    chapters = list(chapters)
    # Each chapter's first comes before any chapter's second.
    findings, cautions = (
        list(dict.fromkeys(filter(None, chain.from_iterable(zip_longest(*texts)))))
        for texts in ([c.findings for c in chapters], [c.cautions for c in chapters])
    )
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "data"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return templates.get_template(TEMPLATE).render(
        title=title,
        subtitle=subtitle,
        simulated=simulated,
        verdict=verdict,
        summary={
            "What was run": (run, []),
            "What was found": _folded(findings),
            "What to distrust": _folded(cautions),
        },
        chapters=chapters,
        style=STYLE,
    )


def _folded(sentences: list[str]) -> tuple[list[str], list[str]]:
    """Those that fit on the first screen, and the rest."""
    shown = max(sum(n <= FIRST_SCREEN for n in accumulate(len(s) + LINE / 2 for s in sentences)), 1)
    return sentences[:shown], sentences[shown:]
