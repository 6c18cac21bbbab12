"""Compare two results folders: python tests/same_data.py A B."""

import sys
from pathlib import Path

from clavr.products.netcdf import data_digest


def data_of(results):
    """A hash of the stored values of each product, and the text of each table."""
    products = {p.relative_to(results): data_digest(p) for p in results.glob("store/*/*.nc")}
    tables = {p.relative_to(results): p.read_text() for p in results.glob("*/*/*.csv")}
    assert products, f"{results} holds no product"
    return products | tables


if __name__ == "__main__":
    first, second = (data_of(Path(folder)) for folder in sys.argv[1:])
    different = sorted(str(name) for name in first | second if first.get(name) != second.get(name))
    if different:
        sys.exit("These differ:\n" + "\n".join(different))
    print(f"All {len(first)} products and tables hold the same data.")
