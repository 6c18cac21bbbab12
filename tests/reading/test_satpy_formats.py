"""AAPP and EPS files, laid out by satpy's record types."""

import gzip

import numpy as np
import pytest

from clavr.core.errors import ClavrError
from clavr.reading.aapp_eps import decoding as satpy_input
from clavr.reading.aapp_eps import lines as by_satpy
from clavr.reading.scene import open_scene, resume_scene
from clavr.reading.survey import survey
from clavr.settings.reading import Reading
from reading.level1b_files import assert_same, calendar, generated, kilometres, located, read, saved

satpy = pytest.importorskip("satpy")
LINES = 12
START = np.datetime64("2017-07-04T12:00", "ms")  # the Sun is 1.0167 AU away
TIMES = START + np.rint(np.arange(LINES) * 1000 / 6).astype(int)
IS_3A = np.arange(LINES) < 5
HEADING = [("class", "u1"), ("group", "u1"), ("subclass", "u1"), ("version", "u1")]
HEADING += [("size", ">u4"), ("day", ">u2"), ("millisecond", ">u4"), ("stop", "V6")]


def ties(samples):
    elements = generated("MetOp-B", "FRAC", LINES, str(START)).elements
    return np.rint(np.stack(located(elements, TIMES, samples), axis=2) * 10_000)


def aapp():
    """Albedos of 20 % before any correction; 80 mW m-2 sr-1 cm at 925 cm-1, which is 278.56 K."""
    from satpy.readers.aapp_l1b import _HEADERTYPE, _SCANTYPE

    header, lines = np.zeros(1, _HEADERTYPE), np.zeros(LINES, _SCANTYPE)
    header["satid"], header["datatype"], header["startdatayr"] = 11, 3, 2017
    header["inststat1"] = 0b111111 << 8
    header["radtempcnv"] = [[267_000, 0, 10**6], [925_000, 0, 10**6], [840_000, 0, 10**6]]
    lines["scnlinyr"], lines["scnlindy"], lines["scnlintime"] = calendar(TIMES)
    lines["scnlinbit"], lines["pos"], lines["hrpt"] = ~IS_3A, ties(np.arange(24, 2048, 40)), 400
    lines["calvis"], lines["calir"] = [5 * 10**8, 0, 0, 0, 500], [0, 0, 80 * 10**6]
    lines["calir"][:, 0] = 0, 0, 500_000
    return header.tobytes().ljust(22_016, b"\0"), lines, "qualind"


def eps():
    """The same radiances."""
    from satpy.readers import eps_l1b

    form = eps_l1b.XMLFormat(eps_l1b.get_config_path("eps_avhrrl1b_6.5.xml"))

    def records(kind, subclass, count=1):
        found = np.zeros(count, HEADING + form.dtype((kind, subclass)).descr)
        found["class"], found["subclass"] = eps_l1b.record_class.index(kind), subclass
        found["size"] = found.itemsize
        return found

    main, second, constants = records("mphr", 0), records("sphr", 0), records("giadr", 1)
    for record, name, value in [
        (main, "PRODUCT_NAME", "AVHR_xxx_1B_M01"),
        (main, "SPACECRAFT_ID", "M01"),
        (main, "INSTRUMENT_ID", "AVHR"),
        (main, "TOTAL_MDR", LINES),
        (second, "EARTH_VIEWS_PER_SCANLINE", 2048),
        (second, "NAV_SAMPLE_RATE", 20),
    ]:
        record[name] = f"{name:30}= {value}\n"
    for channel, irradiance in ("1", 1400), ("2", 1400), ("3A", 140):
        constants[f"CH{channel}_SOLAR_FILTERED_IRRADIANCE"] = irradiance
    for channel, wavenumber in ("3B", 267_000), ("4", 925_000), ("5", 840_000):
        constants[f"CH{channel}_CENTRAL_WAVENUMBER"] = wavenumber
        constants[f"CH{channel}_CONSTANT2_SLOPE"] = 10**6
    lines = records("mdr", 2, LINES)
    lines["day"] = (START - np.datetime64("2000-01-01")) // np.timedelta64(1, "D")
    lines["millisecond"], lines["FRAME_INDICATOR"] = calendar(TIMES)[2], IS_3A << 16
    lines["SCENE_RADIANCES"] = np.array([891, 891, 5000, 8000, 8000])[:, None]
    lines["EARTH_LOCATIONS"] = ties(np.arange(4, 2048, 20))
    return main.tobytes() + second.tobytes() + constants.tobytes(), lines, "QUALITY_INDICATOR"


@pytest.mark.parametrize("make", [aapp, eps])
def test_values(make, tmp_path):
    header, lines, _ = make()
    swath = read(tmp_path, header + lines.tobytes())
    assert (swath.platform, swath.verdict) == ("MetOp-B", "good")
    np.testing.assert_array_equal(swath["time"], TIMES)
    np.testing.assert_allclose(swath["bt_4"], 278.56, atol=0.02)
    cosine = np.cos(np.radians(swath["solar_zenith"]))
    np.testing.assert_allclose(swath["albedo_1"] * cosine, 20 * 1.0167**2, atol=0.02)
    np.testing.assert_array_equal(swath["albedo_3a"].notnull().any("x"), IS_3A)
    np.testing.assert_array_equal(swath["bt_3"].notnull().any("x"), ~IS_3A)
    truth = ties(np.arange(2048)).transpose(2, 0, 1) / 10_000
    assert kilometres(swath["latitude"], swath["longitude"], *truth).max() < 0.5
    found = survey(tmp_path / "orbit", Reading())
    assert (found.format, found.start) == (swath.format, str(START))


@pytest.mark.parametrize("make", [aapp, eps])
def test_damage(make, tmp_path, monkeypatch):
    header, lines, quality = make()
    sound = read(tmp_path, header + lines.tobytes())
    monkeypatch.setattr(satpy_input, "BLOCK_LINES", 9)
    lines[quality][3] = 1 << 27
    lines["scnlindy" if make is aapp else "day"][7] = 0
    gap = bytes([8, 13, 1, 2, 0, 0, 0, 21]).ljust(21, b"\0") if make is eps else b""
    content = header + lines[:5].tobytes() + gap + lines[5:].tobytes()[:-100]
    path = saved(tmp_path, gzip.compress(content, 1))
    swath = resume_scene(path, open_scene(path, Reading()).lines).pixels()
    assert_same(swath, sound.drop_isel(y=[3, 11]))
    assert (swath.lines_repaired, swath.lines_dropped) == (1, 2)


def test_without_satpy_the_message_says_how_to_install_it(tmp_path, monkeypatch):
    header, lines, _ = aapp()
    monkeypatch.setattr(by_satpy, "find_spec", lambda _: None)
    with pytest.raises(ClavrError, match="pip install satpy"):
        read(tmp_path, header + lines.tobytes())
