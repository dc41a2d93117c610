"""The validator's own reading of a problem, as the arrays that its kernel takes."""

import math
import threading
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.kernels import plain
from ucbench.model.problem import Floats, Problem, compact
from ucbench.model.rules import Rule
from ucbench.model.schedule import State
from ucbench.model.unit import FuelCurve, PolynomialCurve, Start, Stop, Switch, Unit
from ucbench.model.unit_checks import under_way
from ucbench.model.validation.layout import NONE, Results, Run, Terms

_FREE = plain(np.zeros(1), np.float64)
_MOST_KEPT = 16
_kept = threading.local()


def transitions_of(unit: Unit) -> tuple[Start | Stop | Switch, ...]:
    """In the order of the kernel's rows."""
    return (*unit.starts, *unit.stops, *unit.switches)


def kernel_arguments(problem: Problem, by_step: bool) -> tuple[Terms, Results]:
    """The results are the calling thread's, until its next call."""
    terms, sizes = problem.prepared((Terms, by_step), lambda: _terms(problem, by_step))
    kept: dict[tuple[int, int, int], Results] = vars(_kept).setdefault("results", {})
    if sizes not in kept:
        transitions, modes, steps = sizes
        # Those by step are large, so there is only one of them.
        for other in [each for each in kept if (steps and each[2]) or len(kept) >= _MOST_KEPT]:
            del kept[other]
        kept[sizes] = Results(
            price=_FREE,  # until the kernel is given them
            breaches=np.empty((len(Rule), 4)),
            begun=np.empty(transitions, np.int64),
            mode_steps=np.empty(modes, np.int64),
            left=np.empty(modes),
            heat=np.empty(steps),
            begins=np.empty(steps, np.int64),
        )
    return terms, kept[sizes]


@lru_cache(maxsize=16)
def _unit_terms(unit: Unit) -> dict[str, Any]:
    transitions = transitions_of(unit)
    trajectories = np.zeros((len(transitions), max(len(each.power_mw) for each in transitions) + 1, 2))
    for row, each in enumerate(transitions):
        trajectories[row, : len(each.power_mw), 0] = each.power_mw
        trajectories[row, : len(each.power_mw), 1] = math.nan if each.heat_mw is None else each.heat_mw
    rows = [
        (
            each.after_steps if isinstance(each, Start) else 0,
            len(each.power_mw),
            math.nan if each.limit_mw is None else each.limit_mw,
            0.0 if isinstance(each, Stop) else each.fuel_mwh,
            *((each.to_mode, each.from_mode) if isinstance(each, Switch) else (each.mode, NONE)),
        )
        for each in transitions
    ]
    return {
        "has_modes": bool(unit.modes),
        "min_up": unit.min_up_steps,
        "min_down": unit.min_down_steps,
        "transitions": np.array(rows, float),
        "first_stop": len(unit.starts),
        "first_switch": len(transitions) - len(unit.switches),
        "transition_costs": np.array([[each.cost_eur] for each in transitions], float),
        "trajectories": trajectories,
        **_modes(unit),
    }


def _terms(problem: Problem, by_step: bool) -> tuple[Terms, tuple[int, int, int]]:
    """With the numbers of transitions, of modes and of steps that the results need room for."""
    own, limits, modes = _unit_terms(problem.unit), problem.limits, range(len(problem.unit.all_modes))
    costs = problem.fuel_eur_per_mwh, problem.co2_eur_per_t, problem.markup_eur_per_mwh, problem.om_eur_per_h
    series = [kernel_series(each) for each in (*costs, problem.vom_eur_per_mwh, problem.heat_factor)]
    fuel, co2, markup, om, vom, factor = series
    lows, highs = zip(*map(problem.band, modes), strict=True)
    terms = Terms(
        fuel=fuel,
        co2=co2,
        markup=markup,
        om=om,
        vom=vom,
        factor=factor,
        costs_vary=by_step or max(map(len, series)) > 1,
        low=_table(lows),
        high=_table(highs),
        floor=kernel_series(limits.p_min_mw),
        ceiling=kernel_series(limits.p_max_mw),
        must_run=plain(compact(problem.must_run), np.bool_),
        left=np.array([-problem.initial.steps_down(mode) for mode in modes], float),
        **own | {"transition_costs": _transition_costs(problem, own["transition_costs"])},
        **_history(problem)._asdict(),
    )
    return terms, (len(own["transitions"]), len(modes), problem.steps if by_step else 0)


def kernel_series(values: NDArray[Any]) -> NDArray[Any]:
    return plain(compact(values), np.float64)


def _table(rows: Sequence[Floats]) -> Floats:
    """A row for each series, with one column if none of them changes with time."""
    series = [compact(each) for each in rows]
    if len(series) == 1:
        return plain(series[0][None], np.float64)
    is_constant = max(map(len, series)) == 1
    return plain(np.array(series if is_constant else np.broadcast_arrays(*series)), np.float64)


def _transition_costs(problem: Problem, own: Floats) -> Floats:
    unit, stop = problem.unit, compact(problem.stop_cost_eur)
    if not (
        problem.start_cost_eur
        or problem.more_stop_cost_eur
        or problem.switch_cost_eur
        or len(stop) > 1
        or stop[0]
    ):
        return own
    series = (
        *(problem.start_cost_eur or [_FREE] * len(unit.starts)),
        problem.stop_cost_eur,
        *(problem.more_stop_cost_eur or [_FREE] * len(unit.more_stops)),
        *(problem.switch_cost_eur or [_FREE] * len(unit.switches)),
    )
    costs: Floats = np.add(_table(series), own)
    return costs


def _modes(unit: Unit) -> dict[str, Floats]:
    rows, lines = [], list[tuple[float, float, float]]()
    for mode in unit.all_modes:
        first, gamma = len(lines), getattr(mode.curve, "gamma_per_mw", 0.0)
        lines += _lines(mode.curve)
        limits = mode.p_min_mw, mode.p_max_mw, mode.ramp_up_mw, mode.ramp_down_mw
        rows.append((*limits, mode.min_up_steps, mode.min_down_steps, gamma, first, len(lines)))
    return {"modes": np.array(rows, float), "lines": np.array(lines, float)}


def _lines(curve: FuelCurve) -> list[tuple[float, float, float]]:
    """Each segment's offset, slope and first power. The outer ones also hold beyond the points."""
    if isinstance(curve, PolynomialCurve):
        return [(curve.alpha_mw, curve.beta, 0.0)]
    lines = []
    for (power, heat), (next_power, next_heat) in pairwise(curve.points):
        slope = (next_heat - heat) / (next_power - power)
        lines.append((heat - slope * power, slope, power))
    return lines or [(curve.points[0][1], 0.0, 0.0)]


def _history(problem: Problem) -> Run:
    unit, initial = problem.unit, problem.initial
    row, power = NONE, initial.power_mw
    if begun := under_way(initial, unit):
        row = next(row for row, each in enumerate(transitions_of(unit)) if each is begun)
        power = (0.0, *begun.power_mw)[-1]
        if initial.state == State.STARTING:
            power = min(power, unit.all_modes[initial.mode].p_max_mw)
    return Run(int(initial.state), initial.mode, -initial.steps, row, float(power), -initial.steps_up)
