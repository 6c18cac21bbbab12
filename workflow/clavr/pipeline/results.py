"""What an experiment's folder should hold."""

from datetime import timedelta
from pathlib import Path
from typing import Any

from clavr.composites.periods import Period, periods
from clavr.pipeline.days import days_with_every_mask
from clavr.pipeline.notes import notes_on
from clavr.pipeline.plan import Plan, Scope
from clavr.products.names import DAILY_SCORES, MANIFEST, STATION_CALLS, section
from clavr.settings.experiments import resolved

MOST_PAIRS_SHOWN = 3  # in the first experiment's report; with more, each is only in its own


def all_products(scope: Scope) -> list[str]:
    """The grids of every mask and satellite, and all that they are made from."""
    return [
        path
        for one in own_series(scope)
        for rule in scope.product_rules()
        if rule != "simulate"
        for path in one.products(rule, one.days_of(rule))
    ]


def surveys(scope: Scope) -> dict[str, dict[str, Any]]:
    """What each input file is, and the refused ones that left with the frozen days' input."""
    ledger, found = scope.experiment.frozen.ledger, scope.experiment.archive.surveys
    names, refused = {path.name for path in found}, ledger.refused if ledger else {}
    gone = {p: s | {"gone": True} for p, s in refused.items() if Path(p).name not in names}
    return gone | {str(path): vars(survey) for path, survey in found.items()}


def manifest(scope: Scope) -> dict[str, Any]:
    """What `experiment.json` says beside its products."""
    return {
        "experiment": scope.experiment.name,
        "methods": scope.settings.methods,
        "simulated": scope.experiment.archive.simulated,
        "notes": notes_on(scope.experiment) + _unscored(scope),
        "sections": sections(scope),
    }


def saved_settings(scope: Scope) -> str:
    """The text of `settings.yaml`."""
    return resolved({scope.experiment.name: scope.settings})


def sections(scope: Scope) -> list[str]:
    """The listings of the diagnostics that go into the report."""
    return [section(scope.experiment.name, rule) for rule in diagnostics(scope)]


def composites(scope: Scope, suffix: str = ".nc") -> list[str]:
    """The experiment's composites, if it asks for any."""
    folder = f"{scope.experiment.name}/composites"
    return [f"{folder}/composite_{period.name}{suffix}" for period in composite_periods(scope)]


def geotiffs(scope: Scope) -> list[str]:
    """The same as GeoTIFF, if it asks for that."""
    is_wanted = scope.settings.composite and scope.settings.composite.format == "geotiff"
    return composites(scope, ".tif") if is_wanted else []


def composite_periods(scope: Scope) -> list[Period]:
    """The frozen ones, and then those that are counted from the day after them."""
    settings, frozen = scope.settings, scope.experiment.frozen
    if not settings.composite:
        return []
    start = settings.start
    if final := frozen.composites:
        start = max(final[-1].last + timedelta(1), start or final[-1].last)
    days = [day for one in scope.each_series() for day in one.days_of(settings.composite.method)]
    days = [day for day in days if day >= (start or day)]
    return final + periods(days, settings.composite.length, start, settings.end)


def days_without(scope: Scope, rule: str) -> int:
    """How many satellite-days lack a rule's product, as the first days lack CLAVR-3."""
    return sum(len(one.files) - len(one.days_of(rule)) for one in scope.each_series())


def is_first(scope: Scope) -> bool:
    """Whether the experiment is the one that the others are set against."""
    return scope.experiment.name == _peers(scope)[0]


def others(scope: Scope) -> list[str]:
    """Each experiment is compared with the first only, so the cost grows linearly."""
    first, *rest = _peers(scope)
    return rest if is_first(scope) else [first]


def is_sweep(scope: Scope) -> bool:
    """Whether the experiment is one of a sweep's."""
    return bool(scope.settings.report.swept and others(scope))


def has_report(scope: Scope) -> bool:
    """Whether the target `all` makes its page."""
    return is_first(scope) or not is_sweep(scope)


def linked_reports(scope: Scope) -> list[str]:
    """The other experiments to whose pages its own leads."""
    return [name for name in others(scope) if has_report(scope.plan.scope({"experiment": name}))]


def compared_files(scope: Scope) -> list[str]:
    """The manifests of all sides, which follow their products, and their scores."""
    files = []
    for name in scope.experiment.name, *others(scope):
        made = diagnostics(scope.plan.scope({"experiment": name}))
        files += [f"{name}/{MANIFEST}", f"{name}/settings.yaml"]
        files += [f"{name}/{DAILY_SCORES}"] * ("daily_scores" in made)
        files += [f"{name}/{STATION_CALLS}"] * ("station_calls" in made)
    return files


def comparisons_shown(scope: Scope) -> list[str]:
    """The other experiments' comparisons that the first one's report repeats."""
    pairs = others(scope) if is_first(scope) and not is_sweep(scope) else []
    return [section(name, "comparison") for name in pairs if len(pairs) <= MOST_PAIRS_SHOWN]


def satellites(scope: Scope) -> dict[str, list[str]]:
    """For each folder that reports on a satellite of this experiment: its name, and its days."""
    main = scope.experiment.parent or scope.experiment
    found = {}
    for one in main, *main.further_satellites():
        days = main.archive.files[one.series]
        found[one.name] = [one.satellite, *map(str, (len(days), min(days), max(days), one.day))]
    return found


def months_shown(scope: Scope) -> list[str]:
    """The further satellites' months, whose findings the experiment's report repeats."""
    further = (
        scope.plan.scope({"experiment": e.name}) for e in scope.experiment.further_satellites()
    )
    return [section(one.experiment.name, "month") for one in further if "month" in diagnostics(one)]


def netcdf_products(plan: Plan) -> list[str]:
    """The input of the target `products`."""
    paths = []
    for scope in scopes_of(plan):
        name, has_series = scope.experiment.name, "series" in diagnostics(scope)
        paths += [f"{name}/{MANIFEST}", *composites(scope), *geotiffs(scope)]
        paths += [f"{name}/sites/series.nc"] * has_series
    return paths


def everything(plan: Plan) -> list[str]:
    """The input of the target `all`."""
    return [
        pattern.format(experiment=scope.experiment.name)
        for scope in scopes_of(plan)
        for rule in ["inventory", "experiment", *_made_by_default(scope)]
        for pattern in plan.rules[rule].outputs
    ]


def _made_by_default(scope: Scope) -> list[str]:
    if has_report(scope):
        return [*diagnostics(scope), "report"]
    return [rule for rule in diagnostics(scope) if scope.plan.declared(rule, "in_sweeps")]


def _peers(scope: Scope) -> list[str]:
    """The experiments, or else their reports on the same further satellite."""
    role = {name: e.parent and e.series for name, e in scope.plan.experiments.items()}
    return [name for name in role if role[name] == role[scope.experiment.name]]


def scopes_of(plan: Plan) -> list[Scope]:
    """One for each experiment."""
    return [plan.scope({"experiment": name}) for name in plan.experiments]


def own_series(scope: Scope) -> list[Scope]:
    """One for each satellite whose products the experiment's folder holds."""
    return [one for one in scope.each_series() if one.series in scope.experiment.series_kept]


def diagnostics(scope: Scope) -> list[str]:
    """The rules that give a section to the experiment's report."""
    plan = scope.plan
    wanted = (rule for rule in plan.declaring("when") if plan.declared(rule, "when")(scope))
    return [rule for rule in wanted if _has_days(scope, rule)]


def rules_for(scope: Scope, diagnostic: str) -> list[str]:
    """The rules whose products only such a diagnostic needs, as the scores need `truth`."""
    plan, others = scope.plan, {"simulate", *scope.product_rules()}
    chain = plan.chain(diagnostic, scope.experiment) - others
    return [rule for rule in plan.declaring("suffixes") if rule in chain]


def _unscored(scope: Scope) -> list[str]:
    """A note on the frozen days that the scores lack."""
    plan, wanted = scope.plan, scope.plan.declaring("when") if scope.experiment.frozen.days else []
    rules = {
        r for one in wanted if plan.declared(one, "when")(scope) for r in rules_for(scope, one)
    }
    daily = (rule for rule in rules if plan.declared(rule, "days") is days_with_every_mask)
    days = sorted(
        {d for r in daily for d in days_with_every_mask(scope) if d not in scope.days_of(r)}
    )
    if not days:
        return []
    return [
        f"The scores leave out {len(days)} of the days, from {days[0]} to {days[-1]}, which were "
        "frozen before they were scored."
    ]


def _has_days(scope: Scope, diagnostic: str) -> bool:
    """What was not made from a day's pixels before the day was frozen is not made later."""
    return not scope.experiment.frozen.days or all(map(scope.days_of, rules_for(scope, diagnostic)))
