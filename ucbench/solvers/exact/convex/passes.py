"""The whole solve as one compiled call: the backward pass, the history, the forward pass."""

from ucbench.jit.kernels import kernel
from ucbench.solvers.exact.convex.layout import NEVER, NONE, History, Model, Work
from ucbench.solvers.exact.convex.margins import value_trajectory
from ucbench.solvers.exact.convex.restarts import value_first_downtime
from ucbench.solvers.exact.convex.starts import limit_first_step
from ucbench.solvers.exact.convex.sweep import sweep, value_entry
from ucbench.solvers.exact.convex.trace import States, trace, trace_run, trace_trajectory


@kernel
def solve(model: Model, work: Work, history: History, predict: bool, states: States) -> float:
    """Fill in `states`, which are all off, and `work.power`. Returns the revenue.

    That is -inf where there is no schedule, or where a buffer was too small.
    """
    for kind in model.types:
        limit_first_step(model, kind, model.steps)
    sweep(model, work, history.entry, predict)
    running, chosen, resting = NEVER, NONE, NEVER
    if history.may_run:
        running, chosen = value_entry(model, work, history.entry, predict)
    if work.state[0].overflow:
        return NEVER
    if history.may_rest:
        resting = value_first_downtime(model, work, history.off)

    row, off, downtime = len(model.types) + 1, history.off, resting
    value_trajectory(model, row, history.remaining, 0, work.stop_value[:1])
    opening: float = work.stop_value[0]
    if history.may_run and history.may_rest:  # on, so that the trajectory is a stop which need not be made
        resting, opening = resting + opening, 0.0
    if opening + max(running, resting) == NEVER:
        return NEVER
    if running >= resting:
        decision = work.decisions[chosen]
        trace_run(model, work, history.entry, decision, states)
        off, downtime = decision.last + 1 + model.stop_length, decision.restart
    if running < resting or not history.may_rest:
        trace_trajectory(model, work, row, history.remaining, 0, history.state, states)
    trace(model, work, off, downtime, states)
    return opening + max(running, resting)
