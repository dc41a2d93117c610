"""Caps on what a schedule may add up to."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from ucbench.model.calendar import PERIODS, Clock, period_edges
from ucbench.model.errors import InputError
from ucbench.model.fields import items, number, of_type, one_of, whole

SUMS = ("starts", "hours", "energy_mwh", "fuel_mwh", "co2_t")
MAX_CAPS = 100
MAX_PERIODS = 20_000  # of all caps together; five daily caps for ten years have 18,265


@dataclass(frozen=True, kw_only=True)
class Cap:
    """A limit on one sum in each period. A config's `[[cap]]` gives one for each of its sums."""

    sum: str  # one of `SUMS`
    limit: float
    per: str = "horizon"  # one of `calendar.PERIODS`
    during: tuple[int, int] | None = None  # only the steps from the first up to the second count


@dataclass(frozen=True)
class CapPeriod:
    """A cap in one of its periods: the sum over the steps from `first` up to `end` is at most its limit."""

    cap: Cap
    first: int
    end: int


def cap_periods(caps: tuple[Cap, ...], clock: Clock) -> tuple[CapPeriod, ...]:
    """By cap, and then by time."""
    periods = []
    for cap in caps:
        earliest, latest = cap.during or (0, clock.steps)
        for first, end in pairwise(period_edges(clock, cap.per).tolist()):
            if max(first, earliest) < min(end, latest):
                periods.append(CapPeriod(cap, max(first, earliest), min(end, latest)))
    return tuple(periods)


def checked_caps(given: Any, clock: Clock) -> tuple[Cap, ...]:
    """Equal caps of plain values. Raises `InputError` with the name of a field that is wrong."""
    caps = tuple(
        Cap(
            sum=one_of(f"{name}.sum", of_type(name, cap, Cap).sum, SUMS),
            limit=number(f"{name}.limit", cap.limit, 0),
            per=one_of(f"{name}.per", cap.per, PERIODS),
            during=None if cap.during is None else _span(f"{name}.during", cap.during),
        )
        for name, cap in items("caps", given)
    )
    if len(caps) > MAX_CAPS:
        raise InputError(f"caps has {len(caps)} entries, above the limit of {MAX_CAPS}")
    if (count := sum(len(period_edges(clock, cap.per)) - 1 for cap in caps)) > MAX_PERIODS:
        raise InputError(f"caps have {count:,} periods in all, above the limit of {MAX_PERIODS:,}")
    return caps


def _span(name: str, given: Any) -> tuple[int, int]:
    edges = [whole(*each) for each in items(name, given)]
    if len(edges) != 2 or edges[0] > edges[1]:
        raise InputError(f"{name} must be a first step and an end that is not before it")
    return edges[0], edges[1]
