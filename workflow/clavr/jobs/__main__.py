"""Run the job that standard input describes, with a log at the path given."""

import gc
import json
import logging
import os
import sys
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from resource import RUSAGE_SELF, getrusage

from clavr.errors import ClavrError


def main() -> int:
    order, log = json.load(sys.stdin), Path(sys.argv[1])
    try:
        logging.basicConfig(filename=log, filemode="w", format="%(message)s")
        logging.captureWarnings(True)
        if order["only_level1b"]:  # only satpy needs dask, which xarray takes 0.5 s to import
            sys.modules["dask"] = None  # type: ignore[assignment]
        gc.disable()  # imports make many objects and no garbage
        from clavr.jobs.job import Job

        module = import_module(order["module"])
        gc.freeze()
        gc.enable()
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


if __name__ == "__main__":
    status = main()
    logging.shutdown()
    sys.stdout.flush()
    os._exit(status)  # all files are closed, and tearing the libraries down takes 0.2 s
