"""`dpsp` and our MILP against PyPSA with HiGHS, which the extra `peer` installs.

PyPSA knows neither trajectories nor start types, so the reference unit keeps only its hot start's cost. All
three prove the optimum on one thread, and are timed warm and in turns, from the problem to the schedule.
"""

import logging
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from importlib.util import find_spec
from typing import Any

import ucbench
from benchmarks.inputs import YEARS
from benchmarks.timing import Row, medians, seconds, show
from ucbench.model.unit import PolynomialCurve, Start, Stop
from ucbench.solvers import terms
from ucbench.solvers.milp.backends.quiet import stdout_diverted

_HORIZONS = (672, 2688)
_SOLVERS = ("dpsp", "milp-highs")
_LIMIT_S = 120.0
_ROUNDS = 3


def rows() -> list[Row]:
    return list(_measure())


def _measure() -> Iterator[Row]:
    if find_spec("pypsa") is None:
        yield Row(
            "Against PyPSA with HiGHS", None, "", note="PyPSA is not installed: pip install -e '.[peer]'"
        )
        return
    for year, (config, prices) in YEARS.items():
        if not prices.exists():
            yield Row(f"Against PyPSA, {year}", None, "", note=f"needs {prices.name}")
            continue
        problem = ucbench.load(config, prices)
        starts = (Start(cost_eur=problem.unit.starts[0].cost_eur),)
        problem = replace(problem, unit=replace(problem.unit, starts=starts, stop=Stop()))
        for steps in _HORIZONS:
            yield from _compare(problem.head(steps), f"{steps:,} steps, {year}")


def _compare(problem: ucbench.Problem, case: str) -> Iterator[Row]:
    revenue = _pypsa_revenue(problem)
    if revenue is None:
        yield Row(f"Against PyPSA, {case}", None, "", note=f"PyPSA proved no optimum in {_LIMIT_S:.0f} s")
        return

    def solve(solver: str) -> None:
        # A copy, so that each solve pays for its own set-up.
        ours = ucbench.solve(problem.head(problem.steps), solver, gap=0, time_limit=_LIMIT_S).revenue_eur
        if ours is None or abs(ours - revenue) > 0.01:
            raise SystemExit(f"{case}: {solver} earns {ours}, and PyPSA {revenue}")

    calls = {"PyPSA": partial(_pypsa_revenue, problem)} | {name: partial(solve, name) for name in _SOLVERS}
    times = medians({name: partial(seconds, call) for name, call in calls.items()}, _ROUNDS)
    note = f"PyPSA {version('pypsa')} takes {times['PyPSA']:.1f} s; both earn {revenue:,.2f} EUR"
    for solver in _SOLVERS:
        ratio = times["PyPSA"] / times[solver]
        yield Row(
            f"`{solver}` against PyPSA, {case}", ratio, "times as fast", higher_is_better=True, note=note
        )


def _pypsa_revenue(problem: ucbench.Problem) -> float | None:
    for name in ("pypsa", "linopy"):
        logging.getLogger(name).setLevel(logging.ERROR)
    # HiGHS prints a banner before PyPSA passes it any option, and that would break the table.
    with stdout_diverted(), warnings.catch_warnings(action="ignore", category=FutureWarning):
        network = _network(problem)
        options = {"threads": 1, "mip_rel_gap": 0, "time_limit": _LIMIT_S, "output_flag": False}
        # The direct interface is PyPSA's fastest way to HiGHS.
        _, condition = network.optimize(solver_name="highs", solver_options=options, io_api="direct")
    return -float(network.objective) if condition == "optimal" else None


def _network(problem: ucbench.Problem) -> Any:
    """The unit, long off and with constant costs, and a market that buys whatever it makes."""
    import pypsa

    unit, heat_price = problem.unit, float(terms.heat_price(problem)[0])
    assert isinstance(unit.curve, PolynomialCurve)
    network = pypsa.Network()
    network.set_snapshots(range(problem.steps))
    network.snapshot_weightings["objective"] = problem.step_h
    network.add("Bus", "grid")
    buying = {"p_nom": unit.p_max_mw, "p_min_pu": -1, "p_max_pu": 0}
    network.add("Generator", "market", bus="grid", marginal_cost=problem.price_eur_per_mwh, **buying)
    network.add(
        "Generator",
        "unit",
        bus="grid",
        committable=True,
        p_nom=unit.p_max_mw,
        p_min_pu=unit.p_min_mw / unit.p_max_mw,
        marginal_cost=heat_price * unit.curve.beta + problem.markup_eur_per_mwh[0],
        stand_by_cost=heat_price * unit.curve.alpha_mw + problem.om_eur_per_h[0],
        start_up_cost=unit.starts[0].cost_eur,
        min_up_time=unit.min_up_steps,
        min_down_time=unit.min_down_steps,
        up_time_before=0,
        down_time_before=unit.min_down_steps,
        ramp_limit_up=unit.ramp_up_mw / unit.p_max_mw,
        ramp_limit_down=unit.ramp_down_mw / unit.p_max_mw,
        ramp_limit_start_up=max(unit.p_min_mw, unit.ramp_up_mw) / unit.p_max_mw,
        ramp_limit_shut_down=terms.stop_limit(unit) / unit.p_max_mw,
    )
    return network


if __name__ == "__main__":
    show(_measure())
