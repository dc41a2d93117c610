"""Scenarios around a forward curve, and the value, the hedge and the interval that they give."""

import math
from dataclasses import replace
from functools import cache
from statistics import NormalDist

import numpy as np
import pytest

import ucbench
from tests.helpers import ROOT, make_problem
from tests.valuation.problems import CONFIG, hourly, in_vienna
from ucbench.model.calendar import period_edges
from ucbench.model.uncertainty import Uncertainty
from ucbench.valuation import statistics
from ucbench.valuation.hedging import Book, position
from ucbench.valuation.scenarios.curves import period_means
from ucbench.valuation.scenarios.sets import simulated

HISTORY = str(ROOT / "prices" / "synthetic-2017.csv")
LEVELS = {
    "power_volatility": 0.5,
    "fuel_volatility": 0.4,
    "co2_volatility": 0.3,
    "power_fuel_correlation": 0.7,
    "power_co2_correlation": 0.5,
    "fuel_co2_correlation": -0.2,
    "as_of": "2024-03-01",
}
JANUARY = 31 * 24


@cache
def on_curve():
    """January and February 2025, quoted by the month."""
    curve, table = [45.0] * JANUARY + [36.0] * 28 * 24, {"history": HISTORY, **LEVELS}
    return ucbench.load(
        CONFIG, curve, start="2025-01-01T00:00", step_minutes=60, overrides={"uncertainty": table}
    )


def uncertain(problem, **given):
    return replace(problem, origin=replace(problem.origin, uncertainty=Uncertainty(**given)))


def test_the_scenarios_mean_is_the_curve_and_their_shape_is_the_historys():
    problem = on_curve()
    scenarios = simulated(uncertain(problem, history=problem.origin.uncertainty.history), 400)
    expected, years = scenarios.market.expected, np.array(list(scenarios.prices))
    assert period_means(expected, period_edges(problem.clock, "month")) == pytest.approx([45, 36])
    assert abs((years.mean(0) - expected) / years.std(0) * 400**0.5).max() < 4.5
    days = expected.reshape(-1, 24)
    assert days[:, 18].mean() > days[:, 3].mean() + 10
    assert days[5::7].mean() > days[4::7].mean() + 10  # Mondays and Sundays
    assert 0.6 < years.std() / hourly(59).price_eur_per_mwh.std() < 1.2


def test_equal_months_keep_their_own_means_and_a_quarter_keeps_its_seasons():
    def monthly_means(**quotes):
        problem = uncertain(in_vienna([50] * (90 * 24 - 1), 2025, 1, 1), history=history, **quotes)
        expected = simulated(problem, 1).market.expected
        assert expected.mean() == pytest.approx(50)
        return period_means(expected, period_edges(problem.clock, "month"))

    history, begin_s = on_curve().origin.uncertainty.history, round(on_curve().clock.begin_s)
    assert monthly_means() == pytest.approx([50] * 3)
    january, _, march = monthly_means(quote_edges_s=(begin_s, begin_s + (90 * 24 - 1) * 3600))
    assert january > march + 5


def test_the_levels_have_the_stated_volatilities_and_correlations_and_a_mean_of_1():
    levels, random = simulated(on_curve(), 1).market.levels, np.random.default_rng(0)
    logs = np.log([levels.draw(random)[:, [0, -1]] for _ in range(4000)])
    volatilities = np.array([0.5, 0.4, 0.3])
    for moves, years in ((logs[..., 0], 306 / 365), (logs[..., 1] - logs[..., 0], 58 / 365)):
        assert moves.std(0) == pytest.approx(volatilities * years**0.5, 0.04)
        assert np.exp(moves).mean(0) == pytest.approx(1, abs=0.02)
        assert np.corrcoef(moves.T)[np.triu_indices(3, 1)] == pytest.approx([0.7, 0.5, -0.2], abs=0.04)


def test_levels_multiply_the_prices_that_the_seed_draws_without_them():
    problem = hourly(7)
    (plain,) = simulated(problem, 1, 3)
    (moved,) = simulated(uncertain(problem, volatilities=(0.5, 0.5, 0), correlations=(1, 0, 0)), 1, 3)
    assert moved.power / plain.power == pytest.approx(moved.fuel / problem.fuel_eur_per_mwh)
    assert (moved.power == plain.power).tolist() == [True] * 24 + [False] * 144 and moved.co2 is None


def spread_option(days):
    """A unit with no memory: 200 MW that make a MWh of 2 MWh of fuel. It begins on a Monday."""
    problem = make_problem([21] * 2 * days, step_minutes=720)
    as_of_s = problem.clock.begin_s - 365 * 86_400
    return uncertain(problem, as_of_s=as_of_s, volatilities=(0.5, 0.3, 0), correlations=(0.6, 0, 0))


def margrabe(days):
    """For each day the value, and its change with the price of power and with that of fuel."""
    deviations = np.sqrt((0.5**2 + 0.3**2 - 2 * 0.6 * 0.5 * 0.3) * (1 + np.arange(days) / 365))
    upper = math.log(21 / 20) / deviations + deviations / 2
    sold, bought = (4800 * np.array([*map(NormalDist().cdf, each)]) for each in (upper, upper - deviations))
    return 21 * sold - 20 * bought, sold, 2 * bought


def test_a_unit_without_memory_has_margrabes_value_and_deltas():
    worth, (values, sold, burnt) = ucbench.value(spread_option(35), simulate=500, jobs=1), margrabe(35)
    hedged = worth.hedged("revenue_eur")
    assert worth.policy_eur == pytest.approx(worth.perfect_foresight_eur)
    assert abs(hedged.mean - values.sum()) < 3 * hedged.error < 1.5 * worth.policy_error_eur
    assert worth.intrinsic_eur == pytest.approx(35 * 4800)
    for month, days in zip(worth.hedge, (slice(31), slice(31, 35)), strict=True):
        # Volumes that were not weighted by their levels would be a quarter too low.
        assert month["power_mwh"] == pytest.approx(sold[days].sum(), 0.1)
        assert month["fuel_mwh"] == pytest.approx(burnt[days].sum(), 0.1)
    assert worth.hedge[0]["peak_mwh"] == pytest.approx(worth.hedge[0]["power_mwh"] * 23 / 31 / 2, 0.01)


def test_the_interval_holds_the_true_value_as_often_as_it_says():
    # The hardest case: the margins are skewed, and policy and foresight leave no room between them.
    problem, count, hits = spread_option(2), 20, []
    pool = simulated(problem, 1500)
    margins, positions = [], []
    for scenario in pool:
        priced = problem.with_prices(scenario.power * 10 / scenario.fuel)  # the same decisions
        schedule = ucbench.solve(priced).schedule
        margins.append(12 * schedule.power_mw @ (scenario.power - 2 * scenario.fuel))
        positions.append(position(problem, scenario, scenario.of(problem), schedule, pool.market.expected))
    shares, random = np.full(count, 1 / count), np.random.default_rng(0)
    for _ in range(400):
        book, sample = Book(shares), random.choice(len(pool), count, replace=False)
        for number, index in enumerate(sample):
            book.add(number, positions[index])
        _, _, low, high = statistics.estimate(np.take(margins, sample) + book.gains(), shares)
        hits.append(low <= margrabe(2)[0].sum() <= high)
    assert 0.92 < np.mean(hits) < 0.985


def test_the_interval_runs_from_below_the_policy_to_above_foresight_in_round_figures():
    worth = ucbench.value(on_curve(), simulate=12)
    (low, high), policy, best = worth.interval_eur, *map(worth.hedged, ("revenue_eur", "bound_eur"))
    assert 1e5 < policy.error < 1e6 and low % 1e5 == high % 1e5 == 0
    assert low <= policy.low < low + 1e5 and high - 1e5 < best.high <= high
    assert policy.low <= policy.mean - 2.2 * policy.error and best.mean > policy.mean


@pytest.mark.parametrize(
    ("series", "volume", "steps"),
    [
        ("price_eur_per_mwh", "power_mwh", slice(JANUARY, None)),
        ("fuel_eur_per_mwh", "fuel_mwh", slice(JANUARY)),
        ("co2_eur_per_t", "co2_t", slice(JANUARY, None)),
    ],
)
def test_the_hedge_is_the_finite_difference_on_the_same_draws(series, volume, steps):
    def moved(by):
        prices = np.array(getattr(on_curve(), series))
        prices[steps] += by
        return ucbench.value(replace(on_curve(), **{series: prices}), simulate=8)

    up, down, sign = moved(0.5), moved(-0.5), 1 if volume == "power_mwh" else -1
    hedge = np.mean([each.hedge[bool(steps.start)][volume] for each in (up, down)])
    assert sign * (up.policy_eur - down.policy_eur) == pytest.approx(hedge, 0.03)


def test_peak_follows_the_local_clock():
    # Only 07:00 to 09:00 pays, on a Friday, a weekend on which the clocks change, and a Monday.
    problem = in_vienna([0] * 95, 2024, 3, 29)
    prices = [90 * (problem.time_at(step).hour in (7, 8)) for step in range(95)]
    march, april = ucbench.value(problem, [prices]).hedge
    assert [(each["power_mwh"], each["peak_mwh"]) for each in (march, april)] == [(1200, 200), (400, 200)]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"power_volatility": 35}, "power_volatility: it is 35.*write 0.35"),
        ({"co2_volatility": -0.1}, "must be from 0 to 3"),
        ({"power_fuel_correlation": 80}, "from -1 to 1; for 80 % write 0.8"),
        ({"power_fuel_correlation": 0.9, "fuel_co2_correlation": 0.9}, "power_co2.*0 by default.*0.62 to 1"),
        ({**LEVELS, "as_of": None, "fuel_co2_correlation": -0.3}, "cannot hold together"),
        ({"as_of": "2018-01-01"}, "not before the horizon's end"),
        ({"history": "none.csv"}, "uncertainty.history.*none.csv"),
    ],
)
def test_a_table_that_cannot_hold_is_refused(table, message):
    with pytest.raises(ucbench.InputError, match=message):
        ucbench.load(
            CONFIG, [30, 40], start="2017-01-01T00:00", step_minutes=60, overrides={"uncertainty": table}
        )


@pytest.mark.parametrize(
    ("days", "message"), [(0.9, "no whole day"), (20, "2017-01-20, and 2025-02-01 needs two Sat")]
)
def test_a_history_too_short_for_the_seasons_is_refused(days, message):
    history = on_curve().origin.uncertainty.history
    short = replace(history, values=history.values[: round(96 * days)])
    with pytest.raises(ucbench.InputError, match=message):
        simulated(uncertain(on_curve(), history=short), 1)


def test_a_file_of_quotes_gives_each_period_its_mean_and_must_cover_the_horizon():
    config = ROOT / "configs" / "next-year.toml"
    problem = ucbench.load(config, overrides={"step_minutes": None})
    months = period_edges(problem.clock, "month")
    means = period_means(simulated(problem, 1).market.expected, months[[0, 1, 2, 3, 6, 9, 12]])
    assert problem.step_minutes == 60 and means == pytest.approx([46.5, 44, 37.5, 32, 34.5, 40])
    with pytest.raises(ucbench.InputError, match="synthetic-curve-2018"):
        ucbench.load(config, overrides={"end": "2019-02-01"})


def test_a_curve_without_a_history_gets_a_notice_and_spot_prices_get_none():
    def is_noticed(prices):
        return any("forward curve" in each for each in simulated(make_problem(prices), 1).notices)

    spot = hourly(56).price_eur_per_mwh
    shaped = np.tile(spot[:168], 8) + np.repeat([9, 0], 672)
    peak_and_off_peak = np.repeat(spot[:168], 8)
    assert all(map(is_noticed, (np.repeat([50, 40], 672), shaped, peak_and_off_peak)))
    assert not is_noticed(spot) and not any("curve" in each for each in simulated(on_curve(), 1).notices)
