"""From a mix to a schedule by diving, and to a better one by diving again in a part of it."""

import math

import numpy as np

from ucbench.model.schedule import State
from ucbench.model.system.problem import System, SystemSchedule
from ucbench.solvers.system.lagrange.dive import Dive, Q
from ucbench.solvers.system.lagrange.masks import ANY_STATE, Masks, mask_of
from ucbench.solvers.system.lagrange.relaxation import Node, Point, Relaxation
from ucbench.solvers.system.standing import Standing
from ucbench.solvers.system.terms import share_renewables


class Heuristics:
    """Its random choices are seeded."""

    def __init__(self, system: System, relaxation: Relaxation, standing: Standing) -> None:
        self._system, self._relaxation, self._standing = system, relaxation, standing
        self.size_mw = np.array([each.unit.p_max_mw for each in system.units])
        self._random = np.random.default_rng(0)
        self._doubtful = np.zeros(len(system.units), bool)
        self._turn = 0

    def offer(self, node: Node, gap: float) -> None:
        """Keep the master's mix, which has no splits, if it is the best yet. Then settle its dispatch."""
        self._keep(node)
        gap *= Q["fin"]
        if node.point.bound < self._standing.cost and node.cost - node.point.bound > gap * abs(node.cost):
            states = mask_of(self._relaxation.master.states())
            self._keep(self._relaxation.solve(node.point, states, gap, self._standing.cost))

    def _keep(self, node: Node) -> None:
        if node.cost < self._standing.cost:
            master = self._relaxation.master
            states, (power, reserve) = master.states(), self._relaxation.coupling.split(master.entries())
            power = np.where(states == State.OFF, 0.0, np.maximum(power, 0))
            reserve = np.where(states == State.ON, np.maximum(reserve, 0), 0.0)
            schedule = SystemSchedule(states, power, reserve, share_renewables(self._system, power))
            self._standing.offer(schedule, node.cost)

    def dive(self, start: Point, allowed: Masks, gap: float, *, first: bool = False) -> None:
        share, noise = (Q["first"], 0.0) if first else (Q["ltol"], Q["noise"])
        dive = Dive(self._relaxation, self.size_mw, self._random, noise, share * gap, self._standing.cost)
        node = dive.run(start, allowed)
        self._doubtful[dive.settled] = True
        if math.isfinite(node.cost):
            self.offer(node, gap)

    def improve(self, root: Point, gap: float) -> None:
        """Dive again, with a part of the best schedule held."""
        assert self._standing.schedule is not None
        allowed, random = mask_of(self._standing.schedule.state), self._random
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
        self.dive(root, allowed, gap)
