"""The prices that steer the use of caps and minimums."""

import numpy as np
import pytest

import ucbench
from tests.helpers import make_problem, make_unit
from ucbench.model.caps import Cap, Minimum
from ucbench.model.unit import Mode, PolynomialCurve, Start, Stop, Switch, Unit
from ucbench.valuation.rolling.scarcity import Pace, Prospects, Scarcity, Trials, with_price_on

HOURS, ENERGY, STARTS = (Cap(sum=name, limit=1) for name in ("hours", "energy_mwh", "starts"))
# A MWh costs 20, and these hours earn from -11.5 to 11.5 on it. So half of them run, at 200 MW.
DAY = np.arange(8.5, 32)


def decide(priced, _):
    return ucbench.solve(priced).schedule


def prices(*paces, days=(DAY,), known=24, typical=(), levels=None):
    problem = make_problem(np.concatenate(days), make_unit(p_min_mw=200.0))
    prospects = Prospects(Trials(problem.with_prices(np.concatenate(typical))), levels) if typical else None
    return Scarcity(problem, decide, prospects).prices(paces, known)


def pace(quota, rate, end=10**6):
    return Pace(quota, rate, end)


@pytest.mark.parametrize(("hours", "eur_per_mwh"), [(9, 3), (6, 6), (11.5, 0.5)])
def test_a_caps_price_is_the_one_at_which_the_past_would_have_kept_the_pace(hours, eur_per_mwh):
    assert prices(pace(HOURS, hours / 24)) == pytest.approx({"hours": 200 * eur_per_mwh})
    assert prices(pace(ENERGY, 200 * hours / 24)) == pytest.approx({"energy_mwh": eur_per_mwh})


def test_what_is_not_scarce_or_not_yet_known_has_no_price():
    assert prices(pace(HOURS, 12 / 24), pace(Minimum(sum="hours", limit=1), 12 / 24)) == {}
    assert prices(pace(HOURS, 0), known=23) == {}


def test_only_the_scarcest_cap_gets_a_price_and_starts_get_their_own():
    assert list(prices(pace(HOURS, 6 / 24), pace(ENERGY, 200 * 9 / 24))) == ["hours"]
    assert list(prices(pace(HOURS, 9 / 24), pace(ENERGY, 200 * 6 / 24))) == ["energy_mwh"]
    assert list(prices(pace(HOURS, 6 / 24), pace(STARTS, 0.9 / 24))) == ["hours", "starts"]


@pytest.mark.parametrize(("shortfall_eur", "paid"), [(None, 3), (10, 3), (0.75, 0.75)])
def test_a_minimum_pays_for_running_but_no_more_than_a_shortfall_costs(shortfall_eur, paid):
    minimum = Minimum(sum="fuel_mwh", limit=1, shortfall_eur=shortfall_eur)
    assert prices(pace(minimum, 400 * 18 / 24)) == pytest.approx({"fuel_mwh": -paid})


def test_only_the_last_13_whole_weeks_count():
    days = [DAY + 50] * 14 + [DAY] * 91 + [DAY + 50] * 7
    assert prices(pace(ENERGY, 200 * 6 / 24), days=days, known=24 * 111) == pytest.approx({"energy_mwh": 6})


@pytest.mark.parametrize(("power", "fuel", "price"), [(1, 1, 6), (1.5, 1, 16), (1.5, 1.4, 8), (0.5, 1, None)])
def test_a_simulation_judges_by_the_time_ahead_at_todays_levels(power, fuel, price):
    levels = np.full((3, 70), 9.0)
    levels[:, 13] = power, fuel, 1
    typical = [DAY + 50] * 14 + [DAY] * 49 + [DAY + 50] * 7
    left = pace(ENERGY, 200 * 6 / 24, end=24 * 63)
    found = prices(left, days=[DAY - 50] * 70, known=24 * 14, typical=typical, levels=levels)
    assert found.get("energy_mwh") == pytest.approx(price)


def test_a_starts_price_is_shared_with_the_way_back():
    modes = tuple(Mode(name=name, p_min_mw=1, p_max_mw=2, curve=PolynomialCurve(0, 2)) for name in "abc")
    switches = (
        Switch(from_mode=0, to_mode=1, counts_as_start=True),
        Switch(from_mode=1, to_mode=0),
        Switch(from_mode=1, to_mode=2, counts_as_start=True),
        Switch(from_mode=2, to_mode=0),
    )
    unit = Unit.of_modes(modes, starts=(Start(),), more_stops=(Stop(mode=1),), switches=switches)
    priced = with_price_on(make_problem([0], unit), {"starts": 10})
    assert [
        each[0] for each in (*priced.start_cost_eur, priced.stop_cost_eur, *priced.more_stop_cost_eur)
    ] == [5] * 3
    assert [each[0] for each in priced.switch_cost_eur] == [5, 5, 10, 0]


def test_the_fuel_of_a_quadratic_curve_is_at_best_free():
    problem = make_problem(
        [0], make_unit(curve=PolynomialCurve(0, 2, 0.01)), co2_eur_per_t=3, co2_t_per_mwh=0.1
    )
    assert with_price_on(problem, {"fuel_mwh": -50}).fuel_eur_per_mwh == pytest.approx([-0.3])
