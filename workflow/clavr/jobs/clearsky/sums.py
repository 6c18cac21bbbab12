"""The cell sums that `clavr1` leaves for `crds`, which then need not decode the day again.

They are a temporary output, since kept they would store every CRDS twice. They end with a hash of
themselves and of their mask. Without them, or if that is wrong, `crds` gives the same product.
"""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tokenize import TokenError

import numpy as np
import xarray as xr

from clavr.clearsky.crds import WON, Crds, Gathering
from clavr.products.atomic import atomic
from clavr.products.known_files import sha256


@contextmanager
def leaving_sums(path: Path, mask: Path, day_solar_zenith: float) -> Iterator[Gathering]:
    """Gather the sums of a mask that is being written."""
    with atomic(path) as unfinished, unfinished.open("wb") as file:
        digest = hashlib.sha256()

        def save(array: np.ndarray) -> None:
            np.save(file, array)
            digest.update(array.tobytes())

        yield (gathering := Gathering(save, day_solar_zenith, None))
        save(gathering.finish())
        np.save(file, np.array(digest.hexdigest() + sha256(mask)))


def crds_of_sums(path: Path, mask: Path) -> xr.Dataset | None:
    """The CRDS from the sums that were left with this very mask, if they are there and whole."""
    # Damage to an array's header or to its indices raises any of these.
    faults = OSError, ValueError, EOFError, IndexError, TypeError, SyntaxError, TokenError
    with suppress(*faults), path.open("rb") as file:
        crds, digest = Crds(), hashlib.sha256()
        while True:
            digest.update((array := np.load(file)).tobytes())
            if array.dtype != WON:
                break
            crds.keep(array)
        return crds.dataset(array) if np.load(file) == digest.hexdigest() + sha256(mask) else None
    return None
