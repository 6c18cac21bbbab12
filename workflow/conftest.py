"""The examples in the public docstrings run as a reader of the manual runs them."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

PAGE = Path(__file__).parents[1] / "docs" / "reference" / "python.md"


@pytest.fixture(autouse=True)
def _manuals_files(request, doctest_namespace):
    """Those that use `clavr` start after the page's section "The files of the examples"."""
    examples = getattr(getattr(request.node, "dtest", None), "examples", ())
    if any("clavr." in example.source for example in examples):
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
        section = PAGE.read_text(encoding="utf-8").partition("## The files of the examples")[2]
        names = {}
        exec(re.search(r"```python\n(.*?)```", section, re.S)[1], names)
        if any("open_run" in example.source for example in examples):
            command = re.search(r"```sh\n(.*?)```", section, re.S)[1]
            subprocess.run(
                [sys.executable, "-m", *command.split()], check=True, capture_output=True
            )
        doctest_namespace["clavr"] = names["clavr"]
