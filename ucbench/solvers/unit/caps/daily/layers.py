"""The value of running on from a step, for each state of the step before. The modes' clocks are left out.

A layer has a function of the load for each mode, on the band of the step before. It also has a number for
each switch and each count of its steps that are done. A state that the step before rules out has no value.
"""

from ucbench.jit.arrays import Record, ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.unit.caps.daily.layout import Tables
from ucbench.solvers.unit.general.functions import margins, paths, piecewise
from ucbench.solvers.unit.general.functions.paths import STAY, TO_THE_END
from ucbench.solvers.unit.general.functions.sliding import Way, slide
from ucbench.solvers.unit.general.graph.steps import first_band
from ucbench.solvers.unit.general.layout import ALLOWED, NEVER, NONE, Model, Work
from ucbench.solvers.unit.general.sweep.trajectories import is_switch

# One operation may need this many slots. Such room is kept for three functions, and for each mode's earnings.
SLOTS_OF_ROOM, SPARE_ROOMS = 6, 3


@inline
def _room(tables: Tables, number: int) -> int:
    return number * SLOTS_OF_ROOM * tables.slot


@inline
def _function(model: Model, tables: Tables, layer: int, mode: int) -> int:
    return _room(tables, SPARE_ROOMS + len(model.modes)) + (layer * len(model.modes) + mode) * tables.slot


@inline
def _band_before(model: Model, tables: Tables, mode: int, step: int) -> Record:
    """The mode with its functions' ends. There is no function unless the first is below the second."""
    band, opening = tables.bands[ix(mode)], tables.opening[0]
    if step:
        band.lowest, band.highest = margins.band(model, mode, step - 1, 0.0, 0.0)
    else:
        slack = model.slack if opening.mode == mode and opening.edge == NONE else 0.0
        band.lowest, band.highest = opening.power - slack, opening.power + slack
    return band


@inline
def _may_be_switching(
    model: Model, tables: Tables, number: int, done: int, step: int, row: int, price: int
) -> bool:
    opening = tables.opening[0]
    if step == 0:
        return bool(opening.edge == number and opening.arrival == model.edges[ix(number)].length - done)
    return done > 0 and tables.trajectories[ix(number), ix(done - 1), ix(row - 1), ix(price)] > ALLOWED


@routine
def put_level(model: Model, work: Work, tables: Tables, layer: int, step: int, stop: int) -> None:
    """A layer that is 0 in each state from which this stop may begin, or with NONE in all."""
    for mode in range(len(model.modes)):
        band, out = _band_before(model, tables, mode, step), _function(model, tables, layer, mode)
        piecewise.put_level(work.pieces, out, band, 0.0 if stop == NONE else NEVER, TO_THE_END)
        if stop != NONE and model.edges[ix(stop)].source == mode:
            high = model.edges[ix(stop)].last_high + model.slack
            if high > band.lowest:
                piecewise.put_plateau(
                    work.pieces, out, band, band.lowest, high, (0.0, TO_THE_END), (NEVER, TO_THE_END)
                )
    for index in range(tables.switching.shape[1]):
        tables.switching[ix(layer), ix(index)] = 0.0 if stop == NONE else NEVER


@routine
def step_back(
    model: Model, work: Work, tables: Tables, source: int, out: int, step: int, row: int, price: int
) -> None:
    """Also sets `arriving`, for each edge that arrives in this step. `row` is the step's in the tables."""
    pieces, count = work.pieces, len(model.modes)
    paths.clear(work)
    tables.function_steps += count
    for mode in range(count):
        (low, high), earned = margins.band(model, mode, step, 0.0, 0.0), _room(tables, SPARE_ROOMS + mode)
        if low < high:
            first, function = (
                margins.first_segment(model, work, mode, step),
                _function(model, tables, source, mode),
            )
            piecewise.add_segments(pieces, function, earned, low, high, work.segments, first)
        else:
            piecewise.put_level(pieces, earned, model.modes[ix(mode)], NEVER, TO_THE_END)
    for number in range(len(model.edges)):
        edge = model.edges[ix(number)]
        if edge.target < count:
            (low, high), earned = (
                first_band(model, work, edge, step),
                _room(tables, SPARE_ROOMS + edge.target),
            )
            tables.arriving[ix(number)] = piecewise.find_best(
                pieces, earned, low - model.slack, high + model.slack
            )[0]
    for mode in range(count):
        band = _band_before(model, tables, mode, step)
        if band.lowest < band.highest:
            way = Way(band.ramp_up, band.ramp_down, model.ramp_cost, model.slack, STAY, step, 0)
            slide(work, _room(tables, SPARE_ROOMS + mode), 0, band, way)
            best = 0
            for number in range(band.first_exit, band.end_exit):
                if is_switch(model, model.edges[ix(number)]):
                    best = _switch(model, work, tables, band, source, best, number, step, row, price)
            _keep(work, best, _function(model, tables, out, mode), 0.0)
    if tables.switching.shape[1]:
        _step_switches(model, tables, source, out, step, row, price)


@inline
def _keep(work: Work, function: int, out: int, shift: float) -> None:
    """No path is needed, so none may lead to a move that has been written over."""
    pieces = work.pieces
    while True:
        piece = pieces[ix(function)]
        piecewise.put(pieces, out, piece.left, piece.slope, piece.offset + shift, min(piece.move, TO_THE_END))
        function, out = function + 1, out + 1
        if piece.move == NONE:
            return


@inline
def _place(model: Model, number: int, done: int) -> int:
    return number * (model.longest_edge + 1) + done


@routine
def _switch(
    model: Model,
    work: Work,
    tables: Tables,
    band: Record,
    source: int,
    best: int,
    number: int,
    step: int,
    row: int,
    price: int,
) -> int:
    """Raise the function `best` by a switch that begins in this step. Returns the place of the result."""
    edge, lift = model.edges[ix(number)], -tables.edge_costs[ix(number), ix(row), ix(price)]
    rival, out = _room(tables, 2), _room(tables, 1) - best
    if edge.length:
        low, high = edge.last_low - model.slack, edge.last_high + model.slack
        lift += tables.trajectories[ix(number), 0, ix(row), ix(price)]
        lift += tables.switching[ix(source), ix(_place(model, number, 1))]
        if lift < ALLOWED or max(low, band.lowest) >= min(high, band.highest):
            return best
        piecewise.put_plateau(work.pieces, rival, band, low, high, (0.0, TO_THE_END), (NEVER, TO_THE_END))
    else:
        way = Way(edge.ramp_up, edge.ramp_down, 0.0, model.slack, STAY, step, 0)
        slide(work, _room(tables, SPARE_ROOMS + edge.target), rival, band, way)
    piecewise.maximum(work, band, best, rival, lift, out)
    return out


@routine
def _step_switches(
    model: Model, tables: Tables, source: int, out: int, step: int, row: int, price: int
) -> None:
    for index in range(tables.switching.shape[1]):
        tables.switching[ix(out), ix(index)] = NEVER
    for number in range(len(model.edges)):
        edge = model.edges[ix(number)]
        for done in range(edge.length + 1 if is_switch(model, edge) else 0):
            if _may_be_switching(model, tables, number, done, step, row, price):
                value = tables.arriving[ix(number)]
                if done < edge.length:
                    value = tables.trajectories[ix(number), ix(done), ix(row), ix(price)]
                    value += tables.switching[ix(source), ix(_place(model, number, done + 1))]
                # Not quite `NEVER`, which is left for a state that cannot be.
                tables.switching[ix(out), ix(_place(model, number, done))] = max(value, NEVER / 2)


@routine
def excess(model: Model, work: Work, tables: Tables, layer: int, other: int, step: int) -> float:
    """The most by which a layer lies above another."""
    most = NEVER
    for mode in range(len(model.modes)):
        band = _band_before(model, tables, mode, step)
        if band.lowest < band.highest:
            one, rival = _function(model, tables, layer, mode), _function(model, tables, other, mode)
            most = max(most, piecewise.excess(work.pieces, one, rival)[0])
    for index in range(tables.switching.shape[1]):
        if tables.switching[ix(layer), ix(index)] > ALLOWED:
            most = max(most, tables.switching[ix(layer), ix(index)] - tables.switching[ix(other), ix(index)])
    return most if most > ALLOWED else NEVER


@routine
def normalise(model: Model, work: Work, tables: Tables, layer: int, out: int, step: int) -> float:
    """Lower a layer by its highest value, which is returned, and raise it to `floor` wherever it lies below.

    So the result has a value in each state that can be, even one from which the plant cannot run on.
    """
    pieces, highest, lowest = work.pieces, NEVER, 0.0 - NEVER
    for mode in range(len(model.modes)):
        band = _band_before(model, tables, mode, step)
        if band.lowest < band.highest:
            least, greatest = piecewise.extremes(
                pieces, _function(model, tables, layer, mode), band.lowest, band.highest
            )
            lowest, highest = min(lowest, least), max(highest, greatest)
    for value in tables.switching[ix(layer)]:
        highest = max(highest, value)
    shift = -highest if highest > ALLOWED else 0.0
    for mode in range(len(model.modes)):
        band, function = _band_before(model, tables, mode, step), _function(model, tables, layer, mode)
        if band.lowest < band.highest:
            if lowest + shift < tables.floor:
                piecewise.put_level(pieces, _room(tables, 1), band, tables.floor - shift, TO_THE_END)
                piecewise.maximum(work, band, function, _room(tables, 1), 0.0, 0)
                function = 0
            _keep(work, function, _function(model, tables, out, mode), shift)
    for index in range(tables.switching.shape[1]):
        value = tables.switching[ix(layer), ix(index)]
        tables.switching[ix(out), ix(index)] = max(value + shift, tables.floor) if value > NEVER else NEVER
    return highest if highest > ALLOWED else NEVER
