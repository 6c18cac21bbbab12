"""Variables in very large chunks, as the FDR has them, against netCDF's own reading."""

import h5py
import numpy as np
import pytest

from clavr import ClavrError, open_swath
from clavr.cf.file import open_file
from clavr.cf.lazy import lazy
from clavr.files.source import Source
from swaths import DAY, PACIFIC, swath

SHAPE = 3000, 409
KEYS = [
    np.s_[500:1700, :],
    np.s_[5, :],
    np.s_[[3, 4, 9, 2999], 4::8],
    np.s_[::-7, 3],
    np.s_[:0, :],
    np.s_[2700, 408],
]


@pytest.mark.parametrize(
    ("kind", "chunks", "shuffle", "times"),
    [("i2", SHAPE, True, ()), (">i4", (1400, 205), True, ()), ("f4", SHAPE, False, (1,))],
)
def test_any_lines_and_pixels(tmp_path, kind, chunks, shuffle, times):
    values = (np.arange(np.prod(SHAPE)) % 30_011).reshape(*times, *SHAPE).astype(kind)
    with h5py.File(path := tmp_path / "large.nc", "w") as file:
        options = {"chunks": (*times, *chunks), "shuffle": shuffle, "compression": 1}
        file.create_dataset("field", data=values, **options)
    field = lazy(variable := open_file(Source(path)).variables["field"])
    assert variable.is_in_large_chunks
    for key in KEYS:
        key = (0,) * len(times) + key
        np.testing.assert_array_equal(field[key].values, values[key])


def test_packed_values_are_decoded_and_a_damaged_chunk_is_refused(tmp_path):
    t4 = np.float32(250 + np.arange(np.prod(SHAPE)).reshape(SHAPE) % 97 / 2)
    packing = {"dtype": "i2", "scale_factor": 0.5, "add_offset": 273.0, "_FillValue": -1000}
    encoding = {"bt_4": packing | {"zlib": True, "complevel": 1, "chunksizes": SHAPE}}
    t4[7, 9] = np.nan
    swath(SHAPE, bt_4=t4, **PACIFIC | DAY).to_netcdf(path := tmp_path / "a.nc", encoding=encoding)
    np.testing.assert_array_equal(open_swath(path)["bt_4"], t4)

    with h5py.File(path.open("rb")) as file:
        chunk = file["bt_4"].id.get_chunk_info(0)
    content = bytearray(path.read_bytes())
    content[chunk.byte_offset + chunk.size - 50] ^= 0xFF
    (tmp_path / "b.nc").write_bytes(content)
    with pytest.raises(ClavrError, match=r"b\.nc: Not readable as netCDF"):
        open_swath(tmp_path / "b.nc")
