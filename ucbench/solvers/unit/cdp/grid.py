"""Turns a problem into the power levels and tables that the kernels work on."""

import math

import numpy as np

from ucbench.model.errors import InputError
from ucbench.model.problem import Floats, Problem
from ucbench.model.unit import Transition
from ucbench.solvers import terms
from ucbench.solvers.unit.cdp.recursion import Grid, Ints
from ucbench.solvers.unit.plant import Edge, Plant, PlantMode, first_bands, plant_of

MOST_VALUES = 125_000_000  # a gigabyte
MOST_TRANSITIONS = 10**13  # about an hour


def make_grid(problem: Problem, grid_mw: float) -> Grid:
    plant = plant_of(problem)
    (mode,), (stop,), starts, steps = plant.modes, plant.stops, ordered_starts(plant), plant.steps
    min_up = min(plant.min_up, steps)
    power = _power_levels(mode, steps, grid_mw, min_up)
    reach = levels_between(power, power - mode.ramp_down, power + mode.ramp_up)
    band, entry = np.empty((steps, 2), np.int64), np.empty((len(starts), steps, 2), np.int64)
    band[:] = levels_between(power, mode.low, np.where(mode.high > 0, mode.high, -1))
    for row, start in zip(entry, starts, strict=True):
        row[:] = levels_between(power, *first_bands(plant, start))
    rates = np.empty((steps, 3))
    rates[:, 0], rates[:, 1], rates[:, 2] = (
        problem.price_eur_per_mwh - plant.power_cost,
        plant.heat_price,
        mode.om,
    )
    rates *= plant.step_h
    # A start that only the history has gets no downtime.
    shortest = [plant.starts[0].shortest] * (len(starts) - len(plant.starts)) + [
        each.shortest for each in plant.starts
    ]
    downtimes, edges = np.minimum(shortest, steps), (*starts, stop)
    lengths = [edge.length for edge in edges]
    return Grid(
        power=power,
        heat=mode.curve.fuel(power),
        reach=reach,
        moves=_moves(reach),
        may_stop=int(np.searchsorted(power, stop.last_high + terms.SLACK_MW, "right")),
        band=band,
        entry=entry,
        rates=rates,
        may_be_off=np.broadcast_to(plant.may_be_off, steps).copy(),
        min_up=min_up,
        downtimes=np.append(downtimes, downtimes[-1] + 1),
        lengths=np.array(lengths),
        planned=np.array([np.resize(edge.planned, max(lengths)) for edge in edges], float),
        ceiling=np.broadcast_to(plant.ceiling, steps).copy(),
        earnings=np.array([edge_values(problem, edge) - edge.cost for edge in edges]),
    )


def ordered_starts(plant: Plant) -> tuple[Edge, ...]:
    """Hottest first, after one that the history has begun though no downtime leads to it."""
    begun = plant.history.under_way
    return (begun, *plant.starts) if begun and begun.shortest > begun.longest else plant.starts


def edge_values(problem: Problem, edge: Edge, done: int = 0) -> Floats:
    return terms.trajectory_values(problem, Transition(power_mw=edge.planned, heat_mw=edge.burnt), done)


def levels_between(power: Floats, low: Floats | float, high: Floats | float) -> Ints:
    first = np.searchsorted(power, low - terms.SLACK_MW, "left")
    end = np.searchsorted(power, high + terms.SLACK_MW, "right")
    return np.stack(np.broadcast_arrays(first, end), axis=-1)


def _power_levels(mode: PlantMode, steps: int, grid_mw: float, min_up: int) -> Floats:
    width = mode.p_max - mode.p_min
    levels = width / grid_mw + 1
    reached = min(levels, (mode.ramp_up + mode.ramp_down) / grid_mw + 1)
    cells = steps * levels
    if cells + 3 * min_up * levels > MOST_VALUES or cells * min_up * reached > MOST_TRANSITIONS:
        raise InputError(
            f"a grid of {grid_mw:g} MW is too fine for cdp: it has {levels:.3g} levels in each of "
            f"{steps} steps. Choose a coarser one, or dpsp, which needs none"
        )
    below_top = max(math.ceil((width - terms.SLACK_MW) / grid_mw), 0)
    return np.append(mode.p_min + grid_mw * np.arange(below_top, dtype=float), mode.p_max)


def _moves(reach: Ints) -> Ints:
    """The levels that can take one shift are neighbours, since only the top gap is narrower than the rest."""
    lowest, highest = (reach - np.arange(len(reach))[:, None] - [0, 1]).T
    moves = []
    for shift in range(lowest.min(), highest.max() + 1):
        able = np.flatnonzero((lowest <= shift) & (shift <= highest))
        if shift:
            moves.append((shift, able[0], able[-1] + 1))
    return np.array(moves, np.int64).reshape(-1, 3)
