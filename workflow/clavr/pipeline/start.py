"""What a run does to its results folder before its first job."""

import atexit
import shutil
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from clavr.core.errors import ClavrError
from clavr.pipeline import local_run, results
from clavr.pipeline.orders import Order, Orders
from clavr.pipeline.plan import Scope
from clavr.pipeline.replaced import keep
from clavr.pipeline.review import check_frozen_inputs
from clavr.pipeline.snakemake_internals import Workflow
from clavr.products.atomic import duplicate
from clavr.products.known_files import sha256
from clavr.products.ledger import BEGUN, FINISHED, Ledger, experiment_folders, ledgers_in
from clavr.products.names import MANIFEST, STORE, companions, superseded
from clavr.products.records import UNFINISHED, sidecar, write_record
from clavr.version import __version__

MIXED = (
    "Warning: only the files that you asked for are made. The rest of {name}, with its "
    "settings.yaml and report, is of an earlier run. Run without targets to bring it up to date."
)


def start(orders: Orders, workflow: Workflow, lacks_files: bool) -> None:
    """Keep what could not be made again, note what is begun, and remove what is out of date."""
    rules = orders.plan.rules
    waiting = [orders.of(*job) for job in workflow.jobs_to_run() if job[0] in rules]
    if workflow.only_touches:
        _vouch_for(waiting)
        return
    for order in waiting:  # the review cannot know which products and composites are forced
        if order.wildcards.keys() & {"key", "period"}:
            check_frozen_inputs(order)
    scopes = results.scopes_of(orders.plan)
    changing = [o.scope.experiment.name for o in waiting if o.rule.name == "experiment"]
    retired = list(_retired(orders))
    reasons = [
        *["input is lacking"] * lacks_files,
        *(f"{name} drops finished days" for name in changing if _drops_days(orders, name)),
        *(f"the satellite of {name} has no folder of its own now" for name in retired),
        *(f"this run replaces products of {name}" for name in _others_affected(orders, waiting)),
        *["they are of another release"] * any(map(_is_of_another_release, waiting)),
    ]
    if reasons:
        endangered = [path for o in waiting for path in o.records if path.startswith(f"{STORE}/")]
        kept = keep(Path(), [folder.name for folder in experiment_folders(Path())], endangered)
        why = " and ".join(reasons)
        print(f"Note: earlier results are kept in {kept.absolute()}, since {why}.", file=sys.stderr)
    for name in retired:
        shutil.rmtree(name)
    for name in changing:
        if not Path(name, FINISHED).is_file() and (early := Ledger.of(Path(name))):
            early.write(Path(name), FINISHED)  # its manifest is about to go
        orders.ledger(name).write(Path(name), BEGUN)
    for order in waiting:
        _keep_the_months_map(order)
        for path, record in order.records.items() if order.is_current else ():
            write_record(path, record | UNFINISHED)  # forced, and still to do after a kill
    for scope in scopes if changing else ():
        _remove_stale(orders, scope)
    for name in _left_mixed(orders, waiting):
        # At the end, where Snakemake's own lines do not bury it.
        atexit.register(print, MIXED.format(name=name), file=sys.stderr)
    orders.known.save()
    if workflow.is_local:
        workflow.lift_rate_limit()
        local_run.start_server()


def _left_mixed(orders: Orders, waiting: list[Order]) -> Iterator[str]:
    """The finished experiments that are out of date, and of which only some files are asked for."""
    for name in orders.plan.experiments:
        rules = {o.rule.name for o in waiting if o.wildcards.get("experiment") == name}
        is_partial = rules and "experiment" not in rules and Path(name, MANIFEST).is_file()
        if is_partial and not orders.of("experiment", {"experiment": name}).is_current:
            yield name


def _drops_days(orders: Orders, experiment: str) -> bool:
    """As a later `start` does. `frozen_until` can then still take them back."""
    days = set(orders.ledger(experiment).own_days())
    return any(set(ledger.own_days()) - days for ledger in ledgers_in(Path(experiment))[:1])


def _others_affected(orders: Orders, waiting: list[Order]) -> Iterator[str]:
    """The experiments of other runs that share a product which is to change, such as a month's."""
    experiments = orders.plan.experiments
    changing = {
        (path, record["recipe"])
        for order in waiting
        for path, record in order.records.items()
        if record.get("recipe") not in (None, order.recipe)
    }
    for folder in experiment_folders(Path()) if changing else ():
        is_ours = folder.name in experiments or folder.name.rpartition(".")[0] in experiments
        if not is_ours and (ledger := Ledger.of(folder)) and changing & ledger.products.items():
            yield folder.name


def _is_of_another_release(order: Order) -> bool:
    for path, record in order.records.items():
        is_early = "recipe" not in record and (record or path.endswith(".nc"))
        if (is_early or record.get("clavr", __version__) != __version__) and Path(path).is_file():
            return True
    return False


def _retired(orders: Orders) -> Iterator[str]:
    """The folders of further satellites that are so no longer."""
    experiments = orders.plan.experiments
    for folder in experiment_folders(Path()):
        name, _, series = folder.name.rpartition(".")
        if name in experiments and folder.name not in experiments:
            ledger = Ledger.of(folder) or Ledger.of(folder, BEGUN)
            if ledger and ledger.settings["report"]["satellite"] == series:
                yield folder.name


def _keep_the_months_map(order: Order) -> None:
    """The days that were made with a vegetation map may be frozen, now or after a kill."""
    if order.rule.name.endswith("_monthly") or not order.scope.plan.is_monthly(order.rule.name):
        return
    for path in map(Path, order.records):
        if path.is_file():
            duplicate(path, kept := superseded(path, sha256(path)))
            duplicate(sidecar(path), sidecar(kept))


def _remove_stale(orders: Orders, scope: Scope) -> None:
    """Or the target `products`, or an interruption, would leave old tables beside new data."""
    plan, name = orders.plan, scope.experiment.name
    wanted = [orders.of(rule, {"experiment": name}) for rule in results.diagnostics(scope)]
    wanted += [orders.of("report", {"experiment": name})]
    maps = [*results.composites(scope), *results.geotiffs(scope)]
    wanted += [orders.making(path) for path in maps if path not in orders.frozen]
    current = set(orders.frozen)
    for order in wanted:
        with suppress(ClavrError):  # its job will say what is wrong with its files
            current.update(order.outputs if order.is_current else ())
    for rule in *plan.declaring("when"), "composite", "composite_geotiff", "report":
        for pattern in plan.rules[rule].outputs:
            inside = pattern.partition("/")[2].format(period="????-??-??_????-??-??")
            for path in Path(name).glob(inside):
                if str(path) not in current:
                    _remove(path)


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
        return
    for file in path, *companions(path):
        file.unlink(missing_ok=True)
        sidecar(file).unlink(missing_ok=True)


def _vouch_for(waiting: list[Order]) -> None:
    """`--touch`: the user says that the files which are there are up to date."""
    from clavr.products.lineage import record_of

    for order in waiting:
        for path in filter(Path.is_file, map(Path, order.records)):
            if record := record_of(path):
                facts = {"sha256": sha256(path), "size": path.stat().st_size, **order.signature}
                write_record(path, record | facts)
        if order.rule.name == "experiment":
            name = order.scope.experiment.name
            order.orders.ledger(name).write(Path(name), FINISHED)
