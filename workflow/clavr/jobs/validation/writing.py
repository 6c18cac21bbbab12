"""How the jobs of the validation write their tables and figures."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from clavr.diagnostics.publishing import Publisher
from clavr.diagnostics.tables.table import Table
from clavr.jobs.job import Job
from clavr.products.atomic import write_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FOLDER = "validation"


def write_tables(job: Job, out: Publisher, tables: Mapping[str, Table]) -> None:
    """Write each, and all their numbers as <rule>.json. List those that have rows."""
    numbers = {name: table.numbers() for name, table in tables.items()}
    write_json(job, job.rule, {"simulated": job.simulated} | numbers)
    for name, table in tables.items():
        out.table(f"{FOLDER}/{name}.csv", table, listed=bool(table.rows))


def write_figure(out: Publisher, name: str, figure: "Figure", caption: str) -> None:
    """Write <name>.png, under the figure's own title."""
    out.figure(f"{FOLDER}/{name}.png", figure, figure.get_suptitle(), caption)


def write_json(job: Job, name: str, content: Any) -> None:
    """Write <name>.json."""
    write_text(job.folder / FOLDER / f"{name}.json", json.dumps(content, indent=1, allow_nan=False))
