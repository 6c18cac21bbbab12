"""The scan lines that touch a run's region."""

import numpy as np

from clavr.composites.areas import MESH_KM, area_of, contains, mesh, outline
from clavr.composites.footprints import Places, on_sphere
from clavr.composites.pieces import with_neighbours
from clavr.composites.vicinity import Vicinity, samples
from clavr.core.layout import LOCATION, field
from clavr.core.observations import Observations
from clavr.settings.region import Region

OUTLINE_DEGREES = 0.005  # half of the step between lines at full resolution


def touching(region: Region, observations: Observations) -> np.ndarray:
    """For each line, whether a pixel's centre is in the region or its outline crosses a pixel.

    The few lines between two sampled ones that have such a centre are taken without a look.
    """
    area = area_of(region)
    vicinity = Vicinity(on_sphere(*mesh(area)), MESH_KM)
    kept, doubtful = np.zeros((2, observations.time.size), bool)
    for sample in samples(observations):
        inside = contains(area, sample.latitude, sample.longitude).max(axis=1)
        kept[sample.span] = sample.spread(inside, inside[1:] & inside[:-1])
        doubtful[sample.span] = vicinity.span_of(sample) & ~kept[sample.span]
    # With a neighbour on either side, which a lone line needs for its footprints.
    doubtful |= np.roll(doubtful, 1) | np.roll(doubtful, -1)
    rim, found = Places.of(on_sphere(*outline(area, OUTLINE_DEGREES))), [np.empty(0, bool)]
    for piece in with_neighbours(block.swath for block in observations.only(doubtful).blocks()):
        inside = contains(area, *(field(piece.swath, name) for name in LOCATION))
        inside.flat[piece.footprints.under(rim)[1]] = True
        found.append(inside.max(axis=1))
    kept[doubtful] |= np.concatenate(found)
    return kept
