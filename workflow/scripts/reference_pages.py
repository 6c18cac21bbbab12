"""Write the manual's reference of commands, Python names and settings from the code itself."""

import ast
import inspect
import json
import re
import textwrap
from enum import Enum
from functools import cached_property
from itertools import pairwise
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
ALIASES = {"GivenSettings": "Settings | dict | None", "Values": "str | float | list | None"}


def commands() -> list[str]:
    """Each command's usage, and a table of what it takes."""
    lines = []
    for name, command in get_command(app).commands.items():
        options = [p for p in command.params if p.param_type_name == "option"]
        arguments = [p for p in command.params if p not in options]
        needed = [f"{p.opts[0]} {p.metavar}" for p in options if p.required]
        usage = " ".join(["clavr", name, *needed, "[OPTIONS]", *(p.metavar for p in arguments)])
        lines += ["", f"## `clavr {name}`", "", command.help, "", "```", usage, "```", ""]
        lines += ["| Argument | Default | Meaning |", "|---|---|---|"]
        for p in [*arguments, *options]:
            spelled = [", ".join(p.opts) * (p in options), p.metavar or ""]
            has_default = p.default is not None and p.default is not False
            given = "required" if p.required else f"`{p.default}`" * has_default
            lines.append(row(f"`{' '.join(spelled).strip()}`", given, p.help or ""))
    return lines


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
    """A signature, if there is one, and a docstring in NumPy's style."""
    lines = ["", "```python", name + signature(thing), "```"] if is_function(thing) else []
    text, *sections = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(thing), flags=re.M)
    lines += prose(text)
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        lines += ["", f"**{title}**", *(entries(body) if title in LISTS else prose(body))]
    return lines


def prose(text: str) -> list[str]:
    """Paragraphs as they stand, with examples in blocks."""
    lines = []
    for part in filter(None, text.strip().split("\n\n")):
        lines += ["", "```pycon", part, "```"] if part.startswith(">>>") else ["", part]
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
    """As the source spells it, which no Python or library version changes."""
    source = inspect.getsource(function)
    node = ast.parse(f"if True:\n{textwrap.indent(source, ' ')}").body[0].body[0]
    node.args.args = [one for one in node.args.args if one.arg not in ("self", "cls")]
    for one in ast.walk(node.args):
        if isinstance(one, ast.arg) and one.annotation:
            one.annotation = ast.Name(annotation(one.annotation))
    parts = re.split(r", (?![^(\[]*[)\]])", ast.unparse(node.args).replace("=", " = "))
    inner = "".join(f"\n    {part}," for part in parts if part)
    return f"({inner}{chr(10) * bool(inner)}) -> {annotation(node.returns)}"


def annotation(node: ast.expr) -> str:
    """Without quotes, and with our internal names for types written out."""
    return re.sub(r"\w+", lambda name: ALIASES.get(name[0], name[0]), ast.unparse(node).strip("'"))


def row(*cells: str) -> str:
    return "| " + " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in cells) + " |"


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
        rows.append(row(f"`{name}`", default(field), meanings.get(name, "")))
    summary = " ".join((model.__doc__ or "").partition("\n\n")[0].split())
    head = [f"## {heading}", "", summary, "", "| Setting | Default | Meaning |", "|---|---|---|"]
    return ["", *head, *rows, *inner]


def docstrings(model: type[Section]) -> dict[str, str]:
    """The text under each field. pydantic can gather these, but at a cost to every job's start."""
    sections = (kind for kind in reversed(model.__mro__) if issubclass(kind, Section))
    return {
        ast.unparse(field.target): ast.literal_eval(text.value)
        for section in sections
        for field, text in pairwise(ast.parse(inspect.getsource(section)).body[0].body)
        if isinstance(field, ast.AnnAssign) and isinstance(text, ast.Expr)
    }


def default(field: FieldInfo) -> str:
    """A default as one would type it."""
    if field.is_required():
        return "required"
    value = to_jsonable_python(field.get_default(call_default_factory=True))
    return "" if value in (None, []) else f"`{json.dumps(value)}`".replace('"', "")


def pages() -> dict[Path, str]:
    """Each whole page: its opening as it stands, and the reference."""
    references = {
        FOLDER / "commands.md": commands(),
        FOLDER / "python.md": python_names(),
        FOLDER / "settings.md": tables(Settings, "Top level"),
    }
    return {
        path: path.read_text(encoding="utf-8").partition(MARK)[0] + MARK + "\n".join(lines) + "\n"
        for path, lines in references.items()
    }


if __name__ == "__main__":
    for path, page in pages().items():
        path.write_text(page, encoding="utf-8")
