"""CLAVR-1 on whole scenes: simulated ones against their truth, and real ones against geography."""

from datetime import date

import pytest
import xarray as xr

import clavr
from clavr.ancillary.surface import is_land
from clavr.core.cloud_codes import Code
from clavr.masks.clavr1.mask import clavr1
from clavr.settings.masks.clavr1 import Clavr1
from clavr.settings.simulation import Simulation
from clavr.simulation.archive import orbits
from clavr.simulation.recorder import record
from truths import read_truth


def codes(scene):
    return clavr1(scene, Clavr1())["cloud_code"].values


def at_sea(scene):
    return ~is_land(scene["latitude"].values, scene["longitude"].values)


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    """Four thinned orbits in April, when both poles have daylight and ice."""
    settings, scenes = Simulation(start=date(1990, 4, 1), thinning=64), []
    for lines in orbits(settings, settings.start)[::4]:
        path = record(settings, lines, tmp_path_factory.mktemp("orbit"))
        scene = clavr.open_swath(path)
        truth = read_truth(path, scene["time"].values)
        scenes.append(scene.assign({name: truth[name].variable for name in truth}))
    return xr.concat(scenes, "y", data_vars="minimal")


def test_a_simulated_night_without_channel_5_keeps_clear_sea_and_finds_stratus(simulated):
    night = at_sea(simulated) & (simulated["solar_zenith"].values > 95)
    cloud = simulated["cloud_fraction"].values[night]
    five, four = (codes(s)[night] == Code.CLEAR for s in (simulated, simulated.drop_vars("bt_5")))
    truly_clear = five & (cloud < 0.01)
    assert truly_clear.sum() > 500
    assert four[truly_clear].mean() > 0.8
    assert (cloud[four] > 0.9).mean() < 0.05


def test_simulated_snow_and_ice_are_neither_water_nor_cloud(simulated):
    code, cloud = codes(simulated), simulated["cloud_fraction"].values
    for frozen in code == Code.SNOW, code == Code.SEA_ICE:
        assert frozen.sum() > 100
        assert simulated["albedo_2"].values[frozen].min() > 15
        assert (cloud[frozen] > 0.5).mean() < 0.2
    thick = (cloud > 0.9) & (simulated["optical_depth"].values > 3)
    southern = thick & (simulated["bt_4"].values < 240) & (simulated["latitude"].values < -50)
    assert southern.sum() > 1000
    assert not (code[southern] == Code.SEA_ICE).any()
    # Only on Antarctica is the snow itself as cold as such cloud.
    assert (simulated["latitude"].values[southern & (code == Code.SNOW)] < -65).all()
    assert (code[southern] == Code.SNOW).mean() < 0.005


def test_the_stratus_of_noaa_6_is_not_clear(samples):
    scene = clavr.open_swath(next(samples.glob("AVHRR-GAC_FDR*")))
    stratus = scene["bt_4"].values < 282  # the sea there is at 292 to 297 K
    assert stratus.mean() > 0.5
    assert (codes(scene)[stratus] == Code.CLEAR).mean() < 0.03


def test_the_noise_of_tiros_n_leaves_the_barents_sea_clear(samples):
    scene = clavr.open_swath(next(samples.glob("NSS.GHRR.TN*")))
    off_norway = codes(scene)[:, 148:168]
    assert (off_norway == Code.CLEAR).mean() > 0.75


def test_channel_3a_finds_the_snow_of_the_alps_and_none_in_the_lowlands(samples):
    scene = clavr.open_swath(next(samples.glob("seviri*")))
    latitude = scene["latitude"].values[codes(scene) == Code.SNOW]
    assert len(latitude) > 200
    assert latitude.max() < 48.5
