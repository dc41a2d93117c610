"""Synthetic prices that resemble given ones: a bootstrap of days, with persistence.

A day's *similar days* are those of its kind (workday, Saturday or Sunday) up to three weeks away. With
`d` the day and `h` the time of day, the model is

    price[d, h] = usual[d, h] + deviation[d, h]
    deviation[d, h] = a[h] * (mean of deviation[d - 1]) + b[h] * (its last hour's mean) + surprise[d, h]

`usual` is the mean of the similar days, and `a` and `b` are fitted by least squares. A scenario gives each
day the whole `surprise` of a similar day, drawn at random, so no distribution is assumed.

The given prices are the horizon's own, or a history. A history's days are matched by the time of year.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.model.calendar import Clock, Ints, local_seconds, period_edges
from ucbench.model.errors import InputError
from ucbench.model.problem import Floats
from ucbench.model.uncertainty import PriceHistory
from ucbench.model.windows import DAY_S

_SIMILAR_WITHIN_DAYS = 21
_YEAR_DAYS = 365.25
# From Monday. A horizon too short to have two days of a kind tells fewer kinds apart.
_KINDS = np.array([[0, 0, 0, 0, 0, 1, 2], [0, 0, 0, 0, 0, 1, 1], [0, 0, 0, 0, 0, 0, 0]])
_KIND_NAMES = ("workdays", "Saturdays", "Sundays")
# A fit to a few days can have deviations grow without end.
_MOST_PERSISTENCE = 0.95


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """The matrices have a row a day, and a column for each time of day."""

    # Of the given prices' days:
    surprises: Floats
    persistence: Floats  # two rows: `a` and `b`
    summaries: Floats  # of each day's deviations: their mean, and that of the last hour
    # Of the horizon's days:
    usual: Floats
    similar: Ints  # each day's similar days, and then padding
    similar_counts: Ints
    cells: Ints  # where each step lies in a flattened matrix

    def draw(self, random: np.random.Generator) -> Floats:
        lenders = self.similar[np.arange(len(self.usual)), random.integers(self.similar_counts)]
        before = self.summaries[self.similar[0, random.integers(self.similar_counts[0])]]
        return self._prices(self.surprises[lenders], before)

    def expected(self) -> Floats:
        """The mean of all draws. It is exact, as the prices are linear in what is drawn."""
        similar = [days[:count] for days, count in zip(self.similar, self.similar_counts, strict=True)]
        surprises = np.array([self.surprises[days].mean(0) for days in similar])
        return self._prices(surprises, self.summaries[similar[0]].mean(0))

    def _prices(self, surprises: Floats, first_summary: Floats) -> Floats:
        mean, last = first_summary.tolist()
        (mean_to_mean, mean_to_last), (last_to_mean, last_to_last) = _summarise(self.persistence).tolist()
        before = []
        for new_mean, new_last in _summarise(surprises).tolist():
            before += [mean, last]
            mean, last = (
                new_mean + mean_to_mean * mean + last_to_mean * last,
                new_last + mean_to_last * mean + last_to_last * last,
            )
        prices = surprises + self.usual
        for summary, weights in zip(np.reshape(before, (-1, 2)).T, self.persistence, strict=True):
            prices += summary[:, None] * weights
        return prices.take(self.cells)


class _Days(NamedTuple):
    dates: Ints  # in days since 1970
    slots: int  # times of day
    cells: Ints

    @classmethod
    def of(cls, clock: Clock) -> "_Days":
        local, edges = local_seconds(clock), period_edges(clock, "day")
        slots, slot = math.ceil(DAY_S / clock.step_s), (local % DAY_S // clock.step_s).astype(np.int64)
        rows = np.arange(len(edges) - 1).repeat(np.diff(edges))
        return cls(local[edges[:-1]] // DAY_S, slots, rows * slots + slot)

    @property
    def weekdays(self) -> Ints:
        return (self.dates + 3) % 7  # 1970 began on a Thursday

    def matrix(self, values: Floats) -> tuple[Floats, NDArray[np.bool_]]:
        """A day lacks some times of day where the horizon cuts it, or where the clocks go forward."""
        shape = len(self.dates), self.slots
        prices, present = np.zeros(shape), np.zeros(shape, bool)
        prices.flat[self.cells], present.flat[self.cells] = values, True
        return prices, present


def fit_to_prices(values: Floats, clock: Clock) -> Bootstrap:
    """For the same steps as the prices have, which must be on two or more days."""
    days = _Days.of(clock)
    prices, present = days.matrix(values)
    similar = _similar_days(days.weekdays)
    usual = _means(prices, present, similar)
    deviations = np.where(present, prices - usual, 0.0)
    summaries = _summarise(deviations)
    before = np.vstack((np.zeros(2), summaries[:-1]))
    persistence = np.linalg.lstsq(before, deviations, rcond=1e-6)[0].astype(np.float64)
    growth = np.abs(np.linalg.eigvals(_summarise(persistence))).max()
    persistence *= _MOST_PERSISTENCE / max(growth, _MOST_PERSISTENCE)
    surprises = deviations - before @ persistence
    return Bootstrap(surprises, persistence, summaries, usual, *_padded(similar), days.cells)


def fit_to_history(history: PriceHistory, clock: Clock) -> Bootstrap:
    """For the steps of `clock`. Raises `InputError` if the history lacks one of their seasons."""
    values, past_clock = whole_days(history, clock)
    days, past = _Days.of(clock), _Days.of(past_clock)
    similar = []
    for date, kind in zip(days.dates.tolist(), _KINDS[0][days.weekdays], strict=True):
        apart = np.abs((past.dates - date + _YEAR_DAYS / 2) % _YEAR_DAYS - _YEAR_DAYS / 2)
        is_similar = (apart < _SIMILAR_WITHIN_DAYS + 0.5) & (_KINDS[0][past.weekdays] == kind)
        similar.append(np.flatnonzero(is_similar))
        if len(similar[-1]) < 2:
            first, last, lacking = np.array([*past.dates[[0, -1]], date], "M8[D]")
            raise InputError(
                f"{history.path}: the history is too short for the horizon's seasons. It covers {first} to "
                f"{last}, and {lacking} needs two {_KIND_NAMES[kind]} within three weeks of that time of "
                "year; a whole year is always enough"
            )
    padded, counts = _padded(similar)
    usual, fitted = _means(*past.matrix(values), similar), fit_to_prices(values, past_clock)
    return replace(fitted, usual=usual, similar=padded, similar_counts=counts, cells=days.cells)


def whole_days(history: PriceHistory, like: Clock) -> tuple[Floats, Clock]:
    """The history's whole days, with the step and the time zone of `like`."""
    from ucbench.inputs.config.grid import resample

    step_s, count = round(like.step_s), len(history.values)
    if step_s > DAY_S:
        raise InputError(f"{history.path}: a history cannot shape steps longer than a day; set step_minutes")
    # With a step more at each end, every whole day lies between two inner edges.
    around = Clock(history.begin_s - history.step_s, history.step_s, count + 2, like.timezone)
    edges = period_edges(around, "day")[1:-1] - 1
    steps = int(edges[-1] - edges[0]) * history.step_s // step_s if len(edges) else 0
    if not steps:
        raise InputError(f"{history.path}: the history is too short, as it has no whole day")
    offset_s = int(edges[0]) * history.step_s
    values = resample(history.values, history.step_s, offset_s, step_s, steps)
    return values, Clock(history.begin_s + offset_s, step_s, steps, like.timezone)


def _summarise(rows: Floats) -> Floats:
    return np.stack((rows.mean(1), rows[:, -max(rows.shape[1] // 24, 1) :].mean(1)), axis=1)


def _means(prices: Floats, present: NDArray[np.bool_], similar: list[Ints]) -> Floats:
    return np.array([prices[each].sum(0) / np.maximum(present[each].sum(0), 1) for each in similar])


def _padded(similar: list[Ints]) -> tuple[Ints, Ints]:
    counts = np.array([len(each) for each in similar])
    return np.array([np.resize(each, counts.max()) for each in similar]), counts


def _similar_days(weekdays: Ints) -> list[Ints]:
    similar = []
    for day, weekday in enumerate(weekdays):
        near = np.arange(
            max(day - _SIMILAR_WITHIN_DAYS, 0), min(day + _SIMILAR_WITHIN_DAYS + 1, len(weekdays))
        )
        choices = (near[kinds[weekdays[near]] == kinds[weekday]] for kinds in _KINDS)
        similar.append(next((each for each in choices if len(each) >= 2), near))
    return similar
