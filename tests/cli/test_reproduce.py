import re
import shlex
from pathlib import Path

import pytest
import typer.main
import yaml

from clavr.cli import app
from clavr.cli.reproduce import reproduce
from clavr.core.errors import ClavrError
from clavr.settings.experiments import resolved
from clavr.settings.papers import PAPERS
from commands import call
from workflow_files import write_scene


@pytest.fixture
def launched(tmp_path, monkeypatch):
    """The settings with which a paper would run, on tiny observed scenes of NOAA-11."""
    monkeypatch.chdir(tmp_path)
    given = []
    monkeypatch.setattr("clavr.cli.launch.launch", lambda named, *_: given.append(named))

    def launched(paper, *days, **options):
        for day in days:
            write_scene(Path("orbits", f"{day}.nc"), f"{day}T12:00")
        reproduce(paper, [Path("orbits")], **options)
        assert yaml.safe_load(resolved(given[-1]))
        return given[-1]["paper"]

    return launched


def test_the_list_has_fetch_lines_that_cover_each_papers_days():
    fetch = typer.main.get_command(app).commands["fetch"]
    for paper, text in zip(PAPERS.values(), call("reproduce").split("\n\n"), strict=True):
        assert f"clavr reproduce {paper.name} --input" in text
        lines = re.findall("clavr fetch (.*)", text)
        parsed = [fetch.make_context("fetch", shlex.split(line)).params for line in lines]
        assert parsed
        for given in parsed if paper.settings.start else ():
            assert str(given["start"])[:10] <= str(paper.settings.start)
            assert str(given["end"])[:10] >= str(paper.settings.end)
        fetched = {f"data/{shlex.split(line)[0]}" for line in lines}
        assert set(re.findall(r"^ +\w+: (data/\w+)", paper.file.read_text(), re.M)) <= fetched


def test_input_of_the_papers_days_is_cut_to_them(launched):
    settings = launched("CLAVR-3", "1989-08-31", "1989-09-09")
    assert (str(settings.start), str(settings.end)) == ("1989-09-01", "1989-09-30")
    assert (str(settings.report.day), settings.report.satellite) == ("1989-09-09", "NOAA-11")


def test_other_input_is_used_whole(launched):
    settings = launched("chen", "1989-09-09")
    assert (settings.start, settings.end, settings.region) == (None, None, None)
    assert settings.report.satellite is None and settings.report.paper == "chen"
    assert launched("acspo").ancillary.sst == (Path("climatology"),)


def test_the_papers_days_need_their_fields(launched):
    with pytest.raises(ClavrError, match=r"(?s)data/\w+: is not there.*clavr fetch oisst"):
        launched("acspo", "2008-08-01")
    Path("own.yaml").write_text("ancillary: {sst: mine, water_vapour: mine}")
    assert launched("acspo", config=Path("own.yaml")).ancillary.sst == (Path("mine").absolute(),)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("cerres", [Path("x")]), "none of the papers. Did you mean 'ceres'"),
        ((None, [Path("x")]), "Name one of the papers"),
        (("chen",), "(?s)Give --input.*clavr fetch"),
    ],
)
def test_wrong_arguments_get_advice(arguments, message):
    with pytest.raises(ClavrError, match=message):
        reproduce(*arguments)
