"""The cell sums that `clavr1` leaves for `crds`, which then need not decode the day again.

They are a temporary output, since kept they would store every CRDS twice. They end with their own
checksum and their mask's hash. Without them, or if either is wrong, `crds` gives the same product.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tokenize import TokenError

import numpy as np
import xarray as xr
from isal.isal_zlib import crc32

from clavr.clearsky.crds import WON, Crds, Gathering
from clavr.products.atomic import atomic
from clavr.products.known_files import sha256


@contextmanager
def leaving_sums(path: Path, mask: Path, day_solar_zenith: float) -> Iterator[Gathering]:
    """Gather the sums of a mask that is being written."""
    with atomic(path) as unfinished, unfinished.open("wb") as file:
        checksum = 0

        def save(array: np.ndarray) -> None:
            nonlocal checksum
            np.save(file, array)
            checksum = crc32(array.data, checksum)

        yield (gathering := Gathering(save, day_solar_zenith, None))
        save(gathering.finish())
        np.save(file, np.array(f"{checksum} {sha256(mask)}"))


def crds_of_sums(path: Path, mask: Path) -> xr.Dataset | None:
    """The CRDS from the sums that were left with this very mask, if they are there and whole."""
    # Damage to an array's header or to its indices raises any of these.
    faults = OSError, ValueError, EOFError, IndexError, TypeError, SyntaxError, TokenError
    with suppress(*faults), path.open("rb") as file:
        crds, checksum = Crds(), 0
        while True:
            checksum = crc32((array := np.load(file)).data, checksum)
            if array.dtype != WON:
                break
            crds.keep(array)
        return crds.dataset(array) if np.load(file) == f"{checksum} {sha256(mask)}" else None
    return None
