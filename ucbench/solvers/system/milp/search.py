"""Improves a standing by the MILP: from nothing for the baselines, and as the last resort of `lagrange`."""

import math
from functools import partial

import numpy as np

from ucbench.model.schedule import State
from ucbench.model.series import Floats
from ucbench.model.system.problem import System, SystemSchedule
from ucbench.model.system.validator import validate_system
from ucbench.solvers.milp.backends import Watch
from ucbench.solvers.milp.backends.cbc import Cbc
from ucbench.solvers.milp.backends.choice import CBC, HIGHS
from ucbench.solvers.milp.backends.highs import Highs
from ucbench.solvers.milp.backends.installed import Installed
from ucbench.solvers.milp.deadline import Deadline, OutOfTime
from ucbench.solvers.milp.matrix import Backend, BackendError
from ucbench.solvers.system.milp.formulation import Formulation
from ucbench.solvers.system.standing import Standing
from ucbench.solvers.system.terms import Narrowing

_MOST_REFINEMENTS = 30
_LEAST_SECONDS_TO_CLEAN = 10.0  # a schedule that was found in time is worth a short overrun


def search_by_milp(
    system: System,
    standing: Standing,
    deadline: Deadline,
    backend: str = HIGHS,
    narrowing: Narrowing | None = None,
) -> None:
    """Raises `OutOfTime` where the deadline cuts it short, and `BackendError` where the solver fails."""
    formulation, latest = Formulation(system, deadline, narrowing), standing.schedule
    elsewhere = math.inf if narrowing is None else narrowing.bound_eur
    # Half of the gap is left for what tangents miss of a quadratic curve.
    gap = standing.gap * (0.999 if formulation.is_exact else 0.5)

    def watch(began: float, seconds: float, cost: float, bound: float) -> None:
        standing.glimpse(began + seconds, cost if formulation.is_exact else math.inf, min(bound, elsewhere))

    for _ in range(1 if formulation.is_exact else _MOST_REFINEMENTS):
        if latest is not None:
            formulation.refine(latest)
        if (reduced := formulation.model.reduced()) is None:
            standing.infeasible = standing.schedule is None
            return
        start = np.full(len(reduced.fixed), math.nan)
        if standing.schedule is not None:
            start[formulation.on_columns] = standing.schedule.state == State.ON
        deadline.check()
        standing.built_s = standing.built_s or standing.seconds
        solver = _backend(backend, partial(watch, standing.seconds), start[reduced.kept])
        outcome = solver.branch(reduced.matrix, deadline.left(), gap)
        standing.infeasible = outcome.infeasible and standing.schedule is None
        if outcome.values is not None:
            latest, cost = _valid_schedule(system, formulation, reduced.expand(outcome.values), deadline)
            standing.offer(latest, cost)
        standing.note(min(outcome.least_cost, elsewhere))
        if outcome.stopped:
            raise OutOfTime
        if standing.is_proven or outcome.values is None:
            return


def _backend(name: str, watch: Watch, start: Floats) -> Backend:
    if name == HIGHS:
        return Highs(watch=watch, start=start)
    return Cbc(tuned=False, watch=watch) if name == CBC else Installed(name)


def _valid_schedule(
    system: System, formulation: Formulation, values: Floats, deadline: Deadline
) -> tuple[SystemSchedule, float]:
    """Within a solver's tolerance, a binary may move a large unit's power beyond the validator's."""
    schedule = formulation.schedule(values)
    accounts = validate_system(system, schedule).accounts
    if accounts is None and (dispatch := formulation.model.reduced(held=values)):
        outcome = Highs().relax(dispatch.matrix, max(deadline.left(), _LEAST_SECONDS_TO_CLEAN))
        if outcome.values is not None:
            schedule = formulation.schedule(dispatch.expand(outcome.values))
            accounts = validate_system(system, schedule).accounts
    if accounts is None:
        raise BackendError("the MILP solver's schedule keeps the rules only within its own tolerances")
    return schedule, accounts.cost_eur
