"""Joins a day's runs, and carries the best ways to each state into the next day.

A node is a start or a stop by the step of its arrival, or the plant running in the step before a given one.
It has a value for each price and each class of the steps that were off since the day began. The values of
different ways are merged price by price. At the day's end each class takes the lowest of its prices' values,
after their refunds, and each node its best class.
"""

from ucbench.jit.arrays import Record, Records, at, ix
from ucbench.jit.kernels import bulk, inline, kernel, routine
from ucbench.jit.views import section
from ucbench.solvers.unit.caps.daily.layout import PRICE, Tables
from ucbench.solvers.unit.caps.daily.runs import value_runs
from ucbench.solvers.unit.general.layout import ALLOWED, NEVER, NONE, Model, Work


@kernel
def add_day(model: Model, work: Work, tables: Tables, number: int, events: Records) -> None:
    """From `carried` at the day's beginning to the same at its end."""
    day, tables.events = tables.days[number], events
    for price in range(tables.prices.shape[1]):
        value_runs(model, work, tables, number, price)
    if work.halt[0]:
        return
    _carry_in(model, tables, day)
    for step in range(day.first, day.end):
        for stop in range(len(tables.stops) if step >= tables.earliest_stop else 0):
            _stop(model, tables, day, stop, step)
        for start in range(model.starts):
            _start(model, tables, day, start, step)
        _run_on(model, tables, day, step)
    _carry_out(model, tables, day, number)


@inline
def _node(tables: Tables, day: Record, kind: int, step: int) -> int:
    return int(kind * tables.span + step - day.first + tables.past)


@inline
def _class(tables: Tables, day: Record, step: int) -> int:
    """Of the steps of the day that lie before this one."""
    return int((min(max(step, day.first), day.end) - day.first) // tables.stride)


@routine
def _open(tables: Tables, node: int, width: int) -> None:
    tables.nodes[ix(node)].place, tables.nodes[ix(node)].width = tables.values_used, width
    for index in range(tables.values_used, tables.values_used + width * len(tables.added)):
        tables.values[ix(index)] = NEVER
    tables.values_used += width * len(tables.added)


@inline
def _merge(tables: Tables, source: int, target: int, width: int, shift: int, is_edge: bool) -> None:
    """Raise a node by another plus `added`. A value's source is its last edge, or else a carried node."""
    old, new = tables.nodes[ix(source)], tables.nodes[ix(target)]
    if old.width:
        if not new.width:
            _open(tables, target, width)
        _raise(tables, old, new, shift, source if is_edge or old.path != NONE else NONE)


@bulk
def _raise(tables: Tables, old: Record, new: Record, shift: int, source: int) -> None:
    for price in range(len(tables.added)):
        added, count = tables.added[ix(price)], old.width
        first, out = old.place + price * count, new.place + price * new.width + shift
        values, sources = section(tables.values, first, count), section(tables.sources, first, count)
        best, best_sources = section(tables.values, out, count), section(tables.sources, out, count)
        for index in range(count):
            value, before = values[ix(index)] + added, best[ix(index)]
            own, kept = sources[ix(index)], best_sources[ix(index)]
            best[ix(index)] = max(value, before)
            best_sources[ix(index)] = (own if source == NONE else source) if value > before else kept


@routine
def _add_trajectory(
    model: Model, tables: Tables, day: Record, edge: int, arrival: int, is_paid: bool
) -> None:
    """Add to an edge's node what it earns within the day."""
    node, begin = tables.nodes[ix(_node(tables, day, edge, arrival))], arrival - model.edges[ix(edge)].length
    origin = day.first - tables.past
    for price in range(len(tables.added) if node.width else 0):
        value = 0.0 if is_paid else -tables.edge_costs[ix(edge), ix(begin - origin), ix(price)]
        for step in range(max(begin, day.first), min(arrival, day.end)):
            value += tables.trajectories[ix(edge), ix(step - begin), ix(step - origin), ix(price)]
        for index in range(node.place + price * node.width, node.place + (price + 1) * node.width):
            tables.values[ix(index)] += value


@routine
def _carry_in(model: Model, tables: Tables, day: Record) -> None:
    tables.values_used = 0
    for index in range(len(tables.nodes)):
        node, carried = tables.nodes[ix(index)], tables.carried[ix(index)]
        node.width, node.path = 0, NONE
        if carried.value > ALLOWED:
            _open(tables, index, 1)
            node.path = carried.path
            for price in range(len(tables.added)):
                tables.values[ix(node.place + price)] = carried.value
            if index % tables.span > tables.past:
                _add_trajectory(
                    model,
                    tables,
                    day,
                    index // tables.span,
                    day.first + index % tables.span - tables.past,
                    True,
                )
            carried.value = NEVER


@routine
def _stop(model: Model, tables: Tables, day: Record, stop: int, begin: int) -> None:
    edge, origin, prices = tables.stops[ix(stop)], day.first - tables.past, len(tables.added)
    arrival, width = begin + model.edges[ix(edge)].length, _class(tables, day, begin) + 1
    target, cuts, summed = (
        _node(tables, day, edge, arrival),
        tables.cuts[ix(stop), ix(begin - origin)],
        tables.summed,
    )
    if tables.nodes[ix(target)].width:  # the history's
        return
    cut = begin - tables.min_up + 1
    for price in range(prices):
        cut, summed[ix(price)] = (
            min(cut, cuts[ix(price)]),
            tables.tails[ix(stop), ix(begin - origin), ix(price)],
        )
    for step in range(begin - 1, cut - 1, -1):
        for start in range(len(tables.starts) if step <= begin - tables.min_up else 0):
            number = tables.starts[ix(start)]
            for price in range(prices):
                if step >= cuts[ix(price)]:
                    value = tables.short_runs[
                        ix(price), ix(stop), ix(begin - day.first), ix(begin - step - 1), ix(start)
                    ]
                else:
                    value = tables.heads[ix(number), ix(step - origin), ix(price)] + summed[ix(price)]
                tables.added[ix(price)] = value
            _merge(tables, _node(tables, day, number, step), target, width, 0, True)
        for price in range(prices if step >= day.first else 0):
            summed[ix(price)] += tables.margins[ix(step - origin), ix(price)]
    for price in range(prices):
        tables.added[ix(price)] = summed[ix(price)]
    _merge(tables, _node(tables, day, len(model.edges), cut), target, width, 0, False)
    _add_trajectory(model, tables, day, edge, arrival, False)


@routine
def _start(model: Model, tables: Tables, day: Record, start: int, begin: int) -> None:
    edge, now = model.edges[ix(start)], _class(tables, day, begin)
    target = _node(tables, day, start, begin + edge.length)
    if tables.nodes[ix(target)].width:  # the history's
        return
    for price in range(len(tables.added)):
        tables.added[ix(price)] = 0.0
    for since in range(begin - edge.shortest, max(begin - edge.longest, day.first - tables.past) - 1, -1):
        if at(model.due, max(since, 0)) < begin:
            break
        shift = now - _class(tables, day, since)
        for stop in tables.stops:
            _merge(tables, _node(tables, day, stop, since), target, now + 1, shift, True)
    _add_trajectory(model, tables, day, start, begin + edge.length, False)


@routine
def _run_on(model: Model, tables: Tables, day: Record, step: int) -> None:
    running, row = _node(tables, day, len(model.edges), step), step - day.first + tables.past
    width = _class(tables, day, step) + 1
    for price in range(len(tables.added)):
        tables.added[ix(price)] = tables.margins[ix(row), ix(price)]
    _merge(tables, running, running + 1, width, 0, False)
    for start in tables.starts:
        for price in range(len(tables.added)):
            tables.added[ix(price)] = tables.heads[ix(start), ix(row), ix(price)]
        _merge(tables, _node(tables, day, start, step), running + 1, width, 0, True)


@routine
def _carry_out(model: Model, tables: Tables, day: Record, number: int) -> None:
    first, end, whole = (
        day.first - tables.past,
        day.end + model.longest_edge + 1,
        _class(tables, day, day.end),
    )
    for price in range(len(tables.added)):
        tables.added[ix(price)] = tables.refunds[number, price]
    for stop in tables.stops:
        for step in range(first, end):
            if at(model.due, max(step, 0)) >= day.end:
                _carry(model, tables, day, stop, step, _class(tables, day, step))
    for start in tables.starts:
        for step in range(day.end - tables.reach, end):
            _carry(model, tables, day, start, step, whole)
    # Earlier nodes of running are needed by the stops that look back on them, and have run on until now.
    for step in range(day.end, day.end - max(tables.reach, tables.min_up) - 1, -1):
        for price in range(len(tables.added) if day.first <= step < day.end else 0):
            tables.added[ix(price)] += tables.margins[ix(step - first), ix(price)]
        _carry(model, tables, day, len(model.edges), step, whole)


@routine
def _carry(model: Model, tables: Tables, day: Record, kind: int, step: int, steps: int) -> None:
    """`steps` less a class are those that it has used."""
    number = _node(tables, day, kind, step)
    node, carried = (
        tables.nodes[ix(number)],
        tables.carried[ix(kind * tables.span + max(step - day.end + tables.past, 0))],
    )
    best, best_class, best_price = max(carried.value, ALLOWED), NONE, NONE
    for off in range(node.width):
        lowest, chosen, used = -NEVER, 0, steps - off
        for price in range(len(tables.added)):
            value = tables.values[ix(node.place + price * node.width + off)] + tables.added[ix(price)]
            if value < lowest:
                lowest, chosen = value, price
        if used < day.least:
            lowest -= day.shortfall * (day.least - used)
        if used <= day.most and lowest > best:
            best, best_class, best_price = lowest, off, chosen
    if best_class != NONE:
        carried.value, carried.path = best, _note_path(model, tables, day, number, best_class, best_price)


@inline
def _note_path(model: Model, tables: Tables, day: Record, number: int, off: int, price: int) -> int:
    """Each event names the one before it."""
    path = _note(tables, PRICE, price)
    while tables.nodes[ix(number)].path == NONE:
        node, kind = tables.nodes[ix(number)], number // tables.span
        source = int(tables.sources[ix(node.place + price * node.width + off)])
        if kind < len(model.edges):
            begin = day.first + number % tables.span - tables.past - model.edges[ix(kind)].length
            _note(tables, kind, begin)
            if kind < model.starts:
                since = day.first + source % tables.span - tables.past
                off -= _class(tables, day, begin) - _class(tables, day, since)
        number = source
    tables.events[ix(tables.events_used - 1)].before = tables.nodes[ix(number)].path
    return path


@inline
def _note(tables: Tables, edge: int, step: int) -> int:
    event = tables.events[ix(tables.events_used)]
    tables.events_used += 1
    event.edge, event.step, event.before = edge, step, tables.events_used
    return tables.events_used - 1
