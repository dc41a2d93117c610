import math
from dataclasses import replace

import pytest

import ucbench
from tests.helpers import make_problem, make_unit, reference_cases
from tests.solvers.brute_force import brute_force
from tests.solvers.instances import random_problem
from ucbench import State
from ucbench.model.reserves import Reserve
from ucbench.model.unit import Initial
from ucbench.solvers.unit.cdp import solver


def powers(problem, grid_mw):
    return ucbench.solve(problem, "cdp", grid_mw=grid_mw).schedule.power_mw.tolist()


def test_the_grid_runs_up_from_p_min_and_includes_p_max():
    assert powers(make_problem([50] * 5, make_unit(ramp_up_mw=39)), 30) == [100, 130, 160, 190, 200]
    assert powers(make_problem([50] * 5, make_unit(ramp_up_mw=40)), 30) == [100, 130, 160, 200, 200]


def test_the_first_ramp_is_from_the_true_initial_power():
    problem = make_problem([50] * 2, make_unit(ramp_up_mw=25), Initial(state=State.ON, power_mw=114.9))
    assert powers(problem, 10) == [130, 150]


def test_too_coarse_a_grid_finds_nothing_and_proves_nothing():
    problem = make_problem([50], p_min_mw=121, p_max_mw=129, must_run=True)
    solution = ucbench.solve(problem, "cdp")
    assert (solution.status, solution.reason) == ("no_solution", "no schedule keeps to a grid of 10 MW")
    assert powers(problem, 5) == [125]


@pytest.mark.parametrize("grid_mw", [0, -1, math.nan, math.inf, 1e-7, 1e-320])
def test_an_absurd_grid_is_refused(grid_mw):
    with pytest.raises(ucbench.InputError, match="grid"):
        ucbench.solve(make_problem([50] * 96), "cdp", grid_mw=grid_mw)


def test_the_counters_are_the_states_and_their_transitions():
    # Three levels that all reach each other and may stop; off for 0 or more steps, and from there a start.
    counters = ucbench.solve(make_problem([50] * 4), "cdp", grid_mw=50).counters
    assert counters == {"states": 4 * (3 + 2), "transitions_evaluated": 4 * (9 + 3 + 2 + 1)}


def test_it_pauses_for_the_time_limit_without_losing_its_place(monkeypatch):
    problem = make_problem([50, 10, 10, 10, 50], make_unit(min_up_steps=2))
    monkeypatch.setattr(solver, "_TRANSITIONS_A_CALL", 1)
    assert powers(problem, 10) == [200, 100, 0, 0, 200]
    assert ucbench.solve(problem, "cdp", time_limit=1e-9).status == "time_limit"


@pytest.mark.parametrize("folder", ["cases-data-sheet", "cases-reserves"])
def test_a_grid_of_whole_megawatts_reaches_the_reference_optima(folder):
    for name, config, revenue, tolerance in reference_cases(folder):
        solution = ucbench.solve(ucbench.load(config), "cdp", grid_mw=1)
        assert solution.revenue_eur == pytest.approx(revenue, abs=tolerance), name


@pytest.mark.parametrize("seed", range(12))
def test_offers_agree_with_the_brute_force(seed):
    problem = random_problem(seed, 5, whole_mw=True, curve="piecewise", sheet=True, reserves=True)
    expected = brute_force(problem)
    assert ucbench.solve(problem, "cdp", grid_mw=1).revenue_eur == pytest.approx(expected, abs=0.005)


def product(name, block_h, price, direction="up", max_mw=60, lot_mw=20):
    return Reserve(
        name=name,
        direction=direction,
        max_mw=max_mw,
        lot_mw=lot_mw,
        block_h=block_h,
        price_eur_per_mw_h=price,
    )


def test_blocks_that_do_not_nest_share_the_headroom():
    # Power earns 10 a MWh, and 100 MW can be held back. The outage ends the last block of either product.
    problem = make_problem([30] * 6, p_max_mw=[200] * 5 + [0])
    solution = ucbench.solve(
        replace(problem, reserves=(product("two", 2, 12), product("three", 3, 20))), "cdp"
    )
    assert solution.schedule.reserve_mw.tolist() == [[40, 40, 40, 40, 0, 0], [60, 60, 60, 0, 0, 0]]


def test_too_many_offers_are_refused():
    products = tuple(product(str(hours), hours, 1, max_mw=100, lot_mw=1) for hours in (2, 3))
    with pytest.raises(ucbench.InputError, match="too many offers"):
        ucbench.solve(replace(make_problem([30] * 24), reserves=products), "cdp", grid_mw=0.05)
