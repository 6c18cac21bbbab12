"""`clavr provenance`: where a file came from."""

import json
import sys
from functools import reduce
from operator import or_
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from clavr.cli.console import progress
from clavr.core.errors import ClavrError
from clavr.core.wording import counted

if TYPE_CHECKING:
    from clavr.products.lineage import Ancestor
    from clavr.upkeep.verifying import Verdict


def provenance(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE|DIR",
            help="A product, table or figure; or an experiment, a results folder or an export.",
        ),
    ],
    verify: Annotated[
        bool, typer.Option("--verify", help="Name the files that have changed since.")
    ] = False,
) -> None:
    """Print how a file was made, back to the Level 1b files, or what made a folder."""
    from clavr.products.lineage import lineage, record_of
    from clavr.upkeep import verifying

    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    if not file.is_dir():
        family = list(lineage(file))
        _print_origin([member.record for member in family if member.record], with_settings=True)
        _print_lineage(family)
        if verify:
            _report(file, verifying.verify(family, progress))
        return
    verdict = verifying.verify_folder(file, progress) if verify else None
    if not (verdict and verdict.faults):
        records = list(filter(None, map(record_of, verifying.files_of(file))))
        _print_origin(records, with_settings=False)
    if verdict:
        _report(file, verdict)


def _print_origin(records: list[dict[str, Any]], with_settings: bool) -> None:
    """With its settings, it is that of the first record's file. Without, it is that of all."""
    from clavr.instrument.vintage import Vintage

    own = records[:1] if with_settings else records
    departures = dict.fromkeys(text for record in own for text in record["departures"])
    print(f"Data: {'simulated' if any(record['simulated'] for record in own) else 'observed'}")
    print(f"Departures from the published method: {'; '.join(departures) or 'none'}")
    vintage = reduce(or_, map(Vintage.of_record, records))
    print(f"Albedos calibrated with: {'; '.join(sorted(vintage.sets)) or 'not recorded'}")
    for warning in vintage.warnings:
        print(f"Warning: {warning}.")
    for line in dict.fromkeys(line for record in records for line in _made_with(record)):
        if with_settings or not line.startswith("Setting"):
            print(line)


def _print_lineage(family: list["Ancestor"]) -> None:
    from clavr.files.bundles import is_file

    print("Lineage:")
    for member in family:
        step = f" [{member.record['step']}]" if member.record else ""
        indent, source = "  " * (member.depth + 1), member.source
        if member.repeated:
            print(f"{indent}{member.path}{step} (as above)")
            continue
        digest = f" sha256:{source['sha256']}" if source else ""
        remark = "" if is_file(member.path) else f" ({member.removed or 'not found'})"
        print(f"{indent}{member.path}{step}{digest}{remark}")
        if origin := source.get("origin"):
            print(indent + "  fetched {time} from {address} ({size} bytes)".format(**origin))


def _report(subject: Path, verdict: "Verdict") -> None:
    for path, how in verdict.faults.items():
        print(f"{how.upper()}: {path}")
    for why, count in verdict.absent.items():
        print(f"Not at hand, and so not checked: {counted(count, 'file')} ({why}).")
    if verdict.faults:
        total = len(verdict.faults) + verdict.unchanged
        raise ClavrError(
            f"{subject}: {len(verdict.faults)} of the {total} files in its lineage changed or are "
            "missing. Restore them, or run again."
        )
    print(f"All {verdict.unchanged} files are unchanged.")


def _made_with(record: dict[str, Any]) -> list[str]:
    libraries = ", ".join(f"{name} {number}" for name, number in record["libraries"].items())
    return [
        f"Software: clavr {record['clavr']}, commit {record['commit']}",
        f"Libraries: {libraries}",
        f"Calibration: {record['calibration']}",
        *(f"Setting {name}: {json.dumps(value)}" for name, value in record["settings"].items()),
    ]
