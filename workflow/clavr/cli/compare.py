"""`clavr compare`: two experiments side by side."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from clavr.cli.console import tell, warn
from clavr.cli.options import HTML, promised_by
from clavr.core.errors import ClavrError


def compare(
    first: Annotated[Path, typer.Argument(metavar="A", help="An experiment's folder.")],
    second: Annotated[Path, typer.Argument(metavar="B", help="The other experiment's folder.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="PAGE.html", help="The page to write.")
    ] = Path("comparison.html"),
) -> None:
    """Compare two experiments: settings, tables, skill and difference maps."""
    if promised_by(output) != HTML:  # a browser goes by the name
        raise ClavrError(f"{output}: the comparison is a web page. Give a name that ends in .html.")
    if output.name == "report.html" and output.with_name("experiment.json").exists():
        raise ClavrError(f"{output}: is the place of an experiment's report. Give another name.")

    from clavr.diagnostics.comparison.sections import pair
    from clavr.diagnostics.comparison.shared import Shared
    from clavr.diagnostics.comparison.side import sides_of
    from clavr.diagnostics.comparison.terminal import as_text
    from clavr.diagnostics.publishing import Publisher
    from clavr.diagnostics.report.chapters import provenance
    from clavr.diagnostics.report.page import Chapter, Exhibit, render
    from clavr.diagnostics.section import Section
    from clavr.instrument.vintage import Vintage
    from clavr.products.atomic import write_text
    from clavr.products.provenance import Provenance, write_sidecar

    a, b = sides_of([first, second])
    simulated = a.results.simulated or b.results.simulated
    vintage = Vintage.of_record(a.results.record) | Vintage.of_record(b.results.record)
    shared = Shared([a, b])
    files = list(dict.fromkeys([*a.files, *b.files, *shared.files]))
    origin = Provenance("compare", {}, files, simulated, vintage=vintage)
    with TemporaryDirectory() as scratch:
        out = Publisher(Path(scratch), Section("Experiments"), lambda: simulated)
        pair(shared, out)
        text = as_text(out.section, Path(scratch))
        chapter = Chapter("Comparison", is_open=True).add(out.section, Path(scratch))
    for part in chapter.content:
        if isinstance(part, Exhibit):
            part.file = ""  # the page is all that is kept

    title, subtitle = f"{b.label} against {a.label}", f"{b.results.folder} and {a.results.folder}"
    chapters = [chapter, provenance(origin.record(output), output.name)]
    try:  # the page first, since a pipe into `head` ends the command
        write_text(output, render(title, subtitle, simulated, chapters))
        write_sidecar(output, origin)
    finally:
        print(text, flush=True)
    warn(vintage.warnings)
    tell(f"\nThe page, with maps of what differs: {output}")
