"""Times a call, and finds what the machine's load and speed have added to that time."""

import time
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from ucbench.bench.isolation import system

_PACE_TURNS = 20_000  # about a millisecond

_Result = TypeVar("_Result")


class Timing(NamedTuple):
    """As the fields of a `Sample`."""

    time_s: float
    queued_s: float | None
    cpu_s: float | None


def timed(call: Callable[[], _Result], *, waits_only_for_children: bool = False) -> tuple[_Result, Timing]:
    """The system does not tell for how long a finished child was queued. Where the call is known to wait
    for nothing else, that is all of the time in which neither ran."""
    cpu_before, queued_before = system.cpu_s(), system.queued_s()
    begun = time.perf_counter()
    result = call()
    time_s = time.perf_counter() - begun
    queued_after, cpu_after = system.queued_s(), system.cpu_s()
    if cpu_before is None or cpu_after is None:
        return result, Timing(time_s, None, None)
    own_s, children_s = (after - before for after, before in zip(cpu_after, cpu_before, strict=True))
    cpu_s = own_s + children_s
    idle_s = max(time_s - cpu_s, 0.0)
    if waits_only_for_children and children_s:
        queued_s = idle_s
    elif queued_before is None or queued_after is None:
        return result, Timing(time_s, None, round(cpu_s, 7))
    else:
        # The thread may have been queued just outside the clock, or by the call's own other threads.
        queued_s = min(queued_after - queued_before, idle_s)
    return result, Timing(time_s, round(queued_s, 7), round(cpu_s, 7))


def pace() -> float:
    """Millions of turns a second. Unlike a cumsum, the interpreter feels a shared core as the solvers do.

    Stored runs are compared through this loop, so a change to it needs a new format version.
    """
    timing = timed(_turns)[1]
    return _PACE_TURNS / (timing.time_s - (timing.queued_s or 0.0)) / 1e6


def _turns() -> None:
    total = 0
    for turn in range(_PACE_TURNS):
        total += turn & 7
