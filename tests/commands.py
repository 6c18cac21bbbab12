"""Running clavr as a user does."""

import subprocess
import sys

CLAVR = [sys.executable, "-m", "clavr"]


def clavr(*arguments, **options):
    command = [*CLAVR, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)
