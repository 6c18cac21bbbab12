"""What makes a run on one machine cheap."""

import atexit
import os
import subprocess
import sys
from contextlib import suppress

from clavr.process.job_socket import listening


def start_server() -> None:
    """It spares the jobs their imports. Without it, each starts by itself."""
    if sys.platform != "linux":  # elsewhere a process with these libraries cannot fork safely
        return
    with suppress(OSError), listening() as socket:
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", "clavr.jobs.server", str(socket.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[socket.fileno()],
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # a fork keeps no thread
        )
        atexit.register(server.communicate)
