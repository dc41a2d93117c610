"""The state in which a window is entered, what it leads to, and the state in which the window is left.

`Work` has that state as an `Initial` would: `state`, `state_steps` and `state_start`. `state_power` is the
power of the step before, in a start too. A unit that is on or starting has begun a run: its first step in
the window is `entry`, with a power from `entry_low` to `entry_high`, and `entry_last` may be its last.
"""

from ucbench.jit.arrays import at, ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.terms import SLACK_MW
from ucbench.solvers.unit.convex.backward.restarts import value_first_downtime
from ucbench.solvers.unit.convex.backward.starts import first_power_limits
from ucbench.solvers.unit.convex.backward.sweep import value_entry
from ucbench.solvers.unit.convex.layout import NEVER, NONE, OFF, ON, STARTING, Model, Work
from ucbench.solvers.unit.convex.trace import trace, trace_run, trace_trajectory
from ucbench.solvers.unit.convex.trajectories import value_remainder


@inline
def find_entry(model: Model, work: Work) -> None:
    work.entry, work.entry_last, work.ranked_from = 0, model.min_up - 1, 0
    if work.state == ON:
        work.entry_last = min(max(model.unit_min_up - work.state_steps - 1, 0), model.steps - 1)
        work.entry_low, work.entry_high = work.state_power - model.ramp_down, work.state_power + model.ramp_up
        # The first last step from which the ramp down to the stop's limit clears that lowest power.
        excess = work.state_power - model.stop_limit
        if excess > model.steps * model.ramp_down:
            work.ranked_from = model.steps
        elif excess > 0:
            work.ranked_from = int(excess / model.ramp_down)
    elif work.state == STARTING:
        work.entry = min(model.transitions[ix(work.state_start)].length - work.state_steps, model.steps)
        work.entry_last = work.entry + model.min_up - 1
        ceiling = at(model.high, work.entry - 1) if work.entry else work.state_power
        work.entry_low, work.entry_high = first_power_limits(model, work.state_start, ceiling)


@routine
def follow_best(model: Model, work: Work, kept: int) -> float:
    """After the sweep: the window's value, with its schedule filled in up to `kept` unless that is NEVER."""
    work.valued_to = work.staying_to = NONE
    stop, is_on = len(model.transitions) - 1, work.state == ON
    # The trajectory that is under way, or the stop that a unit which is on may make at once.
    row, done = work.state_start if work.state == STARTING else stop, 0 if is_on else work.state_steps
    off = -done if work.state == OFF else model.transitions[ix(row)].length - done
    remainder = 0.0 if work.state == OFF else value_remainder(model, row, done)
    running, chosen, resting, downtime = NEVER, NONE, NEVER, 0.0
    if work.state == STARTING and work.entry == model.steps:
        resting = remainder
    elif work.state == STARTING or is_on:
        running, chosen = value_entry(model, work)
        running += 0.0 if is_on else remainder
    if work.state != STARTING and (not is_on or _may_stop_at_once(model, work)):
        downtime = value_first_downtime(model, work, off)
        cost = model.costs[ix(stop), ix(min(model.origin, model.costs.shape[1] - 1))] if is_on else 0.0
        resting = remainder - cost + downtime
    if work.overflow or max(running, resting) == NEVER:
        return NEVER
    if running >= resting:
        off, downtime = trace_run(model, work, work.entry, work.entry_low, work.entry_high, chosen)
    if work.state == STARTING or (work.state != OFF and running < resting):
        trace_trajectory(model, work, row, done, 0)
    trace(model, work, off, downtime, kept)
    return max(running, resting)


@inline
def _may_stop_at_once(model: Model, work: Work) -> bool:
    return work.state_steps >= model.unit_min_up and work.state_power <= model.stop_limit + SLACK_MW


@inline
def carry_state(work: Work, kept: int) -> None:
    """Take the state after the window's first `kept` steps as the next window's history."""
    state, first = work.states[ix(kept - 1)], kept - 1
    while first and work.states[ix(first - 1)] == state:
        first -= 1
    before = work.state_steps if first == 0 and state == work.state else 0
    work.state, work.state_steps, work.state_power = state, before + kept - first, work.power[ix(kept - 1)]
