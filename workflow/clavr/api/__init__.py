"""The names that `import clavr` offers. Their docstrings are docs/reference/python.md."""

from clavr.api.cells import cell_of
from clavr.api.explaining import explain
from clavr.api.masking import mask
from clavr.api.opening import open_mask, open_product, open_swath
from clavr.api.runs import Run, open_run
from clavr.api.scoring import score
from clavr.api.settings import load_settings
from clavr.core.sky import Sky
from clavr.masks.explaining.explanation import Explanation
from clavr.settings.root import Settings

__all__ = [
    "Explanation",
    "Run",
    "Settings",
    "Sky",
    "cell_of",
    "explain",
    "load_settings",
    "mask",
    "open_mask",
    "open_product",
    "open_run",
    "open_swath",
    "score",
]
