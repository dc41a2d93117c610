"""The order of the search: prices, a dive, and then branching and more dives in turns."""

import math
from contextlib import suppress
from functools import cached_property

from ucbench.model.system.problem import Prices, System
from ucbench.solvers.milp.deadline import Deadline
from ucbench.solvers.system.lagrange.branching import Tree
from ucbench.solvers.system.lagrange.dive import Q
from ucbench.solvers.system.lagrange.first_prices import merit_order
from ucbench.solvers.system.lagrange.fleet import Fleet
from ucbench.solvers.system.lagrange.heuristics import Heuristics
from ucbench.solvers.system.lagrange.limits import cost_ceiling
from ucbench.solvers.system.lagrange.relaxation import Node, P, Point, Relaxation
from ucbench.solvers.system.standing import Standing

S = {"lns": 1.0, "patience": 0.01, "td": 2, "root": 0.05, "polish": 0, "pg": 0.001}
_COARSEST_GAP = 0.002  # a wider one would save little time, and give poor prices and schedules


class _OutOfPatience(Exception):
    pass


class Search:
    def __init__(self, system: System, fleet: Fleet, standing: Standing, deadline: Deadline) -> None:
        self._system, self._standing, self._deadline = system, standing, deadline
        self._gap = min(standing.gap, _COARSEST_GAP)
        self._first_price, typical = merit_order(fleet)
        self._relaxation = Relaxation(fleet, typical, deadline, self._hear)
        self._heuristics = Heuristics(system, self._relaxation, standing)
        self._tree: Tree | None = None
        self._patience = math.inf
        self.best: Point | None = None  # of those without decisions
        standing.prices = fleet.coupling.hourly(self._first_price)

    @property
    def counters(self) -> dict[str, int]:
        relaxation, nodes = self._relaxation, 0 if self._tree is None else self._tree.nodes
        solves, pivots = relaxation.fleet.solves, relaxation.master.pivots
        return {"pricing_rounds": relaxation.rounds, "unit_solves": solves, "pivots": pivots, "nodes": nodes}

    @cached_property
    def _ceiling(self) -> float:
        return cost_ceiling(self._system)

    def _hear(self, point: Point) -> None:
        if point.allowed is self._relaxation.free and (self.best is None or point.bound > self.best.bound):
            self.best, self._standing.prices = point, self._relaxation.coupling.hourly(point.price)
        self._standing.note(bound=self.best.bound if self.best else -math.inf)
        self._check()

    def _check(self) -> None:
        self._deadline.check()
        limit = max(self._patience / 10, 1.0) if self._standing.schedule is None else self._patience
        if self._relaxation.work > limit:
            raise _OutOfPatience

    def find_prices(self, start: Prices | None) -> Node:
        relaxation = self._relaxation
        price = self._first_price if start is None else relaxation.coupling.by_row(start)
        point, width = relaxation.approach(price, P["N0"])
        # The ceiling takes as long to work out as many rounds, and is seldom needed.
        suspect = point.bound + abs(point.bound) + 1
        root = relaxation.solve(point, relaxation.free, S["root"] * self._gap, suspect, width)
        if math.isinf(root.cost):
            root = relaxation.solve(root.point, relaxation.free, S["root"] * self._gap, self._ceiling)
            self._standing.infeasible = root.point.bound >= self._ceiling
        return root

    def run(self, start: Prices | None, prove: bool) -> None:
        """Until the gap is proven, or for about as long as a MILP of this size needs to get going.

        A few units converge slowly, since each round brings a column for each, and suit a MILP well.
        """
        units = len(self._system.units)
        self._patience = S["patience"] * units * min(units, self._system.steps)
        with suppress(_OutOfPatience):
            root = self.find_prices(start)
            if math.isfinite(root.cost):
                self._tree = Tree(self._relaxation, self._heuristics, root, self._gap)
                self._heuristics.dive(root.point, self._relaxation.free, self._gap, first=True)
                self._take_turns(root.point, self._tree, prove)

    def _take_turns(self, root: Point, tree: Tree, prove: bool) -> None:
        standing, heuristics, relaxation = self._standing, self._heuristics, self._relaxation
        diving, branching, dives = 0.0, 0.0, 0
        while tree and (standing.schedule is None or (prove and not standing.is_proven)):
            self._check()
            began = relaxation.work - 1e-4  # so that a turn which ends at once counts too
            gap = self._gap if standing.schedule is None else max(self._gap, Q["cur"] * standing.open_gap)
            if diving <= S["lns"] * branching:
                dives += 1
                if standing.schedule is None or dives % S["td"] == 0:
                    lowest = tree.lowest()
                    heuristics.dive(lowest, lowest.allowed, gap)
                else:
                    heuristics.improve(root, gap)
                diving += relaxation.work - began
            else:
                tree.branch(self._ceiling if standing.schedule is None else standing.sufficient_bound, gap)
                standing.note(bound=min(tree.bound, standing.cost))
                branching += relaxation.work - began
        standing.infeasible = standing.schedule is None and tree.bound >= self._ceiling
        end = relaxation.work + S["polish"]
        while standing.schedule is not None and relaxation.work < end and standing.open_gap > S["pg"]:
            heuristics.improve(root, max(self._gap, Q["cur"] * standing.open_gap))
