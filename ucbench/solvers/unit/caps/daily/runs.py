"""Values every run of a day, at each of its prices.

Take any layers as potentials, and let a step's margin be the most by which one step back from the layer after
it exceeds the layer before it. Then no run earns more than

    its head + the margins of its later steps + its tail.

The head is the best value on arrival. The tail goes back from the stop to a cut, and is the most by which
that exceeds the potential there. A run that arrives at the cut or later is short, and gets its own value.

The potentials are those of running on, so the sum is exact once the two differ by a constant at the cut. Each
day begins with a potential that is fixed beforehand, so that days at different prices fit together.
"""

from ucbench.jit.arrays import at, fill, ix
from ucbench.jit.kernels import inline, kernel, routine
from ucbench.solvers.unit.caps.daily import layers
from ucbench.solvers.unit.caps.daily.layout import Tables
from ucbench.solvers.unit.general.functions.margins import in_row
from ucbench.solvers.unit.general.layout import ALLOWED, NEVER, NONE, Model, Work
from ucbench.solvers.unit.general.sweep.trajectories import step_terms

SPARE_LAYERS = 2  # before those of the steps, which are followed by those of the days
_SAME_EUR, _SAME_SHARE = 1e-7, 1e-14  # of `floor`


@kernel
def fix_potentials(model: Model, work: Work, tables: Tables, first_day: int, end_day: int) -> None:
    """At the beginnings of these days. Those of later days must be there."""
    work.pieces, work.curves, work.bonus, model.rate = tables.pieces, tables.curves, tables.bonus, tables.rate
    work.tie = _SAME_EUR / 100
    if end_day == len(tables.days):
        layers.put_level(model, work, tables, tables.first_daily + end_day, len(tables.rate), NONE)
    for number in range(end_day - 1, first_day - 1, -1):
        day, source = tables.days[number], tables.first_daily + number + 1
        origin = day.first - tables.past
        _set_price(model, work, tables, day.first, day.end, origin, 0, tables.references[number])
        for step in range(day.end - 1, day.first - 1, -1):
            layers.step_back(model, work, tables, source, 0, step, step - origin, 0)
            source = tables.first_daily + number if step == day.first else 1
            layers.normalise(model, work, tables, 0, source, step)


@routine
def _set_price(
    model: Model, work: Work, tables: Tables, first: int, end: int, origin: int, price: int, charged: float
) -> None:
    """The money of these steps, and of the one before them."""
    fill(work.segment_steps, NONE)
    for step in range(max(first - 1, 0), end):
        work.gain[ix(step)] = gain = tables.own_gain[ix(step)] - charged * tables.energy
        tables.rate[ix(step)] = rate = at(tables.own_rate, step) + charged * at(tables.fuel, step)
        for number in range(len(model.edges)):
            cost = in_row(model.costs, number, step) + charged * tables.edge_fuel[ix(number)]
            tables.edge_costs[ix(number), ix(step - origin), ix(price)] = cost
            for position in range(model.edges[ix(number)].length):
                power, fuel, fixed = step_terms(model, work, number, position, step)
                value = gain * power - rate * fuel - fixed
                tables.trajectories[ix(number), ix(position), ix(step - origin), ix(price)] = value


@routine
def value_runs(model: Model, work: Work, tables: Tables, number: int, price: int) -> None:
    """Fill the tables of a day at one of its prices."""
    day = tables.days[number]
    first, origin = max(day.first - tables.reach, 0), day.first - tables.past
    _set_price(model, work, tables, first, day.end, origin, price, tables.prices[number, price])
    source, current = tables.first_daily + number + 1, number
    for step in range(day.end - 1, first - 1, -1):
        row = step - origin
        layers.step_back(model, work, tables, source, 0, step, row, price)
        for edge in range(len(model.edges)):
            tables.heads[ix(edge), ix(row), ix(price)] = tables.arriving[ix(edge)]
        if step == tables.days[ix(current)].first:
            source, current = tables.first_daily + current, current - 1
            tables.margins[ix(row), ix(price)] = layers.excess(model, work, tables, 0, source, step)
        else:
            source = SPARE_LAYERS + row
            tables.margins[ix(row), ix(price)] = layers.normalise(model, work, tables, 0, source, step)
        tables.potentials[ix(row)] = source
    for stop in range(len(tables.stops)):
        for begin in range(day.end - 1, day.first - 1, -1):
            _value_tail(model, work, tables, stop, begin, first, origin, price)


@inline
def _value_tail(
    model: Model, work: Work, tables: Tables, stop: int, begin: int, first: int, origin: int, price: int
) -> None:
    layer, cut, summed, same = 0, begin, 0.0, _SAME_EUR - _SAME_SHARE * tables.floor
    layers.put_level(model, work, tables, layer, begin, tables.stops[ix(stop)])
    while True:
        potential = tables.potentials[ix(cut - origin)]
        if cut == first or begin - cut >= model.crossing - 1:
            lead = layers.excess(model, work, tables, layer, potential, cut)
            if (
                cut == first
                or lead < ALLOWED
                or lead + layers.excess(model, work, tables, potential, layer, cut) <= same
            ):
                break
        cut -= 1
        layers.step_back(model, work, tables, layer, 1 - layer, cut, cut - origin, price)
        layer, summed = 1 - layer, summed + tables.margins[ix(cut - origin), ix(price)]
        for start in range(len(tables.starts)):
            value = tables.arriving[ix(tables.starts[ix(start)])]
            tables.short_runs[
                ix(price), ix(stop), ix(begin - origin - tables.past), ix(begin - cut - 1), ix(start)
            ] = value
    tables.tails[ix(stop), ix(begin - origin), ix(price)] = lead - summed if lead > ALLOWED else NEVER
    tables.cuts[ix(stop), ix(begin - origin), ix(price)] = cut
