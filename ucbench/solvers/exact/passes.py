"""The whole solve as one compiled call: trajectories, the backward pass, the history, the forward pass."""

from ucbench.model.problem import Floats
from ucbench.solvers.exact.layout import NEVER, NONE, History, Model, Work
from ucbench.solvers.exact.margins import value_trajectory
from ucbench.solvers.exact.restarts import best_first_start
from ucbench.solvers.exact.sweep import sweep
from ucbench.solvers.exact.trace import STOPPING, States, trace, trace_run, trace_stop, trace_trajectory
from ucbench.solvers.jit import lean_kernel


@lean_kernel
def solve(model: Model, work: Work, history: History, predict: bool, states: States, power: Floats) -> float:
    """Fill in an all-off schedule and return its revenue: -inf if there is none, or a buffer is too small."""
    count, entry = len(model.types), history.entry
    value_trajectory(model, count + 1, history.remaining, 0.0, work.stop_value[:1])
    opening: float = work.stop_value[0]
    value_trajectory(model, count, model.stop_length, model.stop_cost, work.stop_value)
    for index in range(count):
        kind = model.types[index]
        value_trajectory(model, index, kind.length, kind.cost, work.start_value[index])
    trace_trajectory(model, model.planned[-1, : history.remaining], 0, history.state, states, power)
    if history.remaining >= model.steps:
        return opening

    running, last = sweep(model, work, entry, predict)
    if work.state[0].overflow:
        return NEVER
    resting, first = NEVER, NONE
    if entry.low > entry.high or history.may_stop:
        resting, first = best_first_start(model, work, history.off)
    if history.may_stop:
        resting += NEVER if model.must_run[0] else work.stop_value[0]
    if opening + max(running, resting) == NEVER:
        return NEVER

    off = history.off
    if running >= resting:
        trace_run(model, work, entry, last, states, power)
        off, first = trace_stop(model, work, last, states, power)
    elif history.may_stop:
        trace_trajectory(model, model.planned[-2, : model.stop_length], 0, STOPPING, states, power)
    trace(model, work, off, first, states, power)
    return opening + max(running, resting)
