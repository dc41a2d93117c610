"""The history with which a window is entered, what it leads to, and the history that it leaves to the next.

A history is the last `edge` that the unit took, and the step of its `arrival`, maybe before the window.
`was_on` says that the step before the window was `on`, and `power` is that step's. If the edge is a start,
the history has begun a run, whose first step in the window the ramps or that start restrict.

With the edge `NONE` the history is open: the job asks for a bound on the steps from `arrival` on, whatever
went before. It needs a sweep without prediction, and room for any start before `arrival`.
"""

import math

from ucbench.jit.arrays import Record, at, fill, ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.unit.convex.backward.downtimes import value_first_downtime
from ucbench.solvers.unit.convex.backward.starts import first_power_limits
from ucbench.solvers.unit.convex.backward.sweep import value_entry
from ucbench.solvers.unit.convex.model import NEVER, NONE, ON, Model
from ucbench.solvers.unit.convex.trace import take_edge, trace, trace_run
from ucbench.solvers.unit.convex.trajectories import value_remainder
from ucbench.solvers.unit.convex.work import Work


@inline
def find_entry(model: Model, work: Work, job: Record) -> None:
    history = work.history
    history.edge, history.arrival = job.edge, job.arrival
    history.was_on, history.power = job.was_on != 0, job.power
    history.first_step, history.earliest_last, history.ranked_from = 0, model.min_up - 1, 0
    if job.was_on:
        history.earliest_last = min(max(job.arrival + model.unit_min_up - 1, 0), model.steps - 1)
        history.first_low, history.first_high = (job.power - model.ramp_down, job.power + model.ramp_up)
        # The first last step from which the ramp down to the stop's limit clears that lowest power.
        excess = job.power - model.stop_limit
        if excess > model.steps * model.ramp_down:
            history.ranked_from = model.steps
        elif excess > 0:
            history.ranked_from = int(excess / model.ramp_down)
    elif job.edge == NONE:
        history.first_step = history.earliest_last = job.arrival
        history.first_low, history.first_high = 0.0, model.p_max
    elif job.edge != model.stop:
        history.first_step = min(job.arrival, model.steps)
        history.earliest_last = history.first_step + model.min_up - 1
        ceiling = at(model.high, history.first_step - 1) if history.first_step else job.power
        history.first_low, history.first_high = first_power_limits(model, job.edge, ceiling)
    # Where the ramp binds, a lower power also lowers the next step's reserve, which no score allows for.
    if model.holds_reserve and model.p_min + model.ramp_up < model.p_max:
        history.ranked_from = model.steps


@routine
def follow_best(model: Model, work: Work, kept: int) -> float:
    """After the sweep: the window's value, with its schedule filled in up to `kept` unless that is NEVER."""
    history = work.history
    work.sweep.valued_to = work.sweep.staying_to = NONE
    is_starting = history.edge != model.stop and not history.was_on
    running, chosen, resting, downtime = NEVER, NONE, NEVER, 0.0
    if history.was_on or (is_starting and history.first_step < model.steps):
        running, chosen = value_entry(model, work)
    if history.edge == NONE:
        return max(running, _bound_any_downtime(model, work))
    # The edge that is under way, or the stop that a unit which is on may make at once.
    edge, arrival = (model.stop, model.stop_length) if history.was_on else (history.edge, history.arrival)
    begin = arrival - model.edges[ix(edge)].length
    remainder = value_remainder(model, edge, -begin, 0)
    if is_starting and history.first_step == model.steps:
        resting = remainder
    elif is_starting:
        running += remainder
    if not is_starting and (not history.was_on or _may_stop_at_once(model, work)):
        downtime = value_first_downtime(model, work, arrival)
        cost = at(model.costs[ix(edge)], model.origin) if history.was_on else 0.0
        resting = remainder - cost + downtime
    if work.overflow or not max(running, resting) > NEVER:
        return NEVER
    fill(work.result.reserve, 0.0)
    runs = running >= resting
    if not (runs and history.was_on):
        take_edge(model, work, edge, begin, kept)
    if runs:
        before = history.power if history.was_on else math.nan
        arrival, downtime = trace_run(
            model, work, history.first_step, before, history.first_low, history.first_high, chosen, kept
        )
    trace(model, work, arrival, downtime, kept)
    return max(running, resting)


@routine
def _bound_any_downtime(model: Model, work: Work) -> float:
    """The best end of a stop, and the best start that any downtime leads to, counted in full."""
    first, restart = work.history.first_step, 0.0
    stop = max(
        value_remainder(model, model.stop, 0, first) - at(model.costs[ix(model.stop)], model.origin + first),
        0.0,
    )
    for done in range(1, model.stop_length):
        stop = max(stop, value_remainder(model, model.stop, done, first))
    for index in range(model.types):
        kind = model.edges[ix(index)]
        for step in range(
            first, min(first + model.stop_length + kind.longest + 1, model.steps) + kind.length
        ):
            restart = max(restart, work.starts.value[ix(index), ix(step)])
    return stop + restart


@inline
def _may_stop_at_once(model: Model, work: Work) -> bool:
    return (
        work.history.arrival + model.unit_min_up <= 0 and work.history.power <= model.stop_limit + model.slack
    )


@inline
def carry(work: Work, kept: int, following: Record) -> None:
    """Make the window's first `kept` steps the history of the job that follows."""
    following.edge, following.arrival = work.history.edge, work.history.arrival - kept
    following.was_on = work.result.states[ix(kept - 1)] == ON
    following.power = work.result.power[ix(kept - 1)]
