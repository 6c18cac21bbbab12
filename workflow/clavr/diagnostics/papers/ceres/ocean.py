"""Figures 4.1-5 and 4.1-6: the cloud-free ocean against the view angle, and its models."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from clavr.diagnostics.figures import style
from clavr.diagnostics.figures.data import add_data
from clavr.diagnostics.tables.table import Table
from clavr.masks.ceres.ocean import FEWEST_SUBREGIONS, GLINT_ANGLE, Model
from clavr.validation.ocean_region import PAPERS_CORNER, SIDE, ZENITH_STEP, OceanRegion

RADIANCE = "mW m-2 sr-1 cm"
QUANTITIES = {  # the axis's label, and the unit in the figure's data
    "radiance": ("11 µm radiance\n(mW m$^{-2}$ sr$^{-1}$ cm)", RADIANCE),
    "reflectance": ("0.63 µm reflectance (%)", "%"),
}
LINES = {  # and the units of the left side and of the slope
    Model.LIMB_DARKENING: ("radiance = intercept + slope / cos(zenith)", RADIANCE, RADIANCE),
    Model.REFLECTION: ("1 / reflectance = intercept + slope cos(zenith)", "%-1", "%-1"),
    Model.GLINT: ("ln(reflectance in %) = intercept + slope (glint angle)^2", "1", "degree-2"),
}
NO_OCEAN = "These days have no clear open water in daylight."
NO_FIT = f"A model needs {FEWEST_SUBREGIONS} subregions."

SUBREGIONS = (
    "Figure 4.1-5. Cloud-free radiances of an ocean region",
    "Each point is the mean of the clear pixels of half a degree square on one daytime overpass, "
    "in the month of the report's day. The ATBD shows NOAA-11 in March 1989, at 10 to 20°N and 120 "
    "to 110°W, in squares of 60 km. It chose pixels by their uniformity alone. Ours are those that "
    "enter the clear-sky maps, so fewer are outliers.",
)
MODELS = (
    "Figure 4.1-6. Models of the cloud-free ocean",
    f"The points of Figure 4.1-5 in bins of {ZENITH_STEP}°. Solid lines are the means of equations "
    f"4.1-23 and 4.1-24, and within {GLINT_ANGLE}° of the Sun's mirror image, of a Gaussian. "
    "Dashed lines lie one standard deviation of the bin's points to either side. Points whose "
    f"model has fewer than {FEWEST_SUBREGIONS} to fit are left out.",
)


def subregions_figure(name: str, region: OceanRegion | None) -> Figure:
    """Figure 4.1-5."""
    figure, panels = _panels(SUBREGIONS[0], name, region)
    if region is None:
        return figure
    points = region.subregions
    for quantity, axes in panels.items():
        kinds = ("Subregion", ".", style.BLUE), ("Outlier toward cloud", "x", style.VERMILION)
        for cloudy, (label, marker, colour) in enumerate(kinds):
            some = points[points["cloudy"] == cloudy]
            marks = {"color": colour, "markersize": 2.5, "markeredgewidth": 0.6, "label": label}
            axes.plot(some["zenith"], some[quantity], marker, **marks)  # type: ignore[arg-type]
    add_data(
        figure,
        signed_zenith_degrees=points["zenith"],
        radiance_mw_per_m2_sr_cm=points["radiance"],
        reflectance_percent=points["reflectance"],
        outlier=points["cloudy"].astype(int),
    )
    _legend(figure, panels["radiance"])
    return figure


def models_figure(name: str, region: OceanRegion | None) -> Figure:
    """Figure 4.1-6."""
    figure, panels = _panels(MODELS[0], name, region)
    if region is None:
        return figure
    for quantity, axes in panels.items():
        if (bins := region.binned(quantity)).empty:
            style.no_data(axes, NO_FIT)
            continue
        add_data(
            figure,
            quantity=quantity,
            unit=QUANTITIES[quantity][1],
            signed_zenith_degrees=bins.index,
            subregions=bins["count"],
            observed_mean=bins["mean"],
            observed_std=bins["std"],
            model_mean=bins["expected"],
        )
        # Empty bins break the lines.
        bins = bins.reindex(np.arange(bins.index[0], bins.index[-1] + 1, ZENITH_STEP))
        axes.plot(bins["expected"], ".-", color=style.BLUE, markersize=2.5, label="Model")
        for side, label in (1, "One standard deviation"), (-1, None):
            edge = bins["expected"] + side * bins["std"]
            axes.plot(edge, "--", color=style.BLUE, linewidth=0.7, label=label)
        axes.plot(bins["mean"], "+", color="k", markersize=6, label="Observed mean")
    _legend(figure, panels["radiance"])
    return figure


def models_table(region: OceanRegion | None, sigmas: float) -> Table:
    """The fits behind Figure 4.1-6, which the ATBD does not print."""
    rows = []
    for model, (line, unit, slope_unit) in LINES.items() if region else ():
        assert region
        fit = region.fits.loc[model].astype(float)
        rows += [
            {
                "Model": line,
                "Subregions": int(fit["ocean_count"]),
                "Intercept": fit["ocean_intercept"],
                "Slope": fit["ocean_slope"],
                "Standard deviation": fit["ocean_std"],
                "No outliers (%)": 100 * fit["ocean_within"],
                "Unit": unit,
                "Unit of slope": slope_unit,
            }
        ]
    caption = (
        f"An outlier lies over {sigmas:g} standard deviations from its line, on either side. The "
        f"ATBD expects about 90 % within two, and prints no fit. {NO_FIT}"
    )
    units = {"Intercept": "Unit", "Standard deviation": "Unit", "Slope": "Unit of slope"}
    title = "The fits of Figure 4.1-6"
    return Table(
        title, caption if region else NO_OCEAN, rows, form=".4g", units=units, columns=["Model"]
    )


def which_region(region: OceanRegion | None) -> str:
    """A sentence for the captions, where it is not the ATBD's."""
    if region is None or region.corner == PAPERS_CORNER:
        return ""
    return "The ATBD's region has too few clear subregions here, so this is the one with most."


def _panels(title: str, name: str, region: OceanRegion | None) -> tuple[Figure, dict[str, Axes]]:
    if region:
        south, west = region.corner
        place = f"{_span(south, 'NS')}, {_span(west, 'EW')}"
        name = f"{name}; {place}, {region.node.name.lower()}"
    figure = style.new_figure(f"{title}\n{name}", height=5.2)
    panels = dict(zip(QUANTITIES, figure.subplots(2, sharex=True), strict=True))
    for quantity, axes in panels.items():
        axes.set(ylabel=QUANTITIES[quantity][0], xlim=(-72, 72))
        axes.grid(region is not None)
        if region is None:
            style.no_data(axes, NO_OCEAN)
    axes.set_xlabel("Sensor zenith (°), positive for forward scattering")
    return figure, panels


def _span(start: int, sides: str) -> str:
    """
    >>> _span(10, "NS"), _span(-120, "EW"), _span(-10, "NS")
    ('10 to 20°N', '120 to 110°W', '10 to 0°S')
    """
    return f"{abs(start)} to {abs(start + SIDE)}°{sides[start < 0]}"


def _legend(figure: Figure, axes: Axes) -> None:
    if axes.lines:
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)
