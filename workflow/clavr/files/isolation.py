"""Work in a process that may die, since a damaged file can abort or hang a C library."""

import faulthandler
import gc
import os
import pickle
import resource
import signal
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn, TypeVar, cast

from clavr.core.errors import ClavrError

# A hang spins, and a slow disk only waits. So the limit is on CPU time, and on the clock far later.
HEADER_SECONDS = 5.0  # for a netCDF header; a sound one takes 0.02
WAITING_FACTOR = 100
_TIMERS = {signal.ITIMER_PROF: 1, signal.ITIMER_REAL: WAITING_FACTOR}
_HANGS = signal.SIGPROF, signal.SIGALRM
_FROM_OUTSIDE = signal.SIGKILL, signal.SIGTERM, signal.SIGHUP, signal.SIGINT
_is_isolated = False

Result = TypeVar("Result")


class Died(Exception):
    """The work "crashes" or "hangs", as the message says."""


def isolated(work: Callable[[], Result], subject: object) -> Result:
    """What `work` returns or raises, from a copy of this process. It must pickle."""
    reader, writer = os.pipe()
    with warnings.catch_warnings(action="ignore"):  # of threads, such as a progress bar's
        child = os.fork()
    if not child:
        os.close(reader)
        _carry_out(work, writer)
    os.close(writer)
    status = 0
    try:
        with os.fdopen(reader, "rb") as pipe:
            answer = pipe.read()
    except BaseException:
        os.kill(child, signal.SIGKILL)
        raise
    finally:
        with suppress(ChildProcessError):  # a program that ignores SIGCHLD has none to wait for
            status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if -status in _FROM_OUTSIDE:  # that says nothing of the subject
        raise ClavrError(
            f"{subject}: the process that read it was killed, perhaps for want of memory. "
            "Run again with fewer cores, or without this file."
        )
    if status or not answer:
        raise Died("hangs" if -status in _HANGS else "crashes")
    result, error = pickle.loads(answer)
    if error:
        raise error
    return cast(Result, result)


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """End an isolated process that takes longer over this. Any other is left alone."""
    _set_timers(seconds)
    try:
        yield
    finally:
        _set_timers(0)


def _set_timers(seconds: float) -> None:
    for timer, factor in _TIMERS.items() if _is_isolated else ():
        signal.setitimer(timer, seconds * factor)


def _carry_out(work: Callable[[], object], writer: int) -> NoReturn:
    global _is_isolated
    status, _is_isolated = 1, True
    try:
        gc.freeze()  # the parent's garbage holds files that are the parent's to close
        faulthandler.disable()
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # for the C library's last words
        for number in *_HANGS, signal.SIGINT, signal.SIGTERM:
            signal.signal(number, signal.SIG_DFL)  # Python's handlers would wait for the library
        try:
            answer = pickle.dumps((work(), None))
        except Exception as error:
            if not isinstance(error, ClavrError):
                error.add_note(traceback.format_exc())
            answer = pickle.dumps((None, error))
        with os.fdopen(writer, "wb") as pipe:
            pipe.write(answer)
        status = 0
    finally:
        os._exit(status)
