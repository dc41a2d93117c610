"""`milp` and `milp-highs`: build the model, search, and answer within the time limit."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ucbench.model.problem import Problem
from ucbench.model.status import Status
from ucbench.solvers import terms
from ucbench.solvers.answer import Answer, Options
from ucbench.solvers.diagnosis import explain_infeasible
from ucbench.solvers.milp.backends.choice import HIGHS, backend_named
from ucbench.solvers.milp.deadline import Deadline, OutOfTime
from ucbench.solvers.milp.matrix import Backend, BackendError
from ucbench.solvers.milp.program import Program
from ucbench.solvers.unit.choose import solve_dpsp
from ucbench.solvers.unit.milp.fallback import least_running
from ucbench.solvers.unit.milp.model.formulation import Formulation
from ucbench.solvers.unit.milp.model.stages import StagedSearch
from ucbench.solvers.unit.milp.plan import carry_out
from ucbench.solvers.unit.milp.search import Search
from ucbench.solvers.unit.milp.step_data import StepData

# Making a schedule of the last answer cannot be stopped. This much of the time limit is kept back for it.
_CLOSING_S_PER_STEP = 2e-5
_MOST_CLOSING_SHARE = 0.2
_ANY_GAP, _EXPLAINING_S = 1e12, 1.0


def solve_cbc(problem: Problem, options: Options) -> Answer:
    return solve_model(problem, options, Formulation, StagedSearch, backend_named(options.milp_backend))


def solve_highs(problem: Problem, options: Options) -> Answer:
    return solve_model(problem, options, Formulation, StagedSearch, backend_named(HIGHS))


def solve_model(
    problem: Problem,
    options: Options,
    formulate: Callable[[Program, StepData], Any],
    search_type: type[Search[Any]],
    backend: Backend,
) -> Answer:
    begun, limit = time.perf_counter(), options.time_limit or math.inf
    deadline = Deadline(limit - min(problem.steps * _CLOSING_S_PER_STEP, limit * _MOST_CLOSING_SHARE))
    program, data = Program(problem.steps, deadline), StepData(problem)
    try:
        model = formulate(program, data)
        matrix = None if program.contradictory else program.matrix()
    except OutOfTime:
        return replace(_unsolved(data), phases_s={"build": time.perf_counter() - begun, "solve": 0.0})
    if matrix is None:
        answer = Answer(Status.INFEASIBLE, phases_s={"build": time.perf_counter() - begun, "solve": 0.0})
        return _explained(answer, problem)
    building = time.perf_counter() - begun

    search = search_type(model, program, data, backend, options.gap)
    try:
        status = search.run(matrix)
        reason = _reason(status, search.schedule is not None)
    except BackendError as error:
        status, reason = Status.ERROR, str(error)
    bounded = math.isfinite(search.bound) and status != Status.INFEASIBLE
    answer = Answer(
        status,
        search.schedule,
        bound_eur=max(search.bound, search.revenue) + 0.0 if bounded else None,  # never -0.0
        reason=reason,
        counters={
            "variables": len(matrix.cost),
            "constraints": len(matrix.rows),
            "nonzeros": len(matrix.rows.entry),
        },
        phases_s={"build": building, "solve": time.perf_counter() - begun - building},
        cap_prices_eur=search.cap_prices(),
    )
    return _explained(answer, problem) if status == Status.INFEASIBLE else answer


def _unsolved(data: StepData) -> Answer:
    plan = least_running(data)
    found = carry_out(data, plan) if plan else None
    schedule = found[0] if found else None
    return Answer(Status.TIME_LIMIT, schedule, reason="the time ran out while the model was built")


def _explained(answer: Answer, problem: Problem) -> Answer:
    """The diagnosis knows of every problem without caps or minimums whether it has a schedule."""
    if reason := explain_infeasible(replace(problem, caps=(), minimums=())):
        return replace(answer, reason=reason)
    hard = [each for each in problem.minimums if each.shortfall_eur is None]
    if not problem.caps and not hard:
        return replace(
            answer, status=Status.ERROR, reason="the backend calls the problem infeasible, and it is not"
        )
    # The DP's search names the period too, if it finds the proof soon.
    searched = solve_dpsp(problem, Options(gap=_ANY_GAP, time_limit=_EXPLAINING_S))
    if searched.status == Status.INFEASIBLE:
        return replace(answer, reason=searched.reason)
    breaches = [
        words + " and ".join(f"{each.sum} ({each.limit:g} per {each.per})" for each in quotas)
        for words, quotas in (("exceeds a cap on ", problem.caps), ("misses a minimum of ", hard))
        if quotas
    ]
    cause = "the history" if terms.may_be_off(problem).all() else "the must-run"
    return replace(answer, reason=f"every schedule that {cause} allows {' or '.join(breaches)}")


def _reason(status: Status, has_schedule: bool) -> str:
    if status == Status.TIME_LIMIT:
        return f"the time ran out before {'the gap was reached' if has_schedule else 'a schedule was found'}"
    return {
        Status.FEASIBLE: "the solver ended without proving the gap",
        Status.NO_SOLUTION: "the solver ended without an answer that makes a schedule",
    }.get(status, "")
