"""The `Model` of a problem."""

import math

import numpy as np

from ucbench.jit.arrays import Records
from ucbench.jit.kernels import plain
from ucbench.model.problem import Problem, compact
from ucbench.model.unit import Unit
from ucbench.solvers import terms
from ucbench.solvers.unit.general import layout
from ucbench.solvers.unit.general.layout import Ints, Model
from ucbench.solvers.unit.general.setup.history import read_history
from ucbench.solvers.unit.general.setup.offers import offer_fields

_SLACK_SHARE = 2.5e-13  # of the highest power: a thousand times its round-off
_STRETCH_STEPS = 8
_ENDLESS = 2**40


def build_model(problem: Problem) -> Model:
    unit, hours, steps = problem.unit, problem.step_h, problem.steps
    (indices, types), (history, opening) = _start_types(unit), read_history(problem)
    rows = [*(unit.starts[index] for index in indices), unit.stop, opening]
    planned = np.zeros((len(rows), max(len(each.power_mw) for each in rows)))
    burnt = np.full_like(planned, math.nan)
    for row, each in enumerate(rows):
        planned[row, : len(each.power_mw)] = each.power_mw
        burnt[row, : len(each.heat_mw or ())] = each.heat_mw or ()
    start_costs, stop_cost = [terms.start_cost(problem, index) for index in indices], terms.stop_cost(problem)
    kinks, offsets, slopes, gamma = terms.curve_segments(unit.curve)

    slack = 2.0 ** round(math.log2(_SLACK_SHARE * max(unit.p_max_mw, 1.0)))  # so that round powers stay exact
    reach = 2 * max(unit.p_max_mw, planned.max(initial=1.0))  # no ramp need be longer
    band, ramp = unit.p_max_mw - unit.p_min_mw, min(unit.ramp_up_mw, unit.ramp_down_mw)
    crossing = steps if band >= steps * ramp else math.ceil(band / ramp)
    offers = offer_fields(problem)
    edges = _stretch_edges(
        steps, offers["begins"], max(_STRETCH_STEPS, min(crossing // 4, unit.min_up_steps))
    )
    return Model(
        steps=steps,
        hours=hours,
        power_cost=terms.power_cost(problem),
        rate=terms.heat_price(problem) * hours,
        fixed=compact(problem.om_eur_per_h) * hours,
        low=plain(compact(problem.p_min_mw), np.float64),
        high=plain(compact(problem.p_max_mw), np.float64),
        may_follow_trajectory=terms.may_follow_trajectory(problem),
        due=_due(problem),
        slack=slack,
        lowest=unit.p_min_mw - slack,
        highest=unit.p_max_mw + slack,
        p_min=unit.p_min_mw,
        ramp_up=min(unit.ramp_up_mw, reach),
        ramp_down=min(unit.ramp_down_mw, reach),
        crossing=crossing,
        min_up=min(unit.min_up_steps, steps),
        stop_limit=terms.stop_limit(unit),
        types=types,
        lengths=np.array([len(each.power_mw) for each in rows], np.int32),
        planned=planned,
        burnt=burnt,
        costs=np.array(np.broadcast_arrays(*start_costs, stop_cost, opening.cost_eur), np.float64),
        curve=np.array(list(zip([*kinks, math.inf], offsets, slopes, strict=True)), layout.SEGMENT),
        gamma=gamma,
        edges=edges,
        stretch_of=np.arange(len(edges) - 1, dtype=np.int32).repeat(np.diff(edges)),
        cycle_cost=max(min(cost.mean() for cost in start_costs) + stop_cost.mean(), 0.0),
        **history._asdict(),
        **offers,
    )


def _start_types(unit: Unit) -> tuple[list[int], Records]:
    """The types that some allowed downtime leads to: their places in `unit.starts`, and their records."""
    rows = {}
    for index, start in enumerate(unit.starts):
        shortest = max(start.after_steps if index else 0, unit.min_down_steps)
        longest = unit.starts[index + 1].after_steps - 1 if index + 1 < len(unit.starts) else _ENDLESS
        if shortest <= longest:
            limit = math.nan if start.limit_mw is None else start.limit_mw
            rows[index] = (0.0, *start.power_mw)[-1], limit, len(start.power_mw), shortest, longest
    return list(rows), np.array(list(rows.values()), layout.START_TYPE)


def _stretch_edges(steps: int, begins: Ints, spacing: int) -> Ints:
    """About `spacing` apart, so that saving a function at each costs little time and memory."""
    if not len(begins):
        return np.append(np.arange(0, steps, spacing), steps).astype(np.int32)
    shared = np.flatnonzero(begins[:-1] == begins[0])
    return np.append(shared[np.diff(shared // spacing, prepend=-1) > 0], steps).astype(np.int32)


def _due(problem: Problem) -> Ints:
    may_be_off, steps = terms.may_be_off(problem), problem.steps
    if may_be_off.all():
        return np.array([steps], np.int32)
    due = np.append(np.where(may_be_off, steps, np.arange(steps)), steps)
    return np.minimum.accumulate(due[::-1])[::-1].astype(np.int32)
