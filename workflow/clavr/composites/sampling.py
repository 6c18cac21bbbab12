"""Pixels onto sites. A sample is what one piece of a swath has seen of one site."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from clavr.composites.areas import MESH_KM, contains, mesh
from clavr.composites.footprints import Places, distance, on_sphere
from clavr.composites.pieces import EXTRAS, Piece, with_neighbours
from clavr.composites.sites import Site
from clavr.composites.vicinity import Vicinity
from clavr.core.layout import ANGLES, CHANNELS
from clavr.settings.sites import Sites

MOST_PIXELS = 1_000_000  # of all sites together, that are summed at a time
Columns = dict[str, np.ndarray]


def averaged(method: str) -> list[str]:
    """The quantities of which a series has the clear mean and deviation."""
    return [*CHANNELS, "ndvi", *EXTRAS.get(method, {}).keys() & {"sst"}]


def of_nearest(method: str) -> list[str]:
    """Those that it takes from the pixel that is nearest to the site."""
    return [*ANGLES, "cloud_mask", *EXTRAS.get(method, {}).keys() - {"sst"}]


class Sampler:
    """Keeps what it has worked out of the sites, for any number of days."""

    def __init__(self, sites: Sequence[Site], settings: Sites) -> None:
        self._sites, self._settings = sites, settings
        self._table = pd.DataFrame(
            [s[:3] for s in sites], columns=["site", "latitude", "longitude"]
        )
        self._table["square_degrees"] = [site.area.area if site.area else 0.0 for site in sites]
        self._places = on_sphere(self._table["latitude"].values, self._table["longitude"].values)
        self._sought = Places.of(self._places)
        self._reach = np.full(len(sites), settings.radius, float)  # km
        covered = [self._places]
        for number, site in enumerate(sites):
            if site.area:
                covered.append(on_sphere(*mesh(site.area)))
                self._reach[number] = distance(covered[-1], self._places[number]).max() + MESH_KM
        km = max(settings.radius, MESH_KM * (len(covered) > 1)) + (settings.buffer or 0)
        self.vicinity = Vicinity(np.concatenate(covered), km)

    def samples(self, swaths: Iterable[xr.Dataset]) -> pd.DataFrame:
        """Those of a satellite's blocks, which come in time order and with their masks."""
        found = [
            self._summed(piece, *batch)
            for piece in with_neighbours(swaths, self._settings.buffer)
            for batch in self._batches(piece)
        ]
        if not found:
            return pd.DataFrame()
        table = pd.DataFrame({name: np.concatenate([f[name] for f in found]) for name in found[0]})
        return self._table.join(table.set_index("site"), how="inner").reset_index(drop=True)

    def _batches(self, piece: Piece) -> Iterable[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Sites and their pixels, and whether each pixel's centre lies in its site."""
        sites, pixels = piece.footprints.under(self._sought)
        batch, size, reach = [(sites, pixels, np.zeros(len(sites), bool))], 0, self._reach.max()
        for site in piece.footprints.near(self._places, reach) if reach else ():
            pixels = piece.footprints.within(self._places[site], self._reach[site])
            if area := self._sites[site].area:
                pixels = pixels[
                    contains(area, piece["latitude"][pixels], piece["longitude"][pixels])
                ]
            if pixels.size:
                batch.append((np.full(pixels.size, site), pixels, np.ones(pixels.size, bool)))
                size += pixels.size
            if size > MOST_PIXELS:
                yield from self._in_view(piece, batch)
                batch, size = [], 0
        yield from self._in_view(piece, batch)

    def _in_view(
        self, piece: Piece, batch: list[tuple[np.ndarray, np.ndarray, np.ndarray]]
    ) -> Iterable[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        if batch:
            sites, pixels, is_inside = map(np.concatenate, zip(*batch, strict=True))
            if (seen := piece.in_view(pixels, self._settings)).any():
                yield sites[seen], pixels[seen], is_inside[seen]

    def _summed(
        self, piece: Piece, sites: np.ndarray, pixels: np.ndarray, is_inside: np.ndarray
    ) -> Columns:
        """A sample for the pixels inside each site, and one for the pixel that it lies in."""
        km = distance(piece.footprints.own_centres[pixels], self._places[sites])
        order = np.lexsort((km, sites, is_inside))
        sites, pixels, is_inside, km = sites[order], pixels[order], is_inside[order], km[order]
        firsts = np.flatnonzero(np.diff(2 * sites + is_inside, prepend=-1))
        nearest, time = pixels[firsts], piece.time_of(pixels)
        clear = piece.is_clear(pixels, self._settings)
        columns = {
            "site": sites[firsts],
            "satellite": np.full(len(firsts), piece.swath.attrs["platform"]),
            "width": np.full(len(firsts), piece.swath.sizes["x"], np.int32),
            "time": time[firsts],
            "start": np.minimum.reduceat(time, firsts),
            "end": np.maximum.reduceat(time, firsts),
            "is_inside": is_inside[firsts],
            "distance": km[firsts],
            "pixel_count": np.diff(firsts, append=len(pixels)).astype(np.int32),
            "clear_count": np.add.reduceat(clear, firsts, dtype=np.int32),
        }
        columns |= {name: piece[name][nearest] for name in of_nearest(self._settings.method)}
        for name in averaged(self._settings.method):
            values = piece[name][pixels].astype(float)
            usable = clear & ~np.isnan(values)
            values[~usable] = 0
            columns[f"{name}_count"] = np.add.reduceat(usable, firsts, dtype=np.int32)
            columns[f"{name}_sum"] = np.add.reduceat(values, firsts)
            columns[f"{name}_squares"] = np.add.reduceat(values**2, firsts)
        return columns
