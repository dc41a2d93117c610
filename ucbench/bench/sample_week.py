"""A week of a problem's schedule, for a report to show what the solvers compute."""

from typing import Any, NamedTuple

import numpy as np

from ucbench.model.errors import InputError
from ucbench.model.history import history_at
from ucbench.model.problem import Problem
from ucbench.model.schedule import Schedule, State
from ucbench.model.step_accounts import step_accounts
from ucbench.solvers.registry import DEFAULT_SOLVER
from ucbench.solvers.solution import solve

_DAY_MINUTES = 1440
_TIME_LIMIT_S = 10.0


class SampleWeek(NamedTuple):
    problem: Problem
    schedule: Schedule
    solver: str
    whole_steps: int  # of the horizon that was solved, and that the week is cut from


def sample_week(problem: Problem, gap: float, time_limit_s: float) -> SampleWeek | None:
    """Of the weeks that begin at a whole day of the horizon, the first with the most starts.

    Nothing where there is no schedule, or where the solver does not take the problem.
    """
    try:
        schedule = solve(
            problem, DEFAULT_SOLVER, gap=gap, time_limit=min(time_limit_s, _TIME_LIMIT_S)
        ).schedule
    except InputError:
        return None
    if schedule is None:
        return None
    day = max(round(_DAY_MINUTES / problem.step_minutes), 1)
    length = min(7 * day, problem.steps)
    firsts = np.arange(0, problem.steps - length + 1, day)
    firsts = firsts[(firsts == 0) | np.isin(schedule.state[firsts - 1], (State.OFF, State.ON))]
    starts = np.flatnonzero(step_accounts(problem, schedule).start >= 0)
    first = int(firsts[np.argmax(np.searchsorted(starts, firsts + length) - np.searchsorted(starts, firsts))])
    week = slice(first, first + length)
    parts: Any = (None if each is None else each[..., week] for each in vars(schedule).values())
    return SampleWeek(
        problem.cut(first, week.stop, history_at(problem, schedule, first)),
        Schedule(*parts),
        DEFAULT_SOLVER,
        problem.steps,
    )
