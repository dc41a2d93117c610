"""`milp` and `milp-highs`: build the model, search, and answer within the time limit."""

import gc
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ucbench.model.problem import Problem
from ucbench.model.status import Status
from ucbench.solvers.answer import Answer, Options
from ucbench.solvers.diagnosis import explain_infeasible
from ucbench.solvers.milp.cbc import Cbc
from ucbench.solvers.milp.deadline import Deadline, OutOfTime
from ucbench.solvers.milp.formulation import Formulation
from ucbench.solvers.milp.highs import Highs
from ucbench.solvers.milp.installed import Installed, installed_name
from ucbench.solvers.milp.matrix import Backend, BackendError
from ucbench.solvers.milp.search import Search

_CBC, _HIGHS = "PULP_CBC_CMD", "HiGHS"
# Reading an answer and freeing the model cannot be stopped, and take about this share of the building time.
_CLOSING_SHARE = 0.2


def solve_cbc(problem: Problem, options: Options) -> Answer:
    name = installed_name(options.milp_backend) if options.milp_backend else _CBC
    return _solve(problem, options, name)


def solve_highs(problem: Problem, options: Options) -> Answer:
    return _solve(problem, options, _HIGHS)


def _solve(problem: Problem, options: Options, name: str) -> Answer:
    with _no_garbage_collection():
        answer = _build_and_search(problem, options, name)
    if answer.status != Status.INFEASIBLE:
        return answer
    if reason := explain_infeasible(problem):
        return replace(answer, reason=reason)
    return replace(answer, status=Status.ERROR, reason=f"{name} calls the problem infeasible, and it is not")


def _build_and_search(problem: Problem, options: Options, name: str) -> Answer:
    begun, deadline = time.perf_counter(), Deadline(options.time_limit)
    try:
        model = Formulation(problem, Deadline(deadline.left() * (1 - _CLOSING_SHARE)))
    except OutOfTime:
        phases = {"build": time.perf_counter() - begun, "solve": 0.0}
        return Answer(Status.TIME_LIMIT, reason="the time ran out while the model was built", phases_s=phases)
    if model.program.contradictory:
        return Answer(Status.INFEASIBLE, phases_s={"build": time.perf_counter() - begun, "solve": 0.0})
    matrix = model.program.matrix()
    building = time.perf_counter() - begun

    deadline = model.program.deadline = deadline.earlier_by(building * _CLOSING_SHARE)
    backend = _backend(name, model)
    search = Search(model, backend, deadline, options.gap, in_parts=not isinstance(backend, Installed))
    try:
        status = search.run(matrix)
        reason = _reason(status, search)
    except BackendError as error:
        status, reason = Status.ERROR, str(error)
    bounded = math.isfinite(search.bound) and status != Status.INFEASIBLE
    return Answer(
        status,
        search.schedule,
        bound_eur=max(search.bound, search.revenue) + 0.0 if bounded else None,  # never -0.0
        reason=reason,
        counters={
            "variables": len(matrix.cost),
            "constraints": len(matrix.rhs),
            "nonzeros": len(matrix.rows),
        },
        phases_s={"build": building, "solve": time.perf_counter() - begun - building},
    )


def _backend(name: str, model: Formulation) -> Backend:
    if name == _HIGHS:
        return Highs()
    return Cbc() if name == _CBC else Installed(name, model.program)


def _reason(status: Status, search: Search) -> str:
    if status == Status.TIME_LIMIT:
        return (
            f"the time ran out before {'the gap was reached' if search.schedule else 'a schedule was found'}"
        )
    return {
        Status.FEASIBLE: "the solver ended without proving the gap",
        Status.NO_SOLUTION: "the solver ended without an answer that makes a schedule",
    }.get(status, "")


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """The model is millions of objects and no garbage. Scanning them again and again would slow building."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
