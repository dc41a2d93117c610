"""Runs a solver and has the validator judge its answer."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, overload

from ucbench.model.accounts import Accounts
from ucbench.model.frozen import filled
from ucbench.model.problem import Problem
from ucbench.model.schedule import Schedule
from ucbench.model.status import Status
from ucbench.model.validator import describe, validate
from ucbench.solvers.answer import Answer, Options
from ucbench.solvers.registry import BUILT_IN, DEFAULT_SOLVER, find

if TYPE_CHECKING:
    import polars as pl

    from ucbench.model.system.problem import System
    from ucbench.solvers.system.solution import SystemSolution

_DEFAULTS = Options()


@dataclass(frozen=True, kw_only=True, eq=False)
class Solution:
    """`schedule` and `accounts` are there only where the validator has passed the schedule."""

    problem: Problem = field(repr=False)
    solver: str
    status: Status
    schedule: Schedule | None = field(default=None, repr=False)
    accounts: Accounts | None = None
    bound_eur: float | None = None
    reason: str = ""
    counters: dict[str, int] = field(default_factory=dict)
    phases_s: dict[str, float] = field(default_factory=dict)
    cap_prices_eur: tuple[float, ...] = ()

    @property
    def revenue_eur(self) -> float | None:
        return None if self.accounts is None else self.accounts.revenue_eur

    @property
    def gap(self) -> float | None:
        """The share of the revenue by which the optimum may lie higher."""
        if self.bound_eur is None or self.revenue_eur is None:
            return None
        return max(0.0, self.bound_eur - self.revenue_eur) / max(abs(self.revenue_eur), 1.0)

    def frame(self) -> "pl.DataFrame":
        """The schedule as a table, a row a step."""
        from ucbench.model.frame import schedule_frame

        if self.schedule is None:
            raise ValueError(f"there is no schedule: the status is {self.status}. {self.reason}".strip())
        return schedule_frame(self.problem, self.schedule)


@overload
def solve(problem: Problem, solver: str | None = None, **options: Any) -> Solution: ...
@overload
def solve(problem: "System", solver: str | None = None, **options: Any) -> "SystemSolution": ...
def solve(
    problem: "Problem | System", solver: str | None = None, **options: Any
) -> "Solution | SystemSolution":
    """Find the best schedule, and have the validator check and price it.

    Args:
        problem: What `load` or `load_system` returns, or a changed copy of it.
        solver: A built-in solver's name, a registered one's, or `module:function`. The default is `dpsp`,
            and for a system `lagrange`.
        **options: `gap`, `time_limit` in seconds, `grid_mw` and `milp_backend`. Each solver reads its own.
            A system also takes `every` and `look_ahead`, for rolling windows.

    Returns:
        The solution. A problem without a schedule, or a limit that is hit, is a `status` and no error.

    Raises:
        InputError: The solver is unknown or does not cover the problem, or an option is out of range.

    >>> import ucbench
    >>> ucbench.solve(ucbench.load("configs/ccgt.toml", steps=96)).status.value
    'optimal'
    """
    if not isinstance(problem, Problem):
        from ucbench.solvers.system.solving import solve_system

        return solve_system(problem, solver, **options)
    solver = solver or DEFAULT_SOLVER
    settings = Options(**options) if options else _DEFAULTS
    solution = judge(problem, solver, find(solver)(problem, settings))
    if solver in BUILT_IN:
        return solution
    from ucbench.solvers.plugins import settled

    return settled(solution, settings.gap)


def judge(problem: Problem, solver: str, answer: Answer) -> Solution:
    """Have the validator check and price a solver's answer."""
    status, reason, accounts = answer.status, answer.reason, None
    if answer.schedule is not None:
        verdict = validate(problem, answer.schedule)
        accounts = verdict.accounts
        if not verdict.valid:
            status, reason = Status.ERROR, f"invalid schedule: {describe(problem, verdict.violations[0])}"
        elif accounts and (fault := _contradiction(answer, accounts)):
            status, reason, accounts = Status.ERROR, fault, None
    fields = {
        "problem": problem,
        "solver": solver,
        "status": status,
        "schedule": answer.schedule if accounts else None,
        "accounts": accounts,
        "bound_eur": None if status == Status.ERROR else answer.bound_eur,
        "reason": reason,
        "counters": answer.counters,
        "phases_s": answer.phases_s,
        "cap_prices_eur": answer.cap_prices_eur if accounts else (),
    }
    return filled(Solution, fields)


def _contradiction(answer: Answer, accounts: Accounts) -> str:
    """A solver that values its own optimum otherwise than the validator has solved another problem."""
    if answer.status != Status.OPTIMAL or answer.bound_eur is None:
        return ""
    round_off = 1e-11 * (abs(accounts.sales_eur) + abs(accounts.fuel_eur))
    if abs(answer.bound_eur - accounts.revenue_eur) <= 0.005 + round_off:
        return ""
    return (
        f"the optimum is given as {answer.bound_eur:.2f}, and its schedule earns {accounts.revenue_eur:.2f}"
    )
