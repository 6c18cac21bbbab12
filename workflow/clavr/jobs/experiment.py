"""The rule `experiment`: its settings, its manifest, and links to its products in the store."""

import json
import os
import shutil
from pathlib import Path

from clavr.diagnostics.section import Section
from clavr.jobs.job import Job
from clavr.pipeline.names import MANIFEST, Product
from clavr.products.atomic import write_text
from clavr.products.provenance import FORMAT_VERSION, sidecar


def run(job: Job) -> None:
    products = [path for path in job.inputs if path.suffix == ".nc"]
    _link(products, job.folder / "products")
    _remove_stale_sections(job)
    job.note([path for path in products if "_grid" in path.name], job.details["simulated"])
    write_text(job.output("settings.yaml"), job.details["settings"])
    manifest = {
        "format_version": FORMAT_VERSION,
        "series": job.series,
        "day": str(job.day),
        **{name: value for name, value in job.details.items() if name != "settings"},
        "products": list(map(str, products)),
    }
    write_text(job.output(MANIFEST), json.dumps(manifest, indent=1))


def _link(products: list[Path], folder: Path) -> None:
    for link in folder.glob("*/*.nc"):
        if Product.of(link):
            link.unlink()
    for product in products:
        link = folder / product.parent.name.rpartition("-")[0] / product.name
        link.parent.mkdir(parents=True, exist_ok=True)
        try:
            link.symlink_to(os.path.relpath(product, link.parent))
        except PermissionError:  # a file system without links
            shutil.copyfile(product, link)


def _remove_stale_sections(job: Job) -> None:
    """Tables and figures of earlier settings must not pass for this run's."""
    for listing in (job.folder / "sections").glob("*.json"):
        if str(listing) not in job.details["sections"]:
            for path in [*Section.read(listing).paths(job.folder), listing]:
                for stale in path, sidecar(path), path.with_suffix(".pdf"):
                    stale.unlink(missing_ok=True)
