"""What is proven of a problem's optimum, made as narrow as its difference from another needs."""

from collections.abc import Callable
from dataclasses import dataclass

from ucbench.model.accounts import Accounts
from ucbench.model.problem import Problem
from ucbench.model.status import Status
from ucbench.solvers.answer import Options
from ucbench.solvers.progress import listening
from ucbench.solvers.solution import Solution, solve

SHARE = 0.01  # of a difference, which may be left open
_FIRST_GAP, _LEAST_GAP = 1e-4, 1e-6
_SHORT = 200  # steps, up to which a search is expected to end
_SEARCHED = frozenset({"caps", "minimums", "reserves"})  # the rules under which a solve may stop at a gap
_CENT = 0.005


@dataclass(frozen=True)
class Effort:
    """What the user asks of each solve. Without a `gap`, the difference decides it."""

    gap: float | None = None
    time_limit: float | None = None

    def __post_init__(self) -> None:
        Options(gap=self.gap or 0.0, time_limit=self.time_limit)


class Optimum:
    """The best accounts found, and the least bound. `make` gives the problem, which is not kept."""

    def __init__(self, make: Callable[[], Problem], effort: Effort, usual_limit_s: float) -> None:
        self._make, self._effort, self._usual_limit_s = make, effort, usual_limit_s
        self.accounts: Accounts | None = None
        self.bound_eur, self.status, self.reason = float("inf"), Status.NOT_TRIED, ""
        self._gap = float("inf")

    @property
    def revenue_eur(self) -> float | None:
        return self.accounts.revenue_eur if self.accounts else None

    @property
    def open_eur(self) -> float:
        """How much more the optimum may be."""
        left = self.bound_eur - self.accounts.revenue_eur if self.accounts else 0.0
        return 0.0 if left < _CENT or self.status == Status.OPTIMAL else left

    def find(self) -> Solution:
        problem, gap = self._make(), self._effort.gap
        solution = self._solve(
            problem, (0.0 if problem.steps <= _SHORT else _FIRST_GAP) if gap is None else gap
        )
        if solution.status == Status.TIME_LIMIT and not (self.accounts or self._effort.time_limit):
            with listening(None):  # our own limit must not cost the answer
                solution = self._keep(solve(problem))
        return solution

    def narrow(self, tolerance_eur: float) -> bool:
        """Search on if more than this is open, and there is hope. Says whether it did."""
        if not self.accounts or self.open_eur <= tolerance_eur or self._effort.gap is not None:
            return False
        # Half, so that a difference that shrinks a little does not call for yet another search.
        gap = max(tolerance_eur / 2 / max(abs(self.accounts.revenue_eur), 1.0), _LEAST_GAP)
        if self.status != Status.WITHIN_GAP or gap >= self._gap:
            return False
        self._solve(self._make(), gap)
        return True

    def _solve(self, problem: Problem, gap: float) -> Solution:
        self._gap = gap
        limit = self._effort.time_limit or (self._usual_limit_s if problem.rules & _SEARCHED else None)
        with listening(None):
            return self._keep(solve(problem, gap=gap, time_limit=limit))

    def _keep(self, solution: Solution) -> Solution:
        found = solution.accounts
        if found and (not self.accounts or found.revenue_eur >= self.accounts.revenue_eur):
            self.accounts = found
        if solution.bound_eur is not None:
            self.bound_eur = min(self.bound_eur, solution.bound_eur)
        self.status, self.reason = solution.status, solution.reason
        return solution


def narrow_difference(one: Optimum, other: Optimum, least_eur: float = 0.0) -> None:
    """Until what is open is small beside the difference, or beside `least_eur` if that is more."""
    while one.revenue_eur is not None and other.revenue_eur is not None:
        tolerance = SHARE * max(abs(one.revenue_eur - other.revenue_eur), least_eur)
        if not (one.narrow(tolerance) or other.narrow(tolerance)):
            return


def cents(amount: float) -> float:
    """So that round-off shows no difference, and does not decide between days that cost the same."""
    return round(float(amount), 2) + 0.0
