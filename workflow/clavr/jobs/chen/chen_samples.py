"""The rule `chen_samples`."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from clavr.composites.areas import area_of, contains
from clavr.composites.pieces import with_neighbours
from clavr.core.layout import LOCATION, field
from clavr.core.observations import Observations
from clavr.diagnostics.papers.chen.labels import read_labels
from clavr.jobs.job import Job
from clavr.jobs.pixels import observations
from clavr.jobs.truths import blocks_with_truth
from clavr.validation.chen.kinds import Source, by_clavr1, by_truth
from clavr.validation.chen.samples import Samples

Labelled = Iterator[tuple[xr.Dataset, np.ndarray]]  # lines, and the kind of each pixel


def run(job: Job) -> None:
    settings, samples = job.settings, Samples()
    job.note(job.files["given"])
    if settings.validation.labelled_pixels:
        source, labelled = Source.USER, _by_user
    elif job.params["simulated"]:
        source, labelled = Source.TRUTH, _by_truth
    else:
        source, labelled = Source.CLAVR1, _by_clavr1
    area = area_of(settings.region) if settings.region else None
    random = np.random.default_rng(job.day.toordinal())
    for swath, kinds in labelled(job, observations(job)):
        if area:  # a run keeps whole scan lines, which reach far beyond its region
            kinds = kinds * contains(area, *(field(swath, name) for name in LOCATION))
        samples.add(swath, kinds, settings.chen, random)
    job.write(samples.dataset().assign_attrs(labels=source.name))


def _by_user(job: Job, day: Observations) -> Labelled:
    assert job.settings.validation.labelled_pixels
    labels = read_labels(job.settings.validation.labelled_pixels)
    for piece in with_neighbours(block.swath for block in day.blocks()):
        yield piece.swath, labels.on(piece)


def _by_truth(job: Job, day: Observations) -> Labelled:
    for block, truth in blocks_with_truth(job, day):
        if truth is not None:
            yield block.swath, by_truth(block.swath, truth, job.settings.validation.cloudy_fraction)


def _by_clavr1(job: Job, day: Observations) -> Labelled:
    with job.open("clavr1") as mask:
        for block in day.blocks():
            yield block.swath, by_clavr1(block.swath, mask["cloud_mask"][block.lines].values)
