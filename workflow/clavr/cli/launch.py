"""Starting Snakemake for `clavr run`, and saying how it went."""

import csv
import json
import re
import signal
import subprocess
import sys
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, partial
from pathlib import Path

from clavr.cli.console import progress, tell
from clavr.cli.surveying import survey_in_parallel
from clavr.core.errors import ClavrError
from clavr.pipeline import lock
from clavr.pipeline.refusal import REFUSED
from clavr.pipeline.setting_up import experiments_of
from clavr.pipeline.taking_back import take_back
from clavr.process.fingerprint import WORKFLOW
from clavr.products.atomic import write_text
from clavr.products.names import MANIFEST, REPLACED
from clavr.settings.experiments import resolved
from clavr.settings.root import Settings

_DRY = {"--dry-run", "--dryrun", "--report"}


def launch(experiments: Mapping[str, Settings], cores: int | None, arguments: list[str]) -> None:
    """Run the workflow. With arguments for Snakemake, its own output is shown."""
    results = next(iter(experiments.values())).output
    if results.exists() and not results.is_dir():
        raise ClavrError(f"{results}: is a file. Give a folder for the results.")
    is_dry = bool(_DRY & set(arguments)) or any(
        re.fullmatch("-[pqkF]*n[pqkF]*", a) for a in arguments
    )
    claimed = cache(lambda: lock.take(results))
    freezes = any(one.frozen_until for one in experiments.values())
    if freezes and not is_dry and (results / REPLACED).is_dir():
        claimed()
        for name, kept in take_back(results, experiments).items():
            tell(
                f"Note: {name} has taken back the days to be frozen that {kept} holds. "
                "Later days need their input, even if they were finished."
            )
    planned = experiments_of(
        experiments, results, partial(survey_in_parallel, cores=cores), progress
    )
    claim = claimed()
    settings = results / "logs" / "settings.yaml"
    write_text(settings, resolved(experiments))

    command = [sys.executable, "-P", "-m", "snakemake", "--snakefile", str(WORKFLOW / "Snakefile")]
    command += ["--configfile", str(settings), "--directory", str(results)]
    command += ["--workflow-profile", str(WORKFLOW / "profiles" / "default")]
    command += ["--cores", str(cores or "all")]
    pipe = None if arguments else subprocess.PIPE
    with subprocess.Popen(
        command + _with_profile(arguments),
        stdout=pipe,
        stderr=pipe and subprocess.STDOUT,
        text=True,
        errors="replace",
        pass_fds=[] if claim is None else [claim],  # the lock lives as long as Snakemake does
    ) as snakemake:
        signal.signal(signal.SIGTERM, lambda *_: snakemake.send_signal(signal.SIGINT))
        errors = _follow(snakemake.stdout) if snakemake.stdout else []
    causes = "".join(f"{error}\n" for error in errors)
    if snakemake.returncode == REFUSED:
        raise ClavrError(f"{causes}No job was started.")
    if snakemake.returncode:
        raise ClavrError(
            f"{causes}The run stopped; its logs are in {results / 'logs'}. What it finished is "
            "kept, and the same command carries on."
        )
    if not is_dry:
        first, with_report = next(iter(planned.values())), "products" not in arguments
        for name, experiment in planned.items():
            has_page = not experiment.settings.report.swept or first in (
                experiment,
                experiment.parent,
            )
            if has_page or not with_report or f"{name}/report.html" in arguments:
                _summarise(results / name, with_report)


def _with_profile(arguments: list[str]) -> list[str]:
    """Let `--profile slurm` mean ours, wherever clavr is installed."""
    ours = WORKFLOW / "workflow" / "profiles" / "slurm"
    pairs = zip(["", *arguments], arguments, strict=False)
    return [str(ours) if pair == ("--profile", "slurm") else pair[1] for pair in pairs]


def _follow(lines: Iterable[str]) -> list[str]:
    """Show Snakemake's progress, and return the jobs' errors, or else its last words."""
    errors: dict[str, None] = {}
    last: deque[str] = deque(maxlen=15)

    def percents() -> Iterator[int]:
        shown = 0
        for line in lines:
            last.append(line.rstrip()[:300])
            if line.startswith("error: "):
                errors[line.removeprefix("error: ").rstrip()] = None
            elif line.startswith(("Warning: ", "Note: ")):
                tell(line.rstrip())
            elif line.startswith("Nothing to be done"):
                tell("Nothing to be done: all is up to date.")
            elif found := re.match(r"(\d+) of (\d+) steps", line):
                percent = 100 * int(found[1]) // int(found[2])
                if not sys.stderr.isatty() and percent // 10 > shown // 10:
                    tell(f"{found[1]} of {found[2]} jobs done")
                yield from range(shown, percent)
                shown = percent

    deque(progress(percents(), "Running", 100), maxlen=0)
    return list(errors or last)


def _summarise(folder: Path, with_report: bool) -> None:
    if not (folder / MANIFEST).is_file():  # another target was asked for
        return
    manifest = json.loads((folder / MANIFEST).read_text())
    with (folder / "inventory.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    verdicts = ", ".join(f"{n} {v}" for v, n in Counter(row["verdict"] for row in rows).items())
    tell(f"{folder.name}{' (simulated data)' if manifest['simulated'] else ''}:")
    tell(f"  Input files: {verdicts}. See {folder / 'inventory.csv'}")
    for row in [row for row in rows if row["verdict"] == "refused"][:10]:
        tell(f"  Refused {row['file']}: {row['reason']}")
    for note in manifest["notes"]:
        tell(f"  {note}")
    for warning in manifest.get("warnings", []):
        tell(f"  Warning: {warning}.")
    if (verdict := folder / "sections" / "paper_verdict.json").is_file():
        tell(f"  {json.loads(verdict.read_bytes())['findings'][0]}")
    if (table := folder / "sweep" / "sweep.csv").is_file():
        if table.read_bytes().splitlines()[1:]:
            tell(f"  The scores of the whole sweep are in {table}")
        else:
            tell("  Warning: the sweep has no scores, since its experiments share no scored day.")
    report = folder / "report.html"
    print(report if with_report and report.is_file() else folder, flush=True)
