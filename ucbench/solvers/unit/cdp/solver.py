"""`cdp`: the best schedule whose `on` powers all lie on the grid."""

import math
import time
from dataclasses import replace

import numpy as np

from ucbench.model.optional_rules import refuse_uncovered
from ucbench.model.problem import Problem
from ucbench.model.schedule import Schedule, State
from ucbench.model.status import Status
from ucbench.solvers import terms
from ucbench.solvers.answer import Answer, Options
from ucbench.solvers.unit.cdp.grid import edge_values, levels_between, make_grid, ordered_starts
from ucbench.solvers.unit.cdp.offer_recursion import backward_with_offers
from ucbench.solvers.unit.cdp.offers import OfferTables
from ucbench.solvers.unit.cdp.recursion import Grid, Values, backward
from ucbench.solvers.unit.cdp.walk import RUNNING, Opening, walk
from ucbench.solvers.unit.infeasible import why_infeasible
from ucbench.solvers.unit.plant import OFF, Plant, plant_of

COVERS = frozenset({"reserves", "caps", "minimums"})  # of `Problem.rules`

# Compiled code hears neither Ctrl-C nor a time limit, so it returns after about this many transitions.
_TRANSITIONS_A_CALL = 200_000_000


def solve_cdp(problem: Problem, options: Options) -> Answer:
    refuse_uncovered(problem, "cdp", COVERS)
    if problem.caps or problem.minimums:
        from ucbench.solvers.unit.caps.solver import solve_with_caps

        answer = solve_with_caps(problem, options, _solve_on_grid, on_grid=True)
    else:
        answer = _solve_on_grid(problem, options)
    # What is proven on the grid does not hold between its levels.
    if answer.schedule is not None:
        return replace(answer, status=Status.FEASIBLE, bound_eur=None)
    if answer.status == Status.INFEASIBLE:
        reason = why_infeasible(problem) or f"no schedule keeps to a grid of {options.grid_mw:g} MW"
        return replace(answer, status=Status.NO_SOLUTION, reason=reason)
    return replace(answer, bound_eur=None)


def _solve_on_grid(problem: Problem, options: Options) -> Answer:
    """The status and the bound speak of the schedules on the grid."""
    deadline = time.monotonic() + (math.inf if options.time_limit is None else options.time_limit)
    grid = make_grid(problem, options.grid_mw)
    values = _closing_values(grid, problem.steps)
    tables = OfferTables(problem, grid) if problem.reserves else None
    offers = tables.offers if tables else None
    states, transitions = _work_a_step(grid, len(offers.up) if offers else 1)
    stride = max(_TRANSITIONS_A_CALL // transitions, 1)
    for end in range(problem.steps, 0, -stride):
        if end < problem.steps and time.monotonic() > deadline:
            return Answer(Status.TIME_LIMIT, reason=f"{end} of {problem.steps} steps were still to do")
        if offers is None:
            backward(grid, values, max(end - stride, 0), end)
        else:
            backward_with_offers(grid, values, offers, max(end - stride, 0), end)

    counters = {"states": states * problem.steps, "transitions_evaluated": transitions * problem.steps}
    value, opening = _best_opening(problem, grid, values)
    if value == -np.inf:
        return Answer(Status.INFEASIBLE, counters=counters)
    state, power = np.full(problem.steps, State.OFF, np.int8), np.zeros(problem.steps)
    walk(grid, values, offers, opening, state, power)
    schedule = Schedule(state, power, tables.amounts() if tables else None)
    return Answer(Status.OPTIMAL, schedule, float(value), counters=counters)


def _closing_values(grid: Grid, steps: int) -> Values:
    levels, transitions = len(grid.power), len(grid.lengths)
    return Values(
        on=np.zeros((levels, grid.min_up)),
        idle=np.zeros(grid.downtimes[-1]),
        free=np.zeros((steps + 1, levels)),
        entered=np.zeros((transitions - 1, steps + 1)),
        begun=np.zeros((transitions, steps + 1)),
        stopped=np.zeros(steps + 1),
        best=np.empty((levels, grid.min_up)),
        held=np.empty((grid.min_up, levels)),
    )


def _work_a_step(grid: Grid, offers: int) -> tuple[int, int]:
    """The states, and the transitions out of them."""
    on, off = len(grid.power) * grid.min_up, int(grid.downtimes[-1])
    ramps, starts = int(np.diff(grid.reach).sum()) * grid.min_up, off - int(grid.downtimes[0])
    return offers * on + off, offers * (ramps + grid.may_stop) + off + starts


def _best_opening(problem: Problem, grid: Grid, values: Values) -> tuple[float, Opening]:
    """The best way out of the history, and its value."""
    plant = plant_of(problem)
    history = plant.history
    if not (edge := history.under_way):
        return (_leave_off if history.mode == OFF else _leave_on)(plant, grid, values)
    kind = [each[:2] for each in (*ordered_starts(plant), *plant.stops)].index(edge[:2])
    after = (*values.entered, values.stopped)[kind][min(history.arrival, plant.steps)]
    return edge_values(problem, edge, history.done)[0] + after, Opening(0, kind, history.done)


def _leave_off(plant: Plant, grid: Grid, values: Values) -> tuple[float, Opening]:
    must_start = not grid.may_be_off.all()
    steps = np.arange(grid.may_be_off.argmin() + 1 if must_start else plant.steps)
    kinds = (
        np.searchsorted([start.shortest for start in plant.starts], steps - plant.history.arrival, "right")
        - 1
    )
    starts = np.where(kinds >= 0, values.begun[kinds, steps], -np.inf)
    step = int(starts.argmax())
    if starts[step] <= 0 and not must_start:
        return 0.0, Opening(plant.steps, 0)
    return starts[step], Opening(step, int(kinds[step]))


def _leave_on(plant: Plant, grid: Grid, values: Values) -> tuple[float, Opening]:
    history = plant.history
    least = min(max(history.may_stop, 1), grid.min_up)
    low, high = levels_between(grid.power, history.first_low, history.first_high).tolist()
    stay = values.on[low:high, grid.min_up - least].max(initial=-np.inf)
    is_low = (history.power or 0.0) <= plant.stops[0].last_high + terms.SLACK_MW
    if not history.may_stop and is_low and values.begun[-1, 0] > stay:
        return values.begun[-1, 0], Opening(0, len(plant.starts))
    return stay, Opening(0, RUNNING, 0, least, low, high)
