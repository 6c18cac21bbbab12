"""Ending Snakemake before its first job, with a message that it does not wrap in its own."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from clavr.core.errors import ClavrError

REFUSED = 3  # the exit status, which Snakemake itself never gives


@contextmanager
def refusing() -> Iterator[None]:
    """Turn a ClavrError into that."""
    try:
        yield
    except ClavrError as error:
        print(f"error: {error}", file=sys.stderr, flush=True)
        sys.exit(REFUSED)
