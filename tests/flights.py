"""Swaths with the geometry of a scan, anywhere on the globe, and what it takes to judge them."""

import json

import numpy as np
import pyproj

from swaths import DAY, START, swath

SPHERE = pyproj.Geod(a=6_371_000, f=0)
CLEAR_SEA = DAY | {"albedo_1": 4, "albedo_2": 2.5, "bt_4": 290, "bt_5": 289}


def flight(latitude, longitude, heading=20, shape=(40, 41), start=START, **values):
    """Centred on a place. Lines lie 3.3 km apart, and pixels from 4 km at nadir to 24 km."""
    along = 3300 * (np.arange(shape[0]) - (shape[0] - 1) / 2)
    side = np.linspace(-1, 1, shape[1])
    across = (shape[1] - 1) / 2 * (4000 * side + 4000 * side**5)
    east, north, back = SPHERE.fwd(*np.broadcast_arrays(longitude, latitude, heading, along))
    scan = east[:, None], north[:, None], back[:, None] + 93, across  # askew, as the Earth turns
    east, north, _ = SPHERE.fwd(*np.broadcast_arrays(*scan))
    values = CLEAR_SEA | {"sensor_zenith": 60 * abs(side)} | values
    return swath(shape, start=np.datetime64(start, "ms"), latitude=north, longitude=east, **values)


def km_from(pixels, latitude, longitude):
    places = pixels["longitude"].values, pixels["latitude"].values
    return SPHERE.inv(*np.broadcast_arrays(*places, longitude, latitude))[2] / 1000


def ring(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def write_polygons(path, **rings):
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {"type": "Polygon", "coordinates": own},
        }
        for name, own in rings.items()
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path
