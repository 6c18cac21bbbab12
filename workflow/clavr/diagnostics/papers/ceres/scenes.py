"""Figures 4.1-2 to 4.1-4: a piece of swath in false colour, beside what a module finds in it."""

from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from clavr.core.layout import field
from clavr.core.observations import Observations
from clavr.core.sky import Sky
from clavr.diagnostics.figures import style
from clavr.diagnostics.figures.data import add_data
from clavr.diagnostics.figures.piece import (
    Place,
    best_piece,
    draw_classes,
    frame,
    piece_figure,
)
from clavr.diagnostics.figures.swath import key
from clavr.masks.ceres.codes import Class, Test

MASKS = "ceres_class", "tests_run", "tests_fired"
# The ATBD gives no stretch. With these, water cloud is white and snow yellow, as it describes them.
FULL_REFLECTANCE, FULL_DIFFERENCE = 80, 40  # percent, and K of T3 − T4


class Shown(IntEnum):
    """The classes of the pictures: those of `Class`, and one more."""

    ELSEWHERE = 0
    CLEAR = Class.CLEAR
    CLOUD = Class.CLOUD
    SNOW_OR_ICE = Class.SNOW_OR_ICE
    SUNGLINT = Class.SUNGLINT
    SMOKE = Class.SMOKE
    FIRE = Class.FIRE
    STRONG_SUNGLINT = len(Class)


KEYS = {
    Shown.ELSEWHERE: ("Outside the module", "#999999"),
    Shown.CLEAR: style.SKY_COLOURS[Sky.CLEAR],
    Shown.CLOUD: ("Cloud", style.SKY_COLOURS[Sky.CLOUDY][1]),
    Shown.SNOW_OR_ICE: ("Snow or ice", style.ORANGE),
    Shown.SUNGLINT: ("Sunglint", style.LIGHT_BLUE),
    Shown.SMOKE: ("Smoke", style.LIGHT_BLUE),
    Shown.FIRE: ("Fire", style.VERMILION),
    Shown.STRONG_SUNGLINT: ("Strong sunglint", style.ORANGE),
}


class Module(NamedTuple):
    """A module of section 4.1.3.3, and its figure."""

    name: str
    tests: int  # one of these bits is in `tests_run` wherever it ran
    finds: tuple[Shown, ...]  # beside clear sky and cloud
    ground: str
    papers_scene: str


MODULES = {
    "4.1-2": Module(
        "sunglint",
        Test.GLINT_CLOUD,
        (Shown.SUNGLINT, Shown.STRONG_SUNGLINT),
        "water where glint is likely",
        "NOAA-9 GAC north of Australia on 1 October 1986",
    ),
    "4.1-3": Module(
        "snow",
        Test.SNOW | Test.COLD_SNOW,
        (Shown.SNOW_OR_ICE,),
        "ground that is cold enough for snow or ice",
        "NOAA-11 LAC over Wyoming and Montana on 28 November 1991",
    ),
    "4.1-4": Module(
        "smoke and fire",
        Test.FIRE,
        (Shown.SMOKE, Shown.FIRE),
        "forest",
        "NOAA-11 LAC over Manitoba and Ontario on 23 July 1989",
    ),
}


def shown_classes(module: Module, mask: Mapping[str, xr.DataArray] | xr.Dataset) -> np.ndarray:
    """The `Shown` of each pixel, from the variables MASKS."""
    found, run, fired = (mask[name].values for name in MASKS)
    own = (run & int(module.tests) != 0) & np.isin(found, [Shown.CLEAR, Shown.CLOUD, *module.finds])
    strong = (found == Class.SUNGLINT.value) & (fired & Test.GLINT_STRONG.value != 0)
    return own * np.where(strong, np.uint8(Shown.STRONG_SUNGLINT), found)


def chosen_lines(
    module: Module, observations: Observations, mask: Mapping[str, xr.DataArray], height: int
) -> Place | None:
    """Of the pieces where the module finds what it seeks, that richest in all its classes."""

    def read(lines: slice) -> list[np.ndarray]:
        return [shown_classes(module, {name: mask[name][lines] for name in MASKS})]

    def merit(classes: np.ndarray) -> list[float]:
        counts = np.bincount(classes.ravel(), minlength=len(Shown))
        return [bool(counts[list(module.finds)].any()), np.log1p(counts[Shown.CLEAR :]).sum()]

    return best_piece(observations, height, read, merit)


def false_colour(piece: xr.Dataset) -> np.ndarray:
    """Red is channel 1, green channel 2, and blue T3 − T4. A missing value gives no light."""
    red, green = (field(piece, name) / FULL_REFLECTANCE for name in ("albedo_1", "albedo_2"))
    blue = (field(piece, "bt_3") - field(piece, "bt_4")) / FULL_DIFFERENCE
    return np.nan_to_num(np.stack([red, green, blue], axis=-1)).clip(0, 1) ** [0.7, 0.7, 1]


def scene_figure(
    number: str, name: str, piece: xr.Dataset | None, note: str
) -> tuple[Figure, str, str]:
    """With its title and caption. `note` is about the piece, or says why there is none."""
    module = MODULES[number]
    title = f"Figure {number}. The {module.name} module"
    caption = f"The ATBD shows {module.papers_scene}."
    if piece is None or not (classes := shown_classes(module, piece)).any():
        never_ran = (
            f"The module needs daylight, channel 3B and {module.ground}. It ran nowhere in the "
            "middle part of the day's scan lines."
        )
        return (
            style.empty_figure(f"{title}\n{name}", note if piece is None else never_ran),
            title,
            caption,
        )

    figure, (left, right) = piece_figure(f"{title}\n{name}", piece, 2)
    left.imshow(false_colour(piece), aspect="auto", interpolation="nearest")
    left.set_title("0.63 µm, 0.83 µm, T3 − T4")
    draw_classes(right, classes, [KEYS[kind] for kind in Shown])
    right.set_title("Classes")
    frame([left, right], piece)
    kinds = Shown.CLEAR, Shown.CLOUD, *module.finds, Shown.ELSEWHERE
    keys = [key(*KEYS[kind]) for kind in kinds]
    figure.legend(handles=keys, loc="outside lower center", ncols=3, columnspacing=1.2)
    values = {
        "latitude_degrees": "latitude",
        "longitude_degrees": "longitude",
        "albedo_1_percent": "albedo_1",
        "albedo_2_percent": "albedo_2",
        "bt_3_k": "bt_3",
        "bt_4_k": "bt_4",
    }
    line, pixel = np.indices(classes.shape).reshape(2, -1)
    columns = {column: field(piece, name).ravel() for column, name in values.items()}
    names = np.array([kind.name.lower() for kind in Shown])
    add_data(figure, line=line, pixel=pixel, **columns, ceres_class=names[classes.ravel()])

    nothing = "" if np.isin(classes, module.finds).any() else "It found only clear sky and cloud."
    about = (
        f"On the left, red and green are the reflectances up to {FULL_REFLECTANCE} %, and blue is "
        f"T3 − T4 up to {FULL_DIFFERENCE} K. On the right are the mask's classes where the module "
        f"ran, which is on {module.ground}. This is the piece of the day richest in them."
    )
    return figure, title, " ".join(filter(None, [about, nothing, caption, note]))
