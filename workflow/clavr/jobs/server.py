"""Imports the libraries once for a whole local run, and forks a process for each job.

Starting Python with xarray and numba takes longer than most jobs do. A job gives the same result
without the server, as it must on a cluster and when its command is pasted into a shell.
"""

import fcntl
import json
import os
import select
import signal
import socket
import sys
import tempfile
import traceback
from contextlib import suppress
from pathlib import Path

from clavr.jobs.running import carry_out, imported
from clavr.process.job_socket import is_ours

LONGEST_PATH = 4096


def serve(server: socket.socket) -> None:
    """Take orders until Snakemake, however it ends, closes the standard input."""
    while sys.stdin not in select.select([sys.stdin, server], [], [])[0]:
        with server.accept()[0] as connection:
            if is_ours(connection) and (message := connection.recv(2 * LONGEST_PATH)):
                order, _, scratch = os.fsdecode(message).partition("\0")
                with suppress(Exception):  # the job will meet the same fault, and report it
                    _prepare(order)
                if os.fork() == 0:
                    server.close()
                    tempfile.tempdir = scratch or None  # the job's resource `tmpdir`
                    _work(order, connection)
        _collect(os.WNOHANG)
    server.close()
    _collect(0)


def _prepare(order: str) -> None:
    """Load what this job needs, and later ones will find it loaded."""
    imported(given := json.loads(Path(order).read_bytes()))

    import h5py  # noqa: F401 (products/chunks.py imports it when it writes)

    from clavr.clearsky.cells import is_ocean
    from clavr.core.compiled import load_kernels
    from clavr.products.provenance import Provenance
    from clavr.settings.root import Settings

    Settings.model_validate(given["settings"])  # pydantic builds its validators at their first use
    Provenance("").record(Path(order))
    is_ocean()
    load_kernels()


def _work(order: str, connection: socket.socket) -> None:
    status = 1
    try:
        # Snakemake stops a job by killing its command. That closes the socket, and SIGIO ends us.
        fcntl.fcntl(connection, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(connection, fcntl.F_SETFL, os.O_ASYNC)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if not select.select([connection], [], [], 0)[0]:
            status = carry_out(order)
    except Exception:
        traceback.print_exc()
    finally:
        with suppress(OSError):
            connection.send(bytes([status]))
        os._exit(status)


def _collect(options: int) -> None:
    """Wait for the jobs that have ended, so that their CPU time counts as the run's."""
    with suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    serve(socket.socket(fileno=int(sys.argv[1])))
    os._exit(0)
