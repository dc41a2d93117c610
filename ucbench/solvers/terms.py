"""The model's money and limits as arrays, which the solvers share. The validator has its own reading."""

import numpy as np
from numpy.typing import NDArray

from ucbench.model.errors import InputError
from ucbench.model.problem import Floats, Problem, compact
from ucbench.model.unit import FuelCurve, PolynomialCurve, Start, Transition, Unit

# Powers this close count as equal, so that a ramp which just reaches a limit is not lost to round-off.
SLACK_MW = 1e-9
_ROUND_OFF = 1e-13


def fuel_price(problem: Problem) -> Floats:
    """EUR per thermal MWh that is burnt, CO2 included; a single value where it is constant."""
    return compact(problem.fuel_eur_per_mwh) + compact(problem.co2_eur_per_t) * problem.co2_t_per_mwh


def heat_price(problem: Problem) -> Floats:
    """EUR per thermal MWh of the fuel curve: `fuel_price` times the factor on the heat."""
    return fuel_price(problem) * compact(problem.heat_factor)


def power_cost(problem: Problem) -> Floats:
    """EUR per MWh of power, for the markup and variable O&M; a single value where it is constant."""
    return compact(problem.markup_eur_per_mwh) + compact(problem.vom_eur_per_mwh)


def start_cost(problem: Problem, index: int) -> Floats:
    """What `unit.starts[index]` costs by its first step, fuel included; one value if constant."""
    start = problem.unit.starts[index]
    cost = start.cost_eur + (
        compact(problem.start_cost_eur[index]) if problem.start_cost_eur else np.zeros(1)
    )
    return cost + start.fuel_mwh * fuel_price(problem) if start.fuel_mwh else cost


def stop_cost(problem: Problem, index: int = 0) -> Floats:
    """What `unit.stops[index]` costs by the step after the last `on` step; one value if constant."""
    series = (problem.stop_cost_eur, *problem.more_stop_cost_eur)
    return problem.unit.stops[index].cost_eur + (
        compact(series[index]) if index < len(series) else np.zeros(1)
    )


def switch_cost(problem: Problem, index: int) -> Floats:
    """What `unit.switches[index]` costs by the step after the last `on` step, fuel included, likewise."""
    switch = problem.unit.switches[index]
    cost = switch.cost_eur + (
        compact(problem.switch_cost_eur[index]) if problem.switch_cost_eur else np.zeros(1)
    )
    return cost + switch.fuel_mwh * fuel_price(problem) if switch.fuel_mwh else cost


def curve_segments(curve: FuelCurve) -> tuple[Floats, Floats, Floats, float]:
    """Any curve as `offsets[i] + slopes[i] * p + gamma * p^2`, where `i` counts the kinks below `p`.

    Returns kinks, offsets, slopes and gamma.
    """
    if isinstance(curve, PolynomialCurve):
        offsets, slopes = np.array([curve.alpha_mw], float), np.array([curve.beta], float)
        return np.zeros(0), offsets, slopes, float(curve.gamma_per_mw)
    power, heat = np.array(curve.points, float).T
    if len(power) == 1:
        return np.zeros(0), heat, np.zeros(1), 0.0
    slopes = np.diff(heat) / np.diff(power)
    return power[1:-1].copy(), heat[:-1] - slopes * power[:-1], slopes, 0.0


def is_convex(curve: FuelCurve) -> bool:
    """Whether the curve is the highest of its segments' lines, up to round-off."""
    if isinstance(curve, PolynomialCurve) or len(curve.points) < 3:
        return True
    _, offsets, slopes, _ = curve_segments(curve)
    power, heat = np.array(curve.points, float).T
    highest = (offsets[:, None] + slopes[:, None] * power).max(axis=0)
    return bool((highest - heat).max() <= _ROUND_OFF * np.abs(heat).max())


def has_concave_margin(problem: Problem) -> bool:
    """Whether each step's margin is concave in the power. A negative price of heat turns a curve over."""
    curve = problem.unit.curve
    if isinstance(curve, PolynomialCurve) or len(curve.points) < 3:
        return True  # a `Problem` refuses a quadratic curve with such a price
    return is_convex(curve) and bool(heat_price(problem).min() >= 0)


def curve_lines(curve: FuelCurve) -> tuple[Floats, Floats, float]:
    """A convex curve as `max(offsets + slopes * p) + gamma * p^2`. Returns offsets, slopes and gamma.

    Raises `InputError` for any other curve, which has no such form; `curve_segments` takes all.
    """
    if not is_convex(curve):
        raise InputError(
            "unit.curve is not convex, so it is not the highest of its lines; use curve_segments"
        )
    return curve_segments(curve)[1:]


def curve_heat(curve: FuelCurve, power_mw: Floats) -> Floats:
    kinks, offsets, slopes, gamma = curve_segments(curve)
    power = np.atleast_1d(power_mw)
    segment = np.searchsorted(kinks, power)
    heat: Floats = offsets[segment] + slopes[segment] * power + gamma * power**2
    return heat


def may_be_on(problem: Problem) -> NDArray[np.bool_]:
    return (problem.p_max_mw > 0) & (problem.p_max_mw >= problem.p_min_mw)


def may_be_off(problem: Problem) -> NDArray[np.bool_]:
    """For each step; a single value where it is constant. A duty to supply heat binds like `must_run`."""
    if problem.chp and problem.chp.must_supply:
        return ~(compact(problem.must_run) | (compact(problem.chp.demand_mw) > 0))
    return ~compact(problem.must_run)


def may_follow_trajectory(problem: Problem) -> NDArray[np.bool_]:
    """Whether the unit may be starting or stopping, for each step; a single value where it is constant."""
    return may_be_off(problem) & (compact(problem.p_max_mw) > 0)


def stop_limit(unit: Unit) -> float:
    """The highest power of the last `on` step."""
    if unit.stop.limit_mw is not None:
        return unit.stop.limit_mw
    return max(unit.p_min_mw, (unit.stop.power_mw[0] if unit.stop.power_mw else 0.0) + unit.ramp_down_mw)


def first_on_band(problem: Problem, start: Start) -> tuple[Floats, Floats]:
    """What the start allows in the first `on` step, for each step as that one. The band is not applied."""
    unit = problem.unit
    ceiling = np.concatenate(([unit.p_max_mw], problem.p_max_mw[:-1]))
    delivered = np.minimum(start.power_mw[-1] if start.power_mw else 0.0, ceiling)
    if start.limit_mw is not None:
        return delivered - unit.ramp_down_mw, np.full(problem.steps, float(start.limit_mw))
    return delivered - unit.ramp_down_mw, np.maximum(unit.p_min_mw, delivered + unit.ramp_up_mw)


def trajectory_values(problem: Problem, transition: Transition, done: int = 0) -> Floats:
    """What a trajectory earns if it begins at each step, without its cost; -inf where it is barred.

    It may run past the horizon's end. `done` leaves out its first steps, for one begun in the history.
    """
    steps = problem.steps
    net_price = problem.price_eur_per_mwh - power_cost(problem)
    rate, ceiling = heat_price(problem), compact(problem.p_max_mw)
    fixed = np.where(may_follow_trajectory(problem), compact(problem.om_eur_per_h), np.inf)
    values = np.zeros(steps)
    for delay, position in enumerate(range(done, min(len(transition.power_mw), done + steps))):
        planned = transition.power_mw[position]
        power = np.minimum(planned, ceiling)
        if transition.heat_mw is None:
            heat = np.maximum(curve_heat(problem.unit.curve, power), 0.0)
        else:
            heat = transition.heat_mw[position] * (power / planned if planned > 0 else np.ones(1))
        values[: steps - delay] += (net_price * power - (rate * heat + fixed))[delay:]
    values *= problem.step_h
    return values
