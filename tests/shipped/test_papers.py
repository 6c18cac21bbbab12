"""`clavr reproduce` for each paper, on simulated input."""

import re
from pathlib import Path

import pandas as pd
import pytest

from clavr.settings.papers import PAPERS
from shipped.installing import bash
from shipped.latex import compiled
from shipped.pages import CHECKOUT

MANUAL = (CHECKOUT / "docs/reference/papers.md").read_text(encoding="utf-8")


@pytest.fixture(scope="session")
def noaa16(once, installed):
    """Three of Chen's days, with channel 3A."""
    days = "--satellite=NOAA-16 --start=2001-07-01 --days=3 --thinning=64"
    return once("noaa16", lambda folder: bash(f"{installed}/clavr simulate {days} -o {folder}"))


@pytest.fixture(scope="session")
def noaa11(once, installed):
    """Two days with channel 3B by day."""
    days = "--start=1989-09-01 --days=2 --thinning=64"
    return once("noaa11", lambda folder: bash(f"{installed}/clavr simulate {days} -o {folder}"))


@pytest.mark.parametrize("paper", PAPERS)
def test_a_paper(paper, shell, request):
    orbits = request.getfixturevalue({"clavr3": "september", "chen": "noaa16"}.get(paper, "noaa11"))

    (report,) = map(Path, shell(f"clavr reproduce {paper} --input {orbits}").splitlines())

    folder, page = report.parent, report.read_text(encoding="utf-8")
    verdict = re.search(r'class="verdict">(.*?)</p>', page)
    assert re.match("This run is not comparable with .*: the data is simulated", verdict[1])
    assert verdict.start() < page.index("What was run") and ">Published<" not in page
    table = pd.read_csv(folder / "tables/verdict.csv")
    assert set(table["Verdict"]) <= {"not comparable"}
    assert table[["Published", "Ours"]].isna().all(axis=None)

    listed = MANUAL.partition(f"## `{paper}`")[2].partition("\n## ")[0]
    files = re.findall(r"`(\w+/[\w.*-]+\.(?:png|csv))`", listed)
    assert len(files) > 1
    assert [name for name in files if not any(folder.glob(name))] == []
    made = set(folder.glob(f"{paper}/*.png"))
    assert made <= {path for name in files for path in folder.glob(name)}
    assert all(path.with_suffix(".data.csv").is_file() for path in made)
    assert "are unchanged" in shell(f"clavr provenance --verify {folder}")
    compiled(folder)
