"""`clavr validate`: score a mask against station reports or another product."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from clavr.cli.console import progress, tell
from clavr.cli.options import PDF, PNG, output_file, promised_by
from clavr.core.errors import ClavrError


def _of_reference(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Against another product")


def validate(
    mask: Annotated[Path, typer.Argument(metavar="MASK.nc", help="A file from `clavr mask`.")],
    stations: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH", help="Station reports. By default the setting validation.stations."
        ),
    ] = None,
    reference: Annotated[
        Path | None, _of_reference("FILE", "Another product in netCDF: a swath, a grid or points.")
    ] = None,
    variable: Annotated[
        str | None, _of_reference("NAME", "The reference's cloud mask or cloud amount.")
    ] = None,
    clear: Annotated[
        list[str] | None,
        _of_reference("VALUES", "The values that mean clear, such as 0,1 or 0..0.1."),
    ] = None,
    cloudy: Annotated[
        list[str] | None, _of_reference("VALUES", "The values that mean cloudy.")
    ] = None,
    time: Annotated[
        str | None, _of_reference("NAME|TIME", "The reference's time variable, or its time in UTC.")
    ] = None,
    png: Annotated[
        Path | None,
        output_file(
            holds=(PNG, PDF), metavar="F", help="Draw the ROC curve and reliability diagram."
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    config: Annotated[Path | None, typer.Option(metavar="F", help="A settings file.")] = None,
) -> None:
    """Score a mask against the cloud cover that stations reported, or against another product."""
    from clavr.files.bundles import outermost
    from clavr.settings.experiments import load_settings
    from clavr.validation.one_mask import ReferenceOptions, read_mask, scored, truth_of
    from clavr.validation.probability import PROBABILITY

    settings = load_settings(config).validation
    choice = ReferenceOptions(variable, clear or (), cloudy or (), time)
    truth = truth_of(stations, reference, choice, settings)
    if png and png.resolve() in [
        outermost(path).resolve() for path in (mask, truth.path, config) if path
    ]:
        raise ClavrError(f"{png}: is an input. Give the picture another name.")
    dataset = read_mask(mask)
    if png and PROBABILITY not in dataset.variables:
        raise ClavrError(f"{mask}: has no {PROBABILITY} to draw. Leave out --png, or use bayes.")
    found = scored(dataset, mask, truth, settings, lambda files: progress(files, "Reading"))
    for note in found.notes:
        tell(f"Note: {note}")
    if png:
        from clavr.diagnostics.figures.style import write
        from clavr.diagnostics.probability import probability_figure

        curves = {mask.name: found.result.probability} if found.result.probability else {}
        kind = "pdf" if promised_by(png) == PDF else "png"
        write(probability_figure(curves, truth.path.name), png, kind, found.simulated)
    record = found.record()
    text = _text(record, found.heading, "reference" if reference else "reported")
    print(json.dumps(record, indent=2, allow_nan=False) if as_json else text)


def _text(record: dict[str, Any], heading: list[str], truth: str) -> str:
    from clavr.validation.scores import SCORES

    counts = record["confusion"]
    lines = ["The mask is of simulated data."] * record["simulated"] + heading
    lines += [
        "",
        f"{'':16}{'mask clear':>12}{'mask cloudy':>13}",
        f"{truth + ' clear':16}{counts['correct_clear']:12}{counts['false_alarms']:13}",
        f"{truth + ' cloudy':16}{counts['misses']:12}{counts['hits']:13}",
        "",
        f"{'':35}  {record['confidence']:.0%} interval, from {record['blocks']} spatial blocks",
    ]
    lines += [
        _line(label, record[name], record["intervals"][name]) for name, label in SCORES.items()
    ]
    if scores := record.get("probability"):
        lines += ["", _line("Brier score", scores["brier"], scores["brier_interval"])]
        lines += [_line("Brier skill", scores["brier_skill"], [])]
        lines += [_line("Area under the ROC curve", scores["roc_area"], []), ""]
        lines += [f"{'Probability':>11}{'cases':>11}{'cloudy':>13}"]
        lines += [
            _line(f"{one['probability']:11.3f}{one['n']:11}", one["frequency"], one["interval"])
            for one in scores["reliability"]
        ]
    return "\n".join(lines)


def _line(label: str, value: float | None, limits: list[float] | None) -> str:
    spread = "undefined" if limits is None else " to ".join(f"{limit:.3f}" for limit in limits)
    return f"{label:26}{'undefined' if value is None else f'{value:.3f}':>9}  {spread}".rstrip()
