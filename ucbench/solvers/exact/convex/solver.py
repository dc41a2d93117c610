"""`dp` and `dpsp`: the same sweep without and with state prediction."""

import numpy as np

from ucbench.model.problem import Problem
from ucbench.model.schedule import Schedule
from ucbench.model.status import Status
from ucbench.solvers.answer import Answer, Options
from ucbench.solvers.exact.convex import passes, setup
from ucbench.solvers.exact.convex.layout import NEVER, STATE


def solve(problem: Problem, options: Options, predict: bool) -> Answer:
    history, scale = setup.read_history(problem), 1
    while True:
        work, gain = setup.allocate_work(problem, scale)
        model, states = setup.build_model(problem, gain), np.zeros(problem.steps, np.int8)
        value = passes.solve(model, work, history, predict, states)
        state = dict(zip(STATE.names or (), work.state.item(), strict=True))
        if not state["overflow"]:
            break
        scale *= 2
    # A transition is a stop, or a start of one type, at one step.
    kinds, steps = len(model.types), problem.steps - history.entry.step
    evaluated = state["stops_valued"] + kinds * state["steps_valued"]
    counters = {
        "transitions_evaluated": evaluated,
        "transitions_skipped": state["stops_offered"] + kinds * steps - evaluated,
        "predictions": state["steps_valued"] if predict else 0,
        "predictions_right": state["steps_valued"] - state["misses"] if predict else 0,
        "function_steps": state["function_steps"],
    }
    if value == NEVER:
        from ucbench.solvers.diagnosis import explain_infeasible

        return Answer(Status.INFEASIBLE, reason=explain_infeasible(problem), counters=counters)
    return Answer(Status.OPTIMAL, Schedule(states, work.power), bound_eur=value, counters=counters)
