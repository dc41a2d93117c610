"""The model's money and limits as arrays, which the solvers share. The validator has its own reading."""

import numpy as np
from numpy.typing import NDArray

from ucbench.model.problem import Floats, Problem, compact
from ucbench.model.unit import FuelCurve, PolynomialCurve, Start, Transition, Unit

# Powers this close count as equal, so that a ramp which just reaches a limit is not lost to round-off.
SLACK_MW = 1e-9


def heat_price(problem: Problem) -> Floats:
    """EUR per thermal MWh, CO2 included; a single value where it is constant."""
    return compact(problem.fuel_eur_per_mwh) + compact(problem.co2_eur_per_t) * problem.co2_t_per_mwh


def curve_lines(curve: FuelCurve) -> tuple[Floats, Floats, float]:
    """Any curve as `max(offsets + slopes * p) + gamma * p^2`. Returns offsets, slopes and gamma."""
    if isinstance(curve, PolynomialCurve):
        return np.array([curve.alpha_mw], float), np.array([curve.beta], float), float(curve.gamma_per_mw)
    power, heat = np.array(curve.points, float).T
    if len(power) == 1:
        return heat, np.zeros(1), 0.0
    slopes = np.diff(heat) / np.diff(power)
    return heat[:-1] - slopes * power[:-1], slopes, 0.0


def curve_heat(curve: FuelCurve, power_mw: Floats) -> Floats:
    offsets, slopes, gamma = curve_lines(curve)
    heat: Floats = (offsets[:, None] + slopes[:, None] * power_mw).max(axis=0) + gamma * power_mw**2
    return heat


def may_be_on(problem: Problem) -> NDArray[np.bool_]:
    return (problem.p_max_mw > 0) & (problem.p_max_mw >= problem.p_min_mw)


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
    """What a trajectory earns if it begins at each step, without `cost_eur`; -inf where it is barred.

    It may run past the horizon's end. `done` leaves out its first steps, for one begun in the history.
    """
    steps = problem.steps
    net_price = problem.price_eur_per_mwh - compact(problem.markup_eur_per_mwh)
    rate, ceiling = heat_price(problem), compact(problem.p_max_mw)
    barred = (ceiling <= 0) | compact(problem.must_run)
    fixed = np.where(barred, np.inf, compact(problem.om_eur_per_h))
    values = np.zeros(steps)
    for delay, position in enumerate(range(done, min(len(transition.power_mw), done + steps))):
        planned = transition.power_mw[position]
        power = np.minimum(planned, ceiling)
        if transition.heat_mw is None:
            heat = curve_heat(problem.unit.curve, power)
        else:
            heat = transition.heat_mw[position] * (power / planned if planned > 0 else np.ones(1))
        values[: steps - delay] += (net_price * power - (rate * heat + fixed))[delay:]
    values *= problem.step_h
    return values
