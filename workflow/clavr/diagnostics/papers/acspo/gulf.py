"""Figure 4: a night's SST anomaly as the tests are added."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from clavr.diagnostics.figures import maps, style
from clavr.diagnostics.figures.swath import key
from clavr.diagnostics.sst.figures import ANOMALY
from clavr.validation.sst.samples import STEPS

# Each panel by the number of steps that its pixels have passed.
PANELS = {
    0: "(a) No mask",
    1: "(b) RTM test",
    2: "(c) and static SST test",
    3: "(d) and adaptive SST test",
    len(STEPS): "(e) The whole mask",
}
REJECTED = {"Cloudy": "0.5", "Probably clear": style.GREEN}
SCALE = maps.Scale.centred(ANOMALY, 3)
NO_NIGHT = "On this day ACSPO decided on no pixel of the Gulf of Mexico by night."


def gulf_maps(product: xr.Dataset | None, run: str, why_none: str = "") -> Figure:
    """From the product of the rule `acspo_gulf`."""
    title = f"SST anomaly by night, as ACSPO's tests are added\n{run}"
    if product is None or product["sst_anomaly"].isnull().all():
        return style.empty_figure(title, why_none if product is None else NO_NIGHT)
    figure, panels = style.new_figure(title, height=7.6), list[Axes]()
    anomaly, passed = (product[name].values[0] for name in ("sst_anomaly", "steps_passed"))
    north, east = product["lat_bounds"].values, product["lon_bounds"].values
    extent = east.min(), east.max(), north.min(), north.max()
    seen = np.isfinite(anomaly)
    for steps, name in PANELS.items():
        axes = maps.map_axes(figure, 3, 2, len(panels) + 1, extent=extent)
        kept = np.where(passed >= steps, anomaly, np.nan)
        axes.set_title(f"{name}: {100 * np.isfinite(kept[seen]).mean():.0f} % kept")
        panels.append(axes)
        maps.draw_grid(axes, kept, extent, SCALE, f"{name[1]}_sst_anomaly_k")
        rejected = np.where(passed < steps, passed == len(STEPS) - 1, np.nan)  # by uniformity alone
        colours = ListedColormap(list(REJECTED.values()))
        axes.imshow(
            rejected, colours, vmin=0, vmax=1, extent=extent, origin="lower", interpolation="none"
        )
    corner = figure.add_subplot(3, 2, len(panels) + 1)
    corner.set_axis_off()
    bar = corner.inset_axes((0.1, 0.7, 0.8, 0.06))
    figure.colorbar(panels[0].images[0], bar, location="bottom", label=ANOMALY, extend="both")
    classes = REJECTED | {"Land, or not seen": style.NO_DATA}
    corner.legend(handles=[key(*entry) for entry in classes.items()], loc="lower center")
    return figure
