"""Column generation: finds the prices that give one branch its lowest bound, and the master's solution."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats, Problem
from ucbench.solvers.unit.caps.branching import FractionalSchedule
from ucbench.solvers.unit.caps.decisions import Decided, Decision
from ucbench.solvers.unit.caps.findings import Findings
from ucbench.solvers.unit.caps.master import Master, MasterSolution
from ucbench.solvers.unit.caps.pricing import priced, proves_infeasible, without_money
from ucbench.solvers.unit.caps.rows import Rows
from ucbench.solvers.unit.tally import REVENUE

_SHARE_TO_CUTOFF = 0.2
_PENALTY_GROWTH = 16
_ROUND_OFF = 1e-14


class Branch(NamedTuple):
    """A part of the schedules, and what is known of it from the branch that it was split from."""

    bound: float
    decisions: tuple[Decision, ...]
    rows: tuple[Rows, ...]
    prices: Floats  # for the first rows; those after them begin at 0
    numbers: Ints  # columns to begin with


class Relaxation:
    """`bound` holds for the branch at all times, and is -inf once it is proven to have no schedule."""

    def __init__(self, findings: Findings, branch: Branch) -> None:
        self._findings, self._branch, self.bound = findings, branch, branch.bound
        self.rows = rows = sum(branch.rows[1:], branch.rows[0])
        self.prices = np.append(branch.prices, np.zeros(len(rows.limit) - len(branch.prices)))
        self.decided = Decided(findings.problem, branch.decisions)
        self._problem = self.decided.problem() if branch.decisions else findings.problem
        self._income = self.decided.income() if branch.decisions else 0.0
        penalties = np.where(
            rows.is_firm, np.maximum(findings.high_prices[rows.sum], 2 * self.prices), math.inf
        )
        self._penalties = rows.within_range(penalties, findings.problem.step_h)
        self._master: Master | None = None
        self._stalled = False
        self._oracles_gap = 0.0  # by how much its last bound lay above its schedule
        self.solution: MasterSolution | None = None
        self.proof: Floats | None = None  # prices that show the rows to be impossible

    @property
    def numbers(self) -> Ints:
        """The columns that the weights of `solution` belong to, and any found since."""
        return self._master.numbers if self._master else self._branch.numbers

    def converge(self, cutoff: float, precision: float = 1e-3, must_keep: bool = True) -> None:
        """Go on until the bound is down to `cutoff`, or the master is close to it, or no solve adds a column.

        Close is within `precision` of the bound's size, and so near that the bound will hardly reach
        `cutoff`. Without `must_keep` the master's solution may end up exceeding rows.
        """
        master = self._master or self._begin(cutoff)
        while master and self.bound > cutoff:
            self.solution = solution = master.solve(self._findings.oracle.seconds_left())
            self._findings.spend(master.work)
            if solution is None:
                return
            close = min(precision * abs(self.bound), _SHARE_TO_CUTOFF * (self.bound - cutoff))
            if not self._stalled and self.bound - solution.value > close + self._oracles_gap:
                path = self._solve_at(solution.prices)
                self._stalled = path is None or not master.add(path)
            elif not (must_keep and solution.exceeded.any() and self._raise_penalties(master, solution)):
                return

    def _begin(self, cutoff: float) -> Master | None:
        """The prices that are inherited often close the branch at once. They also give the master a path."""
        findings, branch = self._findings, self._branch
        numbers = branch.numbers
        if branch.decisions:
            path = self._solve_at(self.prices)
            if path is None and self.bound > cutoff:
                path = self._solve(self._without_money())[1]
                self.bound = -math.inf if path is None else self.bound
            if path is None or self.bound <= cutoff:
                return None
            numbers = np.union1d(self.decided.allowed(findings.columns, numbers), path)
        self._master = Master(findings.highs, findings.columns, self.rows, self._penalties)
        self._master.add(numbers)
        return self._master

    def _without_money(self) -> Problem:
        free = replace(without_money(self._problem), caps=(), minimums=())
        return self.decided.with_bars(free)

    def _solve(self, problem: Problem) -> tuple[float, Ints | None]:
        """The bound, and the best schedule's path unless that takes a barred trajectory."""
        answer = self._findings.solve(problem)
        if answer.schedule is None:
            return -math.inf, None
        bound = math.inf if answer.bound_eur is None else answer.bound_eur + self._income
        if self.decided.is_barred(answer.schedule):
            return bound, None
        return bound, self._findings.add(self.decided.with_fixed_offers(answer.schedule))

    def _solve_at(self, prices: Floats) -> Ints | None:
        """Lower the bound if these prices do, and return the path of the schedule that is best at them."""
        columns, rows = self._findings.columns, self.rows
        prices = np.minimum(prices, rows.shortfall)
        earned, path = self._solve(priced(self._problem, columns.edges, rows, prices))
        refund = prices * rows.limit
        bound = earned + refund.sum() + _ROUND_OFF * np.abs(refund).sum()
        if bound < self.bound:
            self.bound, self.prices = float(bound), prices
            if path is not None:
                paid = (np.append(prices, 0)[rows.row] * rows.coefficients(columns, path)).sum()
                self._oracles_gap = max(earned - columns.totals[path, REVENUE].sum() + paid, 0.0)
        return path

    def _raise_penalties(self, master: Master, solution: MasterSolution) -> bool:
        """The master pays a penalty: either no schedule keeps the rows, or the penalties are too low."""
        findings, free = self._findings, self._without_money()
        for prices in (solution.prices * solution.exceeded, solution.prices):
            if proves_infeasible(findings.solve, free, findings.columns.edges, self.rows, prices):
                self.bound, self.proof = -math.inf, prices
                return False
        raised = np.where(solution.exceeded, _PENALTY_GROWTH * self._penalties, self._penalties)
        penalties = self.rows.within_range(raised, free.step_h)
        if (penalties == self._penalties).all():
            return False
        self._penalties, self._stalled = penalties, False
        master.set_penalties(penalties)
        return True

    def fractional_schedule(self) -> FractionalSchedule | None:
        """The master's last solution. If that is a schedule, it is added to the findings."""
        findings = self._findings
        if self.solution is None:
            return None
        fractional = FractionalSchedule(
            findings.problem, findings.columns, self.numbers, self.solution.weights, findings.on_grid
        )
        if schedule := fractional.schedule():
            findings.add(schedule)
        return fractional
