"""Chooses quick horizons for the growth fits, where those that were asked for are too few.

The choice follows from how long the cells took, never from a fit: to add horizons until a claim
gets a verdict would give wrong verdicts more often than the fit's margin says.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from ucbench.bench.execution.plan import Task
from ucbench.bench.records.record import LIMITS, Cell, Record
from ucbench.solvers.registry import BUILT_IN

# A call's fixed cost hides growth at short horizons, so a claim is judged within this factor of the longest.
FIT_SPAN = 16
# Up to this many pairs of unit and price file, each gets the paper's tables, figures and claims.
FEW_INSTANCES = 3
_ENOUGH_HORIZONS = 7
_LEAST_HORIZONS = 3
_LEAST_STEPS = 96
_HORIZONS_A_DOUBLING = 3
# A quick solver's fixed cost is a large part of its time, and it can afford the long horizons.
_QUICK_SPAN = 8
_QUICK_SHARE = 1 / 15  # of the budget; its horizons then fit into it three times or more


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
    """Rising horizons for one solver, of which it will take as many as fit its budget.

    They end at the longest that it has finished, which is so timed in turn with them, or else just
    below the first at which it hit a limit.
    """
    times = {cell.steps: cell.time_s for cell in cells if cell.time_s and cell.revenue_eur is not None}
    longest = max(times, default=0)
    if not times or sum(steps * FIT_SPAN >= longest for steps in times) >= _ENOUGH_HORIZONS:
        return []
    end = min((c.steps for c in cells if c.status in LIMITS and c.steps > longest), default=longest + 1)
    span = _QUICK_SPAN if times[longest] < _QUICK_SHARE * budget_s else FIT_SPAN
    first, last = (math.ceil(_HORIZONS_A_DOUBLING * math.log2(ratio)) for ratio in (1 / span, end / longest))
    steps = (math.ceil(longest * 2 ** (number / _HORIZONS_A_DOUBLING)) for number in range(first, last))
    chosen = [each for each in steps if _LEAST_STEPS <= each < end]
    return chosen if len(chosen) >= _LEAST_HORIZONS else []
