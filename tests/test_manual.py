"""The manual keeps up with the code. `make docs` checks the links between its pages."""

import re
import runpy
from inspect import isclass
from pathlib import Path
from typing import get_args

from typer.main import get_command

from clavr.cli import app
from clavr.settings.base import Section
from clavr.settings.root import Settings

CHECKOUT = Path(__file__).parents[1]


def test_the_reference_pages_are_current():
    script = "workflow/scripts/reference_pages.py"
    for path, page in runpy.run_path(str(CHECKOUT / script))["pages"]().items():
        assert path.read_text() == page, f"run {script}"


def section_of(page, heading):
    text = (CHECKOUT / "docs/reference" / page).read_text(encoding="utf-8")
    return text.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]


def test_each_setting_is_listed_and_shares_a_description_only_with_its_like():
    """A field whose docstring was forgotten would take that of the next."""
    sections = {"Top level": Settings}
    for name, field in Settings.model_fields.items():
        kinds = field.annotation, *get_args(field.annotation)
        sections |= {f"`{name}`": k for k in kinds if isclass(k) and issubclass(k, Section)}
    together = {"start end", "south north west east", "pdf svg", "water_ndvi vegetation_ndvi"}
    together |= {"snow_surface sea_ice_surface", "clear_below probably_clear_below cloudy_from"}
    for heading, section in sections.items():
        cells = re.findall(r"^\| (`.*?) \|", section_of("settings.md", heading), re.M)
        rows = [re.findall(r"`(\w+)[:`]", cell) for cell in cells]
        own = [
            n for n in section.model_fields if section is not Settings or f"`{n}`" not in sections
        ]
        assert [name for row in rows for name in row] == own
        unlike = {" ".join(row) for row in rows if len({name.split("_")[0] for name in row}) > 1}
        assert unlike <= together


def test_each_option_is_listed_under_its_command_and_described():
    shared = section_of("commands.md", "Shared arguments")
    for name, command in get_command(app).commands.items():
        own = section_of("commands.md", f"`clavr {name}`")
        for option in command.params:
            assert (option.opts[0] if option.param_type_name == "option" else option.metavar) in own
            assert option.help in own + shared


def test_each_picture_is_there():
    pages = [CHECKOUT / "README.md", *CHECKOUT.glob("docs/**/*.md")]
    shown = [p.parent / to for p in pages for to in re.findall(r"!\[.*\]\((.*)\)", p.read_text())]
    assert len(shown) > 5
    assert [picture for picture in shown if not picture.is_file()] == []


def test_each_page_that_code_or_a_message_names_exists():
    patterns = "*.md", "Snakefile", "config/**/*.*", "workflow/**/*.py", "workflow/**/*.smk"
    files = [file for pattern in patterns for file in CHECKOUT.glob(pattern)]
    named = {page for file in files for page in re.findall(r"docs/[\w/-]+\.md", file.read_text())}
    assert "docs/reference/formats.md" in named
    assert [page for page in named if not (CHECKOUT / page).is_file()] == []


class Example:
    """A thing.

    Attributes
    ----------
    days : list of date
        Its days,
        in order.
    """

    @property
    def size(self) -> int:
        """How many."""

    def open(self, day: "str | None" = None) -> int:
        """Open one.

        Examples
        --------
        >>> 1
        1
        """

    def _hidden(self): ...


def test_a_class_is_described_with_its_attributes_and_methods():
    script = runpy.run_path(str(CHECKOUT / "workflow/scripts/reference_pages.py"))
    members, described = script["members"](Example), script["described"]
    assert list(members) == ["size", "open"]
    assert described("Example", Example)[-1] == "- `days` (`list of date`): Its days, in order."
    assert described("Example.size", members["size"]) == ["", "How many."]
    assert "\n".join(described("Example.open", members["open"])) == (
        "\n```python\nExample.open(day=None)\n```\n\nOpen one."
    )
