"""Run one job: python -m clavr.jobs logs/orders/ORDER.json, in the results folder."""

import os
import sys

from clavr.process.job_socket import hand_over

if __name__ == "__main__":
    order = " ".join(sys.argv[1:])
    if (status := hand_over(order)) is not None:
        sys.exit(status)

    from clavr.jobs.running import carry_out

    os._exit(carry_out(order))  # all files are closed, and tearing the libraries down takes 0.2 s
