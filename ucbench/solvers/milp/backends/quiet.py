"""Keeps what a solver's library prints off standard output, which is for results."""

import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress

_ONE_AT_A_TIME = threading.RLock()  # the file descriptors are the whole process's


@contextmanager
def stdout_diverted() -> Iterator[None]:
    """What Python, a C library or a child process writes to standard output goes to standard error."""
    with _ONE_AT_A_TIME:
        _flush()
        stdout = None
        with suppress(OSError):  # a program without a console has neither
            stdout = os.dup(1)
            os.dup2(2, 1)
        try:
            with redirect_stdout(sys.stderr):
                yield
        finally:
            _flush()
            if stdout is not None:
                os.dup2(stdout, 1)
                os.close(stdout)


def _flush() -> None:
    """C keeps what is printed to a pipe in a buffer, and would write it after the descriptor is put back."""
    if sys.stdout:
        sys.stdout.flush()
    ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
