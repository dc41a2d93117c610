"""The order of the search: prices, a dive, and then branching and more dives in turns."""

import math
from contextlib import suppress
from functools import cached_property

from ucbench.model.system.problem import Prices, System
from ucbench.solvers.milp.deadline import Deadline
from ucbench.solvers.system.lagrange.branching import Tree
from ucbench.solvers.system.lagrange.exclusion import cost_ceiling
from ucbench.solvers.system.lagrange.first_prices import merit_order
from ucbench.solvers.system.lagrange.fleet import Fleet
from ucbench.solvers.system.lagrange.heuristics import Heuristics
from ucbench.solvers.system.lagrange.relaxation import Node, Point, Relaxation
from ucbench.solvers.system.standing import Standing

_COARSEST_GAP = 0.002  # to work to; a wider one would save little time, and give poor prices and schedules
_ROOT_SHARE = 0.05  # of that gap, which the relaxation without decisions may leave open
_POLISHED_GAP, _ROUGH_GAP = 0.001, 0.01  # where polishing ends, with and without `prove`
# Its limits: as a multiple of the work up to the first schedule, as work, and in dives.
_POLISHING_SHARE, _POLISHING_WORK, _POLISHING_DIVES = 3.0, 0.6, 30
_DIVING_SHARE = 0.4  # of the work, while the tree grows
_MOST_NUMBERS_KEPT = 30_000_000  # by the tree's leaves


class _OutOfPatience(Exception):
    pass


class Search:
    """Every choice goes by counted work and seeded draws, never by the clock, so a search can be repeated."""

    def __init__(self, system: System, fleet: Fleet, standing: Standing, deadline: Deadline) -> None:
        self._system, self._standing, self._deadline = system, standing, deadline
        self._gap = min(standing.gap, _COARSEST_GAP)
        self._first_price, typical = merit_order(fleet)
        self._relaxation = Relaxation(fleet, typical, deadline, self._hear)
        self._heuristics = Heuristics(system, self._relaxation, standing)
        self._tree: Tree | None = None
        self._most_work = math.inf, math.inf  # without a schedule, and with one
        self.best: Point | None = None  # of the points without decisions
        standing.prices = standing.prices or fleet.coupling.hourly(self._first_price)

    @property
    def counters(self) -> dict[str, int]:
        relaxation, nodes = self._relaxation, 0 if self._tree is None else self._tree.nodes
        solves, pivots = relaxation.fleet.solves, relaxation.master.pivots
        return {"pricing_rounds": relaxation.rounds, "unit_solves": solves, "pivots": pivots, "nodes": nodes}

    def find_prices(self, start: Prices | None) -> Node:
        relaxation, gap = self._relaxation, _ROOT_SHARE * self._gap
        price = self._first_price if start is None else relaxation.coupling.by_row(start)
        point, width = relaxation.approach(price)
        # The ceiling takes as long to work out as many rounds, so it waits until the bound looks suspect.
        root = relaxation.solve(point, relaxation.free, gap, point.bound + abs(point.bound) + 1, width=width)
        if math.isinf(root.cost):
            root = relaxation.solve(root.point, relaxation.free, gap, self._ceiling)
            self._standing.infeasible = root.point.bound >= self._ceiling
        return root

    def run(self, start: Prices | None, prove: bool) -> None:
        """Until the gap is proven, or a MILP is likely to do better.

        That is soon for a few units: their relaxation converges slowly, and a MILP's cuts serve them well.
        With dozens of units branching raises the bound several times as fast as a MILP does.
        """
        units, standing = len(self._system.units), self._standing
        size = units * min(units, self._system.steps) / 1000
        self._most_work = max(5 * size, 1.0), size * max(units, 10)
        with suppress(_OutOfPatience):
            root = self.find_prices(start)
            if math.isinf(root.cost):
                return
            self._tree = Tree(self._relaxation, self._heuristics, root, self._gap)
            if standing.schedule is None:
                self._heuristics.dive(root.point, self._relaxation.free, self._gap, first=True)
            polished = self._relaxation.work + min(_POLISHING_SHARE * self._relaxation.work, _POLISHING_WORK)
            self._take_turns(root.point, self._tree, prove)
            if standing.schedule is not None and standing.gap < 1:  # a gap of 1 asks for any schedule
                self._polish(root.point, _POLISHED_GAP if prove else max(standing.gap, _ROUGH_GAP), polished)

    def _take_turns(self, root: Point, tree: Tree, prove: bool) -> None:
        standing, heuristics, relaxation = self._standing, self._heuristics, self._relaxation
        diving, branching, dives = 0.0, 0.0, 0
        while tree and (standing.schedule is None or (prove and not standing.is_proven)):
            self._check()
            began = relaxation.work - 1e-4  # so that a turn which ends at once counts too
            gap = self._gap if standing.schedule is None else max(self._gap, standing.open_gap)
            if diving <= _DIVING_SHARE * (diving + branching):
                dives += 1
                if standing.schedule is None or dives % 2 == 0:
                    lowest = tree.lowest()
                    heuristics.dive(lowest, lowest.allowed, gap)
                else:
                    heuristics.improve(root, gap)
                diving += relaxation.work - began
            else:
                tree.branch(self._ceiling if standing.schedule is None else standing.sufficient_bound, gap)
                standing.note(min(tree.bound, standing.cost))
                branching += relaxation.work - began
        standing.infeasible = standing.schedule is None and tree.bound >= self._ceiling

    def _polish(self, root: Point, enough: float, most_work: float) -> None:
        """A wide gap is proven by the first schedule. A few more dives make that markedly cheaper."""
        for _ in range(_POLISHING_DIVES):
            if self._standing.open_gap <= enough or self._relaxation.work >= most_work:
                return
            self._heuristics.improve(root, self._standing.open_gap)

    @cached_property
    def _ceiling(self) -> float:
        return cost_ceiling(self._system)

    def _hear(self, point: Point) -> None:
        if point.allowed is self._relaxation.free and (self.best is None or point.bound > self.best.bound):
            self.best = point
            if self._standing.bound < point.bound < math.inf:
                self._standing.prices = self._relaxation.coupling.hourly(point.price)
        self._standing.note(self.best.bound if self.best else -math.inf)
        self._check()

    def _check(self) -> None:
        self._deadline.check()
        numbers = 0 if self._tree is None else len(self._tree) * (len(self._system.units) + 500)
        if (
            self._relaxation.work > self._most_work[self._standing.schedule is not None]
            or numbers > _MOST_NUMBERS_KEPT
        ):
            raise _OutOfPatience
