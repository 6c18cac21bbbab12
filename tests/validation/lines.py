"""Single lines of pixels with a truth, to be worked by hand."""

from datetime import date, timedelta

import numpy as np
import xarray as xr

from clavr.clearsky import cells
from clavr.core.observations import Block, Node
from clavr.core.sky import Sky
from clavr.validation.paired import day_blocks
from clavr.validation.truth.counts import TruthCounts
from clavr.validation.truth.totals import Totals

PACIFIC, SAHARA = (0.5, -150.5), (25.5, 10.5)
NONE, CLEAR, RESTORED, MIXED, CLOUDY = Sky


def counted(fraction, masks, bt_4=290, place=PACIFIC, sun=30, overpass=0, azimuth=0, **truth):
    """The day's product. The view is 30° from nadir."""

    def line(**values):
        shape = 1, len(fraction)
        return xr.Dataset({n: (("y", "x"), np.full(shape, v, "f4")) for n, v in values.items()})

    swath = line(latitude=place[0], longitude=place[1], solar_zenith=sun, bt_4=bt_4)
    swath = swath.merge(line(sensor_zenith=30, relative_azimuth=azimuth))
    swath = swath.merge(line(albedo_1=np.arange(len(fraction)), albedo_2=3))
    chosen, land = np.zeros((2, cells.CELLS), int), np.full(cells.CELLS, place is SAHARA)
    counts = TruthCounts(list(masks), chosen, land, 85, 0.1)
    counts.add(
        Block(swath, slice(None), slice(None), 0, Node.ASCENDING, overpass),
        line(**{"cloud_fraction": fraction, "optical_depth": 5, "cloud_type": 0} | truth),
        {name: np.uint8([values]) for name, values in masks.items()},
    )
    return counts.dataset().assign(thinned=0)


def summed(*products):
    totals = Totals(200)
    for number, product in enumerate(products):
        day = date(1989, 9, 1) + timedelta(number)
        totals.include(product, day, day_blocks(len(products))[number])
    return totals
