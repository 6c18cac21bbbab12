"""CLAVR-1's snow and ice against a field: the maps, and what the report says of them."""

from dataclasses import replace

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from clavr.clearsky.monthly import both_nodes
from clavr.clearsky.snow_ice import Verdict
from clavr.diagnostics.figures.cell_maps import TEMPERATURE
from clavr.diagnostics.figures.maps import Scale, map_panels

BY_CLAVR1 = [Verdict.CONFIRMED, Verdict.CONTRADICTED]
BY_FIELD = [Verdict.CONFIRMED, Verdict.CLOUD_OVER_FROZEN, Verdict.CLEAR_OVER_FROZEN]
NONE_CONFIRMED = "No snow or ice is confirmed."
LACKING = {"snow_depth": "snow on land", "sea_ice": "sea ice"}


def snow_ice_maps(name: str, product: xr.Dataset) -> Figure:
    """Where the two agree, and what the clear snow and ice look like."""
    pixels = product["pixel_count"].values.sum(axis=0)

    def percent(part: Verdict, whole: list[Verdict]) -> np.ndarray:
        total = pixels[whole].sum(axis=0)
        return 100 * pixels[part] / np.where(total > 0, total, np.nan)

    def mean(name: str) -> np.ndarray:
        return both_nodes(product[f"{name}_mean"].values, product[f"{name}_count"].values)

    maps = [
        (
            percent(Verdict.CONFIRMED, BY_CLAVR1),
            Scale("CLAVR-1's snow and ice: confirmed (%)", 0, 100),
        ),
        (
            percent(Verdict.CLOUD_OVER_FROZEN, BY_FIELD),
            Scale("The field's snow and ice: called cloud (%)", 0, 100),
        ),
        (mean("albedo_2"), Scale("Confirmed: channel 2 albedo (%)", 0, 100)),
        (mean("bt_4"), replace(TEMPERATURE, label="Confirmed: channel 4 (K)", low=210, high=280)),
    ]
    why_empty = [
        "CLAVR-1 has no snow or ice that the field can check.",
        "The field has no snow or ice under these lines.",
        *[NONE_CONFIRMED] * 2,
    ]
    title = f"CLAVR-1's snow and ice against the ancillary field\n{name}"
    return map_panels(title, maps, pixels.any(axis=0), 3.9, why_empty)


def findings(product: xr.Dataset) -> list[str]:
    """How far the two agree."""
    pixels, said = product["pixel_count"].values.sum(axis=(0, 2)), []
    if checked := pixels[BY_CLAVR1].sum():
        said.append(
            f"The ancillary field confirms {100 * pixels[Verdict.CONFIRMED] / checked:.1f} % of "
            f"the {checked:,} snow and ice pixels of CLAVR-1 that it can check."
        )
    if frozen := pixels[BY_FIELD].sum():
        said.append(
            f"CLAVR-1 calls {100 * pixels[Verdict.CLOUD_OVER_FROZEN] / frozen:.1f} % of the "
            f"{frozen:,} pixels over the field's snow and ice, by day and night, mixed or cloudy."
        )
    return said or ["The day has no snow or ice to set against the ancillary field."]


def cautions(product: xr.Dataset) -> list[str]:
    """What the field could not check."""
    unchecked = int(product["pixel_count"].sel(verdict=Verdict.UNCHECKED).sum())
    lacking = [words for name, words in LACKING.items() if name not in product.attrs["fields"]]
    why = f"lacks {' and '.join(lacking)}" if lacking else "has no value there"
    said = f"{unchecked:,} snow and ice pixels of CLAVR-1 are unchecked, since the field {why}."
    return [said] * bool(unchecked)
