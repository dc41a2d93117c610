"""How a worker times a solve and finds its memory, without letting the one spoil the other.

Resident memory is blind to what the allocator reuses, so the free pages are handed back first. Fetching them
again is nothing to a slow solve, but a large part of a quick one. A quick solve is therefore done again with
its allocations traced, which needs no high-water mark from the system, and a third time for the clock.

A fleet cannot afford that. Our compiled solvers keep everything in arrays, which tracing sees, and run too
little Python for it to slow them much. So after a worker's first cell one traced solve gives both figures.
"""

import ctypes
import gc
import statistics
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from ucbench.bench.isolation import system
from ucbench.bench.isolation.clocks import pace, timed
from ucbench.solvers.registry import Family

_QUICK_S = 0.1
# Below this a solve feels that other solvers have had the processor's caches since its last turn.
_CACHE_BOUND_S = 0.02
# Below this even a compiled solver's few Python calls are a large part of it, and tracing slows those.
_TRACE_BOUND_S = 0.001
_SMALL_OBJECT_DOMAINS = (1, 2)  # PYMEM_DOMAIN_MEM and PYMEM_DOMAIN_OBJ

Solve = Callable[[], Any]


@dataclass(frozen=True)
class Reading:
    answer: Any
    time_s: float
    memory_mb: float = 0.0
    pace: float | None = None
    queued_s: float | None = None
    cpu_s: float | None = None


class Meter:
    def __init__(self, family: Family) -> None:
        self.baseline_mb = system.resident_mb()
        self.knows_peak = False
        self._family = family
        self._last_s = 0.0

    def settle(self) -> None:
        """Take the worker as it is now for the warm one."""
        gc.collect()
        gc.freeze()  # later collections need not walk through the libraries' objects
        system.release_free_memory()
        self.baseline_mb, self._last_s = system.resident_mb(), 0.0

    def first(self, solves: Iterator[Solve]) -> Reading:
        """Each of `solves` is called once at most, so that none profits from another's set-up."""
        solve = next(solves)
        gc.collect()
        if self._family is Family.DP and self._last_s:
            reading = self._with_resident_rise(self._traced, solve)
            if reading.time_s >= _TRACE_BOUND_S:
                return reading
            memory_mb, measure = reading.memory_mb, self._timed
        else:
            system.release_free_memory()
            reading = self._with_resident_rise(self._paced, solve)
            if reading.time_s >= _QUICK_S:
                # It has fetched its pages anew, so it is not to be set beside repeats at equal pace.
                return replace(reading, pace=None)
            memory_mb, measure = max(reading.memory_mb, self._traced(next(solves)).memory_mb), self._paced
        del reading, solve
        return replace(measure(next(solves)), memory_mb=memory_mb)

    def repeat(self, solves: Iterator[Solve]) -> Reading:
        gc.collect()
        if self._last_s < _CACHE_BOUND_S:
            next(solves)()
        return self._paced(next(solves))

    def _timed(self, solve: Solve) -> Reading:
        answer, timing = timed(solve, waits_only_for_children=self._family is Family.MILP)
        self._last_s = timing.time_s
        return Reading(answer, timing.time_s, queued_s=timing.queued_s, cpu_s=timing.cpu_s)

    def _paced(self, solve: Solve) -> Reading:
        """Timed, with the machine's pace meanwhile."""
        before = pace()
        reading = self._timed(solve)
        return replace(reading, pace=round(statistics.harmonic_mean([before, pace()]), 3))

    def _traced(self, solve: Solve) -> Reading:
        _trace_large_allocations()
        try:
            reading = self._timed(solve)
            return replace(reading, memory_mb=tracemalloc.get_traced_memory()[1] / system.MB)
        finally:
            tracemalloc.stop()

    def _with_resident_rise(self, measure: Callable[[Solve], Reading], solve: Solve) -> Reading:
        self.knows_peak = system.reset_peak()
        self.baseline_mb = system.resident_mb()
        reading = measure(solve)
        peak_mb = system.peak_mb() if self.knows_peak else system.resident_mb()
        return replace(reading, memory_mb=max(reading.memory_mb, peak_mb - self.baseline_mb))


def _trace_large_allocations() -> None:
    """Trace the arrays of numpy and numba, and Python's blocks of over 512 bytes.

    Tracing every small object too would cost several times as much, so their allocators are put back.
    """
    tracemalloc.stop()
    allocators = {domain: (ctypes.c_void_p * 5)() for domain in _SMALL_OBJECT_DOMAINS}  # PyMemAllocatorEx
    for domain, allocator in allocators.items():
        ctypes.pythonapi.PyMem_GetAllocator(domain, allocator)
    tracemalloc.start()
    for domain, allocator in allocators.items():
        ctypes.pythonapi.PyMem_SetAllocator(domain, allocator)
