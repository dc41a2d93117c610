"""The validator on a data sheet's costs, reserve offers and caps. A MWh costs 20 EUR by default."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tests.helpers import make_problem, make_unit
from tests.model.test_validator import schedule
from ucbench import Schedule, validate
from ucbench.model.caps import Cap
from ucbench.model.reserves import Reserve
from ucbench.model.unit import PiecewiseCurve, Start, Stop

UP = Reserve(name="up", direction="up", max_mw=25, lot_mw=10, block_h=2, price_eur_per_mw_h=[1, 2, 3, 4])
DOWN = Reserve(name="down", direction="down", max_mw=30, lot_mw=10, price_eur_per_mw_h=5)
BOTH = Reserve(name="both", direction="both", max_mw=10, lot_mw=10, price_eur_per_mw_h=0)


def judge(text, unit=None, offers=None, step_minutes=60, **changes):
    plan = replace(schedule(text), reserve_mw=None if offers is None else np.array(offers, float))
    problem = make_problem([30] * len(plan.state), make_unit(**unit or {}), step_minutes=step_minutes)
    return validate(replace(problem, **changes), plan)


def test_a_curve_that_is_not_convex_is_followed_and_extended_below_the_band():
    unit = {"curve": PiecewiseCurve(((100, 200), (150, 350), (200, 400))), "starts": (Start(power_mw=(50,)),)}
    assert judge("/50 125 150 175", unit).accounts.fuel_mwh == 50 + 275 + 350 + 375


@pytest.mark.parametrize("varies", [False, True])
def test_the_factor_spares_the_fuel_of_a_start(varies):
    unit = {"starts": (Start(power_mw=(50,), heat_mw=(80,), fuel_mwh=30, cost_eur=7),)}
    factor = [9, 1.5, 1.5] if varies else 1.5
    costs = {"vom_eur_per_mwh": 2, "om_eur_per_h": 10, "co2_t_per_mwh": 0.2, "co2_eur_per_t": 5}
    accounts = judge("- /50 100", unit, step_minutes=30, heat_factor=factor, **costs).accounts
    fuel = 1.5 * (80 + 200) / 2 + 30
    assert (accounts.fuel_mwh, accounts.fuel_eur, accounts.co2_eur) == pytest.approx((fuel, 10 * fuel, fuel))
    assert (accounts.om_eur, accounts.start_eur, accounts.hours) == (2 * 75 + 10, 7, 1)


def test_transitions_are_charged_at_the_prices_of_their_step():
    unit = {"starts": (Start(power_mw=(0,), fuel_mwh=3, cost_eur=0.5),), "stop": Stop(cost_eur=0.25)}
    series = {
        "start_cost_eur": ([1, 2, 4, 8],),
        "stop_cost_eur": [1, 2, 4, 8],
        "fuel_eur_per_mwh": [1, 7, 0, 1],
    }
    accounts = judge("- /0 100 -", unit, **series).accounts
    assert (accounts.start_eur, accounts.stop_eur, accounts.fuel_eur) == (2.5, 8.25, 21)


def test_offers_earn_their_price():
    offers = [[20, 20, 0, 0], [0, 10, 30, 0], [0, 0, 10, 0]]
    accounts = judge("180 150 140 -", offers=offers, reserves=(UP, DOWN, BOTH)).accounts
    assert accounts.reserves_eur == {"up": 60, "down": 200, "both": 0}
    assert accounts.revenue_eur == 470 * 10 + 260
    assert judge("180 150 140 -", reserves=(UP,)).accounts.reserves_eur == {"up": 0}
    assert judge("150", offers=[[10]], step_minutes=15, reserves=(DOWN,)).accounts.reserve_eur == 12.5


@pytest.mark.parametrize(
    ("rule", "step", "text", "product", "amounts"),
    [
        ("reserve amount", 0, "150 150 150 150", 0, [30, 30, 0, 0]),
        ("reserve amount", 2, "150 150 150 150", 1, [0, 0, -10, 0]),
        ("reserve amount", 1, "150 150 150 150", 1, [0, math.nan, 0, 0]),
        ("reserve lot", 2, "150 150 150 150", 0, [0, 0, 15, 15]),
        ("reserve block", 3, "150 150 150 150", 0, [10, 10, 20, 10]),
        ("reserve while not on", 1, "150 - - -", 0, [10, 10, 0, 0]),
        ("reserve room up", 1, "180 181 150 150", 0, [20, 20, 0, 0]),
        ("reserve room down", 1, "110 109 150 150", 1, [10, 10, 0, 0]),
        ("reserve room up", 3, "110 190 150 191", 2, [10, 10, 0, 10]),
        ("reserve room down", 3, "110 190 150 109", 2, [10, 10, 0, 10]),
    ],
)
def test_an_offer_that_breaks_one_rule(rule, step, text, product, amounts):
    offers = np.zeros((3, 4))
    offers[product] = amounts
    verdict = judge(text, offers=offers, reserves=(UP, DOWN, BOTH))
    assert [(each.rule, each.step) for each in verdict.violations] == [(rule, step)]
    assert verdict.accounts is None


def test_products_share_the_room_that_the_steps_limits_leave():
    offers = [[10] * 4, [10] * 4]
    verdict = judge("150 150 150 150", offers=offers, reserves=(UP, BOTH), p_max_mw=[200, 170, 169, 200])
    assert [(each.rule, each.step) for each in verdict.violations] == [("reserve room up", 2)]


def test_a_schedule_of_the_wrong_form_is_a_violation():
    assert judge("150", offers=[[10]]).violations[0].rule == "length"
    assert validate(make_problem([30]), Schedule([2], [150])).violations[0].rule == "type"


@pytest.mark.parametrize(
    ("kind", "used", "step"),
    [("starts", 2, 3), ("hours", 2, 4), ("energy_mwh", 200, 4), ("fuel_mwh", 860, 4), ("co2_t", 172, 4)],
)
def test_each_sum_is_allowed_up_to_its_cap(kind, used, step):
    unit = {"starts": (Start(power_mw=(50,), fuel_mwh=30),)}

    def capped(limit):
        changes = {"heat_factor": 2, "co2_t_per_mwh": 0.2, "caps": [Cap(sum=kind, limit=limit)]}
        return judge("/50 100 - /50 200", unit, step_minutes=30, **changes)

    assert capped(used).accounts.caps_used == pytest.approx((used,))
    assert [(each.rule, each.step) for each in capped(used - 0.001).violations] == [(f"cap on {kind}", step)]


def test_a_cap_holds_in_each_period_and_a_start_counts_in_its_first_step():
    unit, caps = {"starts": (Start(power_mw=(50,)),)}, [Cap(sum="starts", limit=1, per="day")]
    assert judge("- - - /50 100 - /50 100", unit, step_minutes=360, caps=caps).accounts.caps_used == (1, 1)
    assert judge("/50 100 - /50 100 - - -", unit, step_minutes=360, caps=caps).violations[0].step == 3


def test_a_power_within_its_tolerance_does_not_break_a_cap():
    caps = [Cap(sum="energy_mwh", limit=300), Cap(sum="fuel_mwh", limit=600)]
    assert judge("150.0000009 150.0000009", caps=caps).valid
    assert not judge("150.00001 150", caps=caps).valid
