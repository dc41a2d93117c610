"""The cost of an outage of one length, for each first day."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from statistics import fmean
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.model.calendar import Ints, period_edges
from ucbench.model.errors import InputError
from ucbench.model.problem import Problem
from ucbench.model.schedule import State
from ucbench.model.status import Status
from ucbench.model.windows import DAY_S, Span
from ucbench.solvers.progress import report_done
from ucbench.solvers.solution import Solution
from ucbench.solvers.terms import may_be_off
from ucbench.solvers.unit.choose import is_convex
from ucbench.what_if.optimum import Effort, Optimum, cents, narrow_difference

_USUAL_LIMIT_S = 3.0
_LEAST_SHARE = 0.1  # of the mean cost: a cheaper outage is known as well as one of this cost


@dataclass(frozen=True)
class Outage:
    begin: datetime
    end: datetime
    cost_eur: float | None  # None where there is no schedule
    uncertainty_eur: float | None = 0.0
    status: Status = Status.OPTIMAL
    reason: str = ""


def outage_steps(problem: Problem, length: Span) -> tuple[Ints, Ints]:
    """The first step and the end of each outage that begins at a local midnight and fits the horizon."""
    if (24 * 60) % problem.step_minutes:
        raise InputError(
            f"--outage needs steps that divide a day, and they last {problem.step_minutes:g} minutes"
        )
    midnights = period_edges(problem.clock, "day")
    # The first and the last edge are the horizon's own.
    is_whole = [_begins_a_day(problem, step) for step in (0, problem.steps)]
    midnights = midnights[int(not is_whole[0]) : len(midnights) - (not is_whole[1])]
    if length.is_whole_days:
        ends = midnights[length.seconds // DAY_S :]
    else:
        ends = midnights + (
            round(length.seconds / 60 / problem.step_minutes) if length.unit else length.count
        )
        ends = ends[ends <= problem.steps]
    if not len(ends):
        raise InputError(f"--outage: no outage of {length} that begins at midnight fits the horizon")
    return midnights[: len(ends)], ends


def _begins_a_day(problem: Problem, step: int) -> bool:
    return problem.time_at(step).date() != problem.time_at(step - 1).date()


def has_duties(problem: Problem) -> bool:
    return not may_be_off(problem).all()


def _lapse(problem: Problem, first: Any, end: Any) -> tuple[Any, Any]:
    """The steps in which a duty to run or to supply heat lapses: the outage, its stop and its start."""
    unit = problem.unit
    stop, start = (max(len(each.power_mw) for each in own) for own in (unit.stops, unit.starts))
    last = np.maximum(end, first + unit.min_down_steps) + start
    return np.maximum(first - stop, 0), np.minimum(last, problem.steps)


def _holds_any(flags: NDArray[np.bool_], firsts: Ints, ends: Ints) -> NDArray[np.bool_]:
    steps = np.flatnonzero(flags)
    return np.asarray(np.searchsorted(steps, ends) > np.searchsorted(steps, firsts))


def with_outage(problem: Problem, first: int, end: int) -> Problem:
    p_max_mw = problem.limits.p_max_mw.copy()
    p_max_mw[first:end] = 0
    changes: dict[str, Any] = {"p_max_mw": p_max_mw}
    if has_duties(problem):
        binds = np.ones(problem.steps, dtype=bool)
        binds[slice(*_lapse(problem, first, end))] = False
        changes["must_run"] = problem.must_run & binds
        if problem.chp and problem.chp.must_supply:
            changes["chp"] = replace(problem.chp, demand_mw=problem.chp.demand_mw * binds)
    return replace(problem, **changes)


def outage_costs(base: Optimum, solution: Solution, firsts: Ints, ends: Ints, effort: Effort) -> list[Outage]:
    """`solution` is the one that `base` found first."""
    problem, schedule = solution.problem, solution.schedule
    assert schedule is not None
    costs = np.full(len(firsts), np.nan)
    if solution.status == Status.OPTIMAL:
        duties = np.broadcast_to(~may_be_off(problem), problem.steps)
        # Where no duty lapses, an outage only takes schedules away.
        only_takes = ~_holds_any(duties, *_lapse(problem, firsts, ends))
        changes = _holds_any(schedule.state != State.OFF, firsts, ends)
        costs[only_takes & ~changes] = 0.0
        if (rest := only_takes & changes).any() and is_convex(problem):
            from ucbench.what_if.cuts import local_costs

            costs[rest] = local_costs(problem, schedule, firsts[rest], ends[rest])
    searched: dict[int, Optimum] = {}
    for count, at in enumerate(open_days := np.flatnonzero(~np.isfinite(costs)).tolist(), 1):
        searched[at] = Optimum(partial(with_outage, problem, firsts[at], ends[at]), effort, _USUAL_LIMIT_S)
        searched[at].find()
        report_done(count, len(open_days), "outages")
    _narrow(base, list(searched.values()))
    outages, clock, zone = [], problem.clock, problem.time_at(0).tzinfo
    for at, steps in enumerate(zip(firsts.tolist(), ends.tolist(), strict=True)):
        begin, end = (datetime.fromtimestamp(clock.begin_s + step * clock.step_s, zone) for step in steps)
        found = searched.get(at)
        outages.append(_searched(begin, end, found, base) if found else Outage(begin, end, cents(costs[at])))
    return outages


def _narrow(base: Optimum, searched: list[Optimum]) -> None:
    revenue = base.revenue_eur or 0.0
    costs = [abs(revenue - each.revenue_eur) for each in searched if each.revenue_eur is not None]
    least = _LEAST_SHARE * fmean(costs or [0.0])
    for count, each in enumerate(searched, 1):
        narrow_difference(each, base, least)
        report_done(count, len(searched), "outages narrowed")


def _searched(begin: datetime, end: datetime, found: Optimum, base: Optimum) -> Outage:
    if found.revenue_eur is None or base.revenue_eur is None:
        return Outage(begin, end, None, None, found.status, found.reason)
    uncertainty = max(found.open_eur, base.open_eur)
    status = Status.WITHIN_GAP if uncertainty and found.status == Status.OPTIMAL else found.status
    return Outage(begin, end, cents(base.revenue_eur - found.revenue_eur), uncertainty, status)
