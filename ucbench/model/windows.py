"""Where the periods that are decided, and the windows that are solved for them, lie among the steps."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta
from numbers import Integral
from typing import NamedTuple

import numpy as np

from ucbench.model.calendar import Clock, Ints, local_seconds
from ucbench.model.errors import InputError

DAY_S = 86_400
_SECONDS = {"min": 60, "h": 3600, "d": DAY_S, "w": 7 * DAY_S}

GivenSpan = str | int | timedelta


@dataclass(frozen=True)
class Span:
    """A length of time, or a number of steps if it has no unit."""

    count: int
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.count}{self.unit}" if self.unit else f"{self.count} step{'s' * (self.count != 1)}"

    @property
    def seconds(self) -> int:
        return self.count * _SECONDS[self.unit]

    @property
    def is_whole_days(self) -> bool:
        return bool(self.unit) and self.seconds % DAY_S == 0


class Windows(NamedTuple):
    """For each decision, the steps at which its stretches begin and end."""

    first: Ints
    known: Ints  # the end of the period: its prices are known, and its decisions are kept
    seen: Ints  # the end of the look-ahead
    end: Ints  # the end of the window, which is later than `seen` where the rules ask for it

    def part(self, first: int, end: int) -> "Windows":
        return Windows(*(steps[first:end].copy() for steps in self))


def parse_span(name: str, given: GivenSpan, step_minutes: float, least: int) -> Span:
    """Reads such as `1d`, `4h` or `96`. `name` is the option's, for errors, and `least` the lowest count."""
    text = str(given).strip().lower() if isinstance(given, str | Integral) else ""
    if isinstance(given, timedelta):
        units = [each for each, size in _SECONDS.items() if not given % timedelta(seconds=size)]
        text = f"{given // timedelta(seconds=_SECONDS[units[-1]])}{units[-1]}" if units else ""
    match = re.fullmatch(r"([0-9]{1,7}) ?(min|h|d|w|)", "0" if text == "none" else text)
    if not match:
        raise InputError(f"{name}: {given!r} is no duration (30min, 4h, 1d, 1w) and no number of steps (96)")
    span = Span(int(match[1]), match[2])
    if span.count < least:
        raise InputError(f"{name} is {given}, and must be one step or more")
    if span.unit and not span.is_whole_days:
        steps = span.seconds / (60 * step_minutes)
        if abs(steps - round(steps)) > 1e-6:
            raise InputError(f"{name}: {span} is no whole number of steps of {step_minutes:g} minutes")
    return span


def plan_windows(horizon: Clock, every: Span, look_ahead: Span, blocks: Iterable[Ints] = ()) -> Windows:
    """Periods are counted on the local clock from the first day's midnight, so the first may be short.

    `blocks` has the edges of each reserve product's blocks.
    """
    steps, clock = horizon.steps, rising_clock(horizon)
    if not every.unit:
        labels = np.arange(steps) // every.count
    elif every.seconds <= _SECONDS["h"]:  # the hour that the clocks repeat has its own periods
        labels = (clock[0] + np.rint(np.arange(steps) * horizon.step_s)) // every.seconds
    else:
        labels = clock // every.seconds
    known = np.append(np.flatnonzero(labels[1:] != labels[:-1]) + 1, steps)
    if not look_ahead.unit:
        seen = known + look_ahead.count
    elif look_ahead.is_whole_days:
        seen = np.searchsorted(clock, clock[np.minimum(known, steps - 1)] + look_ahead.seconds)
    else:
        seen = known + round(look_ahead.seconds / horizon.step_s)
    end = seen = np.clip(seen, known, steps)
    # An offer binds the unit for its whole block, so the window that makes it must hold all of that.
    for edges in blocks:
        end = np.maximum(end, edges[np.searchsorted(edges, known)])
    return Windows(np.append(0, known[:-1]), known, seen, end)


def rising_clock(clock: Clock) -> Ints:
    """The local time of each step, in seconds since the first day's midnight.

    It stands still during the hour that the clocks repeat, so that it can be searched.
    """
    local = local_seconds(clock)
    rising: Ints = np.maximum.accumulate(local - local[0] // DAY_S * DAY_S)
    return rising
