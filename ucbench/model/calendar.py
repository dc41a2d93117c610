"""Where the local clock's blocks and the calendar's periods lie among a horizon's steps."""

from datetime import datetime
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]

PERIODS = ("horizon", "year", "month", "week", "day")
_DAY_S = 86_400


class Clock(NamedTuple):
    """A horizon's steps in time."""

    begin_s: float  # since 1970, in UTC
    step_s: float
    steps: int
    timezone: str


@lru_cache(maxsize=32)
def block_edges(clock: Clock, block_h: float | None) -> Ints:
    """Each block's first step, and then the horizon's end. Without `block_h` each step is a block."""
    if block_h is None:
        return _edges(np.arange(clock.steps))
    return _edges(local_seconds(clock) // round(block_h * 3600))


@lru_cache(maxsize=32)
def period_edges(clock: Clock, per: str, day_begins_h: float = 0.0) -> Ints:
    """Each period's first step, and then the horizon's end. `per` is one of `PERIODS`."""
    if per == "horizon":
        return _edges(np.zeros(clock.steps, np.int64))
    # A day that has begun does not end again where the clocks go back.
    days = np.maximum.accumulate((local_seconds(clock) - round(day_begins_h * 3600)) // _DAY_S)
    if per in ("day", "week"):
        return _edges(days if per == "day" else (days + 3) // 7)  # 1970 began on a Thursday
    return _edges(days.astype("M8[D]").astype("M8[Y]" if per == "year" else "M8[M]").view(np.int64))


def _edges(labels: Ints) -> Ints:
    edges = np.concatenate(([0], np.flatnonzero(labels[1:] != labels[:-1]) + 1, [len(labels)]))
    edges.setflags(write=False)
    return edges


def utc_seconds(clock: Clock) -> Ints:
    """When each step begins, in seconds since 1970."""
    seconds: Ints = np.rint(clock.begin_s + np.arange(clock.steps) * clock.step_s).astype(np.int64)
    return seconds


@lru_cache(maxsize=4)
def local_seconds(clock: Clock) -> Ints:
    """What the local clock shows as each step begins, in seconds since 1970."""
    utc = utc_seconds(clock)
    zone = ZoneInfo(clock.timezone)

    def offset(step: int) -> int:
        ahead = datetime.fromtimestamp(int(utc[step]), zone).utcoffset()
        return round(ahead.total_seconds()) if ahead else 0

    # No clock changes twice in a day, so only a day whose ends differ is looked at step by step.
    offsets, stride = np.empty(clock.steps, np.int64), max(1, int(_DAY_S // clock.step_s))
    before = offset(0)
    for first in range(0, clock.steps, stride):
        end = min(first + stride, clock.steps)
        after = offset(min(end, clock.steps - 1))
        offsets[first:end] = before if before == after else [offset(step) for step in range(first, end)]
        before = after
    offsets += utc
    offsets.setflags(write=False)
    return offsets
