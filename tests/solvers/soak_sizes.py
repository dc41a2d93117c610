"""A unit k times as large, at prices m times as high, earns k * m times as much.

`python -m tests.solvers.soak_sizes FIRST COUNT`; with `NUMBA_BOUNDSCHECK=1` every index is checked too.
"""

import sys
from dataclasses import replace

import numpy as np

import ucbench
from tests.solvers import soak_batch, soak_convex
from tests.solvers.instances import CURVES, random_problem
from ucbench.model.series import LARGEST
from ucbench.model.unit import PolynomialCurve
from ucbench.solvers.unit.choose import is_convex


def enlarged(problem, k, m):
    """Powers and heat times `k`, and prices times `m`."""

    def times(values, factor):
        return values if values is None else tuple(factor * each for each in values)

    def edge(given):
        limit = given.limit_mw and k * given.limit_mw
        power, heat = times(given.power_mw, k), times(given.heat_mw, k)
        return replace(given, cost_eur=k * m * given.cost_eur, power_mw=power, heat_mw=heat, limit_mw=limit)

    unit, curve, chp = problem.unit, problem.unit.curve, problem.chp
    if isinstance(curve, PolynomialCurve):
        curve = PolynomialCurve(k * curve.alpha_mw, curve.beta, curve.gamma_per_mw / k)
    else:
        curve = replace(curve, points=tuple(times(point, k) for point in curve.points))
    powers = {
        name: k * getattr(unit, name) for name in ("p_min_mw", "p_max_mw", "ramp_up_mw", "ramp_down_mw")
    }
    starts = tuple(replace(edge(each), fuel_mwh=k * each.fuel_mwh) for each in unit.starts)
    prices = (
        "price_eur_per_mwh fuel_eur_per_mwh co2_eur_per_t markup_eur_per_mwh vom_eur_per_mwh ramp_eur_per_mw"
    )
    return replace(
        problem,
        unit=replace(unit, curve=curve, starts=starts, stop=edge(unit.stop), **powers),
        initial=replace(problem.initial, power_mw=k * problem.initial.power_mw),
        p_min_mw=k * problem.p_min_mw,
        p_max_mw=k * problem.p_max_mw,
        om_eur_per_h=k * m * problem.om_eur_per_h,
        start_cost_eur=times(problem.start_cost_eur, k * m),
        stop_cost_eur=k * m * problem.stop_cost_eur,
        chp=chp
        and replace(
            chp,
            demand_mw=k * chp.demand_mw,
            max_mw=k * chp.max_mw,
            price_eur_per_mwh=m * chp.price_eur_per_mwh,
        ),
        **{name: m * getattr(problem, name) for name in prices.split()},
    )


def instance(seed):
    if seed % 4 == 0:
        return random_problem(seed, curve=CURVES[seed % 3], sheet=True, odd=True)
    return (soak_convex.instance, lambda seed: soak_batch.instance(seed)[0], soak_convex.decoupling_instance)[
        seed % 4 - 1
    ](seed // 4)


def fault(seed):
    """The factors span all that a `Problem` takes: its largest power, price and cost each reach `LARGEST`."""
    problem, rng = instance(seed), np.random.default_rng(seed)
    k = 10 ** rng.uniform(-6, np.log10(LARGEST / 1e3))
    m = 10 ** rng.uniform(-6, np.log10(LARGEST / 4e3 / max(k, 1)))
    large = enlarged(problem, k, m)
    if not is_convex(problem) or not is_convex(large):
        return None
    expected = ucbench.solve(problem, "dp")
    for solver in ("dp", "dpsp"):
        found = ucbench.solve(large, solver)
        if found.status != expected.status:
            return f"{solver} at k={k:g}, m={m:g}: {found.status} for {expected.status}. {found.reason}"
        if expected.accounts:
            scale = abs(expected.accounts.sales_eur) + abs(expected.accounts.fuel_eur) + 1e3
            if abs(found.revenue_eur / (k * m) - expected.revenue_eur) > 1e-9 * scale:
                return (
                    f"{solver} at k={k:g}, m={m:g}: {found.revenue_eur / (k * m)} for {expected.revenue_eur}"
                )
    return None


def main(first=0, count=3000):
    faults = {seed: found for seed in range(first, first + count) if (found := fault(seed))}
    print(*(f"seed {seed}: {found}" for seed, found in faults.items()), f"{len(faults)} faults", sep="\n")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
