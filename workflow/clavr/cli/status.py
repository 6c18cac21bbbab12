"""`clavr status`: a calendar of what a results folder holds."""

import json
from calendar import monthrange
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Annotated, Any

import typer

from clavr.core.wording import size_text

Results = Annotated[Path, typer.Argument(metavar="[RESULTS]", help="The results folder.")]
DEFAULT_RESULTS = Path("results")
MARKS = {"done": "#", "frozen": "F", "stale": "s", "missing": "m", "no input": "."}
RULER = "1   5    10   15   20   25   30"
MOST_REASONS = 12  # for one satellite


def status(
    results: Results = DEFAULT_RESULTS,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Show which days are done, missing, stale and frozen, and why, and what takes the disk."""
    from clavr.cli.surveying import survey_in_parallel
    from clavr.upkeep.disk import check_results
    from clavr.upkeep.status import status_of

    check_results(results)
    found = status_of(results, survey_in_parallel)
    if as_json:
        print(json.dumps(found, indent=1))
        return
    print("A run is at work here.\n\n" * found["running"], end="")
    for name, experiment in found["experiments"].items():
        print("\n".join(_lines(name, experiment)), end="\n\n")
    print("   ".join(f"{mark} {state}" for state, mark in MARKS.items()))
    print(f"\nDisk: {size_text(sum(found['disk'].values()))}")
    for part, size in found["disk"].items():
        print(f"  {size_text(size):>9}  {part}")


def _lines(name: str, experiment: dict[str, Any]) -> Iterator[str]:
    facts = ["simulated data"] * experiment["simulated"]
    facts += [f"frozen until {experiment['frozen_until']}"] * bool(experiment["frozen_until"])
    facts += ["with a report" if experiment["has_report"] else "no report"]
    yield f"{name} ({', '.join(facts)})"
    for series, calendar in experiment["series"].items():
        days, months, width = calendar["days"], calendar["months"], max(len(series), 7)
        yield f"  {series:{width}}  {RULER}  month"
        for month in dict.fromkeys(day[:7] for day in days):
            length = monthrange(*map(int, month.split("-")))[1]
            entries = (days.get(f"{month}-{number + 1:02}") for number in range(length))
            marks = "".join(MARKS[entry["state"]] if entry else " " for entry in entries)
            yield f"  {month:{width}}  {marks:31}  {months.get(month, {'state': ''})['state']}"
        counts = Counter(entry["state"] for entry in days.values())
        yield f"  Days: {', '.join(f'{counts[s]} {s}' for s in MARKS if counts[s]) or 'none'}."
        reasons = [*_reasons(days), *_reasons(months)]
        yield from reasons[:MOST_REASONS]
        if len(reasons) > MOST_REASONS:
            yield f"  And {len(reasons) - MOST_REASONS} more; --json has all."


def _reasons(entries: dict[str, dict[str, str]]) -> Iterator[str]:
    """One line for each run of days, or of months, that have the same."""
    for entry, group in groupby(entries, key=entries.__getitem__):
        first, *rest = group
        if entry["state"] not in ("done", "frozen"):
            span = f"{first} to {rest[-1]}" if rest else first
            yield f"  {span}: {entry['state']}{', since ' * bool(entry['why'])}{entry['why']}."
