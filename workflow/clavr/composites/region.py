"""The scan lines that touch a run's region."""

import numpy as np

from clavr.composites.areas import MESH_KM, area_of, contains, mesh, outline
from clavr.composites.footprints import Places, on_sphere
from clavr.composites.pieces import with_neighbours
from clavr.composites.vicinity import Vicinity
from clavr.core.layout import LOCATION, field
from clavr.core.observations import Observations
from clavr.settings.region import Region

OUTLINE_DEGREES = 0.005  # half of the step between lines at full resolution


def touching(region: Region, observations: Observations) -> np.ndarray:
    """For each line, whether a pixel's centre is in the region or its outline crosses a pixel."""
    area = area_of(region)
    near = Vicinity(on_sphere(*mesh(area)), MESH_KM).lines(observations)
    rim, found = Places.of(on_sphere(*outline(area, OUTLINE_DEGREES))), [np.empty(0, bool)]
    swaths = (block.swath for block in observations.only(near).blocks())
    for piece in with_neighbours(swaths):
        inside = contains(area, *(field(piece.swath, name) for name in LOCATION))
        inside.flat[piece.footprints.under(rim)[1]] = True
        found.append(inside.max(axis=1))
    near[near] = np.concatenate(found)
    return near
