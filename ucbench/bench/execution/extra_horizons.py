"""Chooses quick horizons for the growth fits, where those that were asked for are too few.

The choice follows from how long the cells took, never from a fit: to add horizons until a claim
gets a verdict would give wrong verdicts more often than the fit's margin says.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ucbench.bench.execution.plan import Task
from ucbench.bench.isolation.messages import Reply
from ucbench.bench.records.record import LIMITS, Cell, Record
from ucbench.bench.settings import Settings
from ucbench.model.problem import Problem, compact
from ucbench.solvers.registry import BUILT_IN

# A call's fixed cost hides growth at short horizons, so a claim is judged within this factor of the longest.
FIT_SPAN = 16
# Up to this many pairs of unit and price file, each gets the paper's tables, figures and claims.
FEW_INSTANCES = 3
_ENOUGH_HORIZONS = 7
_LEAST_HORIZONS = 8
_LEAST_TIMED = 9  # even beyond the budget: with fewer, a fit's margin is too wide for a verdict
_STRETCHES = 48  # with a dozen, the luck of the draw scatters a MILP's times by a fifth
_PRICES = ("price_eur_per_mwh", "fuel_eur_per_mwh", "co2_eur_per_t")
_CHEAP_S, _MORE_REPEATS = 0.025, 3
_LEAST_STEPS = 96
_LEAST_STEPS_AFTER_LIMIT = 24  # the paper's MILP may finish nothing longer than a day
_HORIZONS_A_DOUBLING = 12  # so that a slow solver spends its time on many short ones
# A solver is quick if its longest horizon takes this share of the budget: it can then afford long extra ones.
_QUICK_SHARE = 1 / 15
_QUICK_HORIZONS = 30  # a busy machine scatters even medians by a fifth, so a narrow margin needs many
_QUICK_SPANS = (2.5, 8)  # the least and the most by which its first extra horizon is shorter than its last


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
                steps[solver] = extra_steps(cells, task.settings.extra_budget_s)
        if steps := {solver: each for solver, each in steps.items() if each}:
            planned.append(replace(task, solvers=tuple(steps), extra_steps=steps))
    return planned


def extra_steps(cells: Sequence[Cell], budget_s: float) -> list[int]:
    """Horizons for one solver, mostly rising, of which it will take as many as fit its budget.

    They end at the longest that it has finished, which is so timed in turn with them, or else just
    below the first at which it hit a limit.
    """
    timed = sorted((c for c in cells if c.time_s and c.revenue_eur is not None), key=lambda cell: cell.steps)
    if not timed or sum(cell.steps * FIT_SPAN >= timed[-1].steps for cell in timed) >= _ENOUGH_HORIZONS:
        return []
    longest = timed[-1]
    end = min((c.steps for c in cells if c.status in LIMITS and c.steps > longest.steps), default=None)
    is_quick = (longest.time_s or 0.0) < _QUICK_SHARE * budget_s
    if end is None and is_quick:
        span = _quick_span(timed[0], longest)
        shares = [span ** (number / (_QUICK_HORIZONS - 1) - 1) for number in range(_QUICK_HORIZONS)]
    else:
        count = math.floor(
            _HORIZONS_A_DOUBLING * math.log2(FIT_SPAN * (end or longest.steps) / longest.steps)
        )
        shares = [2 ** (number / _HORIZONS_A_DOUBLING) / FIT_SPAN for number in range(count + 1)]
    steps = sorted({math.ceil(longest.steps * share) for share in shares})
    least = _LEAST_STEPS_AFTER_LIMIT if end else _LEAST_STEPS
    chosen = [each for each in steps if least <= each < (end or math.inf)]
    # A slow solver gets through the first few alone, and the slope would then hang on its longest horizon.
    half = math.ceil(longest.steps / 2)
    if end is None and not is_quick and half in chosen[_LEAST_TIMED:]:
        chosen.remove(half)
        chosen.insert(_LEAST_TIMED - 1, half)
    return chosen if len(chosen) >= _LEAST_HORIZONS else []


def _quick_span(shortest: Cell, longest: Cell) -> float:
    """Down to where a call's fixed cost, for which a far shorter horizon stands, is a third of the time."""
    least, most = _QUICK_SPANS
    if shortest.steps * FIT_SPAN > longest.steps:
        return most
    return min(max(((longest.net_time_s or 0.0) / (shortest.net_time_s or 1.0) - 1) / 2, least), most)


def extra_problem(whole: Problem, steps: int) -> Problem:
    """The first steps, at prices from stretches that are spread over the whole horizon.

    A MILP finds a month in which the unit just runs two or three times as easy as one near its margin.
    With the first weeks' own prices, a fit would take the seasons for growth.
    """
    day = max(round(24 / whole.step_h), 1)
    stretch = np.arange(steps) // (day * math.ceil(steps / _STRETCHES / day))
    # Whole weeks are skipped, so that the hours and the weekdays follow on.
    weeks = (whole.steps - steps) // (7 * day) * stretch // max(stretch[-1], 1)
    taken = np.arange(steps) + weeks * 7 * day
    prices: dict[str, Any] = {
        name: getattr(whole, name)[taken] for name in _PRICES if compact(getattr(whole, name)).size > 1
    }
    return replace(whole.head(steps), **prices)


def extra_turns(horizons: list[int], settings: Settings, replies: dict[int, list[Reply]]) -> Iterator[int]:
    """Up through the horizons while the budget lasts, and then in rounds. The caller adds to `replies`."""

    def spent_s() -> float:
        return sum(reply.sample.net_time_s or 0.0 for own in replies.values() for reply in own)

    budget_s, last_s = settings.extra_budget_s, 0.0
    for steps in horizons:
        before_s = spent_s()
        yield steps
        last_s = spent_s() - before_s
        if last_s > budget_s or (len(replies) >= _LEAST_TIMED and spent_s() + last_s > budget_s):
            return
    round_s = spent_s()
    for _ in range(settings.most_repeats - 1):
        if spent_s() + round_s <= budget_s:
            yield from horizons
    # Seven samples seldom tell a speed-up of 2.2 from 2, which the claim on prediction needs.
    if last_s < _CHEAP_S:
        yield from horizons[-1:] * (_MORE_REPEATS * settings.most_repeats)
