# The settings, the input, and what all rules share. pipeline/words.py explains their words.

import atexit
import gc
import os
import re
import sys
from contextlib import chdir
from pathlib import Path
from urllib.parse import quote, unquote

from clavr.core.errors import ClavrError
from clavr.settings.methods import CHANNEL_3, METHODS, in_order, overruled, plugin_records
from clavr.pipeline import days, lock, results
from clavr.pipeline.setting_up import experiments_of
from clavr.pipeline.orders import Orders
from clavr.pipeline.plan import Need, Plan
from clavr.pipeline.refusal import refusing
from clavr.pipeline.review import review, warning_of, warning_of_rewritten
from clavr.pipeline.scheduling import give_orders
from clavr.pipeline.snakemake_internals import Workflow
from clavr.pipeline.start import start
from clavr.pipeline.words import (
    ancillary,
    beside,
    files,
    only_if,
    planned,
    product,
    products,
    section,
    settings,
    shortcut,
)
from clavr.settings.experiments import load_experiments
from clavr.settings.report import PRINTING

WORKFLOW = Workflow(workflow)

# A plan makes millions of objects and little garbage. Looking for it took a seventh of its time.
gc.set_threshold(100_000)
atexit.register(gc.freeze)

# A cluster job plans again, but starts in another folder and is not told of --directory.
# The path is encoded because some executors put these variables into a shell command.
if WORKFLOW.is_main_process:
    os.environ["CLAVR_STARTED_IN"] = quote(os.fsencode(os.getcwd()))
    os.environ["CLAVR_DIRECTORY"] = "." if WORKFLOW.has_directory else ""


envvars:
    "CLAVR_STARTED_IN",
    "CLAVR_DIRECTORY",


def read_experiments():
    """Read the settings with clavr's own reader, which checks them all before any work."""
    paths = WORKFLOW.config_files or [WORKFLOW.checkout / "config" / "config.yaml"]
    try:
        with chdir(unquote(os.environ["CLAVR_STARTED_IN"], errors="surrogateescape")):
            named = load_experiments(paths, WORKFLOW.config)
            output = next(iter(named.values())).output
            folder = Path(os.environ["CLAVR_DIRECTORY"] or output).absolute()
            return experiments_of(named, folder), folder
    except ClavrError as error:
        raise WorkflowError(str(error)) from None


def reviewed(orders):
    """Refuse what would change frozen days, and name the files that finished products had."""
    if not WORKFLOW.is_main_process:
        return []
    with refusing():
        losses = review(orders)
    if warning := warning_of_rewritten(EXPERIMENTS.values()):
        print(warning, file=sys.stderr)
    for warning in overruled(*methods_in(EXPERIMENTS)):
        print(f"Warning: {warning}.", file=sys.stderr)
    if losses:
        print(warning_of(losses), file=sys.stderr)
    return losses


def in_utf8(record):
    """Snakemake's log cannot take a folder's name that is not UTF-8."""
    if isinstance(record.msg, str):
        record.msg = record.msg.encode(errors="backslashreplace").decode()
    return True


logger.addFilter(in_utf8)
EXPERIMENTS, RESULTS = read_experiments()
CAPTIONS = WORKFLOW.checkout / "workflow" / "report"
if WORKFLOW.is_main_process:
    lock.announce(RESULTS)


wildcard_constraints:
    experiment="|".join(map(re.escape, EXPERIMENTS)),
    key="[0-9a-f]+",
    series="[a-z0-9-]+",
    day="[0-9-]+",
    period="[0-9-]+_[0-9-]+",


def shown(category, *paths, caption=None):
    """Files in an experiment's folder, for `snakemake --report`. Each has a caption of its name."""

    def one(path):
        return report(
            "{experiment}/%s" % path,
            caption=f"../report/{caption or Path(path).stem}.rst",
            category=category,
            labels={"experiment": "{experiment}", "result": Path(path).name},
        )

    return list(map(one, paths))


def shown_folder(category, name):
    """The same for a folder whose tables and figures depend on the settings."""
    return report(
        directory("{experiment}/%s" % name),
        patterns=["{name}.csv", "{name}.png"],
        caption=f"../report/{name}.rst",
        category=category,
        labels={"experiment": "{experiment}", "result": "{name}"},
    )


def captions(*paths):
    """The same captions for our own page, each as its title and its paragraphs."""
    names = [Path(path).stem for path in paths]
    texts = {name: (CAPTIONS / f"{name}.rst").read_text(encoding="utf-8") for name in names}
    return {name: [" ".join(p.split()) for p in text.split("\n\n")] for name, text in texts.items()}


def methods_in(experiments):
    each = [experiment.settings for experiment in experiments.values()]
    names = [name for one in each for name in one.methods]
    return names + [part.method for one in each for part in (one.composite, one.sites) if part]


def every_mask(settings):
    return settings.methods


def each_masks(kind):
    return lambda settings: [f"{method}_{kind}" for method in settings.methods]


def runs(method):
    return lambda settings: method in settings.methods


def is_thinned(settings):
    """A picture of a thinned simulation's pixels is simulated and masked again."""
    return bool(settings.simulation and settings.simulation.thinning > 1)


def reproduces(paper):
    return lambda scope: scope.settings.report.paper == paper


def is_simulated(scope):
    return scope.experiment.archive.simulated
