"""`clavr clean`: what a results folder no longer needs."""

import os
from collections import defaultdict
from pathlib import Path
from typing import Annotated

import typer

from clavr.cli.console import tell
from clavr.cli.status import DEFAULT_RESULTS, Results
from clavr.core.wording import counted, size_text


def clean(
    results: Results = DEFAULT_RESULTS,
    yes: Annotated[bool, typer.Option("--yes", help="Delete what is listed.")] = False,
    intermediates: Annotated[
        bool,
        typer.Option(
            "--intermediates", help="Include intermediate products that no later day needs."
        ),
    ] = False,
) -> None:
    """List what no experiment uses, what was replaced, and old logs and orders."""
    from clavr.pipeline import lock
    from clavr.upkeep.disk import check_results

    check_results(results)
    claim = lock.take(results) if yes else None
    try:
        _clean(results, yes, intermediates)
    finally:
        if claim is not None:
            os.close(claim)


def _clean(results: Path, yes: bool, intermediates: bool) -> None:
    from clavr.upkeep.cleaning import delete, leftovers
    from clavr.upkeep.disk import bytes_freed

    found, root = leftovers(results, intermediates), results.resolve()
    kinds = {
        "Used by no experiment": found.unused,
        "Replaced. These may be the only products of input that is gone": found.replaced,
        "Old logs and orders": found.logs,
        "Intermediates that no later day can need": found.intermediates,
    }
    total = size_text(bytes_freed(path for paths in kinds.values() for path in paths))
    for title, paths in kinds.items():
        by_folder = defaultdict(list)
        for path in paths:
            depth = 3 if paths is found.replaced else 2
            by_folder["/".join(path.relative_to(root).parts[:depth])].append(path)
        print(f"{title}:\n" * bool(paths), end="")
        for folder, inside in by_folder.items():
            count = f"{counted(len(inside), 'file')}, " * (paths is not found.replaced)
            print(f"  {folder}: {count}{size_text(bytes_freed(inside))}")
    if not any(kinds.values()):
        print("There is nothing to delete.")
    elif yes:
        delete(results, found)
        print(f"Deleted, which frees {total}.")
    else:
        tell(f"Nothing has been deleted. With --yes, this frees {total}.")
