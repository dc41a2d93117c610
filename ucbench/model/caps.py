"""Caps and minimums on what a schedule adds up to."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, TypeVar

from ucbench.model.calendar import PERIODS, Clock, Ints, period_edges
from ucbench.model.errors import InputError
from ucbench.model.fields import items, number, of_type, one_of, whole

SUMS = ("starts", "hours", "energy_mwh", "fuel_mwh", "co2_t")
MINIMUM_SUMS = ("hours", "energy_mwh", "fuel_mwh")
MAX_CAPS = 100
MAX_PERIODS = 20_000  # of all caps together; five daily caps for ten years have 18,265
_ROUND_OFF = 1e-9


@dataclass(frozen=True, kw_only=True)
class Quota:
    """What caps and minimums have in common: a limit on one sum in each period."""

    sum: str  # one of `SUMS`
    limit: float
    per: str = "horizon"  # one of `calendar.PERIODS`
    during: tuple[int, int] | None = None  # only the steps from the first up to the second count
    used: float = 0.0  # before the horizon, in the period that holds its first step
    day_begins_h: float = 0.0  # the periods' edges lie so long after midnight

    def edges(self, clock: Clock) -> Ints:
        """Each period's first step, and then the horizon's end."""
        return period_edges(clock, self.per, self.day_begins_h)


@dataclass(frozen=True, kw_only=True)
class Cap(Quota):
    """The sum is at most `limit`. A config's `[[cap]]` gives one for each of its sums."""


@dataclass(frozen=True, kw_only=True)
class Minimum(Quota):
    """The sum is at least `limit`, unless `shortfall_eur` is given and paid for each unit that is missing."""

    shortfall_eur: float | None = None


_Quota = TypeVar("_Quota", bound=Quota)


@dataclass(frozen=True)
class CapPeriod:
    """A cap in one of its periods: the sum over the steps from `first` up to `end` is at most `limit`."""

    cap: Cap
    first: int
    end: int
    used: float = 0.0  # before the horizon

    @property
    def limit(self) -> float:
        """What is left for the horizon. Below 0 the cap is broken already, and no schedule keeps it."""
        left = self.cap.limit - self.used
        return 0.0 if -_ROUND_OFF * self.used <= left < 0 else left


@dataclass(frozen=True)
class MinimumPeriod:
    """A minimum in one of its periods: the steps from `first` up to `end` owe `limit`."""

    minimum: Minimum
    first: int
    end: int
    used: float = 0.0  # before the horizon

    @property
    def limit(self) -> float:
        """What is still owed as the horizon begins."""
        return max(self.minimum.limit - self.used, 0.0)


def cap_periods(caps: tuple[Cap, ...], clock: Clock) -> tuple[CapPeriod, ...]:
    """By cap, and then by time."""
    return tuple(CapPeriod(cap, *span) for cap in caps for span in _spans(cap, clock))


def minimum_periods(minimums: tuple[Minimum, ...], clock: Clock) -> tuple[MinimumPeriod, ...]:
    """By minimum, and then by time."""
    return tuple(MinimumPeriod(each, *span) for each in minimums for span in _spans(each, clock))


def _spans(quota: Quota, clock: Clock) -> list[tuple[int, int, float]]:
    earliest, latest = quota.during or (0, clock.steps)
    return [
        (max(first, earliest), min(end, latest), 0.0 if first else quota.used)
        for first, end in pairwise(quota.edges(clock).tolist())
        if max(first, earliest) < min(end, latest)
    ]


def from_step(quota: _Quota, first: int, clock: Clock) -> _Quota:
    """The quota for a horizon that begins at step `first`. Its `used` lapses with the first period."""
    if quota.used and first >= quota.edges(clock)[1]:
        quota = replace(quota, used=0.0)
    if quota.during is None:
        return quota
    return replace(quota, during=(max(quota.during[0] - first, 0), max(quota.during[1] - first, 0)))


def checked_caps(given: Any, clock: Clock) -> tuple[Cap, ...]:
    """Equal caps of plain values. Raises `InputError` with the name of a field that is wrong."""
    caps = tuple(Cap(**_quota(name, of_type(name, cap, Cap), SUMS)) for name, cap in items("caps", given))
    return _within_limits("caps", caps, clock)


def checked_minimums(given: Any, clock: Clock) -> tuple[Minimum, ...]:
    """As `checked_caps`."""
    minimums = tuple(
        Minimum(
            **_quota(name, of_type(name, each, Minimum), MINIMUM_SUMS),
            shortfall_eur=None
            if each.shortfall_eur is None
            else number(f"{name}.shortfall_eur", each.shortfall_eur, 0),
        )
        for name, each in items("minimums", given)
    )
    return _within_limits("minimums", minimums, clock)


def _quota(name: str, given: Quota, sums: tuple[str, ...]) -> dict[str, Any]:
    return {
        "sum": one_of(f"{name}.sum", given.sum, sums),
        "limit": number(f"{name}.limit", given.limit, 0),
        "per": one_of(f"{name}.per", given.per, PERIODS),
        "during": None if given.during is None else _span(f"{name}.during", given.during),
        "used": number(f"{name}.used", given.used),
        "day_begins_h": number(f"{name}.day_begins_h", given.day_begins_h, 0, 24),
    }


def _within_limits(name: str, quotas: tuple[_Quota, ...], clock: Clock) -> tuple[_Quota, ...]:
    if len(quotas) > MAX_CAPS:
        raise InputError(f"{name} has {len(quotas)} entries, above the limit of {MAX_CAPS}")
    if (count := sum(len(each.edges(clock)) - 1 for each in quotas)) > MAX_PERIODS:
        raise InputError(f"{name} have {count:,} periods in all, above the limit of {MAX_PERIODS:,}")
    return quotas


def _span(name: str, given: Any) -> tuple[int, int]:
    edges = [whole(*each) for each in items(name, given)]
    if len(edges) != 2 or edges[0] > edges[1]:
        raise InputError(f"{name} must be a first step and an end that is not before it")
    return edges[0], edges[1]
