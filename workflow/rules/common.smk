# The plan of the run, and the functions that the rules use.

import os
import re
from contextlib import chdir
from pathlib import Path
from urllib.parse import quote, unquote

from clavr.composites import plan as composites
from clavr.errors import ClavrError
from clavr.masks.registry import METHODS
from clavr.pipeline import days, extras, lock
from clavr.pipeline.masks import mask_stages
from clavr.pipeline.names import MANIFEST
from clavr.pipeline.run import Run
from clavr.settings.experiments import load_experiments

ENVIRONMENT = "../../envs/clavr.yaml"


# A cluster job plans again, but starts in another folder and is not told of --directory.
# The path is encoded because some executors put these variables into a shell command.
if workflow.is_main_process:
    os.environ["CLAVR_STARTED_IN"] = quote(os.getcwd())
    os.environ["CLAVR_DIRECTORY"] = "." if workflow.overwrite_workdir else ""


envvars:
    "CLAVR_STARTED_IN",
    "CLAVR_DIRECTORY",


def plan():
    """Read the settings with clavr's own reader, which checks them all before any work."""
    given = workflow.config_settings
    files = given.configfiles or [Path(workflow.basedir, "config", "config.yaml")]
    try:
        with chdir(unquote(os.environ["CLAVR_STARTED_IN"])):
            experiments = load_experiments(files, given.config)
            output = next(iter(experiments.values())).output
            results = Path(os.environ["CLAVR_DIRECTORY"] or output).absolute()
            return Run(experiments, results), results
    except ClavrError as error:
        raise WorkflowError(str(error)) from None


RUN, RESULTS = plan()
if workflow.is_main_process:
    lock.announce(RESULTS)


wildcard_constraints:
    experiment="|".join(map(re.escape, RUN.experiments)),
    key="[0-9a-f]+",
    series="[a-z0-9-]+",
    day="[0-9-]+",


def netcdf_products(wildcards):
    return [
        path
        for name, experiment in RUN.experiments.items()
        for path in [f"{name}/{MANIFEST}", *composites.composite_files(experiment)]
    ]


def diagnostics(wildcards):
    return [
        str(path).format(experiment=name)
        for name, experiment in RUN.experiments.items()
        for step in RUN.diagnostics.values()
        if step.when(experiment)
        for path in getattr(rules, step.name).output
    ]
