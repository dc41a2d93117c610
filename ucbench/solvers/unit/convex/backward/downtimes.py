"""The best start after a stop. Downtime is no state: each start type has a range of first steps.

The ranges slide back with the sweep, and their maxima are found without a branch (van Herk's method).
Time is cut into sections no longer than the range, so a range is the top of one section and some steps above
it. The first part's maximum is `running`, down from the section's `top`. The second's stands in `upper`.
"""

from ucbench.jit.arrays import Record, fill, ix
from ucbench.jit.kernels import inline, routine, sealed
from ucbench.jit.vectors import (
    LANES,
    count_unequal,
    first_lane,
    higher,
    load,
    maxima_from,
    maxima_up_to,
    repeat,
    store,
)
from ucbench.jit.views import section
from ucbench.model.problem import Floats
from ucbench.solvers.unit.convex.margins import allows
from ucbench.solvers.unit.convex.model import MAY_BE_OFF, NEVER, NONE, Model
from ucbench.solvers.unit.convex.work import Work


@inline
def end_downtimes(maximum: Record, step: int) -> None:
    """No downtime that begins at or before this step lasts beyond it."""
    maximum.top, maximum.running, maximum.has_upper = step, NEVER, False


@inline
def prepare_downtimes(model: Model, work: Work, off: int, count: int) -> None:
    """A chunk's downtimes begin at `off`, `off + 1` and so on. Value them as if no start followed."""
    values = section(work.downtimes.value, 0, count)
    fill(values, 0.0)
    for place in range(count - 1 if model.restricted else NONE, -1, -1):
        work.downtimes.may_stay_off &= not _may_not_be_off(model, off + place)
        values[ix(place)] = 0.0 if work.downtimes.may_stay_off else NEVER
    for index in range(model.types):
        work.downtimes.maxima[ix(index)].valued_from = count


@sealed
def value_downtimes(model: Model, work: Work, off: int, first: int, end: int) -> None:
    """Raise those at the chunk's places from `first` up to `end` to the best start that they lead to.

    A colder start lies further ahead, where the sweep has been already. Its downtimes are valued as far back
    as that allows, in fewer and longer loops.
    """
    for index in range(model.types):
        kind, maximum = model.edges[ix(index)], work.downtimes.maxima[ix(index)]
        if maximum.valued_from <= first:
            continue
        starts = section(work.starts.value[ix(index)], kind.length, model.steps)
        lowest = max(0, end - (model.unit_min_up + model.stop_length + kind.shortest + kind.length))
        lowest = min(first, (lowest + LANES - 1) & -LANES)  # whole vectors, where the stride allows
        while maximum.valued_from > lowest:
            place = maximum.valued_from - 1 if model.restricted else lowest
            if model.restricted and _may_not_be_off(model, off + place):
                end_downtimes(maximum, off + place)
            while place > lowest and not _may_not_be_off(model, off + place - 1):
                place -= 1
            values = section(work.downtimes.value, place, maximum.valued_from - place)
            _slide(kind, maximum, starts, work.downtimes.upper[ix(index)], off + place, values)
            maximum.valued_from = place


@inline
def _may_not_be_off(model: Model, step: int) -> bool:
    return step < model.steps and not allows(model, step, MAY_BE_OFF)


@inline
def _slide(kind: Record, maximum: Record, starts: Floats, upper: Floats, off: int, values: Floats) -> None:
    """Raise each value to the best start of one type."""
    width, soonest = kind.longest - kind.shortest + 1, off + kind.shortest
    running, top = maximum.running, maximum.top
    start, stride = min(soonest + len(values) - 1, top), LANES if width >= LANES else 1
    while start >= soonest:
        # A section ends early so that a vector fits, but not the first: no range reaches above its top.
        if start - (stride if maximum.has_upper else 1) < top - width:
            _accumulate(section(starts, start, width), upper)
            running, top, maximum.has_upper = NEVER, start, True
        lowest = max(soonest, top - width + 1)
        while start - LANES + 1 >= lowest:
            first = start - LANES + 1
            within = maxima_from(load(starts, first))
            best = higher(within, higher(load(values, first - soonest), running))
            if maximum.has_upper:
                best = higher(best, load(upper, first + width - 1 - top))
            store(values, first - soonest, best)
            running, start = max(running, first_lane(within)), first - 1
        if lowest > soonest and maximum.has_upper and stride == LANES:
            continue  # the next section takes what is left of this one
        while start >= lowest:
            running = max(running, starts[ix(start)])
            above = upper[ix(start + width - 1 - top)] if maximum.has_upper else NEVER
            values[ix(start - soonest)] = max(values[ix(start - soonest)], running, above)
            start -= 1
    maximum.running, maximum.top = running, top


@inline
def _accumulate(values: Floats, maxima: Floats) -> None:
    """The maximum of the values up to each."""
    best, whole = NEVER, len(values) & -LANES
    for first in range(0, whole, LANES):
        lanes = load(values, first)
        store(maxima, first, higher(maxima_up_to(lanes), best))
        best = max(best, first_lane(maxima_from(lanes)))
    for index in range(whole, len(values)):
        best = maxima[ix(index)] = max(best, values[ix(index)])


@inline
def value_first_downtime(model: Model, work: Work, off: int) -> float:
    """The value of the downtime that the history leads to. It may have begun before step 0."""
    due = max(off, 0) if model.restricted else model.steps
    while due < model.steps and allows(model, due, MAY_BE_OFF):
        due += 1
    best = 0.0 if due >= model.steps else NEVER
    for index in range(model.types):
        kind = model.edges[ix(index)]
        first, last = max(off + kind.shortest, 0), min(off + kind.longest, due, model.steps - 1)
        if first <= last:
            values = section(work.starts.value[ix(index)], first + kind.length, last + 1 - first)
            best = max(best, _highest(values))
    return best


@inline
def _highest(values: Floats) -> float:
    lanes, whole = repeat(NEVER), len(values) & -LANES
    for first in range(0, whole, LANES):
        lanes = higher(lanes, load(values, first))
    best = first_lane(maxima_from(lanes))
    for index in range(whole, len(values)):
        best = max(best, values[ix(index)])
    return best


@routine
def find_start(model: Model, work: Work, off: int, value: float) -> tuple[int, int]:
    """The type and first step of the start that gave a downtime its value; NONE where staying off did."""
    if value == 0 and not model.restricted:
        return NONE, NONE
    for index in range(model.types):
        kind = model.edges[ix(index)]
        starts = section(work.starts.value[ix(index)], kind.length, model.steps)
        first, end = max(off + kind.shortest, 0), min(off + kind.longest + 1, model.steps)
        while first + LANES <= end and count_unequal(load(starts, first), value) == LANES:
            first += LANES
        for start in range(first, end):
            if starts[ix(start)] == value:
                return index, start
    return NONE, NONE
