"""Gridded fields like the NCEP reanalysis and OISST: the simulated world, smoothed and in error."""

from datetime import date
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from clavr.ancillary.surface import Cover, land_cover
from clavr.files.paths import netcdf_name
from clavr.products.atomic import atomic
from clavr.simulation.noise import bilinear, drifting_fields, mix, ramp
from clavr.simulation.satellites import DAY, as_seconds
from clavr.simulation.scan import vertical
from clavr.simulation.world.climate import FREEZING, SEA_FREEZING, ocean_at
from clavr.simulation.world.ground import TILE, land_skin, sea_skin, snow_cover, textures
from clavr.simulation.world.weather import Weather, ocean, seasonal_anomalies, weather_at

# Standard deviations of the errors, beside what the coarse grids fail to resolve.
LAND_SKIN_ERROR, SEA_SKIN_ERROR = 2.5, 0.5  # K
WATER_ERROR = 0.12  # relative
SST_ERROR = 0.25  # K
ICE_ERROR = 0.15  # of the concentration, near the edge
HOURS = np.arange(0, 25, 6)  # at which the fields are valid
FORECAST_HOURS = 6  # NCEP stamps its Gaussian-grid fields with the start of their forecast

Variable = tuple[tuple[str, ...], np.ndarray, dict[str, Any]]


def analysis_paths(day: date, folder: Path) -> list[Path]:
    """The day's skin temperature, water vapour and sea temperature files."""
    stems = "skt.sfc.gauss", "pr_wtr.eatm", "oisst-avhrr-v02r01"
    return [folder / f"{stem}.{day:%Y%m%d}.nc" for stem in stems]


def write_analyses(seed: int, day: date, folder: Path) -> None:
    """Write the three files of a day."""
    midnight = float(as_seconds(day))
    makers = _skin_temperature, _water_vapour, _sea_temperature
    for path, make in zip(analysis_paths(day, folder), makers, strict=True):
        _write(path, *make(seed, midnight))


def _skin_temperature(seed: int, midnight: float) -> tuple[str, dict[str, Variable]]:
    latitude = np.degrees(np.arcsin(np.polynomial.legendre.leggauss(94)[0]))[::-1]
    longitude = np.arange(192) * 1.875
    fields = []
    for hour in HOURS:
        weather, errors = _analysed(seed, midnight + hour * 3600, latitude, longitude)
        normal = weather.normal
        snow, ice = snow_cover(weather.snow), ramp(weather.ice)
        land = land_skin(weather.land_air, weather.heating, normal.foliage * normal.leaf, snow)
        sea = sea_skin(weather.sea, weather.land_air, ice)
        sea += mix(SEA_SKIN_ERROR, LAND_SKIN_ERROR, ice) * errors[0]
        fields.append(np.where(normal.land > 0.5, land + LAND_SKIN_ERROR * errors[0], sea))
    attributes = {"long_name": "4xDaily SST/Land Skin Temp", "units": "degK"}
    start = midnight - FORECAST_HOURS * 3600
    variables = _reanalysis(start, latitude, longitude, "skt", fields, attributes)
    return "Skin temperature, laid out like the NCEP reanalysis", variables


def _water_vapour(seed: int, midnight: float) -> tuple[str, dict[str, Variable]]:
    latitude, longitude = np.linspace(90, -90, 73), np.arange(144) * 2.5
    fields = []
    for hour in HOURS:
        weather, errors = _analysed(seed, midnight + hour * 3600, latitude, longitude)
        fields.append(10 * weather.water * np.exp(WATER_ERROR * errors[1]))
    attributes = {
        "long_name": "4xDaily Precipitable Water for entire atmosphere",
        "units": "kg/m^2",
    }
    variables = _reanalysis(midnight, latitude, longitude, "pr_wtr", fields, attributes)
    return "Precipitable water, laid out like the NCEP reanalysis", variables


def _analysed(
    seed: int, time: float, latitude: np.ndarray, longitude: np.ndarray
) -> tuple[Weather, np.ndarray]:
    """The weather on a grid, and standard normal errors that are smooth in space and time."""
    north, east = _mesh(latitude, longitude)
    seconds = np.full(len(latitude), time)
    errors = drifting_fields(seed, "reanalysis", vertical(north, east), seconds / DAY, 150, 900)
    return weather_at(seed, int(time // DAY), seconds, north, east), errors


def _reanalysis(
    first_stamp: float,
    latitude: np.ndarray,
    longitude: np.ndarray,
    name: str,
    fields: list[np.ndarray],
    attributes: dict[str, str],
) -> dict[str, Variable]:
    hours = (first_stamp - as_seconds("1800-01-01")) / 3600 + HOURS
    time = {"long_name": "Time", "standard_name": "time", "axis": "T"}
    common = {"missing_value": np.float32(-9.96921e36), "dataset": "NCEP Reanalysis (simulated)"}
    values = np.stack(fields).round(1).astype(np.float32)
    return _axes(latitude, longitude) | {
        "time": (("time",), hours, time | {"units": "hours since 1800-01-01 00:00:0.0"}),
        name: (("time", "lat", "lon"), values, attributes | common),
    }


def _sea_temperature(seed: int, midnight: float) -> tuple[str, dict[str, Variable]]:
    # The smooth parts are computed every degree, and then interpolated.
    north, east = _mesh(np.arange(-90, 91), np.arange(361))
    up, days = vertical(north, east), np.full(len(north), midnight / DAY + 0.5)
    sea, activity, ice = ocean_at(int(midnight // DAY), north, east)
    error = SST_ERROR * (0.8 + activity)
    sea, ice = ocean(sea, ice, seasonal_anomalies(seed, up, days))
    errors = drifting_fields(seed, "OISST", up, days, 70, 120)
    sea, ice = sea + error * errors[0], ice + ICE_ERROR * errors[1]
    latitude, longitude = np.arange(720) / 4 - 89.875, np.arange(1440) / 4 + 0.125
    row, column = (latitude[:, None] + 90).astype(np.float32), longitude.astype(np.float32)
    sea, activity, ice, error = bilinear(np.stack([sea, activity, ice, error]), row, column)

    # The analysis sees eddies, but blurs their fronts over some 75 km.
    eddies = textures(seed)[2].reshape(TILE // 5, 5, TILE // 5, 5).mean(axis=(1, 3))
    for axis in 0, 1:
        eddies = (np.roll(eddies, 1, axis) + eddies + np.roll(eddies, -1, axis)) / 3
    eddies = np.tile(eddies, (720 // len(eddies), 1440 // len(eddies)))
    celsius = np.maximum(sea + activity * eddies, SEA_FREEZING) - FREEZING
    ice = ramp(ice + 0.14 * eddies)
    is_land = np.roll(land_cover()[2::5, 2::5] != Cover.WATER.value, 720, axis=1)

    def packed(
        values: np.ndarray, absent: np.ndarray, name: str, units: str, **limits: int
    ) -> Variable:
        stored = np.where(absent, -999, np.rint(values * 100)).astype(np.int16)
        packing = {
            "_FillValue": -999,
            "add_offset": np.float32(0),
            "scale_factor": np.float32(0.01),
        }
        attributes = {"long_name": name, "units": units} | packing
        attributes |= {key: np.int16(limit) for key, limit in limits.items()}
        return ("time", "zlev", "lat", "lon"), stored[None, None], attributes

    noon = np.array([(midnight - as_seconds("1978-01-01")) / DAY], np.float32)
    time = {"long_name": "Center time of the day", "units": "days since 1978-01-01 12:00:00"}
    depth = {"long_name": "Sea surface height", "units": "meters", "positive": "down"}
    return "Daily sea surface temperature, laid out like OISST 2.1", _axes(latitude, longitude) | {
        "time": (("time",), noon, time),
        "zlev": (("zlev",), np.zeros(1, np.float32), depth),
        "sst": packed(celsius, is_land, "Daily sea surface temperature", "Celsius"),
        "err": packed(error, is_land, "Estimated error standard deviation of sst", "Celsius"),
        # As in OISST, the unit says percent but the values are fractions, and open water has none.
        "ice": packed(ice, is_land | (ice < 0.01), "Sea ice concentration", "%", valid_max=100),
    }


def _mesh(latitude: np.ndarray, longitude: np.ndarray) -> tuple[np.ndarray, ...]:
    return np.meshgrid(latitude.astype(np.float32), longitude.astype(np.float32), indexing="ij")


def _axes(latitude: np.ndarray, longitude: np.ndarray) -> dict[str, Variable]:
    north = {"units": "degrees_north", "long_name": "Latitude", "standard_name": "latitude"}
    east = {"units": "degrees_east", "long_name": "Longitude", "standard_name": "longitude"}
    return {
        "lat": (("lat",), latitude.astype(np.float32), north | {"axis": "Y"}),
        "lon": (("lon",), longitude.astype(np.float32), east | {"axis": "X"}),
    }


def _write(path: Path, title: str, variables: dict[str, Variable]) -> None:
    """These imitate other people's files, so they are not laid out as our products are."""
    with (
        atomic(path) as partial,
        netCDF4.Dataset(netcdf_name(partial), "w", format="NETCDF4_CLASSIC") as file,
    ):
        file.title, file.Conventions = f"{title} (simulated data)", "COARDS"
        file.source, file.simulated = "simulated by clavr, not observed", np.int32(1)
        for name, (dimensions, values, _) in variables.items():
            if dimensions == (name,):
                file.createDimension(name, len(values))
        for name, (dimensions, values, attributes) in variables.items():
            fill = attributes.get("_FillValue")
            stored = file.createVariable(
                name, values.dtype, dimensions, compression="zlib", complevel=1, fill_value=fill
            )
            stored.setncatts({key: value for key, value in attributes.items() if key[0] != "_"})
            stored.set_auto_maskandscale(False)
            stored[...] = values
