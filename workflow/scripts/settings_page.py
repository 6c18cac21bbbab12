"""Write the reference part of docs/settings.md from the settings' own descriptions."""

import ast
import inspect
import json
from itertools import pairwise
from pathlib import Path
from typing import get_args

from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from clavr.settings.base import Section
from clavr.settings.root import Settings

PAGE = Path(__file__).parents[2] / "docs" / "settings.md"
MARK = "<!-- The rest is written by workflow/scripts/settings_page.py. -->\n"


def tables(model: type[Section], heading: str) -> list[str]:
    """A table for a section, and one for each section within it."""
    rows, inner, meanings = [], [], docstrings(model)
    for name, field in model.model_fields.items():
        kinds = [field.annotation, *get_args(field.annotation)]
        if section := next(
            (k for k in kinds if isinstance(k, type) and issubclass(k, Section)), None
        ):
            inner += tables(section, f"`{name}`")
            continue
        meaning = " ".join(meanings.get(name, "").split()).replace("|", "\\|")
        rows.append(f"| `{name}` | {default(field)} | {meaning} |")
    summary = " ".join((model.__doc__ or "").split())
    head = [f"## {heading}", "", summary, "", "| Setting | Default | Meaning |", "|---|---|---|"]
    return ["", *head, *rows, *inner]


def docstrings(model: type[Section]) -> dict[str, str]:
    """The text under each field. pydantic can gather these, but at a cost to every job's start."""
    section = ast.parse(inspect.getsource(model)).body[0]
    return {
        ast.unparse(field.target): ast.literal_eval(text.value)
        for field, text in pairwise(ast.iter_child_nodes(section))
        if isinstance(field, ast.AnnAssign) and isinstance(text, ast.Expr)
    }


def default(field: FieldInfo) -> str:
    """A default as one would type it."""
    if field.is_required():
        return "required"
    value = to_jsonable_python(field.get_default(call_default_factory=True))
    return "" if value in (None, []) else f"`{json.dumps(value)}`".replace('"', "")


def page() -> str:
    """The whole page: its opening as it stands, and the reference."""
    opening = PAGE.read_text(encoding="utf-8").partition(MARK)[0]
    return opening + MARK + "\n".join(tables(Settings, "Top level")) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
