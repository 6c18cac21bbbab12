"""The ledger that a plan gives an experiment."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from pathlib import Path

from clavr.pipeline import results
from clavr.pipeline.plan import Need, Scope
from clavr.products.ledger import DAY, Ledger
from clavr.products.names import Product


def ledger_of(scope: Scope, recipe_of: Callable[[str], str]) -> Ledger:
    """What the experiment will hold when the run has finished."""
    experiment, each = scope.experiment, results.own_series(scope)
    products = results.all_products(scope)
    for one in each:
        products += one.lead_products() + one.products("simulate", one.days_of("simulate"))
    rules = {rule for name in results.diagnostics(scope) for rule in results.rules_for(scope, name)}
    surveys = results.surveys(scope)
    return Ledger(
        settings=scope.settings.model_dump(mode="json"),
        days={one.series: _days(one) for one in each},
        platforms=experiment.archive.platforms,
        simulated=experiment.archive.simulated,
        products={path: recipe_of(path) or None for path in products},
        for_diagnostics=[
            path for one in each for r in sorted(rules) for path in one.products(r, one.days_of(r))
        ],
        spent=_spent(scope, products),
        composites=[period.name for period in results.composite_periods(scope)],
        refused={path: s for path, s in surveys.items() if s["verdict"] == "refused"},
        places=experiment.places,
        monthly_rules=list(filter(scope.plan.is_monthly, scope.plan.rules)),
        results=str(Path.cwd()),
    )


def _days(scope: Scope) -> dict[str, dict]:
    frozen, seconds = scope.experiment.frozen.days, scope.experiment.archive.seconds
    surveys = scope.experiment.archive.surveys
    return {
        str(day): frozen.get((scope.series, day))
        or {
            "files": [path.name for path in paths],
            "onward": [path.name for path in paths if surveys[path].end[:10] > str(day)],
            "seconds": seconds[scope.series, day],
            "lead": day not in scope.files,
        }
        for day, paths in scope.files_with_lead.items()
    }


def _spent(scope: Scope, products: list[str]) -> list[str]:
    """Masks and grids are results, and `calibrate` locates a mask's pixels. The rest may go."""
    kept = {"simulate", "calibrate", *scope.settings.methods}
    needed = {
        path for rule in results.diagnostics(scope) for path in scope.reads(rule, [Need.DATA])
    }
    for one in results.own_series(scope):
        needed |= _needed_later(one)
    names = {path: Product.of(path) for path in products if path not in needed}
    return [p for p, name in names.items() if name and not (name.is_grid or name.rule in kept)]


def _needed_later(scope: Scope) -> set[str]:
    """What the next day reads, and its month, which it changes; and what cannot be made again."""
    experiment, needed = scope.experiment, set[str]()
    following: date = max(scope.files) + DAY
    final, month = set(experiment.frozen_products), following.replace(day=1)
    days = (day for day in scope.files if day > experiment.frozen.until)
    for day in [*(day for day in days if final or day >= month), following]:
        read = {p for rule in scope.product_rules() for p in replace(scope, day=day).reads(rule)}
        needed |= read if day >= month else read & final
    return needed
