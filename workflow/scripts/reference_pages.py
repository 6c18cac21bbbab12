"""Write the manual's reference of commands, Python names and settings from the code itself."""

import ast
import inspect
import json
import re
import textwrap
from collections import Counter
from collections.abc import Iterator
from enum import Enum
from functools import cached_property
from pathlib import Path
from typing import Any, get_args

from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python
from typer.main import get_command

import clavr
from clavr.cli import app
from clavr.settings.base import Section
from clavr.settings.root import Settings

FOLDER = Path(__file__).parents[2] / "docs" / "reference"
MARK = "<!-- The rest is written by workflow/scripts/reference_pages.py. -->\n"
LISTS = "Parameters", "Attributes", "Returns", "Yields", "Raises", "Warns", "See Also"


def commands() -> list[str]:
    """The options that several commands share, and then each command with its own."""
    every = get_command(app).commands
    uses = Counter(option_row(p) for command in every.values() for p in command.params)
    shared = sorted(text for text, count in uses.items() if count > 1)
    lines = ["", "## Shared arguments", *table("Argument", shared)]
    for name, command in every.items():
        own = [p for p in command.params if option_row(p) not in shared]
        arguments = [p.metavar for p in command.params if p.param_type_name != "option"]
        options = [p for p in command.params if p.param_type_name == "option"]
        needed = [f"{p.opts[0]} {p.metavar}" for p in options if p.required]
        usage = " ".join(["clavr", name, *needed, "[OPTIONS]", *arguments])
        lines += ["", f"## `clavr {name}`", "", f"`{usage}`", "", command.help]
        if others := [f"`{p.opts[0]}`" for p in options if p not in own]:
            lines += [f"Shared options: {', '.join(others)}."]
        lines += table("Argument", [option_row(p) for p in own])
    return lines


def option_row(p: Any) -> str:
    """An option or an argument, with its help and its default."""
    flags = ", ".join(p.opts) if p.param_type_name == "option" else ""
    spelled = f"{flags} {p.metavar or ''}".strip()
    has_default = p.default not in (None, "") and p.default is not False
    return row(f"`{spelled}`", p.help + f" By default `{p.default}`." * has_default)


def python_names() -> list[str]:
    """Each exported name's signature and docstring; the functions first."""
    lines = []
    things = {name: getattr(clavr, name) for name in clavr.__all__ if name != "__version__"}
    for name, thing in sorted(things.items(), key=lambda named: inspect.isclass(named[1])):
        lines += ["", f"## `{name}`", *described(f"clavr.{name}", thing)]
        if inspect.isclass(thing) and issubclass(thing, Enum):
            lines += ["", *(f"- `{name}.{member.name}` is {member.value}." for member in thing)]
        elif inspect.isclass(thing):
            for own, member in members(thing).items():
                lines += ["", f"### `{name}.{own}`", *described(f"{name}.{own}", member)]
    return lines


def members(owner: type) -> dict[str, Any]:
    """A class's own public methods and properties."""
    public = {name: getattr(owner, name) for name in vars(owner) if not name.startswith("_")}
    return {
        name: member
        for name, member in public.items()
        if isinstance(member, property | cached_property) or is_function(member)
    }


def is_function(thing: Any) -> bool:
    return inspect.isfunction(inspect.unwrap(getattr(thing, "__func__", thing)))


def described(name: str, thing: Any) -> list[str]:
    """A signature, if there is one, and a docstring in NumPy's style without its examples."""
    lines = ["", "```python", name + signature(thing), "```"] if is_function(thing) else []
    text, *sections = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(thing), flags=re.M)
    lines += ["", text.strip()]
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        if title != "Examples":
            lines += [
                "",
                f"**{title}**",
                *(entries(body) if title in LISTS else ["", body.strip()]),
            ]
    return lines


def entries(text: str) -> list[str]:
    """A list item for each `name : type` and the indented lines below it."""
    lines = [""]
    for entry in re.split(r"\n+(?=\S)", text.strip()):
        head, _, meaning = entry.partition("\n")
        name, _, kind = head.partition(" : ")
        label = f"`{name}` (`{kind}`)" if kind else f"`{name}`"
        lines.append(f"- {label}: {' '.join(meaning.split())}".removesuffix(": "))
    return lines


def signature(function: Any) -> str:
    """Without types, and as the source spells it, which no Python or library version changes."""
    source = inspect.getsource(function)
    node = ast.parse(f"if True:\n{textwrap.indent(source, ' ')}").body[0].body[0]
    node.args.args = [one for one in node.args.args if one.arg not in ("self", "cls")]
    for one in ast.walk(node.args):
        if isinstance(one, ast.arg):
            one.annotation = None
    return textwrap.fill(f"({ast.unparse(node.args)})", 70, subsequent_indent="    ")


def row(*cells: str) -> str:
    return "| " + " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in cells) + " |"


def table(subject: str, rows: list[str]) -> list[str]:
    return ["", row(subject, "Meaning"), "|---|---|", *rows] if rows else []


def settings() -> list[str]:
    """A table for the top level and for each section. A row that two sections have stands once."""
    sections = {name: section_in(field) for name, field in Settings.model_fields.items()}
    lines = ["", "## Top level", *table("Setting", [row(*cells) for cells in groups(Settings)])]
    first_in: dict[tuple[str, str], str] = {}
    for name, section in sections.items():
        if section:
            rows = []
            for cells in groups(section):
                first = first_in.setdefault(cells, name)
                rows.append(row(*cells) if first == name else row(cells[0], f"See `{first}`."))
            lines += ["", f"## `{name}`", "", inspect.getdoc(section), *table("Setting", rows)]
    return lines


def section_in(field: FieldInfo) -> type[Section] | None:
    kinds = [field.annotation, *get_args(field.annotation)]
    return next((k for k in kinds if isinstance(k, type) and issubclass(k, Section)), None)


def groups(model: type[Section]) -> Iterator[tuple[str, str]]:
    """The settings above each docstring, and its text.

    pydantic can gather docstrings too, but at a cost to every job's start.
    """
    for section in (kind for kind in reversed(model.__mro__) if issubclass(kind, Section)):
        names = []
        for node in ast.parse(inspect.getsource(section)).body[0].body:
            if isinstance(node, ast.AnnAssign):
                names.append(ast.unparse(node.target))
            elif isinstance(node, ast.Expr) and names:
                typed = [with_default(name, model.model_fields[name]) for name in names]
                yield ", ".join(typed), ast.literal_eval(node.value)
                names = []


def with_default(name: str, field: FieldInfo) -> str:
    """A setting as one would type it."""
    if field.is_required():
        return f"`{name}` (required)"
    value = to_jsonable_python(field.get_default(call_default_factory=True))
    typed = name if value in (None, [], {}) else f"{name}: {json.dumps(value)}"
    return f"`{typed}`".replace('"', "")


def pages() -> dict[Path, str]:
    """Each whole page: its opening as it stands, and the reference."""
    references = {
        FOLDER / "commands.md": commands(),
        FOLDER / "python.md": python_names(),
        FOLDER / "settings.md": settings(),
    }
    return {
        path: path.read_text(encoding="utf-8").partition(MARK)[0] + MARK + "\n".join(lines) + "\n"
        for path, lines in references.items()
    }


if __name__ == "__main__":
    for path, page in pages().items():
        path.write_text(page, encoding="utf-8")
