"""The Lagrangian relaxation under some branching decisions, solved by column generation.

Any prices give a bound: what the needs pay, plus the least that each unit can cost beyond its pay. The master
proposes the next prices. It may choose them only from a box about the best so far (Marsten's boxstep), for it
knows little of the units at other prices.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ucbench.model.series import Floats
from ucbench.solvers.milp.deadline import Deadline
from ucbench.solvers.system.lagrange.fleet import Fleet
from ucbench.solvers.system.lagrange.masks import ANY_STATE, Masks
from ucbench.solvers.system.lagrange.master.layout import Ints
from ucbench.solvers.system.lagrange.master.problem import Master, Split, Stuck

_FIRST_ROUNDS, _FIRST_ROUNDS_KEPT = 18, 6  # before the master; the last few give it its first columns
_LEAST_WIDTH = 0.01  # of a node's first box, times the typical price
_WIDTH_SHARE = 0.25  # of the move that the master makes without such a box
# A side of the box grows, ever faster, while it holds a price that gains. Else it shrinks.
_GROWTH, _ACCELERATION, _AFTER_GAIN, _AFTER_LOSS = 2.0, 1.2, 0.8, 0.7
_MOST_PROPOSALS = 600
_WIDEST = 1e9  # times the typical price
_LEAST_TOLERANCE_EUR = 0.001


@dataclass(frozen=True)
class Point:
    """Prices, and what they prove for the schedules that keep some decisions."""

    allowed: Masks
    price: Floats
    values: Floats  # no unit can cost less beyond its pay
    bound: float


@dataclass(frozen=True)
class Node:
    """The best point for some decisions. Without a cost it was cut off, or the search for a mix gave up."""

    point: Point
    cost: float = math.inf  # of a mix that meets the rows
    splits: tuple[Split, ...] = ()

    @property
    def is_schedule(self) -> bool:
        return math.isfinite(self.cost) and not self.splits


class Relaxation:
    def __init__(
        self, fleet: Fleet, typical: float, deadline: Deadline, hear: Callable[[Point], None]
    ) -> None:
        """`typical` is the size of a price. `hear` is told of each round's point."""
        self.fleet, self.coupling, self.typical = fleet, fleet.coupling, typical
        self._deadline, self._hear = deadline, hear
        scale = typical * max(float(np.abs(self.coupling.need).sum()), 1.0)
        self.master = Master(self.coupling, len(fleet.everyone), scale, deadline)
        self.free = np.full((len(fleet.everyone), self.coupling.steps), ANY_STATE, np.uint8)
        self.rounds = 0

    @property
    def work(self) -> float:
        """Roughly in seconds, but counted, so that a search which is steered by it can be repeated."""
        return 1e-7 * self.coupling.steps * self.fleet.solves + 2e-4 * self.rounds + self.master.work

    def approach(self, price: Floats) -> tuple[Point, Floats]:
        """Move each price towards its row's balance, by a step of its own that shrinks when it overshoots.

        Returns the best point, and the last steps. They are a good size for the first box.
        """
        coupling, points, before = self.coupling, [], np.zeros(len(price))
        step = self.typical * coupling.join(np.full(coupling.steps, 0.1), np.full(coupling.steps, 0.01))
        for left in range(_FIRST_ROUNDS, 0, -1):
            points.append(self._evaluate(self.free, price, keep=left <= _FIRST_ROUNDS_KEPT))
            if math.isinf(points[-1].bound):
                break
            supply = self.fleet.last_total() + coupling.free_mw * (price > 0)
            moved = np.clip(price + np.sign(coupling.need - supply) * step, coupling.floor, coupling.ceiling)
            direction = np.sign(moved - price)
            step = step * np.array([0.6, 1.0, 1.2])[(direction * before).astype(int) + 1]
            price, before = moved, direction
        return max(points, key=lambda point: point.bound), step

    def solve(
        self,
        start: Point,
        allowed: Masks,
        gap: float,
        cutoff: float,
        width: Floats | None = None,
        widest: float = math.inf,
    ) -> Node:
        """Until a mix is within `gap` of the bound, or the bound reaches `cutoff`. The master keeps that mix.

        `allowed` must allow no more than the start's decisions do. `width` is that of the first box. The
        search gives up once the box is wider than `widest`.
        """
        best = self._restricted(start, allowed)
        try:
            if width is None and best.bound < cutoff:
                # After a small decision the columns at hand often do, without any pricing.
                price, value, boxed = self._propose(best.price, self._wide(best.price))
                if _is_close(value, best.bound, gap) and not boxed.any():
                    return Node(best, value, self.master.splits())
                width = _LEAST_WIDTH * self.typical + _WIDTH_SHARE * np.abs(price - best.price)
            return Node(best) if width is None else self._generate(best, gap, cutoff, width, widest)
        except Stuck:
            return Node(best)

    def estimate(self, start: Point, allowed: Masks) -> Node:
        """Its cost is the master's value with no new columns but the best replies at the start's prices."""
        point = self._restricted(start, allowed)
        if math.isfinite(point.bound):
            with suppress(Stuck):
                return Node(point, self._propose(point.price, self._wide(point.price))[1])
        return Node(point)

    def _wide(self, price: Floats) -> Floats:
        return 2 * self.typical + np.abs(price)

    def _generate(self, best: Point, gap: float, cutoff: float, width: Floats, widest: float) -> Node:
        before, streak, exhausted = np.zeros(len(width)), np.zeros(len(width)), False
        for _ in range(_MOST_PROPOSALS):
            if best.bound >= cutoff or width.max() > min(widest, _WIDEST * self.typical):
                break
            price, value, boxed = self._propose(best.price, width)
            if exhausted or _is_close(value, best.bound, gap):
                if not boxed.any():
                    return Node(best, value, self.master.splits())
                width, exhausted = np.where(boxed, 4 * width, width), False
                continue
            known = self.master.columns
            point = self._evaluate(best.allowed, price)
            exhausted = self.master.columns == known and not boxed.any()
            if point.bound > best.bound:
                direction = np.sign(price - best.price)
                streak = np.where(boxed & (direction * before >= 0), streak + 1, 0)
                width = width * np.where(streak, _GROWTH * _ACCELERATION ** (streak - 1), _AFTER_GAIN)
                best, before = point, direction
            else:
                width = width * _AFTER_LOSS
        return Node(best)

    def _propose(self, centre: Floats, width: Floats) -> tuple[Floats, float, NDArray[np.bool_]]:
        """The master's prices and value, and the rows that its mix misses because the box holds the price."""
        floor, ceiling = self.coupling.floor, self.coupling.ceiling
        lower, upper = np.maximum(centre - width, floor), np.minimum(centre + width, ceiling)
        price, value, miss = self.master.solve(lower, upper)
        return price, value, (miss > 0) & (upper < ceiling) | (miss < 0) & (lower > floor)

    def _restricted(self, start: Point, allowed: Masks) -> Point:
        """The start's prices under further decisions.

        It leaves each unit that has a schedule with a column.
        """
        self.master.restrict(allowed)
        least = self.master.least_values(start.price)
        units = np.flatnonzero(
            (allowed != start.allowed).any(axis=1) & (least > start.values) | np.isinf(least)
        )
        values = start.values
        if len(units):
            values = values.copy()
            values[units] = self.fleet.reply(start.price, allowed, units)
            self._keep_better(units, values, least, start.price)
        return Point(allowed, start.price, values, self.coupling.payment(start.price) + float(values.sum()))

    def _evaluate(self, allowed: Masks, price: Floats, keep: bool = True) -> Point:
        self._deadline.check()
        self.rounds += 1
        values = self.fleet.reply(price, None if allowed is self.free else allowed, self.fleet.everyone)
        if keep:
            self._keep_better(self.fleet.everyone, values, self.master.least_values(price), price)
        point = Point(allowed, price, values, self.coupling.payment(price) + float(values.sum()))
        self._hear(point)
        return point

    def _keep_better(self, units: Ints, values: Floats, least: Floats, price: Floats) -> None:
        better = units[values[units] < least[units]]
        entries, states = self.fleet.last_replies(better)
        self.master.add(better, values[better] + (entries * price).sum(axis=1), entries, states)


def _is_close(value: float, bound: float, gap: float) -> bool:
    return value - bound <= max(gap * abs(bound), _LEAST_TOLERANCE_EUR)
