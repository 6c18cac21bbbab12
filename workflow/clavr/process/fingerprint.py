"""Hashes of the code behind a module, for the workflow and numba, which both overlook imports."""

import ast
import hashlib
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from clavr.process.machine import remembered

PACKAGE = Path(__file__).parents[1]
# A wheel carries the workflow inside the package; a checkout has it around the package.
WORKFLOW = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]
# Settings reach a job as values, so the code that defines them need not count.
_IGNORED = ("clavr.settings", "clavr.version")


class _Syntax(NamedTuple):
    digest: str
    imports: list[str]
    texts: str  # its short strings, among which are the names of its data files


def fingerprint(*modules: str) -> str:
    """Hash these modules as they now are, all of clavr that they import, and their data files.

    Comments, docstrings and layout do not count.
    """
    digests: dict[str, str] = {}
    waiting = list(modules)
    while waiting:
        module = waiting.pop()
        if module in digests or module.startswith(_IGNORED) or not (source := source_of(module)):
            continue
        syntax = _syntax(source, _state(source))
        data = [path for path in _data_beside(source) if path.name in syntax.texts]
        digests[module] = syntax.digest + "".join(_bytes_digest(p, _state(p)) for p in data)
        waiting += syntax.imports
    return _digest("".join(digests[module] for module in sorted(digests)).encode())[:16]


@cache
def source_of(module: str) -> Path | None:
    """A module's file, found without importing anything."""
    path = PACKAGE.joinpath(*module.split(".")[1:])
    return next((p for p in (path / "__init__.py", path.with_suffix(".py")) if p.is_file()), None)


@cache
def _syntax(source: Path, _state_then: object) -> _Syntax:
    """Parsing the package takes seconds, so the result is kept for later processes."""
    text, ours = source.read_bytes(), Path(__file__)
    state = _digest(text) + _bytes_digest(ours, _state(ours))
    return remembered("syntax", source, state, lambda: _parsed(text))


def _parsed(text: bytes) -> _Syntax:
    imports, texts = list[str](), list[str]()

    def plain(node: Any) -> Any:
        """Unlike `ast.dump`, it leaves out the empty fields that new Pythons add."""
        if isinstance(node, list):
            return [plain(item) for item in node if not _is_docstring(item)]
        if not isinstance(node, ast.AST):
            texts.extend([node] if isinstance(node, str) and "." in node[:100] else [])
            return node
        if isinstance(node, ast.ImportFrom) and (parent := node.module or "").startswith("clavr"):
            imports.extend([parent, *(f"{parent}.{name.name}" for name in node.names)])
        fields = [(n, plain(v)) for n, v in ast.iter_fields(node) if v is not None and v != []]
        return type(node).__name__, fields

    try:
        tree = ascii(plain(ast.parse(text))).encode()
    except (SyntaxError, ValueError):  # in the middle of an edit
        tree = text
    return _Syntax(_digest(tree), [name for name in imports if name != "clavr"], " ".join(texts))


def _is_docstring(node: object) -> bool:
    return isinstance(node, ast.Expr) and isinstance(getattr(node.value, "value", None), str)


@cache
def _data_beside(source: Path) -> list[Path]:
    return sorted(source.parent.glob("data/*"))


@cache
def _bytes_digest(path: Path, _state_then: object) -> str:
    return _digest(path.read_bytes())


def _state(path: Path) -> tuple[int, ...]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
