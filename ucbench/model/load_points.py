"""What a data sheet states of a unit at minimum and at full load, as the problem has it."""

import numpy as np

from ucbench.model.problem import Floats, Problem
from ucbench.model.unit import Mode, PolynomialCurve, Unit


def efficiencies(unit: Unit | Mode) -> tuple[float | None, float | None]:
    """Power over the curve's heat at the foot and at the top of the band. None where no heat is needed."""
    curve, power = unit.curve, np.array([unit.p_min_mw, unit.p_max_mw])
    if isinstance(curve, PolynomialCurve):
        heat = curve.alpha_mw + curve.beta * power + curve.gamma_per_mw * power**2
    else:
        heat = np.interp(power, *np.array(curve.points).T)
    low, high = (float(made / burnt) if burnt > 0 else None for made, burnt in zip(power, heat, strict=True))
    return low, high


def marginal_costs(problem: Problem, mode: int = 0) -> tuple[Floats, Floats]:
    """The cost of one more MWh at the foot and at the top of a mode's band (Eq. 16, with CO2 and O&M)."""
    unit = problem.unit.all_modes[mode]
    curve = unit.curve
    if isinstance(curve, PolynomialCurve):
        low, high = (curve.beta + 2 * curve.gamma_per_mw * power for power in (unit.p_min_mw, unit.p_max_mw))
    else:
        power, heat = np.array(curve.points).T
        slopes = np.diff(heat) / np.diff(power) if len(power) > 1 else np.zeros(1)
        low = slopes[np.searchsorted(power[1:-1], unit.p_min_mw, side="right")]
        high = slopes[np.searchsorted(power[1:-1], unit.p_max_mw, side="left")]
    fuel = problem.fuel_eur_per_mwh + problem.co2_eur_per_t * problem.co2_t_per_mwh
    heat_price, others = fuel * problem.heat_factor, problem.markup_eur_per_mwh + problem.vom_eur_per_mwh
    return heat_price * low + others, heat_price * high + others
