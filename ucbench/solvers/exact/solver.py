"""`dp` and `dpsp`: the same sweep without and with state prediction."""

import numpy as np

from ucbench.model.problem import Problem
from ucbench.model.schedule import Schedule
from ucbench.model.status import Status
from ucbench.solvers.answer import Answer, Options
from ucbench.solvers.exact import passes, setup
from ucbench.solvers.exact.layout import NEVER, Record


def solve_dp(problem: Problem, options: Options) -> Answer:
    return _solve(problem, predict=False)


def solve_dpsp(problem: Problem, options: Options) -> Answer:
    return _solve(problem, predict=True)


def _solve(problem: Problem, predict: bool) -> Answer:
    history, scale = setup.read_history(problem), 1
    while True:
        work, price = setup.allocate_work(problem, scale)
        model = setup.build_model(problem, price)
        schedule = Schedule(np.zeros(problem.steps, np.int8), np.zeros(problem.steps))
        value = passes.solve(model, work, history, predict, schedule.state, schedule.power_mw)
        state = work.state[0]
        if not state["overflow"]:
            break
        scale *= 2
    counters = _counters(state, predict)
    if value == NEVER:
        from ucbench.solvers.diagnosis import explain_infeasible

        return Answer(Status.INFEASIBLE, reason=explain_infeasible(problem), counters=counters)
    return Answer(Status.OPTIMAL, schedule, bound_eur=value, counters=counters)


def _counters(state: Record, predict: bool) -> dict[str, int]:
    """A transition is a start of one type, or a stop, at one step."""
    evaluated = int(state["starts"] + state["stops"])
    return {
        "transitions_evaluated": evaluated,
        "transitions_skipped": int(state["offered"]) - evaluated,
        "predictions": int(state["predictions"]) if predict else 0,
        "predictions_right": int(state["hits"]) if predict else 0,
        "function_steps": int(state["function_steps"]),
    }
