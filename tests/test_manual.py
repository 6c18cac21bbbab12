"""The manual keeps up with the code. `make docs` checks the links between its pages."""

import re
import runpy
from pathlib import Path

CHECKOUT = Path(__file__).parents[1]


def test_the_reference_pages_are_current():
    script = "workflow/scripts/reference_pages.py"
    for path, page in runpy.run_path(str(CHECKOUT / script))["pages"]().items():
        assert path.read_text() == page, f"run {script}"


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
        "\n```python\nExample.open(\n    day: str | None = None,\n) -> int\n```\n\nOpen one.\n\n"
        "**Examples**\n\n```pycon\n>>> 1\n1\n```"
    )
