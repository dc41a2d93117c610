"""Finds schedules by dives, and better ones by diving again with a part of the best one held."""

import math

import numpy as np

from ucbench.model.schedule import State
from ucbench.model.system.problem import System, SystemSchedule
from ucbench.solvers.system.lagrange.dive import Dive
from ucbench.solvers.system.lagrange.masks import ANY_STATE, Masks, mask_of
from ucbench.solvers.system.lagrange.relaxation import Node, Point, Relaxation
from ucbench.solvers.system.standing import Standing
from ucbench.solvers.system.terms import share_renewables

# The shares of the gap in hand that may be left open by the first dive, by later ones, and in a dispatch.
_FIRST_SHARE, _LATER_SHARE, _DISPATCH_SHARE = 0.2, 0.05, 0.02
_NOISE = 0.3
_FREED_STEPS = 6, 20


class Heuristics:
    def __init__(self, system: System, relaxation: Relaxation, standing: Standing) -> None:
        self._system, self._relaxation, self._standing = system, relaxation, standing
        self.size_mw = np.array([each.unit.p_max_mw for each in system.units])
        self._random = np.random.default_rng(0)
        self._was_split = np.zeros(len(system.units), bool)
        self._turn = 0

    def dive(self, start: Point, allowed: Masks, gap: float, *, first: bool = False) -> None:
        share, noise = (_FIRST_SHARE, 0.0) if first else (_LATER_SHARE, _NOISE)
        dive = Dive(self._relaxation, self.size_mw, self._random, noise, share * gap, self._standing.cost)
        node = dive.run(start, allowed)
        self._was_split[dive.settled] = True
        if math.isfinite(node.cost):
            self.offer(node, gap)

    def improve(self, root: Point, gap: float) -> None:
        """In turns it frees half of the units, all units for some steps, and all but two that were split."""
        assert self._standing.schedule is not None
        allowed, random = mask_of(self._standing.schedule.state), self._random
        (units, steps), self._turn = allowed.shape, self._turn + 1
        if self._turn % 3 == 1 or not self._was_split.any():
            allowed[random.random(units) < 0.5] = ANY_STATE
        elif self._turn % 3 == 2:
            middle, reach = random.integers(steps), random.integers(*_FREED_STEPS) // 2
            allowed[:, max(middle - reach, 0) : middle + reach] = ANY_STATE
        else:
            held = random.choice(np.flatnonzero(self._was_split), 2)
            allowed[~np.isin(np.arange(units), held)] = ANY_STATE
        self.dive(root, allowed, gap)

    def offer(self, node: Node, gap: float) -> None:
        """Keep the master's mix, which has no splits, if it is the best yet. Then refine its dispatch."""
        self._keep(node)
        gap *= _DISPATCH_SHARE
        if node.point.bound < self._standing.cost and node.cost - node.point.bound > gap * abs(node.cost):
            states = mask_of(self._relaxation.master.states())
            self._keep(self._relaxation.solve(node.point, states, gap, self._standing.cost))

    def _keep(self, node: Node) -> None:
        """Once the states are fixed every rule is linear, so a mix of schedules keeps them too."""
        if node.cost < self._standing.cost:
            master = self._relaxation.master
            states, (power, reserve) = master.states(), self._relaxation.coupling.split(master.entries())
            power = np.where(states == State.OFF, 0.0, np.maximum(power, 0))
            reserve = np.where(states == State.ON, np.maximum(reserve, 0), 0.0)
            schedule = SystemSchedule(states, power, reserve, share_renewables(self._system, power))
            self._standing.offer(schedule, node.cost)
