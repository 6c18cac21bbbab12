"""The figures of a whole run."""

import json
import re
import shutil

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.image import imread

from clavr.diagnostics.figures import style
from clavr.diagnostics.figures.close_up import chosen_lines
from clavr.diagnostics.section import Section
from clavr.reading.day_record import observations_of
from commands import clavr
from records import jobs_in


def items(folder):
    rules = "figures", "clavr3_figures", "figures_extra"
    sections = [Section.read(folder / f"sections/{rule}.json") for rule in rules]
    assert {section.title for section in sections} == {"Figures"}
    return [item for section in sections for item in section.items]


def test_every_figure_is_listed_under_its_number(small_run):
    listed = items(small_run / "paper")
    numbers = [*map(str, range(1, 11)), "11a", "11b", *map(str, range(12, 20))]
    assert len(listed) == len(numbers) + 2
    for number, item in zip(numbers, listed, strict=False):
        assert re.fullmatch(rf"figures/figure0?{number}_\w+\.png", item.path)
        assert item.title.startswith(f"Figure {number}. ")
    assert "simulated again" in listed[-1].caption
    assert not list((small_run / "paper/figures").glob("*.pdf"))


def test_every_figure_says_that_it_is_simulated(small_run):
    vermilion = np.array(list(bytes.fromhex(style.VERMILION[1:]))) / 255
    for item in items(small_run / "paper"):
        path = small_run / "paper" / item.path
        corner = imread(path)[-35:, -250:, :3]
        assert (abs(corner - vermilion).max(axis=-1) < 0.02).sum() > 300, item.path
        assert item.caption.endswith("Simulated data.")
        assert json.loads((path.parent / f"provenance/{path.name}.json").read_text())["simulated"]


def test_the_close_up_is_of_a_sunlit_place_that_clavr3_changed(small_run):
    def product(stage):
        return next((small_run / "paper/products" / stage).glob("*_1989-09-03.nc"))

    day = observations_of(product("calibrate"))
    with xr.open_dataset(product("clavr1")) as first, xr.open_dataset(product("clavr3")) as third:
        piece = chosen_lines(day, first["cloud_mask"], third["cloud_mask"], 4)
        before, after = first["cloud_mask"][piece].values, third["cloud_mask"][piece].values
    assert (after == 1).sum() > (before == 1).sum() > 0
    assert day.lines["ascending"][piece[0]].all()  # NOAA-11's afternoon


def test_every_figure_has_its_data_beside_it(small_run):
    pictures = sorted(small_run.glob("*/*/*.png"))
    assert len(pictures) > 50
    for picture in pictures:
        data = pd.read_csv(picture.with_suffix(".data.csv"))
        assert set(data["data"]) == {"simulated"}, picture
        assert data.select_dtypes("number").notna().any(axis=None), picture


def test_a_lost_or_edited_companion_is_reported_and_made_again(small_run, tmp_path):
    folder = shutil.copytree(small_run.parent, tmp_path / "copy", symlinks=True)
    names = "tables/table1.tex", "figures/close_up.data.csv"
    edited, lost = (folder / "results/paper" / name for name in names)
    text = edited.read_text()
    edited.write_text(text.replace("clear", "CLEAR"))
    lost.unlink()

    checked = clavr("provenance", "--verify", "results/paper", cwd=folder)
    assert checked.returncode == 1
    assert all(name in checked.stdout + checked.stderr for name in names)
    targets = "paper/tables/table1.csv", "paper/figures/close_up.png"
    done = clavr("run", "--config", "small.yaml", "--", *targets, cwd=folder)
    assert {"tables", "figures_extra"} <= set(jobs_in(done.stdout + done.stderr))
    assert edited.read_text() == text
    assert lost.read_bytes() == (small_run / "paper" / names[1]).read_bytes()
