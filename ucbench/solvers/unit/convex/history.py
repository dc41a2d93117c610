"""The history with which a window is entered, what it leads to, and the history that it leaves to the next.

A history is the last `edge` that the unit took, and the step of its `arrival`, maybe before the window.
`was_on` says that the step before the window was `on`, and `power` is that step's. After a start, a run has
begun: its first step in the window is `entry`, with a power from `entry_low` to `entry_high`, and
`entry_last` is the first that may be its last.
"""

import math

from ucbench.jit.arrays import Record, at, fill, ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.unit.convex.backward.restarts import value_first_downtime
from ucbench.solvers.unit.convex.backward.starts import first_power_limits
from ucbench.solvers.unit.convex.backward.sweep import value_entry
from ucbench.solvers.unit.convex.layout import NEVER, NONE, ON, Model, Work
from ucbench.solvers.unit.convex.trace import take_edge, trace, trace_run
from ucbench.solvers.unit.convex.trajectories import value_remainder


@inline
def find_entry(model: Model, work: Work, job: Record) -> None:
    work.edge, work.arrival, work.was_on, work.power_before = (
        job.edge,
        job.arrival,
        job.was_on != 0,
        job.power,
    )
    work.entry, work.entry_last, work.ranked_from = 0, model.min_up - 1, 0
    if job.was_on:
        work.entry_last = min(max(job.arrival + model.unit_min_up - 1, 0), model.steps - 1)
        work.entry_low, work.entry_high = job.power - model.ramp_down, job.power + model.ramp_up
        # The first last step from which the ramp down to the stop's limit clears that lowest power.
        excess = job.power - model.stop_limit
        if excess > model.steps * model.ramp_down:
            work.ranked_from = model.steps
        elif excess > 0:
            work.ranked_from = int(excess / model.ramp_down)
    elif job.edge != model.stop:
        work.entry = min(job.arrival, model.steps)
        work.entry_last = work.entry + model.min_up - 1
        ceiling = at(model.high, work.entry - 1) if work.entry else job.power
        work.entry_low, work.entry_high = first_power_limits(model, job.edge, ceiling)
    if model.holds_reserve:  # a lower power also lowers the next step's reserve, which no score allows for
        work.ranked_from = model.steps


@routine
def follow_best(model: Model, work: Work, kept: int) -> float:
    """After the sweep: the window's value, with its schedule filled in up to `kept` unless that is NEVER."""
    work.valued_to = work.staying_to = NONE
    is_starting = work.edge != model.stop and not work.was_on
    # The edge that is under way, or the stop that a unit which is on may make at once.
    edge, arrival = (model.stop, model.stop_length) if work.was_on else (work.edge, work.arrival)
    begin = arrival - model.edges[ix(edge)].length
    remainder = value_remainder(model, edge, -begin)
    running, chosen, resting, downtime = NEVER, NONE, NEVER, 0.0
    if is_starting and work.entry == model.steps:
        resting = remainder
    elif is_starting or work.was_on:
        running, chosen = value_entry(model, work)
        running += remainder if is_starting else 0.0
    if not is_starting and (not work.was_on or _may_stop_at_once(model, work)):
        downtime = value_first_downtime(model, work, arrival)
        cost = at(model.costs[ix(edge)], model.origin) if work.was_on else 0.0
        resting = remainder - cost + downtime
    if work.overflow or not max(running, resting) > NEVER:
        return NEVER
    fill(work.reserve, 0.0)
    runs = running >= resting
    if not (runs and work.was_on):
        take_edge(model, work, edge, begin, kept)
    if runs:
        before = work.power_before if work.was_on else math.nan
        arrival, downtime = trace_run(
            model, work, work.entry, before, work.entry_low, work.entry_high, chosen, kept
        )
    trace(model, work, arrival, downtime, kept)
    return max(running, resting)


@inline
def _may_stop_at_once(model: Model, work: Work) -> bool:
    return work.arrival + model.unit_min_up <= 0 and work.power_before <= model.stop_limit + model.slack


@inline
def carry(work: Work, kept: int, following: Record) -> None:
    """Make the window's first `kept` steps the history of the job that follows."""
    following.edge, following.arrival = work.edge, work.arrival - kept
    following.was_on, following.power = work.states[ix(kept - 1)] == ON, work.power[ix(kept - 1)]
