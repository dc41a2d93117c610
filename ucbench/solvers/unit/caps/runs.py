"""A DP over whole runs that keeps a daily cap on hours exactly.

The cap keeps runs short, so every run can be valued. From each step and start type, the most that can be
earned is carried forward as a concave, piecewise linear function of the power. Runs are joined through
cells: the step at which a downtime begins, and the steps of that day that are used up by then.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.kernels import inline, kernel, routine
from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats
from ucbench.solvers.terms import SLACK_MW

BEGIN, FIRST_ON, END_ON, BEFORE = range(4)  # of `Table.run`; the last is the number of the cell before it
NO_CELL = -1


class Rules(NamedTuple):
    """The kinds of run are the start types, and then the run that is under way before the horizon."""

    allowed: int  # steps a day
    day_first: Ints  # [step], and the horizon's end
    day_end: Ints  # [step]
    reach: Ints  # [step]: the latest end of a run that has the whole cap from the next day on
    off_from: Ints  # [step]: the earliest step from which the unit may be off until just before this one
    kind_after: Ints  # [downtime]: the start type, or -1 if it is too short
    first_kind: Ints  # the same for a downtime from step 0, which may have begun before the horizon
    cold_after: int  # the least downtime of the coldest start
    lead: Ints  # [kind]: the steps before the first `on` step
    min_up: Ints  # [kind]
    start_value: Floats  # [kind, step]: what the trajectory earns, less the cost
    first_on: Floats  # [kind, 2, step]: the lowest and the highest power of a first `on` step
    band: Floats  # [2, step]
    margin: Floats  # [3, step]: what a step earns for each MW of power, for each MW of heat, and besides
    kinks: Floats  # ends with infinity
    offsets: Floats
    slopes: Floats
    ramp_up: float
    ramp_down: float
    stop_limit: float
    stop_steps: int
    stop_value: Floats  # [step after the last `on` step]


class Table(NamedTuple):
    """A cell's number is its place in `value`, row by row."""

    value: Floats  # [step, used]
    run: NDArray[np.int32]  # [step, used, field]: the run that leads to the cell
    best_used: Ints  # [step]: its best cell
    cold: Ints  # the first step whose cells are still told apart, and the best step before it or `NO_CELL`
    ready: Floats  # [kind, used]: the best value from which a run can begin in the step at hand
    ready_cell: Ints
    useful: Ints  # the `used` of one kind that are worth more than all lower ones
    points: Floats  # [2, point, 2]: (power, value), as ramps allow it for a step and after that step


@kernel
def add_runs(rules: Rules, table: Table, first: int, end: int) -> None:
    """Enter all runs that begin in these steps. Those that begin earlier must have been entered."""
    for step in range(first, end):
        _gather(rules, table, step)
        for kind in range(len(rules.lead) - (step > 0)):
            count, best = 0, -np.inf
            for used in range(rules.allowed + 1):
                if table.ready[kind, used] > best:
                    table.useful[count], best = used, table.ready[kind, used]
                    count += 1
            if count and rules.start_value[kind, step] > -np.inf:
                _follow_run(rules, table, kind, step, count)


@routine
def _gather(rules: Rules, table: Table, step: int) -> None:
    """Fill `ready` from the downtimes that can end here."""
    cold, longest, today = table.cold, rules.cold_after, rules.day_first[step]
    for kind in range(len(rules.lead) - 1):
        for used in range(rules.allowed + 1):
            table.ready[kind, used] = -np.inf
    if rules.off_from[step] == step:
        cold[0], cold[1] = step, NO_CELL
    while cold[0] < min(today, step - longest):
        if cold[1] == NO_CELL or _best(table, cold[0]) > _best(table, cold[1]):
            cold[1] = cold[0]
        cold[0] += 1
    if cold[1] != NO_CELL:
        _offer(table, rules.kind_after[longest], 0, cold[1], table.best_used[cold[1]])
    for since in range(cold[0], step + 1):
        kind = rules.kind_after[step - since] if since else rules.first_kind[step]
        if kind >= 0 and since < today:
            _offer(table, kind, 0, since, table.best_used[since])
        elif kind >= 0:
            for used in range(table.best_used[since] + 1):
                _offer(table, kind, used, since, used)


@inline
def _best(table: Table, step: int) -> float:
    value: float = table.value[step, table.best_used[step]]
    return value


@inline
def _offer(table: Table, kind: int, used_today: int, since: int, used: int) -> None:
    if table.value[since, used] > table.ready[kind, used_today]:
        table.ready[kind, used_today] = table.value[since, used]
        table.ready_cell[kind, used_today] = since * table.value.shape[1] + used


@inline
def _latest_end(rules: Rules, begin: int, used: int) -> int:
    end = begin + rules.allowed - used
    return int(end if end < rules.day_end[begin] else rules.reach[begin])


@routine
def _follow_run(rules: Rules, table: Table, kind: int, begin: int, count: int) -> None:
    """Enter this start with each last `on` step that the cap allows."""
    steps, points, first_on = len(rules.day_end), table.points, begin + rules.lead[kind]
    if first_on >= steps:
        _enter(rules, table, kind, count, begin, steps, steps, 0.0)
        return
    size = 2
    for side in range(size):
        points[0, side, 0], points[0, side, 1] = rules.first_on[kind, side, first_on], 0.0
    for end_on in range(first_on + 1, _latest_end(rules, begin, table.useful[0]) + 1):
        size = _add_step(rules, points, size, end_on - 1)
        if not size:
            return
        peak = 0
        for index in range(1, size):
            if points[1, index, 1] > points[1, peak, 1]:
                peak = index
        if end_on == steps:
            _enter(rules, table, kind, count, begin, steps, steps, points[1, peak, 1])
        elif end_on - first_on >= rules.min_up[kind]:
            value = _best_up_to(points, peak, rules.stop_limit) + rules.stop_value[end_on]
            _enter(rules, table, kind, count, begin, end_on, min(end_on + rules.stop_steps, steps), value)
        for index in range(peak + 1):
            points[0, index, 0] = points[1, index, 0] - rules.ramp_down
            points[0, index, 1] = points[1, index, 1]
        for index in range(peak, size):
            points[0, index + 1, 0] = points[1, index, 0] + rules.ramp_up
            points[0, index + 1, 1] = points[1, index, 1]
        size += 1


@inline
def _between(points: Floats, row: int, index: int, power: float) -> float:
    """The value on the line from a point to the next."""
    left, width = points[row, index, 1], points[row, index + 1, 0] - points[row, index, 0]
    share = (power - points[row, index, 0]) / width if width > 0 else 0.0
    return float(left + share * (points[row, index + 1, 1] - left))


@inline
def _add_step(rules: Rules, points: Floats, size: int, step: int) -> int:
    """Cut the function to the step's band and add its margin. Returns the number of points, or 0."""
    low, high = max(rules.band[0, step], points[0, 0, 0]), min(rules.band[1, step], points[0, size - 1, 0])
    if low > high + SLACK_MW:
        return 0
    power, index, segment, count = min(low, high), 0, 0, 0
    while True:
        while index + 2 < size and points[0, index + 1, 0] <= power:
            index += 1
        while rules.kinks[segment] <= power:
            segment += 1
        heat = rules.offsets[segment] + rules.slopes[segment] * power
        margin = rules.margin[0, step] * power + rules.margin[1, step] * heat + rules.margin[2, step]
        points[1, count, 0], points[1, count, 1] = power, _between(points, 0, index, power) + margin
        count += 1
        if power >= high:
            return count
        power = min(high, points[0, index + 1, 0], rules.kinks[segment])


@inline
def _best_up_to(points: Floats, peak: int, limit: float) -> float:
    if points[1, 0, 0] > limit + SLACK_MW:
        return -np.inf
    index = 0
    while index < peak and points[1, index + 1, 0] <= limit:
        index += 1
    return float(
        points[1, peak, 1] if index == peak else _between(points, 1, index, max(limit, points[1, 0, 0]))
    )


@inline
def _enter(
    rules: Rules, table: Table, kind: int, count: int, begin: int, end_on: int, end: int, earned: float
) -> None:
    """Enter a run after each useful cell that leaves it enough of the cap."""
    for index in range(count):
        before = table.useful[index]
        if end > _latest_end(rules, begin, before):
            return
        used = end - rules.day_first[end] if rules.day_first[end] > begin else before + end - begin
        value = table.ready[kind, before] + rules.start_value[kind, begin] + earned
        if value > table.value[end, used]:
            if value > _best(table, end):
                table.best_used[end] = used
            table.value[end, used] = value
            table.run[end, used, BEGIN], table.run[end, used, FIRST_ON] = begin, begin + rules.lead[kind]
            table.run[end, used, END_ON], table.run[end, used, BEFORE] = (
                end_on,
                table.ready_cell[kind, before],
            )
