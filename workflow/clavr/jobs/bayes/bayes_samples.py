"""The rule `bayes_samples`."""

from clavr.clearsky.quantities import day_coordinate
from clavr.jobs.job import Job
from clavr.jobs.pixels import observations
from clavr.masks.bayes.classifier import Classifier
from clavr.masks.bayes.samples import Samples, daily_samples


def run(job: Job) -> None:
    if (day := observations(job)).time.size:
        classifier = Classifier(job.settings, day, None)
        job.note(*classifier.origin)
        samples = daily_samples(classifier, day, job.settings.plausible)
    else:
        samples = Samples().dataset()
    job.write(samples.assign_coords(day_coordinate(job.day)))
