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
    """The call's result and its times.

    A call that has waited for nothing was queued whenever it did not run, also while a virtual machine's
    host had the core. So was one that is known to wait only for its children, whose queueing no system tells.
    """
    before = system.usage()
    begun = time.perf_counter()
    result = call()
    time_s = time.perf_counter() - begun
    after = system.usage()
    if before is None or after is None:
        return result, Timing(time_s, None, None)
    children_s = after.children_cpu_s - before.children_cpu_s
    cpu_s = after.cpu_s - before.cpu_s + children_s
    queued_s = max(time_s - cpu_s, 0.0)
    if after.waits > before.waits and not (waits_only_for_children and children_s):
        if before.queued_s is None or after.queued_s is None:
            return result, Timing(time_s, None, round(cpu_s, 7))
        queued_s = min(queued_s, after.queued_s - before.queued_s)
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
