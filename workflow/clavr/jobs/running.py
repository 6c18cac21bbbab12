"""Carrying out a job's order in this process."""

import json
import logging
import os
import sys
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from resource import RUSAGE_SELF, getrusage
from types import ModuleType
from typing import Any

from clavr.core.errors import ClavrError
from clavr.process.machine import prepare_environment
from clavr.process.startup import importing, reuse_memory

NO_ORDER = (
    "is not a job's order. Give the command that `snakemake -n -p` prints, in the results "
    "folder. If Snakemake gave it, check the free space and the permissions there."
)


def carry_out(name: str) -> int:
    """Do the job whose order is in this file, and give its exit status."""
    try:
        path = Path(name).absolute()
        order = json.loads(path.read_bytes())
        log = Path(order["log"])
        os.chdir(path.parents[2])
    except (IndexError, OSError, ValueError, KeyError, TypeError):
        print(f"error: {name}: {NO_ORDER}", file=sys.stderr)
        return 1
    reuse_memory()
    try:
        log.parent.mkdir(parents=True, exist_ok=True)
        logging.basicConfig(filename=log, filemode="w", format="%(message)s", force=True)
        logging.captureWarnings(True)
        module = imported(order)
        from clavr.jobs.job import Job

        job = Job(order)
        module.run(job)
        job.record_sidecars()
    except (ClavrError, OSError) as error:
        advice = ". Check the path, the permissions and the free space."
        message = f"error: {error}{advice if isinstance(error, OSError) else ''}"
        print(message, file=sys.stderr)
        with suppress(OSError):
            log.write_text(f"{message}\n", errors="backslashreplace")
        return 1
    except KeyboardInterrupt:
        return 130
    except Exception:
        logging.exception("A fault in clavr. Please report it, with this log.")
        raise
    megabytes = getrusage(RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    logging.warning("Done in %.2f s of CPU and %.0f MB.", time.process_time(), megabytes)
    return 0


def imported(order: dict[str, Any]) -> ModuleType:
    """The job's module, with the code that it will load."""
    prepare_environment()
    with importing(needs_dask=order["needs_satpy"]):
        from clavr.jobs.job import check_code

        check_code(order["signature"])
        return [import_module(name) for name in reversed(order["signature"]["modules"])][-1]
