"""Packages with a mask, as pip leaves them."""

WARM = """
import numpy as np

def mask(swath):
    return np.where(swath["bt_4"] > 280, 1, 4)
"""


def write_package(site, code=WARM, name="warm", package="warm-mask", version="1.0", entry=None):
    module = package.replace("-", "_")
    (about := site / f"{module}.dist-info").mkdir(parents=True, exist_ok=True)
    (about / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: {version}\n")
    (about / "entry_points.txt").write_text(
        f"[clavr.masks]\n{name} = {entry or module + ':mask'}\n"
    )
    (site / module).mkdir(exist_ok=True)
    (site / module / "__init__.py").write_text(code)
