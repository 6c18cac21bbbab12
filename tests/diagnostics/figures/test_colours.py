"""Our colours as people see them who lack one kind of cone."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib import colormaps
from matplotlib.colors import to_rgba_array

from clavr.diagnostics import quicklook
from clavr.diagnostics.composites import pictures
from clavr.diagnostics.figures import cell_maps, close_up, style
from clavr.settings.methods import METHODS

# Machado, Oliveira and Fernandes (2009), at severity 1. They act on linear RGB.
VISIONS = {
    "normal": np.eye(3),
    "protanopia": [
        [0.152286, 1.052583, -0.204868],
        [0.114503, 0.786281, 0.099216],
        [-0.003882, -0.048116, 1.051998],
    ],
    "deuteranopia": [
        [0.367322, 0.860646, -0.227968],
        [0.280085, 0.672501, 0.047413],
        [-0.011820, 0.042940, 0.968881],
    ],
    "tritanopia": [
        [1.255528, -0.076749, -0.178779],
        [-0.078411, 0.930809, 0.147602],
        [0.004733, 0.691367, 0.303900],
    ],
}
RGB_TO_XYZ = np.array(
    [[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]]
)


def seen(colours, vision):
    """In CIELAB."""
    rgb = to_rgba_array(colours)[:, :3]
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    xyz = (linear @ np.transpose(VISIONS[vision])).clip(0, 1) @ RGB_TO_XYZ.T / RGB_TO_XYZ.sum(1)
    x, y, z = np.where(xyz > (6 / 29) ** 3, np.cbrt(xyz), xyz * 841 / 108 + 4 / 29).T
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], axis=1)


def nearest(colours, others, vision):
    """The least distance between one of each. About 2 is just noticeable side by side."""
    return np.linalg.norm(seen(colours, vision)[:, None] - seen(others, vision), axis=2).min()


def along(scale, count):
    return colormaps.get_cmap(scale)(np.linspace(0, 1, count))


KEYS = {
    "curves": style.COLOURS,
    "classes": [colour for _, colour in close_up.CLASSES],
    "gaps in composites": [pictures.NEVER_CLEAR, pictures.NEVER_SEEN],
}
OF_MAPS = [style.SEQUENTIAL, cell_maps.TEMPERATURE.colours, "Blues_r"]
CENTRED = [style.DIVERGING, cell_maps.NDVI.colours]
PANELS = pictures.SUNLIT_PANELS | pictures.PANELS | pictures.CHOSEN_PANELS
OF_COMPOSITES = sorted({scale for _, (scale, _, _) in PANELS.values()})
each_vision = pytest.mark.parametrize("vision", VISIONS)


def test_the_simulation_confuses_red_with_green_and_spares_white():
    red, green = ["#d62728"], ["#2ca02c"]  # matplotlib's own
    assert nearest(red, green, "deuteranopia") < 10 < 100 < nearest(red, green, "normal")
    for vision in VISIONS:
        assert seen(["white"], vision)[0] == pytest.approx([100, 0, 0], abs=0.01)


@each_vision
@pytest.mark.parametrize("key", KEYS)
def test_the_colours_of_a_key_stay_apart(key, vision):
    for first, second in combinations(KEYS[key], 2):
        assert nearest([first], [second], vision) > 15, (first, second)


def test_every_mask_has_a_colour_and_a_marker_of_its_own():
    assert len(set(style.COLOURS)) == len(set(style.MARKERS)) >= len(METHODS)


@each_vision
def test_scales_grow_lighter_to_their_end_or_to_their_middle(vision):
    for scale in *OF_MAPS, *CENTRED, *OF_COMPOSITES, quicklook.PROBABILITY_MAP:
        colours = along(scale, 11)
        steps = np.sign(np.diff(seen(colours, vision)[:, 0])).tolist()
        if scale in (*CENTRED, pictures.NDVI[0]):
            assert steps == [1] * 5 + [-1] * 5, scale
            assert nearest(colours[:4], colours[-4:], vision) > 15, f"{scale} loses the sign"
        else:
            assert steps == [1] * 10, scale


@each_vision
def test_a_gap_is_not_taken_for_a_value(vision):
    scales_of = dict.fromkeys(KEYS["gaps in composites"], OF_COMPOSITES)
    scales_of |= {style.NO_DATA: OF_MAPS + CENTRED, style.PINK: [quicklook.PROBABILITY_MAP]}
    for gap, scales in scales_of.items():
        for scale in scales:
            assert nearest([gap], along(scale, 256), vision) > 8, (gap, scale)
