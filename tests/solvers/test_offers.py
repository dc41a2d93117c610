"""The search for many reserve offers."""

from dataclasses import replace

import numpy as np
import pytest

import ucbench
from tests.helpers import make_problem
from tests.solvers.instances import random_problem
from tests.solvers.soak_caps import any_plant
from tests.solvers.test_caps import capped, cents
from tests.solvers.test_daily_caps import hard
from ucbench.model.reserves import DIRECTIONS, Reserve
from ucbench.solvers import progress
from ucbench.solvers.unit.offers import solver
from ucbench.solvers.unit.offers.market import Market


@pytest.mark.parametrize("seed", range(12))
def test_the_bonus_is_what_the_best_offers_earn(seed):
    """Whole numbers leave the linear program a whole optimum, which all offers are tried for."""
    rng = np.random.default_rng(seed)
    sizes, prices, ways = rng.integers(1, 5, 4), rng.integers(-1, 9, 4), rng.choice(DIRECTIONS, 4)
    products = [
        Reserve(
            name=str(n), direction=str(ways[n]), max_mw=10 * sizes[n], lot_mw=10, price_eur_per_mw_h=prices[n]
        )
        for n in range(4)
    ]
    market = Market(replace(make_problem([0] * 11), reserves=products))
    schedule = ucbench.Schedule(np.full(11, ucbench.State.ON, np.int8), np.linspace(100, 200, 11))
    offers = 10 * np.indices(sizes + 1).reshape(4, -1).T
    segments = market.bonus(market.prices, market.most)[0, 0]
    fitted = prices @ market.with_offers(schedule, market.most).reserve_mw
    for step, load in enumerate(schedule.power_mw):
        fits = (offers @ (ways != "down") <= 200 - load) & (offers @ (ways != "up") <= load - 100)
        segment = segments[np.searchsorted(segments["right"], load)]
        assert (
            segment["offset"] + segment["slope"] * load
            == cents((offers[fits] @ prices).max())
            == fitted[step]
        )


@pytest.mark.parametrize("seed", range(24))
def test_the_search_keeps_true_bounds_and_ends_on_the_exact_optimum(seed, monkeypatch):
    with_modes = replace(any_plant(3 * (10 * seed + 9), 30), caps=(), minimums=())
    problem = (
        with_modes if seed < 4 else random_problem(seed, 30, curve="piecewise", sheet=True, reserves=True)
    )
    exact, heard = ucbench.solve(problem), []
    monkeypatch.setattr(solver, "EXACT_EFFORT", 0)
    with progress.listening(lambda *figures: heard.append(figures)):
        searched = ucbench.solve(problem, gap=0)
    assert (searched.status, searched.revenue_eur) == (exact.status, cents(exact.revenue_eur))
    assert all(revenue - 0.005 <= exact.revenue_eur <= bound + 0.005 for revenue, bound in heard)
    assert heard or exact.status == "infeasible"


def test_a_day_of_four_products_in_blocks_of_three_lengths_is_solved_to_the_cent():
    solution = ucbench.solve(hard("four-products", 96), gap=0)
    assert (solution.status, solution.revenue_eur) == ("optimal", cents(35_401.46))


@pytest.mark.parametrize("name", ["five-products", "four-products", "no-blocks"])
def test_many_offers_take_few_solves(name, monkeypatch):
    monkeypatch.setattr(solver, "EXACT_EFFORT", 0)
    solution = ucbench.solve(hard(name, 2688), gap=0.005)
    assert solution.gap <= 0.005
    assert solution.counters["relaxed_solves"] <= 15


def test_many_offers_go_with_a_cap(monkeypatch):
    monkeypatch.setattr(solver, "EXACT_EFFORT", 0)
    solution = ucbench.solve(capped(hard("five-products", 1344), hours=200), gap=0.01)
    assert solution.status == "within_gap"
