"""The order of the search: prices, a dive, then branching and more dives in turns, and last a MILP."""

import math
from functools import cached_property

from ucbench.model.system.problem import Prices, System, SystemSchedule
from ucbench.solvers.milp.deadline import Deadline, OutOfTime
from ucbench.solvers.system.lagrange.branching import Tree
from ucbench.solvers.system.lagrange.first_prices import merit_order
from ucbench.solvers.system.lagrange.fleet import Fleet
from ucbench.solvers.system.lagrange.heuristics import Heuristics
from ucbench.solvers.system.lagrange.limits import cost_ceiling, open_choices
from ucbench.solvers.system.lagrange.relaxation import Node, P, Point, Relaxation
from ucbench.solvers.system.standing import Standing

S = {"lns": 1.0, "patience": 0.01, "td": 2, "root": 0.05}
_COARSEST_GAP = 0.002  # a wider one would save little time, and give poor prices and schedules


class Search:
    def __init__(self, system: System, fleet: Fleet, standing: Standing, deadline: Deadline) -> None:
        self._system, self._standing, self._deadline = system, standing, deadline
        self._gap = min(standing.gap, _COARSEST_GAP)
        self.first_price, typical = merit_order(fleet)
        self._relaxation = Relaxation(fleet, typical, deadline, self._hear)
        self._heuristics = Heuristics(system, self._relaxation, standing, self._gap)
        self._tree: Tree | None = None
        self.best: Point | None = None  # of those without decisions
        self.infeasible = False

    @property
    def schedule(self) -> SystemSchedule | None:
        return self._heuristics.schedule

    @property
    def counters(self) -> dict[str, int]:
        relaxation, nodes = self._relaxation, 0 if self._tree is None else self._tree.nodes
        solves, pivots = relaxation.fleet.solves, relaxation.master.pivots
        return {"pricing_rounds": relaxation.rounds, "unit_solves": solves, "pivots": pivots, "nodes": nodes}

    @cached_property
    def _ceiling(self) -> float:
        return cost_ceiling(self._system)

    def _hear(self, point: Point) -> None:
        is_best = point.allowed is self._relaxation.free and (
            self.best is None or point.bound > self.best.bound
        )
        self.best = point if is_best else self.best
        self._standing.note(bound=point.bound if is_best else -math.inf)

    def find_prices(self, start: Prices | None) -> Node:
        relaxation = self._relaxation
        price = self.first_price if start is None else relaxation.coupling.by_row(start)
        point, width = relaxation.approach(price, P["N0"])
        # The ceiling takes as long to work out as many rounds, and is seldom needed.
        suspect = point.bound + abs(point.bound) + 1
        root = relaxation.solve(point, relaxation.free, S["root"] * self._gap, suspect, width)
        if math.isinf(root.cost):
            root = relaxation.solve(root.point, relaxation.free, S["root"] * self._gap, self._ceiling)
            self.infeasible = root.point.bound >= self._ceiling
        return root

    def run(self, start: Prices | None, prove: bool) -> None:
        standing, heuristics, relaxation = self._standing, self._heuristics, self._relaxation
        root = self.find_prices(start)
        if self.infeasible:
            return
        self._tree = tree = Tree(relaxation, heuristics, root, self._gap)
        if math.isfinite(root.cost):
            heuristics.dive(root.point, relaxation.free, first=True)
        diving, branching, dives = 0.0, 0.0, 0
        while tree and not self._is_done(prove) and not self._is_time_for_milp():
            self._deadline.check()
            began = relaxation.work - 1e-4  # so that a turn which ends at once counts too
            cutoff = self._ceiling if self.schedule is None else standing.sufficient_bound
            if diving <= S["lns"] * branching:
                dives += 1
                if self.schedule is None or dives % S["td"] == 0:
                    lowest = tree.lowest()
                    heuristics.dive(lowest, lowest.allowed)
                else:
                    heuristics.improve(root.point)
                diving += relaxation.work - began
            else:
                tree.branch(cutoff)
                standing.note(bound=min(tree.bound, standing.cost))
                branching += relaxation.work - began
        if self.schedule is None and not tree and tree.bound >= self._ceiling:
            self.infeasible = True
        elif not self._is_done(prove):
            self._finish_by_milp(root.point)

    def _is_time_for_milp(self) -> bool:
        """Once the search has taken about as long as a MILP of this size takes to get going."""
        patience = S["patience"] * self._relaxation.free.size
        return self._relaxation.work > (patience / 10 if self.schedule is None else patience)

    def _is_done(self, prove: bool) -> bool:
        return self.schedule is not None and (self._standing.is_proven or not prove)

    def _finish_by_milp(self, root: Point) -> None:
        from ucbench.solvers.system.milp.solver import MilpSearch

        milp = MilpSearch(self._system, self._standing, self._deadline, schedule=self.schedule)
        if self.schedule is not None:
            cutoff = self._standing.sufficient_bound
            milp.choices, milp.excluded_bound = open_choices(
                self._relaxation, root, self.schedule, cutoff, self._deadline
            )
        milp.run()
        self._heuristics.schedule, self.infeasible = milp.schedule, milp.infeasible
        if milp.stopped:
            raise OutOfTime
