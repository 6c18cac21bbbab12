"""One pixel's terms of the log odds of cloud, each beside the chief value that it weighs."""

from typing import NamedTuple

import numpy as np

from clavr.masks.bayes.classifier import Retrieval
from clavr.masks.bayes.expected import Expected, surplus_residual
from clavr.masks.bayes.features import Feature
from clavr.masks.bayes.measured import Measured


class Term(NamedTuple):
    """The prior, or a feature."""

    feature: str
    quantity: str
    value: float
    expected: float  # under a clear sky; NaN where only the network's weights know it
    unit: str
    evidence: float


def terms_at(retrieval: Retrieval, pixel: int) -> list[Term]:
    """For a scene that stands alone: what earlier days have taught is not in `expected`."""
    seen = Measured._make(values[pixel] for values in retrieval.measured)
    clear = Expected._make(values[retrieval.patch[pixel]] for values in retrieval.expected)
    clear_t4 = clear.frozen if retrieval.is_frozen[pixel] else clear.bare
    clear_surplus = seen.surplus - seen.emitted * surplus_residual(seen, clear)  # NaN in sunlight
    albedo = ("A2", seen.albedo_2) if np.isnan(seen.albedo_1) else ("A1", seen.albedo_1)
    shown = {
        Feature.TEMPERATURE: ("T4", seen.bt_4, clear_t4, "K"),
        Feature.SPLIT_WINDOW: ("T4 − T5", seen.bt_4 - seen.bt_5, clear.split, "K"),
        Feature.CHANNEL_3B: ("B(T3) − B(T4)", seen.surplus, clear_surplus, "mW m-2 sr-1 cm"),
        Feature.THERMAL_TEXTURE: ("warmest neighbour − T4", seen.thermal_contrast, np.nan, "K"),
        Feature.VISIBLE: (*albedo, np.nan, "%"),
        Feature.VISIBLE_TEXTURE: ("A1 − darkest neighbour", seen.visible_contrast, np.nan, "%"),
        Feature.CHANNEL_3A: ("A3A", seen.albedo_3a, np.nan, "%"),
    }
    prior, *evidence = retrieval.posterior.evidence[:, pixel]
    features = zip(Feature, evidence, strict=True)
    return [
        Term("prior", "place, time and angles", np.nan, np.nan, "", prior),
        *(Term(feature.name.lower(), *shown[feature], term) for feature, term in features),
    ]
