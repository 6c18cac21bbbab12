"""The rule `experiment`: its settings, manifest and ledger, and links to its products."""

import filecmp
import json
from pathlib import Path

from clavr.jobs.job import Job
from clavr.products.atomic import duplicate, write_text
from clavr.products.ledger import BEGUN, FINISHED, Ledger
from clavr.products.names import MANIFEST, Product, linked
from clavr.products.provenance import FORMAT_VERSION

_UP = Path("../../..")  # from a link to the results


def run(job: Job) -> None:
    products = [path for path in job.inputs if path.suffix == ".nc"]
    _link(products, job.folder)
    job.note([job.folder / "inventory.csv"], job.params["manifest"]["simulated"])
    for grid in (path for name, path in job.products.items() if name.is_grid):
        if not job.record_of(grid):  # of release 0.2.0
            job.note([grid])
    write_text(job.output("settings.yaml"), job.params["saved_settings"])
    manifest = {
        "format_version": FORMAT_VERSION,
        "series": job.series,
        "day": str(job.day),
        **job.params["manifest"],
        "warnings": job.vintage.warnings,
        "products": list(map(str, products)),
    }
    write_text(job.output(MANIFEST), json.dumps(manifest, indent=1))
    Ledger(**job.params["ledger"]).write(job.folder, FINISHED)
    (job.folder / BEGUN).unlink(missing_ok=True)


def _link(products: list[Path], folder: Path) -> None:
    """Only what differs is touched, since a long record has thousands."""
    wanted = {f"{folder}/{linked(str(p))}": p for p in products if p.exists()}
    for link in folder.glob("products/*/*.nc"):
        product = wanted.get(str(link))
        if product and _shows(link, product):
            del wanted[str(link)]
        elif Product.of(link):
            link.unlink()
    for name, product in wanted.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        try:
            Path(name).symlink_to(_UP / product)
        except OSError:  # a share without symbolic links, which have many ways to say so
            duplicate(product, Path(name))


def _shows(link: Path, product: Path) -> bool:
    if link.is_symlink():
        return link.readlink() == _UP / product
    return filecmp.cmp(link, product)  # a copy has the size and the date of its original
