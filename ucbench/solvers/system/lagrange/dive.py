"""From a mix to a schedule: settles the split units from the largest down, so smaller ones fill the gaps."""

import math

import numpy as np
from numpy.typing import NDArray

from ucbench.model.schedule import State
from ucbench.model.series import Floats
from ucbench.solvers.system.lagrange.masks import Masks, mask_of
from ucbench.solvers.system.lagrange.master.problem import Split
from ucbench.solvers.system.lagrange.relaxation import Node, Point, Relaxation
from ucbench.solvers.unit.batch import MAY_BE_ON

_NEXT_TO_NOTHING = 0.3  # as a share of the gap
_RUNAWAY = 20  # times the highest price
_LOSS_SHARE = 0.1  # of what a first dive has lost; a finer precision than that would be of no use
_REPAIR_GROWTH = 3  # of the size of the units that a repair frees
_MOST_REPAIRS = 6


class Dive:
    def __init__(
        self,
        relaxation: Relaxation,
        size_mw: Floats,
        random: np.random.Generator,
        noise: float,
        gap: float,
        cutoff: float,
    ) -> None:
        """`noise` shuffles the order of units and of choices. `gap` is the precision of each relaxation."""
        self._relaxation, self._random, self._noise = relaxation, random, noise
        self._size = size_mw * np.exp(noise * random.standard_normal(len(size_mw)))
        self._gap, self._cutoff, self._repairs = gap, cutoff, 0
        self.settled: list[int] = []

    def run(self, start: Point, allowed: Masks) -> Node:
        """The master is left with the schedule, unless the node has no cost."""
        node = self._solve(start, allowed, patient=math.isinf(self._cutoff))
        top = node.point
        while node.splits:
            split = max(node.splits, key=lambda each: self._size[each.unit])
            self.settled.append(split.unit)
            states, held = self._relaxation.master.states(), node.point.allowed.copy()
            # Units that are larger and not split keep their states, or there would be no end to the splits.
            larger = self._size >= self._size[split.unit]
            larger[[each.unit for each in node.splits]] = False
            held[larger] = mask_of(states[larger])
            child = self._settle(node, held, split)
            if math.isinf(child.cost) and child.point.bound < self._cutoff:
                child = self._repair(top, held, states == State.ON, split.unit)
            node = child
            if math.isinf(self._cutoff):
                lost = (node.point.bound - top.bound) / max(abs(top.bound), 1)
                self._gap = max(self._gap, _LOSS_SHARE * lost)
        return node

    def _solve(self, start: Point, allowed: Masks, patient: bool = False) -> Node:
        """Prices that run away mostly mean that there is no schedule, and proving that takes long."""
        highest = math.inf if patient else _RUNAWAY * (self._relaxation.typical + np.abs(start.price).max())
        cutoff = min(self._cutoff, start.bound + 10 * abs(start.bound) + 1e6 * self._relaxation.typical)
        return self._relaxation.solve(start, allowed, self._gap, cutoff, widest=highest)

    def _settle(self, parent: Node, allowed: Masks, split: Split) -> Node:
        """Try the choices on the master alone, until one costs next to nothing. Then solve the cheapest."""
        tried, child = [], Node(parent.point)
        for row in self._choices(split, allowed[split.unit]):
            narrowed = allowed.copy()
            narrowed[split.unit] = row
            tried.append(self._relaxation.estimate(parent.point, narrowed))
            if tried[-1].cost - parent.cost <= _NEXT_TO_NOTHING * self._gap * abs(parent.cost):
                break
        for each in sorted(tried, key=lambda each: each.cost):
            child = self._solve(each.point, each.point.allowed)
            if math.isfinite(child.cost):
                break
        return child

    def _choices(self, split: Split, allowed: Masks) -> list[Masks]:
        """The two heaviest schedules' states, and `on` wherever any of the schedules is."""
        weights = split.weights + self._noise * self._random.random(len(split.weights))
        heaviest = split.states[np.argsort(-weights, kind="stable")[:2]]
        on = (split.states == State.ON).any(axis=0)
        is_union = ((heaviest == State.ON) == on).all(axis=1)
        union = mask_of(heaviest[is_union]) if is_union.any() else np.where(on, MAY_BE_ON, allowed)[None]
        if self._repairs % 2:
            return [union[0]]
        return [*mask_of(heaviest), *([] if is_union.any() else union)]

    def _repair(self, top: Point, held: Masks, on: NDArray[np.bool_], unit: int) -> Node:
        """Free ever more units again. In turns they may only run more than they did, or do as they like.

        After the first kind of repair, splits are only rounded up, which ends a lack of capacity.
        """
        while self._repairs < _MOST_REPAIRS:
            self._repairs += 1
            freed = self._size <= _REPAIR_GROWTH**self._repairs * self._size[unit]
            freed |= self._repairs >= _MOST_REPAIRS - 1
            loose = np.where(on, MAY_BE_ON, top.allowed) if self._repairs % 2 else top.allowed
            node = self._solve(top, np.where(freed[:, None], loose, held), patient=self._repairs > 2)
            if math.isfinite(node.cost):
                return node
        return Node(top)
