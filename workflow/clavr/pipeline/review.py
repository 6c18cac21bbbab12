"""A plan set against what its results folder holds, before anything is changed."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from clavr.core.errors import ClavrError
from clavr.core.wording import counted
from clavr.files.bundles import MISSING, is_file
from clavr.pipeline import results
from clavr.pipeline.archive import is_in_period
from clavr.pipeline.experiment import Experiment
from clavr.pipeline.frozen import changes_frozen_days, final_products
from clavr.pipeline.orders import Order, Orders
from clavr.pipeline.places import keyed
from clavr.pipeline.plan import Need, Scope
from clavr.products.ledger import DAY, Ledger, experiment_folders, ledgers_in
from clavr.products.names import REPLACED, Product, is_stored
from clavr.products.records import Record, record_beside
from clavr.settings.base import dotted, values_of
from clavr.settings.experiments import recorded_settings

MOST_NAMED = 20  # files in a message


@dataclass(frozen=True)
class Loss:
    """A file that a finished product was made with, and that the run does not have."""

    path: str
    day: date


def review(orders: Orders) -> list[Loss]:
    """Refuse a plan that would change or miss frozen products, and give the files that it lacks."""
    losses: list[Loss] = []
    folders = (one for one in experiment_folders(Path()) if one.name not in orders.plan.experiments)
    others = {folder.name: ledgers_in(folder) for folder in folders}
    for scope in (scope for scope in results.scopes_of(orders.plan) if not scope.experiment.parent):
        _check_settings(scope)
        _check_region_file(orders, scope)
        paths = [*results.all_products(scope), *results.composites(scope)]
        planned = dict.fromkeys(orders.making(path) for path in paths if path not in orders.frozen)
        waiting = [order for order in planned if not order.was_made]
        for order in waiting:
            check_frozen_inputs(order)
            losses += _lacking(order)
        frozen = scope.experiment.frozen
        # The next day may have been made without that orbit before this run froze its eve.
        for order in planned if frozen.before < frozen.until else waiting:
            losses += _from_the_day_before(order)
        for ledger in [*ledgers_in(Path(scope.experiment.name)), *_sharing(waiting, others, scope)]:
            losses += _of_lost_days(orders, scope, ledger)
    orders.known.save()
    by_name = {Path(loss.path).name: loss for loss in losses}
    return sorted(by_name.values(), key=lambda loss: (loss.day, loss.path))


def warning_of(losses: list[Loss]) -> str:
    """What to tell the user of them, line by line."""
    lines = [
        f"finished products were made with {counted(len(losses), 'file')} that this "
        "run does not have:",
        *_named([(loss.path, loss.day) for loss in losses]),
        f"Their days are made without them, or dropped. What this replaces is kept in "
        f"{Path(REPLACED).absolute()}.",
        "If the files were put away, set `frozen_until` to the last day that they finished, and "
        "run again. The orbit that ends that day must stay, since the next day begins in it.",
        "If they were bad, `clavr clean --yes` deletes all that is kept.",
    ]
    return "\n".join(f"Warning: {line}" for line in lines)


def warning_of_rewritten(experiments: Iterable[Experiment]) -> str:
    """It is no refusal, since a yearly file of fields changes whenever it grows."""
    files = {path: day for one in experiments for path, day in one.rewritten_files.items()}
    lines = [
        "days are frozen as they were made, before these files changed:",
        *_named(list(files.items())),
        "A file that has only grown needs nothing. For a correction, set `frozen_until` before the "
        "day that is named. Run with the input from that day on, and any orbit that runs into it.",
    ]
    return "\n".join(f"Warning: {line}" for line in lines) if files else ""


def _named(files: Sequence[tuple[Path | str, date]]) -> list[str]:
    more = [f"  and {len(files) - MOST_NAMED} more"] * (len(files) > MOST_NAMED)
    return [f"  {file} ({day})" for file, day in files[:MOST_NAMED]] + more


def _check_settings(scope: Scope) -> None:
    """Those of the rules that have frozen products must be as they were."""
    experiment, ledger = scope.experiment, scope.experiment.frozen.ledger
    if not (ledger and experiment.frozen.days):
        return
    rules = {rule for rule, _ in experiment.frozen_by_day if rule in scope.plan.rules}
    names = {name for rule in rules for name in scope.plan.settings(rule, experiment)}
    names = (names | {"methods", "region"}) - {"start", "end"}  # which have a check of their own
    names |= {"composite"} if experiment.frozen.composites else set()
    then = dotted(values_of(keyed(recorded_settings(ledger.settings), ledger.places), names))
    now = dotted(experiment.keyed_values(names))
    if changed := sorted(name for name in then | now if then.get(name) != now.get(name)):
        raise changes_frozen_days(", ".join(changed), experiment.frozen.until)


def _check_region_file(orders: Orders, scope: Scope) -> None:
    """The settings tell only its name, and other polygons would make one record of two regions."""
    if not (file := scope.settings.region and scope.settings.region.file):
        return
    for (rule, _), days in scope.experiment.frozen_by_day.items():
        had = _files_of(days[max(days)][0]) if rule == "calibrate" else {}
        if had and orders.known.entry(file)[1] not in had.values():
            raise changes_frozen_days(f"the edit of {file}", scope.experiment.frozen.until)


def check_frozen_inputs(order: Order) -> None:
    """Snakemake deletes a job's outputs before the job could find that it lacks something."""
    output, orders = next(iter(order.outputs)), order.orders
    for path, need in order.inputs.items():
        if path not in orders.frozen or need is Need.RECORD or not (name := Product.of(path)):
            continue
        remedy = f"Or bring back that day's input, and set `frozen_until` to {name.day - DAY}."
        if not Path(path).is_file():
            raise ClavrError(
                f"{Path(path).absolute()}: is gone, but {output} needs it, and {name.day} is "
                f"frozen. Restore it, or freeze the days that need it too. {remedy}"
            )
        if name.rule == "calibrate":  # a composite reads the pixels of all its days
            for file, digest in _files_of(path).items():
                try:
                    orders.known.find(digest, [Path(file)])
                except ClavrError:
                    raise ClavrError(
                        f"{file}: is gone, but {output} needs its pixels, since the period goes on "
                        "past `frozen_until`. Restore it. To end the periods with each piece of a "
                        "record, set `end`."
                    ) from None


def _lacking(order: Order) -> Iterator[Loss]:
    """The files that a job's earlier outputs had. A field that is still there has given way."""
    for path in _not_among(next(iter(order.outputs)), map(Path, order.hashes), order.orders):
        if order.rule.name == "calibrate" or not is_file(Path(path)):
            yield Loss(path, order.scope.day)


def _from_the_day_before(order: Order) -> Iterator[Loss]:
    """The orbits that ran from a frozen day into that of a `calibrate` job."""
    scope, before = order.scope, order.scope.day - DAY
    entry = scope.experiment.frozen.days.get((scope.series, before))
    if entry and order.rule.name == "calibrate":
        for product in scope.products("calibrate", [before]):
            lacking = _not_among(product, scope.level1b, order.orders)
            yield from (Loss(p, scope.day) for p in lacking if Path(p).name in entry["onward"])


def _sharing(waiting: list[Order], others: dict[str, list[Ledger]], scope: Scope) -> list[Ledger]:
    """Those of other runs' experiments whose products these jobs replace. None may be frozen."""
    outputs, found = {path for order in waiting for path in order.outputs}, []
    for name, ledgers in others.items():
        for ledger in (ledger for ledger in ledgers if not outputs.isdisjoint(ledger.products)):
            is_further = name.rpartition(".")[0] == scope.experiment.name
            if not is_further and (frozen := outputs & final_products(Path(), ledger).keys()):
                raise ClavrError(
                    f"{Path(min(frozen)).absolute()}: is frozen in the experiment {name}, and "
                    f"{scope.experiment.name} would replace it. Run both, or use another results "
                    f"folder, or delete the folder {name} if you need it no longer."
                )
            found.append(ledger)
    return found


def _of_lost_days(orders: Orders, scope: Scope, ledger: Ledger) -> Iterator[Loss]:
    """The files of days that have no job now, or one under another key."""
    experiment, tle = scope.experiment, [scope.settings.reading.tle]
    at_hand = {path.name for path in experiment.archive.surveys}
    region = Path((ledger.settings.get("region") or {}).get("file") or "").name  # is no data
    for path in (p for p in ledger.products if p.startswith("store/calibrate-")):
        if path in orders.frozen or not (name := Product.of(path)):
            continue
        files = scope.plan.with_lead(experiment, name.series).get(name.day, [])
        is_wanted = is_in_period(name.day, scope.settings)
        for file in _not_among(path, [*files, *filter(None, tle)], orders):
            is_lost = is_wanted or not (Path(file).name in at_hand or is_file(Path(file)))
            if is_lost and Path(file).name != region:
                yield Loss(file, name.day)


def _not_among(product: str, files: Iterable[Path], orders: Orders) -> list[str]:
    """Those of a product's files that none of these is. One that has only changed is no loss."""
    if not (had := _files_of(product)):
        return []
    present = {file: orders.known.entry(file)[1] for file in files}
    contents = set(present.values())
    changed = {f.name for f, digest in present.items() if digest not in (MISSING, *had.values())}
    return [
        p for p, digest in had.items() if digest not in contents and Path(p).name not in changed
    ]


def _files_of(product: str) -> dict[str, str]:
    """The user's files behind a product, with their hashes."""
    record: Record = record_beside(product)
    if not record and product.endswith(".nc") and Path(product).is_file():  # of release 0.2.0
        from clavr.products.lineage import find_input, record_of

        sources = (record_of(Path(product)) or {"inputs": []})["inputs"]
        users = (source for source in sources if not is_stored(source["path"]))
        return {str(find_input(Path(product), source)): source["sha256"] for source in users}
    return {path: digest for path, digest in record.get("files", {}).items() if digest != MISSING}
