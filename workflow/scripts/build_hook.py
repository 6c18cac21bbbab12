"""Put the workflow and the commit into a wheel, so that it runs and is traceable on its own."""

import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

BUNDLED = ["CITATION.cff", "Snakefile", "config", "envs", "profiles"]
BUNDLED += ["workflow/rules", "workflow/profiles", "workflow/report"]
COMMIT = "workflow/clavr/commit.txt"


class Bundle(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        included = build_data["force_include"]
        if self.target_name == "wheel":
            included.update({name: f"clavr/bundle/{name}" for name in BUNDLED})
        if Path(self.root, ".git").exists():  # a source archive brings its own commit.txt
            describe = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
            self.scratch = tempfile.TemporaryDirectory()
            commit = Path(self.scratch.name, "commit.txt")
            commit.write_bytes(subprocess.check_output(describe, cwd=self.root))
            included[str(commit)] = "clavr/commit.txt" if self.target_name == "wheel" else COMMIT
