"""Notices when a worker compiles or loads code, which spoils a sample."""

import os
import sys
import threading
from collections.abc import Callable

from numba.core import event


class Loading(event.Listener):  # type: ignore[misc]
    """numba holds its compiler's lock both to compile and to read a cache, for users' solvers as for ours."""

    def __init__(self, tell_compiling: Callable[[bool], None]) -> None:
        self._tell, self._pid, self._lock = tell_compiling, os.getpid(), threading.Lock()
        self._depth = self._count = 0
        event.register("numba:compiler_lock", self)

    @property
    def state(self) -> tuple[int, int]:
        """It changes with every compilation and every import."""
        return self._count, len(sys.modules)

    def on_start(self, _: object) -> None:
        self._count += 1
        self._nest(1)

    def on_end(self, _: object) -> None:
        self._nest(-1)

    def _nest(self, change: int) -> None:
        if os.getpid() == self._pid:  # a solver's forked child must keep off the worker's pipe
            with self._lock:
                before, self._depth = self._depth, self._depth + change
                if not (before and self._depth):
                    self._tell(self._depth > 0)
