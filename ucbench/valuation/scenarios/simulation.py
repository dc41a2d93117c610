"""Synthetic prices that resemble a problem's own: a bootstrap of days, with persistence.

A day's *similar days* are those of its kind (workday, Saturday or Sunday) up to three weeks away. With
`d` the day and `h` the time of day, the model is

    price[d, h] = usual[d, h] + deviation[d, h]
    deviation[d, h] = a[h] * (mean of deviation[d - 1]) + b[h] * (its last hour's mean) + surprise[d, h]

`usual` is the mean of the similar days, and `a` and `b` are fitted by least squares. A scenario gives each
day the whole `surprise` of a similar day, drawn at random, so no distribution is assumed.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ucbench.model.calendar import Ints, local_seconds, period_edges
from ucbench.model.errors import InputError
from ucbench.model.problem import Floats, Problem
from ucbench.model.windows import DAY_S

_SIMILAR_WITHIN_DAYS = 21
# From Monday. A horizon too short to have two days of a kind tells fewer kinds apart.
_KINDS = np.array([[0, 0, 0, 0, 0, 1, 2], [0, 0, 0, 0, 0, 1, 1], [0, 0, 0, 0, 0, 0, 0]])
# A fit to a few days can have deviations grow without end.
_MOST_PERSISTENCE = 0.95


@dataclass(frozen=True, eq=False)
class PriceModel:
    """The matrices have a row a day, and a column for each time of day."""

    usual: Floats
    surprises: Floats
    persistence: Floats  # two rows: `a` and `b`
    summaries: Floats  # of each day's deviations: their mean, and that of the last hour
    surprise_summaries: Floats
    carry: Floats  # what a day's summary adds to the next day's
    similar: Ints  # each day's similar days, and then padding
    similar_counts: Ints
    cells: Ints  # where each step lies in a flattened matrix

    def draw(self, random: np.random.Generator) -> Floats:
        days = np.arange(len(self.usual))
        lenders = self.similar[days, random.integers(self.similar_counts)]
        mean, last = self.summaries[self.similar[0, random.integers(self.similar_counts[0])]].tolist()
        (mean_to_mean, mean_to_last), (last_to_mean, last_to_last) = self.carry.tolist()
        before = []
        for new_mean, new_last in self.surprise_summaries[lenders].tolist():
            before += [mean, last]
            mean, last = (
                new_mean + mean_to_mean * mean + last_to_mean * last,
                new_last + mean_to_last * mean + last_to_last * last,
            )
        prices = self.surprises[lenders] + self.usual
        for summary, weights in zip(np.reshape(before, (-1, 2)).T, self.persistence, strict=True):
            prices += summary[:, None] * weights
        drawn: Floats = prices.take(self.cells)
        drawn.setflags(write=False)
        return drawn


@dataclass(frozen=True, eq=False)
class Draws:
    """Scenarios that are drawn when they are asked for. Each has its own seed, so order does not matter."""

    model: PriceModel
    seed: int
    stream: int  # draws of different streams are independent
    numbers: range

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, part: slice) -> "Draws":
        return replace(self, numbers=self.numbers[part])

    def __iter__(self) -> Iterator[Floats]:
        for number in self.numbers:
            seeds = np.random.SeedSequence(self.seed, spawn_key=(self.stream, number))
            yield self.model.draw(np.random.default_rng(seeds))


def fit_price_model(problem: Problem) -> PriceModel:
    """Raises `InputError` if the horizon has too few days."""
    clock, local = problem.clock, local_seconds(problem.clock)
    edges = period_edges(clock, "day")
    days, slots = len(edges) - 1, math.ceil(DAY_S / clock.step_s)
    if days < 2:
        source = problem.origin.prices_path or "the prices"
        raise InputError(f"{source}: a simulation draws on two or more days, and the horizon has one")
    cells = np.arange(days).repeat(np.diff(edges)) * slots + (local % DAY_S // clock.step_s).astype(np.int64)
    # A day lacks some times of day where the horizon cuts it, or where the clocks go forward.
    prices, present = np.zeros((days, slots)), np.zeros((days, slots), bool)
    prices.flat[cells], present.flat[cells] = problem.price_eur_per_mwh, True
    similar = _similar_days((local[edges[:-1]] // DAY_S + 3) % 7)  # 1970 began on a Thursday
    usual = np.array([prices[each].sum(0) / np.maximum(present[each].sum(0), 1) for each in similar])
    deviations = np.where(present, prices - usual, 0.0)

    def summarise(rows: Floats) -> Floats:
        return np.stack((rows.mean(1), rows[:, -max(slots // 24, 1) :].mean(1)), axis=1)

    summaries = summarise(deviations)
    before = np.vstack((np.zeros(2), summaries[:-1]))
    persistence = np.linalg.lstsq(before, deviations, rcond=1e-6)[0].astype(np.float64)
    growth = np.abs(np.linalg.eigvals(summarise(persistence))).max()
    persistence *= _MOST_PERSISTENCE / max(growth, _MOST_PERSISTENCE)
    surprises = deviations - before @ persistence
    counts = np.array([len(each) for each in similar])
    return PriceModel(
        usual=usual,
        surprises=surprises,
        persistence=persistence,
        summaries=summaries,
        surprise_summaries=summarise(surprises),
        carry=summarise(persistence),
        similar=np.array([np.resize(each, counts.max()) for each in similar]),
        similar_counts=counts,
        cells=cells,
    )


def _similar_days(weekdays: Ints) -> list[Ints]:
    similar = []
    for day, weekday in enumerate(weekdays):
        near = np.arange(
            max(day - _SIMILAR_WITHIN_DAYS, 0), min(day + _SIMILAR_WITHIN_DAYS + 1, len(weekdays))
        )
        choices = (near[kinds[weekdays[near]] == kinds[weekday]] for kinds in _KINDS)
        similar.append(next(each for each in choices if len(each) >= 2))
    return similar
