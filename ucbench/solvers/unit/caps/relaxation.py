"""Column generation: finds the prices that give one branch its lowest bound, and the mix that reaches it."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats
from ucbench.solvers.unit.caps.branching import MixedPieces
from ucbench.solvers.unit.caps.decisions import Decision, Limits
from ucbench.solvers.unit.caps.findings import Findings
from ucbench.solvers.unit.caps.master import Master, Mix
from ucbench.solvers.unit.caps.pricing import priced, proves_infeasible
from ucbench.solvers.unit.caps.rows import Rows

_SHARE_TO_CUTOFF = 0.2
_FINE_GROWTH = 16
_ROUND_OFF = 1e-14


class Branch(NamedTuple):
    """A part of the schedules, and what is known of it from the branch that it was split from."""

    bound: float
    decisions: tuple[Decision, ...]
    rows: tuple[Rows, ...]
    prices: Floats  # for the first rows; those after them begin at 0
    numbers: Ints  # pieces to begin with


class Relaxation:
    """`bound` holds for the branch at all times, and is -inf once it is proven to have no schedule."""

    def __init__(self, findings: Findings, branch: Branch) -> None:
        self._findings, self._branch, self.bound = findings, branch, branch.bound
        self.rows = sum(branch.rows[1:], branch.rows[0])
        self.prices = np.append(branch.prices, np.zeros(len(self.rows.limit) - len(branch.prices)))
        self.limits = Limits(findings.problem, branch.decisions)
        self._changes = self.limits.changes() if branch.decisions else {}
        self._income = self.limits.income()
        fines = np.maximum(findings.high_prices[self.rows.column], 2 * self.prices)
        self._fines = self.rows.within_range(fines, findings.problem.step_h)
        self._master: Master | None = None
        self._stalled = False
        self.mix: Mix | None = None
        self.proof: Floats | None = None  # prices that show the rows to be impossible

    @property
    def numbers(self) -> Ints:
        """The pieces that the weights of `mix` belong to, and any found since."""
        return self._master.numbers if self._master else self._branch.numbers

    def converge(self, cutoff: float, precision: float = 1e-3, must_keep: bool = True) -> None:
        """Go on until the bound is down to `cutoff`, or the mix is close to it, or no solve adds a piece.

        Close is within `precision` of the bound's size, and so near that the bound will hardly reach
        `cutoff`. Without `must_keep` the mix may end up exceeding rows.
        """
        master = self._master or self._begin(cutoff)
        while master and self.bound > cutoff:
            self.mix = mix = master.solve(self._findings.solver.seconds_left())
            self._findings.spend(master.work)
            if mix is None:
                return
            close = min(precision * abs(self.bound), _SHARE_TO_CUTOFF * (self.bound - cutoff))
            if not self._stalled and self.bound - mix.value > close:
                path = self._solve_at(mix.prices)
                self._stalled = path is None or not master.add(path)
            elif not (must_keep and mix.exceeded.any() and self._raise_fines(master, mix)):
                return

    def _begin(self, cutoff: float) -> Master | None:
        """The prices that are inherited often close the branch at once. They also give the master a path."""
        findings, branch = self._findings, self._branch
        numbers = branch.numbers
        if branch.decisions:
            path = self._solve_at(self.prices)
            if path is None or self.bound <= cutoff:
                return None
            numbers = np.union1d(self.limits.allowed(findings.pieces, numbers), path)
        self._master = Master(findings.highs, findings.pieces, self.rows, self._fines)
        self._master.add(numbers)
        return self._master

    def _solve_at(self, prices: Floats) -> Ints | None:
        """Lower the bound if these prices do, and return the path of the schedule that is best at them."""
        findings = self._findings
        answer = findings.solve(
            priced(findings.problem, findings.pieces.edges, self.rows, prices, **self._changes)
        )
        if answer.schedule is None:
            self.bound = -math.inf
            return None
        if answer.bound_eur is not None:
            refund = prices * self.rows.limit
            bound = answer.bound_eur + self._income + refund.sum() + _ROUND_OFF * np.abs(refund).sum()
            if bound < self.bound:
                self.bound, self.prices = float(bound), prices
        return findings.add(self.limits.with_fixed_offers(answer.schedule))

    def _raise_fines(self, master: Master, mix: Mix) -> bool:
        """The best mix pays a fine: either no schedule keeps the rows, or the fines are too low."""
        findings = self._findings
        problem = replace(findings.problem, **self._changes)
        for prices in (mix.prices * mix.exceeded, mix.prices):
            if proves_infeasible(findings.solve, problem, findings.pieces.edges, self.rows, prices):
                self.bound, self.proof = -math.inf, prices
                return False
        raised = np.where(mix.exceeded, _FINE_GROWTH * self._fines, self._fines)
        fines = self.rows.within_range(raised, problem.step_h)
        if (fines == self._fines).all():
            return False
        self._fines, self._stalled = fines, False
        master.set_fines(fines)
        return True

    def mixed_pieces(self) -> MixedPieces | None:
        """The pieces of the last mix. If that is a schedule, it is added to the findings."""
        findings = self._findings
        if self.mix is None:
            return None
        mixed = MixedPieces(
            findings.problem, findings.pieces, self.numbers, self.mix.weights, findings.solver.on_grid
        )
        if schedule := mixed.schedule():
            findings.add(schedule)
        return mixed
