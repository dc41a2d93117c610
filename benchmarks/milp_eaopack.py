"""`dpsp` and our MILP against eaopack with HiGHS, on a plant with district heat and a minimum take of gas.

eaopack knows neither start types nor ramps that differ up and down, so the example loses those, its
trajectories and its cost of ramping, and runs by the hour. It counts fuel and CO2 as one price. All three
prove the same gap, and are timed warm and in turns, from the problem to the result.
"""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from importlib.metadata import version
from importlib.util import find_spec

import numpy as np

import ucbench
from benchmarks.inputs import ROOT
from benchmarks.timing import Row, medians, seconds, show
from ucbench.model.caps import Minimum
from ucbench.model.unit import PolynomialCurve, Start, Stop
from ucbench.solvers import terms
from ucbench.solvers.milp.backends.quiet import stdout_diverted

_HOURS = (168, 672)
_SOLVERS = ("dpsp", "milp-highs")
_GAP = 1e-4  # HiGHS's own, which eaopack leaves as it is
_TAKE = 1.25  # times what the plant would burn without a contract
_ROUNDS = 3


def rows() -> Iterator[Row]:
    if find_spec("eaopack") is None:
        yield Row("Against eaopack", None, "", note="eaopack is not installed: pip install eaopack")
        return
    for hours in _HOURS:
        yield from _compare(_problem(hours))


def _problem(hours: int) -> ucbench.Problem:
    overrides = {"begin": "2017-04-03", "step_minutes": 60, "minimum": None, "costs.ramp_eur_per_mw": None}
    problem = ucbench.load(ROOT / "configs" / "heat.toml", steps=hours, overrides=overrides)
    unit = problem.unit
    starts = (Start(cost_eur=unit.starts[0].cost_eur),)
    problem = replace(problem, unit=replace(unit, starts=starts, stop=Stop(), ramp_down_mw=unit.ramp_up_mw))
    free = ucbench.solve(problem).accounts
    assert free
    return replace(problem, minimums=(Minimum(sum="fuel_mwh", limit=_TAKE * free.fuel_mwh),))


def _compare(problem: ucbench.Problem) -> Iterator[Row]:
    revenue, found = _eaopack_revenue(problem), {}

    def solve(solver: str) -> None:
        # A copy, so that each solve pays for its own set-up.
        found[solver] = ours = ucbench.solve(problem.head(problem.steps), solver, gap=_GAP).revenue_eur
        if ours is None or abs(ours - revenue) > _GAP * abs(revenue):
            raise SystemExit(f"{problem.steps} hours: {solver} earns {ours}, and eaopack {revenue}")

    calls = {"eaopack": partial(_eaopack_revenue, problem)} | {
        name: partial(solve, name) for name in _SOLVERS
    }
    times = medians({name: partial(seconds, call) for name, call in calls.items()}, _ROUNDS)
    for solver in _SOLVERS:
        yield Row(
            f"`{solver}` against eaopack, {problem.steps} hours with heat and a minimum take",
            times["eaopack"] / times[solver],
            "times as fast",
            higher_is_better=True,
            note=f"eaopack {version('eaopack')} takes {times['eaopack']:.1f} s and earns {revenue:,.2f} EUR; "
            f"`{solver}` earns {found[solver]:,.2f}",
        )


def _eaopack_revenue(problem: ucbench.Problem) -> float:
    """The unit between a supplier of gas and the buyers of power and of heat."""
    import eaopack as eao

    unit, chp, begin = problem.unit, problem.chp, datetime(2017, 1, 1)
    assert chp
    assert isinstance(unit.curve, PolynomialCurve)
    end = begin + timedelta(hours=problem.steps)
    power, heat, gas = (eao.assets.Node(name) for name in ("power", "heat", "gas"))
    plant = eao.assets.CHPAsset(
        name="unit",
        nodes=[power, heat, gas],
        min_cap=unit.p_min_mw,
        max_cap=unit.p_max_mw,
        conversion_factor_power_heat=chp.power_loss,
        max_share_heat=1 / chp.power_to_heat,
        ramp=unit.ramp_up_mw,
        start_costs=unit.starts[0].cost_eur,
        running_costs=float(problem.om_eur_per_h[0]),
        min_runtime=unit.min_up_steps,
        min_downtime=unit.min_down_steps,
        time_already_off=unit.min_down_steps,
        fuel_efficiency=1 / unit.curve.beta,
        consumption_if_on=unit.curve.alpha_mw,
    )
    take = {"start": [begin], "end": [end], "values": [problem.minimums[0].limit]}
    assets = [
        plant,
        eao.assets.SimpleContract(name="market", nodes=power, price="power", min_cap=-unit.p_max_mw),
        eao.assets.SimpleContract(name="town", nodes=heat, price="heat", min_cap="demand"),
        eao.assets.Contract(
            name="supplier", nodes=gas, price="gas", max_cap=10 * unit.p_max_mw, min_take=take
        ),
    ]
    series = {
        "power": problem.price_eur_per_mwh - terms.power_cost(problem),
        "heat": np.array(chp.price_eur_per_mwh),
        "demand": -np.minimum(chp.demand_mw, chp.max_mw),
        "gas": np.full(problem.steps, terms.heat_price(problem)[0]),
    }
    with stdout_diverted(), warnings.catch_warnings(action="ignore"):
        model = eao.portfolio.Portfolio(assets).setup_optim_problem(
            series, eao.assets.Timegrid(begin, end, freq="h")
        )
        return float(model.optimize(solver="HIGHS").value)


if __name__ == "__main__":
    show(rows())
