"""`solve_many`."""

import _thread
import sys
import threading
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

import ucbench
from tests.helpers import ROOT, make_problem
from tests.solvers.instances import random_problem
from ucbench.model.chp import Chp
from ucbench.model.schedule import Schedule
from ucbench.solvers.scenarios import solve_many

CALLS = []


@pytest.fixture(scope="module")
def week():
    return ucbench.load(ROOT / "configs" / "ccgt.toml", steps=672)


def scenarios(problem, count):
    return problem.price_eur_per_mwh + np.random.default_rng(0).normal(0, 15, (count, problem.steps))


@pytest.mark.parametrize("jobs", [None, 1, 5])
def test_each_row_earns_exactly_what_it_does_alone(week, jobs):
    prices = scenarios(week, 40)
    alone = [ucbench.solve(replace(week, price_eur_per_mwh=row)).accounts for row in prices]
    many = solve_many(week, prices, jobs=jobs)
    assert many.revenue_eur.tolist() == [each.revenue_eur for each in alone]
    frame = many.frame()
    assert frame["scenario"].to_list() == list(range(40))
    assert set(frame["status"]) == {"optimal"}
    assert frame["co2_t"].to_list() == [each.co2_t for each in alone]
    assert frame["starts"].to_list() == [sum(each.starts.values()) for each in alone]
    assert frame["bound_eur"].to_numpy() == pytest.approx(many.revenue_eur)


def test_fuel_and_co2_come_as_series_or_as_one_value_a_scenario(week):
    fuel, co2 = np.random.default_rng(1).uniform(10, 20, (3, week.steps)), [[0], [5], [10]]
    alone = [replace(week, fuel_eur_per_mwh=fuel[row], co2_eur_per_t=co2[row][0]) for row in range(3)]
    expected = [ucbench.solve(each).revenue_eur for each in alone]
    assert solve_many(week, fuel=fuel, co2=co2).revenue_eur.tolist() == expected
    assert len(set(expected)) == 3


@pytest.mark.parametrize(
    ("solver", "kinds"),
    [("dpsp", {"sheet": True}), ("dpsp", {"reserves": True}), ("dpsp", {"caps": True}), ("cdp", {})],
)
def test_any_problem_and_solver(solver, kinds):
    for seed in range(5):
        problem = random_problem(
            seed, 12, whole_mw=True, curve=None if "sheet" in kinds else "linear", **kinds
        )
        prices, options = scenarios(problem, 4), {"grid_mw": 1, "gap": 0}
        alone = [ucbench.solve(replace(problem, price_eur_per_mwh=row), solver, **options) for row in prices]
        frame = solve_many(problem, prices, jobs=2, solver=solver, **options).frame()
        assert frame["status"].to_list() == [each.status for each in alone]
        assert frame["revenue_eur"].to_list() == [each.revenue_eur for each in alone]


def always_on(problem):
    CALLS.append(threading.get_ident())
    return Schedule(np.full(problem.steps, 2, np.int8), np.full(problem.steps, 1e6))


def interrupted(problem):
    if len(CALLS) == 20:
        _thread.interrupt_main()
    return always_on(problem)


def test_every_schedule_is_validated_and_the_output_is_left_as_it_was():
    stdout = sys.stdout
    many = solve_many(make_problem([30, 30]), [[1, 2]] * 50, jobs=4, solver=f"{__name__}:always_on")
    assert set(many.status) == {"error"}
    assert "invalid schedule" in many.reason[49]
    assert np.isnan(many.revenue_eur).all()
    assert sys.stdout is stdout


def test_ctrl_c_stops_every_thread():
    CALLS.clear()
    threads = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        solve_many(make_problem([30, 30]), np.zeros((5000, 2)), jobs=2, solver=f"{__name__}:interrupted")
    assert len(CALLS) < 2500
    assert threading.active_count() == threads


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"prices": [[1, 2], [1, np.nan], [np.inf, 2]]}, "row 1: prices is nan at step 1"),
        ({"prices": [[1, 2], [1, 2], [1]]}, "row 2: prices has 1 values"),
        ({"fuel": [[1, 2], ["a", "b"]]}, "row 1: fuel must hold numbers"),
        ({"prices": [1, 2]}, "prices must have a row for each scenario"),
        ({"co2": np.zeros(2)}, "co2 must have a row for each scenario"),
        ({"prices": "prices.csv"}, "prices must have a row for each scenario"),
        ({"prices": [[1, 2]], "fuel": [[1], [2]]}, "prices has 1 and fuel has 2"),
        ({}, "there are no scenarios"),
        ({"prices": [[1, 2]], "jobs": 0}, "jobs"),
    ],
)
def test_bad_input_is_named(given, message):
    with pytest.raises(ucbench.InputError, match=message):
        solve_many(make_problem([30, 30]), **given)


def test_the_compiled_loop_gives_what_single_solves_give_with_heat_and_ramping(week):
    heat = Chp(
        demand_mw=np.arange(week.steps) % 200.0, power_loss=0.15, price_eur_per_mwh=30, power_to_heat=1.2
    )
    plant = replace(week, chp=heat, ramp_eur_per_mw=1.5)
    prices = [week.price_eur_per_mwh + shift for shift in (-20, 0, 20)]
    alone = [ucbench.solve(plant.with_prices(row)).accounts for row in prices]
    assert alone[1].chp_eur > 0 < alone[1].ramp_eur
    assert solve_many(plant, prices).revenue_eur.tolist() == [each.revenue_eur for each in alone]


def test_memory_grows_with_the_results_alone(week):
    def peak(count):
        prices = np.broadcast_to(week.price_eur_per_mwh.astype(np.float32), (count, week.steps))
        tracemalloc.start()
        solve_many(replace(week), prices, jobs=1)
        traced = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return traced

    peak(2)
    assert (peak(1030) - peak(30)) / 1000 < 300  # bytes; one row of prices has 5,376
