"""Having Snakemake run the jobs whose orders are not up to date, and no others."""

import math
import os
import time
from functools import partial

from snakemake.io import ancient

from clavr.core.errors import ClavrError
from clavr.pipeline.orders import Orders, log_of
from clavr.pipeline.plan import Need
from clavr.pipeline.snakemake_internals import MISREAD, Wildcards, Workflow


def give_orders(orders: Orders, workflow: Workflow) -> None:
    """Give each rule that has a command its inputs, its log and the param `order`."""
    for name, rule in orders.plan.rules.items():
        if rule.has_command:
            inputs, write = partial(_inputs, orders, workflow, name), partial(_write, orders, name)
            workflow.take_over(name, inputs, write, log_of(rule))


def _write(orders: Orders, rule: str, wildcards: Wildcards) -> str:
    return orders.of(rule, wildcards).write()


def _inputs(orders: Orders, workflow: Workflow, rule: str, wildcards: Wildcards) -> list[str]:
    """What Snakemake is told of. Frozen files have no job, so it need not know them."""
    order = orders.of(rule, wildcards)
    if frozen := order.outputs.keys() & orders.frozen.keys():
        raise ClavrError(f"{min(frozen)}: is frozen, and is not made again.")
    if not order.is_current:
        workflow.force(next(iter(order.outputs)))
    may_run = workflow.is_forced or not order.is_current
    # Snakemake runs a job again for an input that is newer than its outputs, and stops at one that
    # is dated in the future. An input that is up to date is better left out than misjudged.
    latest = time.time() if may_run else min(map(_date_of, order.records))

    def is_wanted(path: str, need: Need) -> bool:
        if (earlier := orders.making(path)).is_current:
            return _date_of(path) <= latest
        return may_run and not (earlier.is_cleaned and need is Need.RECORD)

    made = [p for p, need in order.inputs.items() if p not in orders.frozen and is_wanted(p, need)]
    users = [p for p in order.hashes if not MISREAD.search(p) and _date_of(p) <= time.time()]
    return [*made, *map(ancient, users)]


def _date_of(path: str) -> float:
    """A file that is absent, such as a shortcut which has served, comes after any date."""
    try:
        return os.stat(path).st_mtime  # noqa: PTH116
    except OSError:
        return math.inf
