"""From a mix to a schedule by diving, and to a better one by diving again in a part of it."""

import math
from collections.abc import Iterator

import numpy as np

from ucbench.model.schedule import State
from ucbench.model.system.problem import System, SystemSchedule
from ucbench.solvers.system.lagrange.masks import ANY_STATE, Masks, mask_of
from ucbench.solvers.system.lagrange.master.problem import Split
from ucbench.solvers.system.lagrange.relaxation import Node, Point, Relaxation
from ucbench.solvers.system.standing import Standing
from ucbench.solvers.system.terms import share_renewables
from ucbench.solvers.unit.batch import MAY_BE_ON

Q = {"noise": 0.3, "kinds": "wxusk", "ltol": 0.05, "jump": 1, "win": (6, 20), "first": 0.25}


class Heuristics:
    """Keeps the best schedule. Its random choices are seeded."""

    def __init__(self, system: System, relaxation: Relaxation, standing: Standing, gap: float) -> None:
        """`gap` is the precision that the dives work to."""
        self._system, self._relaxation, self._standing, self._gap = system, relaxation, standing, gap
        self.size_mw = np.array([each.unit.p_max_mw for each in system.units])
        self.schedule: SystemSchedule | None = None
        self._random = np.random.default_rng(0)
        self._doubtful = np.zeros(len(system.units), bool)
        self._turn = 0

    def offer(self, node: Node) -> None:
        """Keep the master's mix, which has no splits, if it is the best yet. Then settle its dispatch."""
        self._keep(node)
        if node.point.bound < self._standing.cost and node.cost - node.point.bound > 0.02 * self._gap * abs(
            node.cost
        ):
            states = mask_of(self._relaxation.master.states())
            self._keep(self._relaxation.solve(node.point, states, 0.02 * self._gap, self._standing.cost))

    def _keep(self, node: Node) -> None:
        if node.cost < self._standing.cost:
            master = self._relaxation.master
            states, (power, reserve) = master.states(), self._relaxation.coupling.split(master.entries())
            power = np.where(states == State.OFF, 0.0, np.maximum(power, 0))
            reserve = np.where(states == State.ON, np.maximum(reserve, 0), 0.0)
            self.schedule = SystemSchedule(states, power, reserve, share_renewables(self._system, power))
            self._standing.note(cost=node.cost)

    def dive(self, start: Point, allowed: Masks, ceiling: float, *, first: bool = False) -> None:
        """Settle the units that mix, from the largest down, so that smaller ones make up the difference."""
        relaxation, cutoff = self._relaxation, min(self._standing.cost, ceiling)
        gap, noise = (Q["first"] * self._gap, 0.0) if first else (Q["ltol"] * self._gap, Q["noise"])
        size = self.size_mw * np.exp(noise * self._random.standard_normal(len(self.size_mw)))
        node, decided = relaxation.solve(start, allowed, gap, cutoff), allowed.copy()
        while node.splits:
            split = max(node.splits, key=lambda each: size[each.unit])
            self._doubtful[split.unit] = True
            held, larger = node.point.allowed.copy(), size >= size[split.unit]
            larger[[each.unit for each in node.splits]] = False
            held[larger] = mask_of(relaxation.master.states()[larger])
            rows = list(self._choices(split, held[split.unit], noise))
            child = self._best_child(node, node.point, held, split.unit, rows, gap, cutoff)
            if math.isinf(child.cost) and self.schedule is None:
                # The larger units were held as they stood, and may have to give way.
                child = self._best_child(node, start, decided, split.unit, rows, gap, cutoff)
            node = child
            decided[split.unit] = node.point.allowed[split.unit]
        if math.isfinite(node.cost):
            self.offer(node)

    def _choices(self, split: Split, allowed: Masks, noise: float) -> Iterator[Masks]:
        """The two heaviest schedules' states, and then `on` wherever any of the schedules is."""
        weights = split.weights + noise * self._random.random(len(split.weights))
        heaviest = split.states[np.argsort(-weights, kind="stable")[:2]]
        yield from mask_of(heaviest)
        on = (split.states == State.ON).any(axis=0)
        if not ((heaviest == State.ON) == on).all(axis=1).any():
            yield np.where(on, MAY_BE_ON, allowed)

    def _best_child(
        self,
        parent: Node,
        start: Point,
        allowed: Masks,
        unit: int,
        rows: list[Masks],
        gap: float,
        cutoff: float,
    ) -> Node:
        """The first choice for the unit that costs next to nothing, or else the cheapest."""
        best, is_in_master = Node(start), True
        for row in rows:
            tried = allowed.copy()
            tried[unit] = row
            child = self._relaxation.solve(start, tried, gap, min(cutoff, best.cost))
            is_in_master = child.cost < best.cost
            best = child if is_in_master else best
            if best.cost - parent.cost <= Q["jump"] * gap * abs(parent.cost):
                break
        if is_in_master or math.isinf(best.cost):
            return best
        return self._relaxation.solve(best.point, best.point.allowed, gap, cutoff)

    def improve(self, root: Point) -> None:
        """Dive again, with a part of the best schedule held."""
        assert self.schedule is not None
        allowed, random = mask_of(self.schedule.state), self._random
        units, steps = allowed.shape
        kind = Q["kinds"][self._turn % len(Q["kinds"])]
        self._turn += 1
        doubtful = np.flatnonzero(self._doubtful) if self._doubtful.any() else np.arange(units)
        if kind in "wx":
            length = int(random.integers(*Q["win"]))
            first = int(random.integers(-length // 2, max(steps - length // 2, 1)))
            allowed[random.random(units) < (1 if kind == "w" else 0.6), max(first, 0) : first + length] = (
                ANY_STATE
            )
        elif kind == "u":
            allowed[random.random(units) < 0.5] = ANY_STATE
        elif kind == "s":
            allowed[self.size_mw <= self.size_mw[random.choice(doubtful)]] = ANY_STATE
        else:
            allowed[~np.isin(np.arange(units), random.choice(doubtful, 2))] = ANY_STATE
        self.dive(root, allowed, math.inf)
