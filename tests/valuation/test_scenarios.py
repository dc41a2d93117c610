"""Simulated prices resemble the given ones, and the policy learns nothing from its own scenario."""

import numpy as np
import pytest

import ucbench
from tests.helpers import REAL, ROOT, make_problem, needs_real_data
from tests.valuation.problems import decisions, in_vienna, reference
from ucbench.valuation import judging
from ucbench.valuation.rolling.forecasts import Outlook
from ucbench.valuation.scenarios.sets import simulated
from ucbench.valuation.valuing import value


def drawn(problem, count, seed=0):
    return np.array(list(simulated(problem, count, seed).prices))


def check_resemblance(problem):
    def traits(years):
        days = years.reshape(len(years), -1, 96).mean(2)
        persistence = np.corrcoef(days[:, 1:].ravel(), days[:, :-1].ravel())[0, 1]
        spikes = np.quantile(years, [0.0005, 0.9995]) - years.mean()
        return np.array([years.mean(), years.std(), persistence, (years < 0).mean(), *spikes])

    ratios = traits(drawn(problem, 30)) / traits(problem.price_eur_per_mwh[None])
    assert (abs(ratios - 1) < [0.03, 0.05, 0.1, 0.3, 0.3, 0.3]).all(), ratios


def test_scenarios_keep_the_level_the_persistence_the_negative_prices_and_the_spikes():
    check_resemblance(reference())


@needs_real_data
def test_so_they_do_for_market_prices():
    config = ROOT / "tests" / "data" / "units" / "ccgt-2024.toml"
    check_resemblance(ucbench.load(config, REAL / "smard_de_2024_15min.csv"))


def test_a_scenario_depends_on_the_seed_and_its_number_alone():
    few, many = drawn(reference(14), 2, seed=5), drawn(reference(14), 6, seed=5)
    assert (few == many[:2]).all() and len(np.unique(many, axis=0)) == 6
    assert not (few == drawn(reference(14), 2, seed=6)).all(axis=1).any()


def test_a_seed_draws_what_it_has_always_drawn():
    years = drawn(reference(14), 2, seed=5)
    assert years[:, [700, -1]].ravel() == pytest.approx(
        [23.479892572, 35.762275329, 10.322880259, 28.308379428], 1e-9
    )
    assert years.sum(1) == pytest.approx([61985.76673449, 56049.85220652], 1e-11)
    worth = value(reference(14), simulate=4, seed=5)
    figures = worth.intrinsic_eur, worth.policy_eur, worth.perfect_foresight_eur
    assert figures == pytest.approx((1587769.279, 1619787.905, 1628400.552), abs=0.01)


@pytest.mark.parametrize("begin", [(2024, 3, 20, 7), (2024, 10, 15, 18)])
def test_a_pattern_that_never_varies_is_kept_across_a_change_of_the_clocks(begin):
    blank = in_vienna([0] * 600, *begin)
    prices = [each.hour + 30 * (each.weekday() == 6) for each in map(blank.time_at, range(600))]
    np.testing.assert_allclose(drawn(blank.with_prices(prices), 3), [prices] * 3, atol=1e-9)


@pytest.mark.parametrize(
    ("steps", "minutes"), [(25, 60), (48, 60), (100, 60), (30, 1440), (9, 10080), (900, 7)]
)
def test_short_and_odd_horizons_stay_near_their_prices(steps, minutes):
    for seed in range(10):
        prices = np.random.default_rng(seed).uniform(0, 100, steps)
        assert abs(drawn(make_problem(prices, step_minutes=minutes), 5) - 50).max() < 500


def test_one_day_is_too_little_to_draw_on():
    with pytest.raises(ucbench.InputError, match="two or more days"):
        simulated(reference(1), 5)


@pytest.mark.parametrize("count", [1, 2, 3, 12])
def test_a_scenarios_later_prices_change_nothing_that_its_policy_sees_before(count, monkeypatch):
    problem, seam, roll = reference(12), 96 * 5, judging.roll
    scenarios = drawn(problem, count)

    def watch(matrix):
        def spy(scenario, dispatcher, _):
            rolled = roll(scenario, dispatcher)
            if (scenario.price_eur_per_mwh == matrix[-1]).all():
                outlook = Outlook(scenario, dispatcher.windows.part(0, 5))
                forecasts = dispatcher.forecast.power_prices(scenario.price_eur_per_mwh, outlook)
                found.extend((forecasts.tolist(), decisions(rolled.solution.schedule, seam).tolist()))
            return rolled

        found = []
        monkeypatch.setattr(judging, "roll", spy)
        value(problem, matrix)
        return found

    changed = scenarios.copy()
    changed[-1, seam:] = 500 - 9 * changed[-1, seam:]
    assert watch(changed) == watch(scenarios) != []


def test_simulated_scenarios_are_not_those_that_the_policy_learns_from():
    scenarios = simulated(reference(30), 50)
    ((_, others),) = scenarios.folds()
    assert not {each.tobytes() for each in others.prices} & {each.tobytes() for each in scenarios.prices}


def test_the_policy_beats_the_last_days_prices_and_earns_97_percent_of_a_simulated_year():
    worth = value(reference(), simulate=8)
    naive = [ucbench.backtest(reference().with_prices(each)).revenue_eur for each in drawn(reference(), 8)]
    assert worth.share > 0.97 and worth.policy_eur > 1.005 * np.mean(naive)
