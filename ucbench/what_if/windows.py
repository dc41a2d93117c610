"""Windows of a problem that the unit may enter in any state and leave in any, solved together in one go.

Before each window stand steps in which nothing costs or earns anything, enough to reach any state from
any other. So the optimum of the long problem holds the optimum of each window, whichever solver finds it.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats, Problem, compact
from ucbench.model.schedule import Schedule, State
from ucbench.model.step_accounts import step_accounts
from ucbench.model.unit import Initial
from ucbench.model.validator import load_of
from ucbench.solvers import terms
from ucbench.solvers.solution import solve

Flags = NDArray[np.bool_]
_MOST_STEPS = 40_000  # of one long problem, so that its arrays stay in the processor's cache
_SAME_MW = 1e-7
_FREE, _BEFORE, _OUTAGE, _AFTER = range(4)


class Times(NamedTuple):
    """How long a unit takes, in steps."""

    start: int
    run: int  # to serve its minimum time, and to ramp across its band
    stop: int
    down: int
    cooling: int  # until a longer downtime makes no difference

    @property
    def any_state(self) -> int:
        """From any state: end a stop, rest, run once, cool to any start type, start, and reach any power."""
        return 2 * (self.stop + self.start + self.run) + self.down + self.cooling + 1


def unit_times(problem: Problem) -> Times | None:
    """None where steps cannot be made free of cost, or not every state leads to every other."""
    unit = problem.unit
    ramp, band = min(unit.ramp_up_mw, unit.ramp_down_mw), unit.p_max_mw - unit.p_min_mw
    if not problem.rules <= {"chp"} or (band and not ramp) or terms.stop_limit(unit) < unit.p_min_mw:
        return None
    for start in unit.starts:
        delivered = min(start.power_mw[-1] if start.power_mw else 0.0, unit.p_max_mw)
        if start.limit_mw is not None and start.limit_mw < max(unit.p_min_mw, delivered - unit.ramp_down_mw):
            return None
    return Times(
        start=max(len(each.power_mw) for each in unit.starts),
        run=max(unit.min_up_steps, math.ceil(band / ramp if band else 0) + 1),
        stop=len(unit.stop.power_mw),
        down=unit.min_down_steps,
        cooling=max(unit.min_down_steps, *(each.after_steps for each in unit.starts)),
    )


class Course(NamedTuple):
    """A schedule's margin in each step, and all that a step hands on to the next."""

    margin: Floats
    load: Floats
    clock: Ints  # the steps on, or less the steps off, as far as they matter; 0 in a trajectory


def course_of(problem: Problem, schedule: Schedule, times: Times) -> Course:
    state = schedule.state
    firsts = np.append(0, np.flatnonzero(state[1:] != state[:-1]) + 1)
    lengths, states = np.diff(firsts, append=len(state)), state[firsts]
    firsts[0] = -problem.initial.steps if states[0] == problem.initial.state else 0
    longest = np.select([states == State.ON, states == State.OFF], [problem.unit.min_up_steps, times.cooling])
    ages = np.minimum(np.arange(1, len(state) + 1) - np.repeat(firsts, lengths), np.repeat(longest, lengths))
    clock = np.where(state == State.OFF, -ages, ages)
    return Course(step_accounts(problem, schedule).margin_eur, load_of(problem, schedule), clock)


class Solved(NamedTuple):
    """For each window."""

    margin: Floats  # NaN where it has no schedule
    # Whether its schedule is in the base's state in some step before the outage, and in some step after it.
    meets_before: Flags
    meets_after: Flags
    # Whether its first step is like the base's, and its last.
    begins_alike: Flags
    ends_alike: Flags


def solve_windows(problem: Problem, base: Course, times: Times, windows: Ints) -> Solved:
    """Each row of `windows` has a first step, the first step and the end of an outage, and an end.

    A window from step 0 is entered in the problem's own state.
    """
    first, out, back, end = windows.T
    # The rest of a long outage changes nothing.
    lengths = np.stack(
        [times.any_state * (first > 0), out - first, np.minimum(back - out, times.cooling), end - back], 1
    )
    firsts = np.stack([first - lengths[:, _FREE], first, out, back], 1)
    batches = np.cumsum(lengths.sum(1)) // _MOST_STEPS + np.cumsum(first == 0)
    edges = np.flatnonzero(np.diff(batches)) + 1
    parts = zip(np.split(firsts, edges), np.split(lengths, edges), strict=True)
    solved = [_solve_batch(problem, base, times, *part) for part in parts]
    return Solved(*map(np.concatenate, zip(*solved, strict=True)))


def _solve_batch(problem: Problem, base: Course, times: Times, firsts: Ints, lengths: Ints) -> Solved:
    ends = np.cumsum(lengths).reshape(lengths.shape)
    begins = ends - lengths
    steps = np.maximum(np.repeat((firsts - begins).ravel(), lengths.ravel()) + np.arange(ends[-1, -1]), 0)
    parts = np.repeat(np.tile(np.arange(4, dtype=np.int8), len(firsts)), lengths.ravel())
    long = _joined(problem, steps, parts)
    schedule = solve(long, gap=0.0).schedule
    if schedule is None:
        return Solved(np.full(len(firsts), np.nan), *np.zeros((4, len(firsts)), dtype=bool))
    own = course_of(long, schedule, times)
    alike = (np.abs(own.load - base.load[steps]) < _SAME_MW) & (
        np.sign(own.clock) == np.sign(base.clock[steps])
    )
    meetings = np.flatnonzero(alike & (own.clock == base.clock[steps]) & (own.clock != 0))
    meets = np.searchsorted(meetings, ends) > np.searchsorted(meetings, begins)
    margin = np.add.reduceat(own.margin * (parts != _FREE), begins[:, _FREE])
    return Solved(
        margin, meets[:, _BEFORE], meets[:, _AFTER], alike[begins[:, _BEFORE]], alike[ends[:, _AFTER] - 1]
    )


def _joined(problem: Problem, steps: Ints, parts: NDArray[np.int8]) -> Problem:
    """The problem of these steps, one after the other."""
    free = parts == _FREE
    # The last free step keeps its limits, which may clip the end of a start.
    unlimited = free & np.append(free[1:], False)
    unit = problem.unit

    def pick(_: str, series: NDArray[Any]) -> NDArray[Any]:
        return series[steps] if series.strides[0] else np.broadcast_to(series[0], len(steps))

    def freed(series: Floats, value: Floats | float, where: Flags = free) -> Floats:
        """`series`, with `value` in the free steps; constant if it can be, since that solves faster."""
        own, other = (pick("", np.broadcast_to(each, problem.steps)) for each in (series, value))
        is_same = not (own.strides[0] or other.strides[0]) and own[0] == other[0]
        return own if is_same else np.where(where, other, own)

    extras = problem.start_cost_eur or (np.zeros(1),) * len(unit.starts)
    changes: dict[str, Any] = {
        "price_eur_per_mwh": freed(problem.price_eur_per_mwh, terms.power_cost(problem)),
        "heat_factor": freed(problem.heat_factor, 0.0),
        "om_eur_per_h": freed(problem.om_eur_per_h, 0.0),
        "start_cost_eur": tuple(
            freed(extra, compact(extra) - terms.start_cost(problem, index))
            for index, extra in enumerate(extras)
        ),
        "stop_cost_eur": freed(problem.stop_cost_eur, -unit.stop.cost_eur),
        "p_min_mw": freed(problem.p_min_mw, unit.p_min_mw, unlimited),
        "p_max_mw": freed(problem.p_max_mw, unit.p_max_mw, unlimited),
        "initial": Initial() if free[0] else problem.initial,
    }
    if (outage := parts == _OUTAGE).any():
        changes["p_max_mw"] = np.where(outage, 0.0, changes["p_max_mw"])
    if problem.chp:
        demand = freed(problem.chp.demand_mw, 0.0)
        changes["chp"] = replace(
            problem.chp, demand_mw=demand, price_eur_per_mwh=pick("", problem.chp.price_eur_per_mwh)
        )
    return problem.map_series(pick, **changes)
