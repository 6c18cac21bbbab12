"""Section 4.1.5: models of the cloud-free ocean in regions of 10°, and their outliers.

Each model is a straight line in suitable variables, and is fitted as one by least squares.
"""

from collections.abc import Iterable, Iterator
from enum import IntEnum

import numpy as np
import xarray as xr

from clavr.core.observations import Node
from clavr.core.optics import radians
from clavr.core.sky import classes
from clavr.masks.ceres import boxes
from clavr.physics.planck import planck

VARIABLES = [
    f"ocean_{name}"
    for name in ("node", "box", "bt_4", "reflectance", "sensor_zenith", "glint_angle")
]
REGION_BOXES = 10 * boxes.PER_DEGREE
GLINT_ANGLE = 30  # degrees
WAVENUMBER_4 = 927.8  # cm-1 (Table 4.1-2)
FEWEST_SUBREGIONS = 30  # for a fit; ours
ROUNDING = 1e-6  # relative; differences below this are none


class Model(IntEnum):
    """With θ the sensor zenith, ψ the glint angle in degrees, and R1 in percent."""

    LIMB_DARKENING = 0  # (4.1-23): I = intercept + slope / cos θ, in mW m-2 sr-1 cm
    REFLECTION = 1  # (4.1-24): 1 / R1 = intercept + slope cos θ
    GLINT = 2  # ln R1 = intercept + slope ψ²


CLOUDY_SIDE = {Model.LIMB_DARKENING: -1, Model.REFLECTION: -1, Model.GLINT: +1}
SHAPE = len(Model), len(Node), boxes.ROWS // REGION_BOXES, boxes.COLUMNS // REGION_BOXES
REGIONS = SHAPE[2] * SHAPE[3]
FITS = len(Node) * REGIONS  # of each model


class OceanModels:
    """The fits to some days' subregions, and a count of those that have been checked."""

    def __init__(self, days: Iterable[xr.Dataset], sigmas: float) -> None:
        sums = np.zeros((6, len(Model), FITS))
        for day in days:
            for model, _, fit, x, y in _points(day):
                terms = None, x, y, x * x, x * y, y * y
                sums[:, model] += [np.bincount(fit, term, FITS) for term in terms]
        self.count = sums[0]
        x, y, xx, xy, yy = sums[1:] / np.where(self.count >= FEWEST_SUBREGIONS, self.count, np.nan)
        covariance, spread = xy - x * y, xx - x * x
        self.slope = covariance / np.where(spread > ROUNDING * xx, spread, np.inf)
        self.intercept = y - self.slope * x
        self.std = np.sqrt(np.maximum(yy - y * y - self.slope * covariance, 0))
        self._reach = np.maximum(sigmas * self.std, ROUNDING * abs(y))
        self._outliers = np.zeros_like(self.count)

    def check(self, day: xr.Dataset) -> np.ndarray:
        """Count a day's outliers, and say which subregions are such on the side of cloud."""
        cloudy = np.zeros(day.sizes["square"], bool)
        for model, applies, fit, x, y in _points(day):
            departure = y - self.intercept[model, fit] - self.slope[model, fit] * x
            reach = self._reach[model, fit]
            self._outliers[model] += np.bincount(fit, abs(departure) > reach, FITS)
            cloudy[applies] |= CLOUDY_SIDE[model] * departure > reach
        return cloudy

    def expected(self, day: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
        """Each subregion's radiance and reflectance by the models; NaN without a fit."""
        radiance, reflectance = np.full((2, day.sizes["square"]), np.nan)
        for model, applies, fit, x, _ in _points(day):
            y = self.intercept[model, fit] + self.slope[model, fit] * x
            if model == Model.LIMB_DARKENING:
                radiance[applies] = y
            else:
                reflectance[applies] = np.exp(y) if model == Model.GLINT else 1 / y
        return radiance, reflectance

    def dataset(self) -> xr.Dataset:
        """The fits, once every day has been checked."""
        within = 1 - self._outliers / np.where(np.isnan(self.std), np.nan, self.count)
        fields = {
            "intercept": (self.intercept, "intercept of the model's line"),
            "slope": (self.slope, "slope of the model's line"),
            "std": (self.std, "standard deviation of the subregions about the line"),
            "count": (self.count, "subregions"),
            "within": (within, "share of the subregions that are no outliers"),
        }
        axes = boxes.axes("_10deg", REGION_BOXES)
        dims = ("ocean_model", "node", *axes)
        variables = {
            f"ocean_{name}": (dims, values.reshape(SHAPE).astype(np.float32), {"long_name": about})
            for name, (values, about) in fields.items()
        }
        model = classes(list(Model), Model, "model of the cloud-free ocean", ("ocean_model",))
        model.attrs["comment"] = (
            "11 um radiance (mW m-2 sr-1 cm) against 1/cos(sensor zenith); 1/reflectance (%) "
            "against cos(sensor zenith); ln(reflectance) against the squared glint angle (degree)"
        )
        return xr.Dataset(variables, axes | {"ocean_model": model})


def fit_of(day: xr.Dataset) -> np.ndarray:
    """Each subregion's node and region, as one index below FITS."""
    node, box = day["ocean_node"].values, day["ocean_box"].values
    return node.astype(int) * REGIONS + boxes.square_of(box, REGION_BOXES)


def _points(
    day: xr.Dataset,
) -> Iterator[tuple[Model, np.ndarray, np.ndarray, np.ndarray, np.ndarray]]:
    """For each model: the subregions to which it applies, and their fit, x and y."""
    t4, reflectance, zenith, glint = (day[name].values.astype(float) for name in VARIABLES[2:])
    fit, cos_view = fit_of(day), np.cos(radians(zenith))
    reflectance[reflectance <= 0] = np.nan
    lines = {
        Model.LIMB_DARKENING: (True, 1 / cos_view, planck(WAVENUMBER_4, t4)),
        Model.REFLECTION: (glint >= GLINT_ANGLE, cos_view, 1 / reflectance),
        Model.GLINT: (glint < GLINT_ANGLE, glint**2, np.log(reflectance)),
    }
    for model, (domain, x, y) in lines.items():
        applies = domain & np.isfinite(x + y)
        yield model, applies, fit[applies], x[applies], y[applies]
