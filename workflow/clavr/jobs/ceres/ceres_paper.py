"""The rule `ceres_paper`: the figures of CERES ATBD Subsystem 4.1."""

from collections.abc import Iterator
from datetime import date
from functools import partial

import xarray as xr

from clavr.core.observations import Observations
from clavr.core.wording import first_to_last
from clavr.diagnostics.papers.ceres import clear_sky, ocean, scenes
from clavr.diagnostics.publishing import Publisher
from clavr.jobs.job import Job
from clavr.jobs.pieces import Masks, masked_piece
from clavr.jobs.pixels import observations
from clavr.jobs.publishing import publishing
from clavr.masks.common import prepare
from clavr.validation.ocean_region import VARIABLES, ocean_region

TOO_OLD = "Figures 4.1-5 and 4.1-6 omit days frozen by an earlier release, with no azimuth."


def run(job: Job) -> None:
    name = f"{job.params['satellite']}, {job.day}"
    with publishing(job, "The figures of CERES ATBD 4.1") as out:
        _scenes(job, out, name)
        _ocean(job, out)
        _maps(job, out, name)


def _scenes(job: Job, out: Publisher, name: str) -> None:
    day, product = observations(job), job.open("ceres")
    masks = {variable: product[variable] for variable in scenes.MASKS if variable in product}
    for number, module in scenes.MODULES.items():
        piece, note = None, "The day has nothing that the mask can judge."
        if masks:
            choose = partial(scenes.chosen_lines, module, day, masks)
            piece, note = masked_piece(job, day, masks, choose, partial(_masks, job))
        out.figure(f"ceres/figure{number}.png", *scenes.scene_figure(number, name, piece, note))


def _masks(job: Job, swath: xr.Dataset, lines: Observations) -> Masks:
    with job.open("ceres_maps") as maps:
        mask = prepare("ceres", job.settings, lines, maps).classify(swath)
    return {name: mask[name] for name in scenes.MASKS}


def _ocean(job: Job, out: Publisher) -> None:
    def has_azimuth(day: date) -> bool:
        with job.open("ceres_samples", day) as samples:
            return set(VARIABLES) <= set(samples)

    def read() -> Iterator[xr.Dataset]:
        for day in days:
            with job.open("ceres_samples", day) as samples:
                yield samples[VARIABLES].load()

    days, sigmas = (
        list(filter(has_azimuth, job.days("ceres_samples"))),
        job.settings.ceres.ocean_sigmas,
    )
    out.section.cautions += [TOO_OLD] * (days != job.days("ceres_samples"))
    region, name = ocean_region(read, sigmas), _period(job, days)
    for number, draw, (title, caption) in (
        ("4.1-5", ocean.subregions_figure, ocean.SUBREGIONS),
        ("4.1-6", ocean.models_figure, ocean.MODELS),
    ):
        caption = f"{caption} {ocean.which_region(region)}".strip()
        out.figure(f"ceres/figure{number}.png", draw(name, region), title, caption)
    out.table("ceres/ocean_models.csv", ocean.models_table(region, sigmas))


def _maps(job: Job, out: Publisher, name: str) -> None:
    with job.open("crds") as crds:
        for number, figure in clear_sky.clear_sky_figures(name, crds, job.read("ceres_samples")):
            out.figure(f"ceres/figure{number}.png", *figure)
    days = job.days("ceres_emittance")
    emittance = clear_sky.mean_emittance(job.read("ceres_emittance", day) for day in days)
    out.figure("ceres/emittance.png", *clear_sky.emittance_figure(_period(job, days), emittance))
    out.section.cautions += [clear_sky.TOO_HIGH] * (not emittance.empty)


def _period(job: Job, days: list[date]) -> str:
    return f"{job.params['satellite']}, {first_to_last(days) or 'no day'}"
