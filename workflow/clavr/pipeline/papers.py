"""Whether a run's input and settings are those of the paper that it is to reproduce."""

from datetime import date, timedelta

from clavr.core.wording import first_to_last
from clavr.pipeline.experiment import Experiment
from clavr.products.ledger import DAY
from clavr.settings.ancillary import CLIMATOLOGY
from clavr.settings.base import dotted
from clavr.settings.papers import PAPERS, Paper
from clavr.settings.root import Settings

MOST = 0.9  # of the paper's days, and of a day's orbits: archives have gaps


def why_not_comparable(experiment: Experiment) -> list[str]:
    """Nothing if the run's numbers may stand beside the published ones, for the verdict."""
    assert experiment.settings.report.paper
    paper = PAPERS[experiment.settings.report.paper]
    return _differences(experiment, paper, _other_period(experiment, paper.settings))


def why_no_reproduction(experiment: Experiment) -> list[str]:
    """The same for CLAVR-3's tables, which need only the paper's day and not its whole month."""
    return _differences(experiment, PAPERS["clavr3"], [])


def _differences(experiment: Experiment, paper: Paper, of_period: list[str]) -> list[str]:
    ours, its = experiment.settings, paper.settings  # read from its file at each call
    reasons = ["the data is simulated"] * experiment.archive.simulated
    if paper.series and experiment.series not in paper.series:
        satellite = experiment.satellite + " GAC" * ("-" not in experiment.series)
        reasons.append(f"the input is {satellite}, and the paper's is {paper.satellites}")
    reasons += of_period or _other_day(experiment, its)
    if ours.region != its.region:
        own, theirs = (settings.region or "the globe" for settings in (ours, its))
        reasons.append(f"the run covers {own}, and the paper {theirs}")
    a, b = (dotted(s.model_dump(include=set(paper.method))) for s in (ours, its))
    if changed := [name for name in a | b if a.get(name) != b.get(name) and _is_printed(name)]:
        reasons.append(f"settings differ from the paper's ({', '.join(changed)})")
    for name in paper.fields:
        if getattr(ours.ancillary, name) == (CLIMATOLOGY,):
            reasons.append(f"ancillary.{name} is only the climatology")
    return reasons


def _is_printed(setting: str) -> bool:
    """ACSPO's biases are judged only with NOAA's SST coefficients, which the user must bring."""
    return not setting.startswith(("acspo.sst_day.", "acspo.sst_night."))


def _other_period(experiment: Experiment, paper: Settings) -> list[str]:
    start, end = paper.start, paper.end
    if not (start and end):
        return []
    theirs = {start + timedelta(n) for n in range((end - start).days + 1)}
    ours = experiment.archive.files[experiment.series].keys()
    if ours - theirs:
        span = first_to_last(sorted(ours))
        return [f"the input is of {span}, and the paper's of {start} to {end}"]
    if (whole := sum(_is_whole(experiment, day, paper) for day in ours)) < MOST * len(theirs):
        return [f"the input covers {whole} of the paper's {len(theirs)} days"]
    return []


def _other_day(experiment: Experiment, paper: Settings) -> list[str]:
    if not (shown := paper.report.day):
        return []
    if experiment.day != shown:
        return [f"the report's day is {experiment.day}, and the paper's {shown}"]
    if not _is_whole(experiment, shown, paper):
        return [f"the input covers only a part of {shown}"]
    if paper.report.paper == "clavr3" and not experiment.has_full_window:
        return [f"CLAVR-3 has no full window on {shown}"]
    return []


def _is_whole(experiment: Experiment, day: date, paper: Settings) -> bool:
    seconds = experiment.archive.seconds[experiment.series, day]
    return bool(paper.region) or seconds >= MOST * DAY.total_seconds()
