"""The problem without its caps and minimums, at prices for the rows."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats, Problem, compact, constant
from ucbench.model.unit import FuelCurve, PiecewiseCurve, PolynomialCurve, Unit
from ucbench.solvers import terms
from ucbench.solvers.answer import Answer
from ucbench.solvers.unit.caps.rows import NOT_OFF_AT, START_AT, Rows
from ucbench.solvers.unit.tally import ENERGY, FUEL, STARTS, STEPS

_CHORDS = 32


def priced(problem: Problem, edges: Ints, rows: Rows, prices: Floats) -> Problem:
    """A schedule pays `prices` for what it adds to the rows. It earns no less than by that count."""
    paid = np.append(prices, 0)[rows.row][..., None] * rows.weights
    by_section = paid.sum(axis=1)

    def series(own: Floats, summed: int, at_step: int | None = None, unit: float = 1.0) -> Floats:
        extra = by_section[:, summed] / unit
        has_steps = at_step is not None and paid[..., at_step].any()
        if not has_steps and (extra == extra[0]).all():
            # A constant series keeps the solver on its fastest path.
            return np.broadcast_to(compact(own) + extra[0], problem.steps) if extra[0] else own
        values: Floats = own + np.repeat(extra, np.diff(edges))
        if has_steps:
            np.add.at(values, edges[:-1, None] + rows.offset, paid[..., at_step] / unit)
        return values

    changes: dict[str, Any] = {
        "om_eur_per_h": series(problem.om_eur_per_h, STEPS, NOT_OFF_AT, problem.step_h),
        "vom_eur_per_mwh": series(problem.vom_eur_per_mwh, ENERGY),
        "fuel_eur_per_mwh": series(problem.fuel_eur_per_mwh, FUEL),
    }
    if (start := series(nothing := constant(0, problem.steps), STARTS, START_AT)) is not nothing:
        on_switches = [start if each.counts_as_start else nothing for each in problem.unit.switches]
        changes |= dearer_transitions(problem, [start] * len(problem.unit.starts), on_switches)
    if any(_bend(mode.curve) for mode in problem.unit.all_modes):
        changes |= _with_chords(problem, changes["fuel_eur_per_mwh"], changes["om_eur_per_h"])
    return replace(problem, caps=(), minimums=(), **changes)


def dearer_transitions(
    problem: Problem, on_starts: list[Floats], on_switches: list[Floats]
) -> dict[str, Any]:
    """The problem's fields with one more cost on each start and on each switch."""

    def raised(own: tuple[Floats, ...], extras: list[Floats]) -> tuple[Floats, ...]:
        pairs = zip(own or [np.zeros(1)] * len(extras), extras, strict=True)
        return tuple(np.broadcast_to(compact(cost) + compact(extra), problem.steps) for cost, extra in pairs)

    return {
        "start_cost_eur": raised(problem.start_cost_eur, on_starts),
        "switch_cost_eur": raised(problem.switch_cost_eur, on_switches),
    }


def _bend(curve: FuelCurve) -> float:
    return curve.gamma_per_mw if isinstance(curve, PolynomialCurve) else 0.0


def _with_chords(problem: Problem, fuel: Floats, om: Floats) -> dict[str, Any]:
    """A minimum's price may make heat earn money, which no DP takes with a quadratic curve.

    Chords lie above the curve, so they then earn too much. Where heat still costs, the O&M makes up for them.
    """
    price = compact(fuel) + compact(problem.co2_eur_per_t) * problem.co2_t_per_mwh
    if price.min() >= 0:
        return {}
    unit = problem.unit
    planned = (power for each in (*unit.starts, *unit.stops, *unit.switches) for power in each.power_mw)
    loads = np.linspace(0, max(unit.p_max_mw, 1.0, *planned), _CHORDS + 1)

    def chords(curve: FuelCurve) -> FuelCurve:
        points = zip(loads.tolist(), terms.curve_heat(curve, loads).tolist(), strict=True)
        return PiecewiseCurve(tuple(points)) if _bend(curve) else curve

    excess = max(_bend(mode.curve) for mode in unit.all_modes) * loads[1] ** 2 / 4
    return {
        "unit": _with_modes(unit, curve=chords) if unit.modes else replace(unit, curve=chords(unit.curve)),
        "om_eur_per_h": om - np.maximum(price, 0) * problem.heat_factor * excess,
    }


def _with_modes(unit: Unit, **changes: Callable[[Any], Any]) -> Unit:
    """The plant with these fields of each mode changed."""
    modes = tuple(
        replace(mode, **{name: change(getattr(mode, name)) for name, change in changes.items()})
        for mode in unit.modes
    )
    return replace(unit, modes=modes, curve=modes[0].curve, _summary=None) if modes else unit


def without_money(problem: Problem) -> Problem:
    """The same rules, with nothing to earn or pay. At prices for the rows, its optimum uses least of them."""
    unit, nothing = _with_modes(problem.unit, om_eur_per_h=lambda _: 0.0), constant(0, problem.steps)
    costs = "price_eur_per_mwh fuel_eur_per_mwh co2_eur_per_t markup_eur_per_mwh om_eur_per_h vom_eur_per_mwh"
    changes: dict[str, Any] = dict.fromkeys([*costs.split(), "stop_cost_eur"], nothing)
    changes |= dict.fromkeys(["start_cost_eur", "more_stop_cost_eur", "switch_cost_eur", "reserves"], ())
    free: dict[str, Any] = {
        name: tuple(replace(each, cost_eur=0.0) for each in getattr(unit, name))
        for name in ("starts", "more_stops", "switches")
    }
    return replace(
        problem,
        unit=replace(unit, stop=replace(unit.stop, cost_eur=0.0), **free),
        chp=replace(problem.chp, price_eur_per_mwh=nothing) if problem.chp else None,
        ramp_eur_per_mw=0.0,
        **changes,
    )


def proves_infeasible(
    solve: Callable[[Problem], Answer], free: Problem, edges: Ints, rows: Rows, prices: Floats
) -> bool:
    """Whether each schedule exceeds the sum of the firm rows, weighed by `prices`, and so one of them.

    `free` is a problem `without_money`.
    """
    prices = prices * rows.is_firm
    if not prices.any():
        return False
    prices = prices / prices.max()
    best = solve(priced(free, edges, rows, prices)).bound_eur
    return best is not None and bool(best + prices @ (rows.limit + rows.tolerance) < 0)
