"""A table's three files: CSV for reading, tidy CSV, and LaTeX."""

from dataclasses import replace
from pathlib import Path

from clavr.diagnostics.tables.latex import latex
from clavr.diagnostics.tables.layout import laid_out
from clavr.diagnostics.tables.table import Table
from clavr.products.atomic import write_text
from clavr.products.csv_files import write_csv


def write_table(table: Table, path: Path, simulated: bool, marked: bool = True) -> list[Path]:
    """Write `path` and the two beside it. If `marked`, it too says whether it is simulated."""
    data = "simulated" if simulated else "observed"
    with_data = table
    if "data" not in table.header:
        rows = [row | {"data": data} for row in table.rows]
        with_data = replace(table, rows=rows, columns=[*table.header, "data"])
    form = f"z.{table.digits}f" if table.form is None else table.form
    write_csv(path, (with_data if marked else table).for_reading(), form)
    write_csv(tidy := path.with_suffix(".tidy.csv"), with_data.tidy(), "z.10g")
    text = latex(table.title, table.caption, *laid_out(path, None), simulated)
    write_text(tex := path.with_suffix(".tex"), text)
    return [path, tidy, tex]
