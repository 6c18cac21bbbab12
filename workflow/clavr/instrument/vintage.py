"""Which coefficients calibrated the visible channels, and where they cannot be relied on.

The sources of the dates and figures are in docs/methods/calibration.md.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from clavr.instrument.coefficients import V2017, V2023

NAMES, WARNINGS = "calibration_coefficients", "calibration_warning"  # attributes of products
OPERATIONAL = "operational, from the file"

# No fit holds data from after these days: the end of the year that names the older set, and the
# day on which the newer was put into pygac (its pull request 124).
_LATEST_DATA = {V2017: "2017-12-31", V2023: "2023-08-30"}
# The last day of the POD satellites' GAC records (TIME_COVERAGE of pygac-fdr 0.3.0).
_END_OF_RECORD = {
    "TIROS-N": "1980-01-30",
    "NOAA-6": "1982-08-03",
    "NOAA-7": "1985-02-01",
    "NOAA-8": "1985-10-14",
    "NOAA-9": "1988-11-07",
    "NOAA-10": "1991-09-16",
    "NOAA-11": "1994-10-16",
    "NOAA-12": "1998-12-14",
    "NOAA-14": "2002-10-07",
}
# pygac flags a set as a whole. These are the satellites that its maintainers doubt, in its pull
# requests 124 and 121. The second found an unrealistic drift for MetOp-C in the set of 2021.
_PROVISIONAL = {
    (V2023, "MetOp-B"): "since its visible channels are degrading",
    (V2023, "MetOp-C"): "and they rest on under five years in orbit",
    (V2017, "MetOp-C"): "since the set is older than the satellite",
}
_MIXED = "the input mixes calibrations of the visible channels"
_FDR_GAP = ", and the FDR's albedos of channels 1 and 2 differ from clavr's by up to 9 %"


@dataclass(frozen=True)
class Vintage:
    """The sets of coefficients behind some data, and the doubts about them. Join them with `|`."""

    sets: frozenset[str] = frozenset()
    doubts: frozenset[str] = frozenset()

    @classmethod
    def of_lines(cls, name: str, platform: str, time: np.ndarray) -> Self:
        """Judge a satellite's lines, calibrated with the set of this name. It may be empty."""
        if not name:
            return cls()
        name = next((known for known in _LATEST_DATA if name.startswith(_bare(known))), name)
        doubts = []
        if latest := _LATEST_DATA.get(name):
            end = _END_OF_RECORD.get(platform, latest)
            if (time.astype("datetime64[D]") > np.datetime64(end)).any():
                why = f"{_bare(name)} has no later data" if end == latest else "its last GAC day"
                doubts += [
                    f"the drift of {platform}'s visible channels is extrapolated beyond {end} "
                    f"({why}), so albedos and NDVI may be off by several percent or more"
                ]
        elif name.startswith("PATMOS-x"):
            doubts += [f"clavr does not know {name}, so its drift may be extrapolated"]
        if cause := _PROVISIONAL.get((name, platform)):
            doubts += [f"pygac calls {platform}'s coefficients provisional, {cause}"]
        return cls(frozenset([name]), frozenset(doubts))

    @classmethod
    def of_record(cls, record: Mapping[str, Any]) -> Self:
        """Read a product's provenance. Releases up to 0.2.0 recorded none of this."""
        doubts = (text for text in record.get(WARNINGS, ()) if not text.startswith(_MIXED))
        return cls(frozenset(record.get(NAMES, ())), frozenset(doubts))

    def __or__(self, other: "Vintage") -> "Vintage":
        return Vintage(self.sets | other.sets, self.doubts | other.doubts)

    @property
    def warnings(self) -> list[str]:
        """What a user must be told, as clauses."""
        gap = _FDR_GAP * (self.sets >= {V2017, V2023})
        mixed = f"{_MIXED} ({' and '.join(sorted(self.sets))}){gap}"
        return sorted(self.doubts) + [mixed] * (len(self.sets) > 1)

    def record(self) -> dict[str, list[str]]:
        """The entries of a product's provenance."""
        return {NAMES: sorted(self.sets), WARNINGS: self.warnings}

    def attributes(self) -> dict[str, str]:
        """The same as netCDF attributes, each only if there is something to say."""
        return {name: "; ".join(texts) for name, texts in self.record().items() if texts}


def _bare(name: str) -> str:
    """Without its status, as pygac writes it into files."""
    return name.removesuffix(" (provisional)")
