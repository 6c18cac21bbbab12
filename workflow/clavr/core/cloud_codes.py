"""CLAVR-1's cloud codes, and their groups by Table 3(a) of Vemury, Stowe and Anne."""

from enum import IntEnum

import numpy as np

from clavr.core.sky import Sky


class Code(IntEnum):
    """The way that an array took through the trees."""

    NO_DECISION = 0
    RGCT_CLOUDY = 1
    RRCT_CLOUDY = 2
    C3AT_CLOUDY = 3
    FMFT_CLOUDY = 4
    TGCT_CLOUDY = 5
    ULST_CLOUDY = 6
    CIRT_CLOUDY = 7
    CLEAR = 12
    BRIGHT_GLINT = 13
    GLINT = 14
    HOT_LAND = 15
    HOT_LAND_AFTER_C3AT = 16
    RGCT_MIXED = 17
    RUT_MIXED = 18
    RRCT_MIXED = 19
    C3AT_MIXED = 20
    TUT_MIXED = 21
    FMFT_MIXED = 22
    TGCT_MIXED = 23
    ULST_MIXED = 24
    CIRT_MIXED = 25
    SNOW = 28
    SEA_ICE = 29
    BRIGHT_DESERT = 30
    COLD_LAND = 60
    COLD_LAND_ULST_CLOUDY = 81
    COLD_LAND_FMFT_CLOUDY = 82
    COLD_LAND_CIRT_CLOUDY = 83
    COLD_LAND_TUT_MIXED = 90
    COLD_LAND_ULST_MIXED = 91
    COLD_LAND_FMFT_MIXED = 92
    COLD_LAND_CIRT_MIXED = 93


class Test(IntEnum):
    """The bits of `tests_run` and `tests_fired`. A restoral fires when it holds."""

    RGCT = 1
    RUT = 2
    RRCT = 4
    C3AT = 8
    TUT = 16
    FMFT = 32
    TGCT = 64
    ULST = 128
    CIRT = 256
    FROZEN_RESTORAL = 512
    GLINT_RESTORAL = 1024
    HOT_RESTORAL = 2048
    COLD_LAND_RESTORAL = 4096


class Group(IntEnum):
    """As `Sky`, but with snow and ice apart, as the paper's tables have them."""

    NO_DECISION = 0
    CLEAR = 1
    RESTORED_CLEAR = 2
    MIXED = 3
    CLOUDY = 4
    SNOW_OR_ICE = 5


CODES_OF_GROUP = {
    Group.NO_DECISION: [0],
    Group.CLOUDY: [*range(1, 12), *range(80, 90)],
    Group.CLEAR: [12],
    Group.SNOW_OR_ICE: [28, 29, 31],
    Group.RESTORED_CLEAR: [*range(13, 17), 30, *range(60, 70)],
    Group.MIXED: [*range(17, 28), *range(90, 100)],  # to 27 as in the table; the text says 26
}

GROUP_OF_CODE = np.zeros(256, np.uint8)
for _group, _codes in CODES_OF_GROUP.items():
    GROUP_OF_CODE[_codes] = _group

SKY_OF_CODE = np.where(
    GROUP_OF_CODE == Group.SNOW_OR_ICE,
    Sky.PROBABLY_CLEAR,
    GROUP_OF_CODE,
).astype(np.uint8)
