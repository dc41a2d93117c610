"""Runs a system's solver and has the validator judge its answer."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ucbench.model.status import Status
from ucbench.model.system.problem import Prices, System, SystemSchedule
from ucbench.model.system.validator import SystemAccounts, validate_system
from ucbench.model.validator import describe
from ucbench.solvers.answer import Options
from ucbench.solvers.registry import DEFAULT_SYSTEM_GAP
from ucbench.solvers.system.uplift import Uplift, find_uplift

if TYPE_CHECKING:
    import polars as pl

# Seconds since the solve began, the best schedule's cost and the best bound, each None while there is none.
TracePoint = tuple[float, float | None, float | None]


@dataclass(frozen=True)
class SystemAnswer:
    """What a solver answers, before the validator has seen it."""

    status: Status
    schedule: SystemSchedule | None = None
    bound_eur: float | None = None  # a proven lower bound on the cost
    reason: str = ""
    counters: dict[str, int] = field(default_factory=dict)  # work done; the same on every machine
    phases_s: dict[str, float] = field(default_factory=dict)
    prices: Prices | None = None  # those of the best Lagrangian bound
    trace: tuple[TracePoint, ...] = ()


@dataclass(frozen=True, kw_only=True, eq=False)
class SystemSolution:
    """`schedule` and `accounts` are there only where the validator has passed the schedule."""

    system: System = field(repr=False)
    solver: str
    status: Status
    schedule: SystemSchedule | None = field(default=None, repr=False)
    accounts: SystemAccounts | None = None
    bound_eur: float | None = None
    reason: str = ""
    counters: dict[str, int] = field(default_factory=dict)
    phases_s: dict[str, float] = field(default_factory=dict)
    prices: Prices | None = field(default=None, repr=False)
    trace: tuple[TracePoint, ...] = field(default=(), repr=False)

    @property
    def cost_eur(self) -> float | None:
        return None if self.accounts is None else self.accounts.cost_eur

    @property
    def gap(self) -> float | None:
        """The share of the cost by which the optimum may lie lower."""
        if self.bound_eur is None or self.cost_eur is None:
            return None
        return max(0.0, self.cost_eur - self.bound_eur) / max(abs(self.cost_eur), 1.0)

    def uplift(self, time_limit: float | None = None) -> Uplift:
        """The prices of power and reserve, and what each unit loses at them by following the schedule."""
        if self.schedule is None or self.accounts is None:
            raise self._no_schedule()
        options = Options(gap=DEFAULT_SYSTEM_GAP, time_limit=time_limit)
        return find_uplift(self.system, self.schedule, self.accounts, self.prices, options)

    def _no_schedule(self) -> ValueError:
        return ValueError(f"there is no schedule: the status is {self.status}. {self.reason}".strip())

    def frame(self) -> "pl.DataFrame":
        """The schedule as a table, a row for each step and unit, renewables included."""
        from ucbench.model.system.frame import system_frame

        if self.schedule is None:
            raise self._no_schedule()
        return system_frame(self.system, self.schedule)


def judge_system(system: System, solver: str, answer: SystemAnswer) -> SystemSolution:
    """Have the validator check a solver's answer and give its cost."""
    facts, accounts, fault = dict(vars(answer)), None, ""
    if answer.schedule is not None:
        verdict = validate_system(system, answer.schedule)
        accounts = verdict.accounts
        if accounts is None:
            fault = f"invalid schedule: {describe(system.units[0], verdict.violations[0])}"
        else:
            fault = _contradiction(answer, accounts.cost_eur)
    if fault:
        return SystemSolution(system=system, solver=solver, status=Status.ERROR, reason=fault)
    return SystemSolution(system=system, solver=solver, accounts=accounts, **facts)


def _contradiction(answer: SystemAnswer, cost: float) -> str:
    """A solver whose bound its own schedule refutes has solved another problem."""
    if answer.bound_eur is None:
        return ""
    excess, round_off = answer.bound_eur - cost, 0.005 + 1e-9 * abs(cost)
    if excess > round_off or (answer.status == Status.OPTIMAL and -excess > round_off):
        return f"the bound is given as {answer.bound_eur:.2f}, and its schedule costs {cost:.2f}"
    return ""
