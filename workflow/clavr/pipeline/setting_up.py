"""From the settings of a run to its experiments, or to a refusal before any work."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from clavr.core.errors import ClavrError
from clavr.pipeline.archive import Archive, Surveyor, archive_of, one_by_one, why_empty
from clavr.pipeline.catalogues import check_fields
from clavr.pipeline.experiment import Experiment
from clavr.pipeline.frozen import Frozen
from clavr.pipeline.places import names_of_places
from clavr.products.known_files import Progress, unseen
from clavr.products.ledger import ledgers_in
from clavr.products.names import is_results
from clavr.settings.root import Settings


def experiments_of(
    named: Mapping[str, Settings],
    results: Path,
    surveyor: Surveyor = one_by_one,
    progress: Progress = unseen,
) -> dict[str, Experiment]:
    """Find each experiment's input, and refuse a wrong day, satellite or field before any work."""
    archives: dict[object, Archive] = {}
    experiments = {}
    for name, settings in named.items():
        if is_results(results / name):
            raise ClavrError(
                f"experiment {name!r}: {results / name} holds the results of another run. "
                "Give the experiment another name."
            )
        try:
            if settings.reading not in archives:
                archives[settings.reading] = archive_of(settings, results, surveyor, progress)
            found = archives[settings.reading]
            if not (found.files or (settings.frozen_until and ledgers_in(results / name))):
                raise ClavrError(why_empty(settings, found))
        except ClavrError as error:
            raise ClavrError(f"{error}{_if_on_tape(results / name, settings)}") from None
        frozen = Frozen.of(name, settings, found, results)
        if not (archive := frozen.joined(found, settings)).files:
            raise ClavrError(why_empty(settings, found))
        late, rewritten = frozen.late(found), frozen.rewritten(found)
        experiments[name] = Experiment(name, settings, archive, frozen, {}, late, rewritten)
        _ = experiments[name].day
        _check_places(experiments[name])
        if any(day > frozen.until for days in archive.files.values() for day in days):
            check_fields(settings)

    experiments = _on_one_day(experiments)
    places, whole = names_of_places(named, results), {}
    for name, experiment in experiments.items():
        experiment.places, whole[name] = places[name], experiment
        for further in experiment.further_satellites():
            if further.name in named:
                raise ClavrError(
                    f"experiment {further.name!r}: its folder is needed for {name}'s report on "
                    f"{further.series}. Give it another name."
                )
            whole[further.name] = further
    return whole


def _check_places(experiment: Experiment) -> None:
    """Refuse a wrong region, grid or file of sites."""
    if experiment.settings.region:
        from clavr.composites.areas import area_of

        area_of(experiment.settings.region)
    if experiment.settings.sites:
        from clavr.composites.sites import read_sites

        read_sites(experiment.settings.sites.file)
    _ = experiment.map_cells


def _on_one_day(experiments: dict[str, Experiment]) -> dict[str, Experiment]:
    """A sweep's tables all show the latest of their days, or weather would pass for an effect."""
    own = list(experiments.values())
    day = max(days := {experiment.day for experiment in own})

    def can_move(one: Experiment) -> bool:
        is_free = one.settings.report.swept and not one.settings.report.day
        return bool(
            is_free and one.series == own[0].series and day in one.days_with_grids(one.series)
        )

    def moved(experiment: Experiment) -> Experiment:
        report = experiment.settings.report.model_copy(update={"day": day})
        return replace(
            experiment, settings=experiment.settings.model_copy(update={"report": report})
        )

    if len(days) == 1 or not all(map(can_move, own)):
        return experiments
    return {name: moved(experiment) for name, experiment in experiments.items()}


def _if_on_tape(folder: Path, settings: Settings) -> str:
    days = [day for ledger in ledgers_in(folder)[:1] for day in ledger.own_days()]
    if settings.frozen_until or not days:
        return ""
    return f"\n{folder} has days up to {days[-1]}. With `frozen_until`, they need no input."
