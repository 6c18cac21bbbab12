"""The byte offsets of the fields that the simulator fills in POD and KLM records."""

from typing import Any

import numpy as np

NOTICE_AT, NOTICE_SIZE = 2000, 200  # spare bytes in both headers
WORDS = 682  # of three 10-bit samples each
FRAME_SYNC = (644, 367, 860, 413, 527, 149)


def _layout(size: int, **fields: tuple[int, Any]) -> np.dtype:
    offsets, formats = zip(*fields.values(), strict=True)
    return np.dtype(
        {"names": list(fields), "formats": formats, "offsets": offsets, "itemsize": size}
    )


POD_HEADER = _layout(
    6440,  # the header, and a filler record that completes the tape block
    satellite=(0, "u1"),
    data_type=(1, "u1"),
    start=(2, "3>u2"),
    lines=(8, ">u2"),
    end=(10, "3>u2"),
    block=(16, "S7"),
    gaps=(24, ">u2"),
    name=(40, "S44"),
    notice=(NOTICE_AT, f"S{NOTICE_SIZE}"),
)
POD_LINE = _layout(
    3220,
    number=(0, ">i2"),
    time=(2, "3>u2"),
    quality=(8, ">u4"),
    calibration=(12, "(5,2)>i4"),
    tie_points=(52, "u1"),
    half_degrees=(53, "51u1"),
    location=(104, "(51,2)>i2"),
    telemetry=(308, "35>u4"),
    earth=(448, f"{WORDS}>u4"),
    tenths=(3176, "20u1"),
)
_KLM_TIME = np.dtype([("days", ">u4"), ("year", ">u2"), ("day", ">u2"), ("millisecond", ">u4")])
KLM_HEADER = _layout(
    4608,
    site=(0, "S4"),
    version=(4, "3>u2"),
    header_records=(14, ">u2"),
    name=(22, "S42"),
    block=(64, "S8"),
    satellite=(72, ">u2"),
    data_type=(76, ">u2"),
    times=(80, (_KLM_TIME, 2)),
    lines=(128, ">u2"),
    good_lines=(130, ">u2"),
    missing_lines=(132, ">u2"),
    gaps=(134, ">u2"),
    bands=(280, "(3,3)>i4"),
    ellipsoid=(328, "S8"),
    notice=(NOTICE_AT, f"S{NOTICE_SIZE}"),
)
KLM_LINE = _layout(
    4608,
    number=(0, ">u2"),
    year=(2, ">u2"),
    day=(4, ">u2"),
    millisecond=(8, ">u4"),
    state=(12, ">u2"),
    solar=(48, "(3,3,5)>i4"),  # channel; operational, test and prelaunch; coefficient
    thermal=(228, "(3,2,3)>i4"),
    altitude=(326, ">u2"),
    angles=(328, "(51,3)>i2"),
    location=(640, "(51,2)>i4"),
    sync=(1056, "6>u2"),
    thermometer=(1090, "3>u2"),
    blackbody=(1100, "(10,3)>u2"),
    space=(1160, "(10,5)>u2"),
    earth=(1264, f"{WORDS}>u4"),
)
