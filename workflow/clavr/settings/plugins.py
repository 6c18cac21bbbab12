"""The masks that other packages offer. Nothing here imports one."""

import hashlib
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import Distribution, EntryPoint, distributions
from importlib.util import find_spec
from pathlib import Path

from clavr.settings.base import plain_key

GROUP = "clavr.masks"
# A mask's name becomes that of a rule and of a figure. These are the ones that could be a mask's.
TAKEN = frozenset(
    {"adm", "all", "calibrate", "comparison", "composite", "crds", "crds8", "days"}
    | {"distributions", "experiment", "figures", "inventory", "methods", "month", "probability"}
    | {"products", "report", "simulate", "stations", "step", "tables", "truth", "validation"}
    | {"series", "vegetation"}
)
_USABLE = re.compile("[a-z][a-z0-9]{0,31}")
_REFERENCE = re.compile(r"\w+(\.\w+)*\s*:\s*\w+(\.\w+)*\s*(\[.*\])?")


@dataclass(frozen=True)
class Plugin:
    """An entry point, and the package that declares it."""

    method: str
    package: str
    version: str
    entry: EntryPoint
    distribution: Distribution

    def __str__(self) -> str:
        return f"the mask '{self.entry.name}' of the package {self.package} {self.version}"

    def record(self) -> dict[str, str]:
        """What a product's provenance and a job's recipe hold of it."""
        folder, digest = self._folder(), hashlib.sha256()
        for path in self._files(folder) if folder else []:
            with suppress(OSError), path.open("rb") as file:  # then it cannot be imported either
                digest.update(hashlib.file_digest(file, "sha256").digest())
        names = {"method": self.method, "package": self.package, "version": self.version}
        return names | {"function": self.entry.value, "code": digest.hexdigest()[:16]}

    def fault(self) -> str:
        """What keeps it from being used, as far as that shows without an import."""
        if not _USABLE.fullmatch(self.method):
            return (
                "has a name that cannot stand in file names. Rename its entry point, with up to "
                "32 letters a to z and digits, starting with a letter"
            )
        if self.method in TAKEN:
            return "has the name of a part of the workflow. Rename its entry point"
        if not _REFERENCE.fullmatch(self.entry.value):
            return f"is declared as '{self.entry.value}'. Declare it as 'module:function'"
        if not self._folder():
            return f"lacks its module {self.entry.module}. Install the package again"
        return ""

    def _folder(self) -> Path | None:
        """Where its top module lies. The metadata of an editable install do not tell."""
        with suppress(ImportError, ValueError):
            if spec := find_spec(self.entry.module.partition(".")[0]):
                return Path(
                    next(iter(spec.submodule_search_locations or [spec.origin or ""]))
                ).parent
        return None

    def _files(self, folder: Path) -> list[Path]:
        """All of the package's modules, and the data among them."""
        tops = {own := self.entry.module.partition(".")[0]}
        tops.update((self.distribution.read_text("top_level.txt") or "").split())
        tops.update(re.findall(r"^(\w+)[/.]", self.distribution.read_text("RECORD") or "", re.M))
        found = [path for top in tops for path in folder.glob(f"{top}.*")]
        for top in tops:
            if top == own or (folder / top / "__init__.py").is_file():  # and no folder of results
                found += folder.glob(f"{top}/**/*")
        return sorted(path for path in found if _is_source(path, folder))


def plain_name(spelling: str) -> str:
    """A method's name without the differences that carry no meaning.

    >>> plain_name("CLAVR-3"), plain_name("my_mask")
    ('clavr3', 'mymask')
    """
    return plain_key(spelling).replace("_", "")


def offered() -> list[Plugin]:
    """All that are installed now, usable or not."""
    packages: dict[str, list[Plugin]] = {}
    for found in distributions():
        with suppress(Exception):  # a package with damaged metadata must not disturb the others
            if entries := found.entry_points.select(group=GROUP):
                name, version = found.metadata["Name"], found.metadata["Version"] or "unknown"
                own = [Plugin(plain_name(e.name), name, version, e, found) for e in entries]
                packages.setdefault(plain_name(name.replace(".", "")), own)  # as Python, the first
    return [plugin for own in packages.values() for plugin in own]


def only_one(rivals: Iterable[Plugin]) -> Plugin:
    """The plug-in of a name. Raises ValueError if it has a rival or a fault."""
    first, *others = rivals
    if others:
        raise ValueError(f"{first} has the same name as {others[0]}. Uninstall or rename one")
    if fault := first.fault():
        raise ValueError(f"{first} {fault}")
    return first


def _is_source(path: Path, folder: Path) -> bool:
    """Running it, or an editor, leaves other files beside those that decide a result."""
    parts = path.relative_to(folder).parts
    is_hidden = any(part.startswith(".") or part == "__pycache__" for part in parts)
    is_module = len(parts) > 1 or path.suffix in (".py", ".so", ".pyd")
    return is_module and not is_hidden and not path.name.endswith("~") and path.is_file()
