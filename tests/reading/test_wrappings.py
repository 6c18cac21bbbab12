"""The same lines give the same pixels, however the archive delivered them."""

import bz2
import gzip
import shutil
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clavr.core.errors import ClavrError
from clavr.files.source import Source
from clavr.products.netcdf import open_product, write_product
from clavr.products.provenance import Provenance
from clavr.reading.counts.records import Records
from clavr.reading.counts.unpacking import earth_counts
from clavr.reading.scene import open_scene, resume_scene
from clavr.reading.survey import survey
from clavr.settings.reading import Reading
from reading.level1b_files import assert_same, generated, read, saved, tiros_n

# Bytes in a record of one to five channels, as GDAL takes them.
RECORD_BYTES = {
    ("POD", 409, 16): (1268, 2084, 2904, 3720, 4540),
    ("POD", 409, 8): (860, 1268, 1676, 2084, 2496),
    ("POD", 2048, 16): (4544, 8640, 12736, 16832, 20928),
    ("POD", 2048, 8): (2496, 4544, 6592, 8640, 10688),
    ("KLM", 409, 16): (2360, 3176, 3992, 4816, 5632),
    ("KLM", 409, 8): (1952, 2360, 2768, 3176, 3584),
    ("KLM", 2048, 16): (6144, 10240, 14336, 18432, 22528),
    ("KLM", 2048, 8): (4096, 6144, 8192, 10240, 12288),
}
LAYOUTS = [("NOAA-14", "GAC"), ("NOAA-14", "LAC"), ("NOAA-18", "GAC"), ("NOAA-18", "LAC")]
VARIABLES = {"1": "albedo_1", "2": "albedo_2", "3": "bt_3", "4": "bt_4", "5": "bt_5"}


def order(file, bits, channels="12345", **options):
    size = RECORD_BYTES[file.family, file.width, bits][len(channels) - 1]
    header = file.archive_header(122 if file.family == "POD" else 512, bits, channels, **options)
    return header + file.unpacked(bits, channels, size).content()


WRAPPINGS = {
    "TBM": lambda f: f.archive_header(122) + f.content(),
    "TBM in EBCDIC": lambda f: f.archive_header(122, encoding="cp500") + f.content(),
    "TBM with a blank name": lambda f: f.archive_header(122, blank=True) + f.content(),
    "ARS": lambda f: f.archive_header(512) + f.content(),
    "ARS in EBCDIC": lambda f: f.archive_header(512, encoding="cp500") + f.content(),
    "ARS with a blank name": lambda f: f.archive_header(512, blank=True) + f.content(),
    "gzip": lambda f: gzip.compress(f.content(), 1),
    "gzip in two members": lambda f: b"".join(
        gzip.compress(part, 1) for part in (f.content()[:9999], f.content()[9999:])
    ),
    "gzip with padding": lambda f: gzip.compress(f.content(), 1) + b"\0\0junk",
    "bzip2": lambda f: bz2.compress(f.content(), 1),
    "16 bits": lambda f: order(f, 16),
    "16 bits in EBCDIC, gzip": lambda f: gzip.compress(order(f, 16, encoding="cp500"), 1),
    "16 bits, no archive header": lambda f: order(f, 16)[122 if f.family == "POD" else 512 :],
}


@pytest.fixture(params=["real", "NOAA-18"])
def file(request):
    if request.param == "real":
        return tiros_n(request.getfixturevalue("samples"))
    return generated(request.param, lines=16)


@pytest.mark.parametrize("wrapping", WRAPPINGS)
def test_a_wrapping_changes_nothing(file, wrapping, tmp_path):
    swath = read(tmp_path, WRAPPINGS[wrapping](file), "any näme.txt")
    assert_same(swath, read(tmp_path, file))
    assert swath.verdict == "good"
    found = survey(tmp_path / "any näme.txt", Reading())
    assert (found.verdict, found.platform, found.width) == ("good", swath.platform, 409)
    assert (
        np.datetime64(found.start)
        <= swath["time"][0]
        < swath["time"][-1]
        <= np.datetime64(found.end)
    )


def test_eight_bits_stand_for_the_middle_of_their_four_counts(file, tmp_path):
    coarse, lowest = read(tmp_path, order(file, 8)), file.counts() // 4 * 4
    bounds = []
    for step in 1, 2:
        file.set_counts(lowest + step)
        bounds.append(read(tmp_path, file))
    for name in "bt_4", "albedo_1":
        middle = (bounds[0][name] + bounds[1][name]) / 2
        known = (middle.notnull() & (coarse["solar_zenith"] < 90)).values
        np.testing.assert_allclose(
            coarse[name].values[known],
            middle.values[known],
            rtol=2e-3 if name == "albedo_1" else 1e-5,
        )


@pytest.mark.parametrize("channels", ["4", "14", "234", "1245"])
def test_an_order_of_some_channels(file, channels, tmp_path):
    whole = read(tmp_path, file)
    unwanted = [name for channel, name in VARIABLES.items() if channel not in channels]
    assert_same(
        read(tmp_path, order(file, 16, channels)), whole.drop_vars(unwanted, errors="ignore")
    )


def test_some_channels_without_an_archive_header_are_refused_with_the_remedy(tmp_path):
    with pytest.raises(ClavrError, match="Order it again with the archive header"):
        read(tmp_path, order(generated("NOAA-14"), 16, "124")[122:])


@pytest.mark.skipif(not shutil.which("gdal_translate"), reason="GDAL is not installed")
@pytest.mark.parametrize("bits", [8, 16])
@pytest.mark.parametrize(("platform", "mode"), LAYOUTS)
def test_gdal_reads_the_same_counts(platform, mode, bits, tmp_path):
    file = generated(platform, mode, 6, phase=200)  # southbound, which GDAL does not turn over
    file.rows[:, 8 if file.family == "POD" else 12] |= 2 if file.family == "POD" else 128
    for channels in "4", "14", "234", "1245", "12345":
        path = saved(tmp_path, order(file, bits, channels), file.name)
        subprocess.run(
            [
                "gdal_translate",
                "-q",
                "-of",
                "ENVI",
                "-co",
                "INTERLEAVE=BSQ",
                path,
                tmp_path / "counts",
            ],
            check=True,
        )
        theirs = np.fromfile(tmp_path / "counts", np.uint16).reshape(len(channels), 6, file.width)
        records = Records.from_attributes(open_scene(path, Reading()).lines.attrs)
        rows = Source(path).records(records.first_byte, records.record_bytes, np.arange(6))
        np.testing.assert_array_equal(
            earth_counts(rows, records) >> (1 if bits == 16 else 3), theirs
        )


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    content = gzip.compress(generated("NOAA-11").content(), 1)
    return open_scene(saved(tmp_path_factory.mktemp("scene"), content), Reading())


@settings(max_examples=20)
@given(st.integers(0, 61), st.integers(0, 61), st.integers(1, 3))
def test_pixels_do_not_depend_on_the_slice(scene, start, stop, step):
    rows = slice(start, stop, step)
    assert_same(scene.pixels(rows), scene.pixels().isel(y=rows))


def test_a_scene_resumes_from_its_stored_lines_without_pygac(scene, tmp_path):
    assert scene.lines.nbytes <= 60 * scene.lines.sizes["y"]
    top = scene.lines[[]].assign_attrs(title="", summary="")
    write_product(top, tmp_path / "lines.nc", Provenance("test"), {"file": scene.lines})
    with open_product(tmp_path / "lines.nc", "file") as lines:
        resumed = resume_scene(scene.path, lines)
        with pytest.raises(ClavrError, match="Changed since"):
            resume_scene(saved(tmp_path, b"other"), lines).pixels()
    assert_same(resumed.pixels(), scene.pixels())
    code = (
        "import sys, pathlib, xarray; from clavr.reading.scene import resume_scene\n"
        "lines = xarray.open_dataset(sys.argv[2], group='file')\n"
        "resume_scene(pathlib.Path(sys.argv[1]), lines).pixels()\n"
        "sys.exit('pygac' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, scene.path, tmp_path / "lines.nc"], check=True)
