"""Times a solver's growth with the horizon, on extra horizons made of weeks that mix all seasons.

A MILP finds a month in which the unit just runs two or three times as easy as one near its margin, so on a
year's own prices a fit would take the seasons for growth. Here each horizon is as hard for its length.
The single week is timed too, and the fit takes what each horizon adds to it.

They follow from how long the cells took, never from a fit: to add horizons until a claim gets a verdict
would give wrong verdicts more often than the fit's margin says.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.bench.execution.plan import Task
from ucbench.bench.isolation.messages import Reply
from ucbench.bench.records.record import FEW_INSTANCES, LIMITS, Cell, Record
from ucbench.bench.settings import Settings
from ucbench.model.problem import Problem, compact
from ucbench.solvers.registry import BUILT_IN, WITH_PREDICTION, WITHOUT_PREDICTION, Family, solver_info

# Below these steps a call's fixed cost and the horizon's two ends bend the time, so a verdict needs horizons
# from there on, of which the longest is at least four times the shortest.
FIT_LEAST_STEPS, FIT_LEAST_SPAN = 1344, 4
VERDICT_STEPS = FIT_LEAST_STEPS * FIT_LEAST_SPAN
_SLOW_SPAN = 5
_SLOW_HORIZONS, _QUICK_HORIZONS = 7, 24  # a busy machine scatters times, so a narrow margin needs many
_STEPS_FOR_LONGEST = 3  # a slow solver's horizons together are about this many times their longest
_BRIEF_S, _EXTENSION = 0.01, 3  # in so brief a solve the fixed cost shows even at the longest horizon
_LEAST_STEPS = 24  # the paper's MILP may finish nothing longer than a day
_RISE = 2**0.25
_PRICES = ("price_eur_per_mwh", "fuel_eur_per_mwh", "co2_eur_per_t")


def with_more_samples(tasks: Sequence[Task]) -> list[Task]:
    """For the claim on prediction, since seven samples seldom tell a speed-up of 2.2 from 2."""
    pair = WITH_PREDICTION, WITHOUT_PREDICTION
    if len({(task.unit, task.prices) for task in tasks}) > FEW_INSTANCES:
        return list(tasks)
    return [
        replace(task, closely_timed=pair)
        if task.steps == task.whole.steps >= VERDICT_STEPS
        and set(pair) <= set(task.solvers)
        and not task.settings.repeats
        else task
        for task in tasks
    ]


def plan_extra_horizons(tasks: Sequence[Task], record: Record) -> list[Task]:
    """A task for each instance that needs one, once the run's own cells are in the record."""
    if len(record.instances) > FEW_INSTANCES:
        return []
    done = {(cell.unit, cell.prices, cell.solver) for cell in record.extra_cells}
    planned = []
    for task in {(each.unit, each.prices): each for each in tasks if not each.relaxed}.values():
        steps = {}
        for solver in task.solvers:
            key = task.unit, task.prices, solver
            cells = [cell for cell in record.cells if (cell.unit, cell.prices, cell.solver) == key]
            if solver in BUILT_IN and key not in done:
                week, budget_s = week_steps(task.whole.step_minutes), task.settings.extra_budget_s
                steps[solver] = extra_steps(cells, week, budget_s, may_extend=not task.whole.rules)
        if steps := {solver: each for solver, each in steps.items() if each}:
            planned.append(replace(task, solvers=tuple(steps), extra_steps=steps))
    return planned


def extra_steps(cells: Sequence[Cell], week: int, budget_s: float, *, may_extend: bool = False) -> list[int]:
    """One solver's horizons in the order of their turns. They take the budget, or as long as its longest.

    With `may_extend` they can be longer than the problem, which no rule such as a cap ties to its calendar.
    """
    timed = [cell for cell in cells if cell.time_s and cell.revenue_eur is not None]
    if not timed:
        return []
    longest = max(timed, key=lambda cell: cell.steps)
    if longest.steps < VERDICT_STEPS:
        end = min((c.steps for c in cells if c.status in LIMITS and c.steps > longest.steps), default=0)
        return _rising(max(longest.steps // FIT_LEAST_SPAN, _LEAST_STEPS), end)
    solves = max(budget_s / (longest.net_time_s or 1.0), 1.0)
    first = max(math.ceil(FIT_LEAST_STEPS / week), 2)
    last = max(round(longest.steps * solves / _STEPS_FOR_LONGEST / week), FIT_LEAST_SPAN * first)
    is_brief = may_extend and (longest.net_time_s or 0.0) < _BRIEF_S
    last = min(last, longest.steps * (_EXTENSION if is_brief else 1) // week)
    if last < FIT_LEAST_SPAN * first:
        return []
    # A quick solver's fixed cost would hide its growth at shorter horizons.
    count, span = (
        (_QUICK_HORIZONS, FIT_LEAST_SPAN) if solves > _QUICK_HORIZONS else (_SLOW_HORIZONS, _SLOW_SPAN)
    )
    weeks = sorted({round(each) for each in np.geomspace(max(last // span, first), last, count)})
    # Up and down again, so that a machine that slows down meanwhile does not look like growth.
    return [week * each for each in [1, *weeks[::2], *weeks[1::2][::-1]]]


def _rising(first: int, end: int) -> list[int]:
    """For a solver that hit a limit early. It goes as far towards that as the budget lets it."""
    count = math.ceil(math.log(max(end / first, 1), _RISE))
    return [steps for number in range(count) if (steps := round(first * _RISE**number)) < end]


def extra_problem(whole: Problem, steps: int, solver: str) -> Problem:
    """The first steps, at the prices of weeks whose seven days are from all over the horizon.

    A MILP, whose time differs much from day to day, gets the same week over and over. A DP gets new days in
    each, since the processor would learn one week's branches and halve its time.
    """
    week = week_steps(whole.step_minutes)
    number, within = np.divmod(np.arange(steps), week)
    weeks, is_moving = max(whole.steps // week, 1), solver_info(solver).family is Family.DP
    # Whole weeks are skipped, so that the hours and the weekdays follow on.
    skipped = (2 * (7 * within // week) + 1) * weeks // 14 + number * is_moving
    taken = skipped % weeks * week + within

    def picked(name: str, series: NDArray[Any]) -> NDArray[Any]:
        if compact(series).size == 1:
            return np.broadcast_to(series[0], steps)
        return series[taken] if name in _PRICES else np.resize(series, steps)

    return whole.map_series(picked)


def week_steps(step_minutes: float) -> int:
    return 7 * max(round(1440 / step_minutes), 1)


def extra_turns(horizons: list[int], settings: Settings, replies: dict[int, list[Reply]]) -> Iterator[int]:
    """Once through the horizons, and then in rounds while the budget lasts. The caller adds to `replies`."""
    is_rising = horizons == sorted(horizons)
    for steps in horizons:
        if spent_s(replies) > (settings.extra_budget_s if is_rising else settings.time_limit):
            return
        yield steps
    round_s = spent_s(replies)
    for _ in range(settings.most_repeats - 1):
        if spent_s(replies) + round_s <= settings.extra_budget_s:
            yield from horizons


def spent_s(replies: dict[int, list[Reply]]) -> float:
    return sum(reply.sample.net_time_s or 0.0 for own in replies.values() for reply in own)
