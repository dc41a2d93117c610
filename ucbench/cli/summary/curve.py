"""The fuel curve that was used, in the terms of a data sheet."""

from operator import itemgetter
from typing import Any

from ucbench.inputs.config.curve import curve_form
from ucbench.model.load_points import efficiencies, marginal_costs
from ucbench.model.problem import Problem, compact
from ucbench.model.unit import PolynomialCurve
from ucbench.solvers.terms import is_convex

_CURVES = ("linear", "quadratic", "piecewise")


def curve_facts(problem: Problem) -> dict[str, Any]:
    """For a plant with modes, `modes` has each one's, and the rest sums them up."""
    if not problem.unit.modes:
        return _mode_facts(problem, 0)
    modes = {mode.name: _mode_facts(problem, index) for index, mode in enumerate(problem.unit.modes)}
    return {
        "description": "one for each mode",
        "minimum_load": min((each["minimum_load"] for each in modes.values()), key=itemgetter("power_mw")),
        "full_load": max((each["full_load"] for each in modes.values()), key=itemgetter("power_mw")),
        "modes": modes,
    }


def _mode_facts(problem: Problem, index: int) -> dict[str, Any]:
    """The efficiency is the curve's own, without the factor. The marginal cost is the horizon's mean."""
    mode = problem.unit.all_modes[index]
    shares = (None, None) if problem.origin.heat_is_money else efficiencies(mode)
    points = zip((mode.p_min_mw, mode.p_max_mw), shares, marginal_costs(problem, index), strict=True)
    low, high = (
        {"power_mw": power, "efficiency": efficiency, "marginal_cost_eur_per_mwh": float(cost.mean())}
        for power, efficiency, cost in points
    )
    return {"description": _description(problem, index), "minimum_load": low, "full_load": high}


def curve_lines(problem: Problem) -> list[tuple[str, str]]:
    lines = []
    for index, mode in enumerate(problem.unit.all_modes):
        facts = _mode_facts(problem, index)
        varies = any(cost.min() < cost.max() for cost in marginal_costs(problem, index))
        lines.append(
            ("" if index else "Curve", f"{mode.name}: " * bool(problem.unit.modes) + facts["description"])
        )
        for key in ("minimum_load", "full_load"):
            power, efficiency, cost = facts[key].values()
            share = "" if efficiency is None else f"efficiency {100 * efficiency:.1f} %, "
            money = f"{'mean ' * varies}marginal cost {cost:z,.2f} {problem.origin.currency}/MWh"
            lines.append(("", f"{key.replace('_', ' ')}, {power:g} MW: {share}{money}"))
    return lines


def _description(problem: Problem, index: int) -> str:
    mode, config = problem.unit.all_modes[index], problem.origin.config
    curve, fuel = mode.curve, config.get("fuel", {})
    if problem.unit.modes:
        fuel = next((table for table in config.get("mode") or () if table["name"] == mode.name), {})
    key = form if fuel and (form := curve_form(fuel)) not in _CURVES else None
    if key and not isinstance(fuel[key], list):
        text = f"linear, from a constant {key}"
    elif not isinstance(curve, PolynomialCurve):
        shape = "convex" if is_convex(curve) else "not convex"
        count = len(curve.points)
        text = f"piecewise through {count} point{'s' * (count > 1)}{f' of {key}' if key else ''}, {shape}"
    elif curve.gamma_per_mw:
        text = "quadratic"
    elif fuel.get("gamma_per_mw") and fuel.get("taylor_at_mw") is not None:
        at = f"{fuel['taylor_at_mw']:g} MW"
        text = f'linear, the tangent of the quadratic at {at} (curve = "quadratic" uses it whole)'
    else:
        text = "linear"
    least, most = compact(problem.heat_factor).min(), compact(problem.heat_factor).max()
    if least == most == 1:
        return text
    return f"{text}; its heat is then multiplied by {least:.4g}{f' to {most:.4g}' if least < most else ''}"
