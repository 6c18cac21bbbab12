"""A plan set against what its results folder holds, before anything is changed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from clavr.core.bundles import MISSING, is_file
from clavr.core.errors import ClavrError
from clavr.pipeline import results
from clavr.pipeline.experiment import keyed, values_of
from clavr.pipeline.frozen import changes_frozen_days
from clavr.pipeline.orders import Order, Orders
from clavr.pipeline.plan import Need, Scope
from clavr.products.ledger import DAY, ledgers_in
from clavr.products.names import REPLACED, Product, is_stored
from clavr.products.records import Record, record_beside
from clavr.settings.base import dotted
from clavr.settings.root import Settings

MOST_NAMED = 20  # files in a message


@dataclass(frozen=True)
class Loss:
    """A file that a finished product was made with, and that the run does not have."""

    path: str
    day: date


def review(orders: Orders) -> list[Loss]:
    """Refuse a plan that would change or miss frozen products, and give the files that it lacks."""
    losses: dict[str, Loss] = {}
    for scope in results.scopes_of(orders.plan):
        if scope.experiment.parent:
            continue
        _check_settings(scope)
        paths = [*results.all_products(scope), *results.composites(scope)]
        planned = dict.fromkeys(orders.making(path) for path in paths if path not in orders.frozen)
        for order in (order for order in planned if not order.was_made):
            _check_frozen_inputs(order)
            losses |= {loss.path: loss for loss in _lacking(order)}
        losses |= {loss.path: loss for loss in _of_lost_days(orders, scope)}
    orders.known.save()
    return sorted(losses.values(), key=lambda loss: (loss.day, loss.path))


def warning_of(losses: list[Loss]) -> str:
    """What to tell the user of them, line by line."""
    lines = [
        f"finished products were made with {len(losses)} file{'s' * (len(losses) > 1)} that this "
        "run does not have:",
        *(f"  {loss.path} ({loss.day})" for loss in losses[:MOST_NAMED]),
        *[f"  and {len(losses) - MOST_NAMED} more"] * (len(losses) > MOST_NAMED),
        f"Their days are made again without them, or dropped. What this replaces is kept in "
        f"{Path(REPLACED).absolute()}.",
        "If the files were put away, set `frozen_until` to the last day that they finished, and "
        "run again. The orbit that ends that day must stay, since the next day begins in it.",
        "If they were bad, `clavr clean` deletes what was kept.",
    ]
    return "\n".join(f"Warning: {line}" for line in lines)


def _check_settings(scope: Scope) -> None:
    """Those of the rules that have frozen products must be as they were."""
    experiment, ledger = scope.experiment, scope.experiment.frozen.ledger
    if not (ledger and experiment.frozen.days):
        return
    rules = {rule for rule, _ in experiment.frozen_products if rule in scope.plan.rules}
    names = {name for rule in rules for name in scope.plan.settings(rule, experiment)}
    names = (names | {"methods"}) - {"start", "end"}  # which have a check of their own
    names |= {"composite"} if experiment.frozen.composites else set()
    then = dotted(values_of(keyed(Settings.model_validate(ledger.settings), ledger.places), names))
    now = dotted(experiment.keyed_values(names))
    if changed := sorted(name for name in then | now if then.get(name) != now.get(name)):
        raise changes_frozen_days(", ".join(changed), experiment.frozen.until)


def _check_frozen_inputs(order: Order) -> None:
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


def _of_lost_days(orders: Orders, scope: Scope) -> Iterator[Loss]:
    """The files of days that have no job now, or one under another key."""
    settings, experiment = scope.settings, scope.experiment
    listed = (path for ledger in ledgers_in(Path(experiment.name)) for path in ledger.products)
    for path in (p for p in listed if p.startswith("store/calibrate-") and p not in orders.frozen):
        name = Product.of(path)
        assert name
        has_begun = settings.lead_in or (settings.start or name.day) <= name.day
        if has_begun and name.day <= (settings.end or name.day):
            files = scope.plan.with_lead(experiment, name.series).get(name.day, [])
            for file in _not_among(path, [*files, *filter(None, [settings.reading.tle])], orders):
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
