"""Schedules of systems that just keep a rule, and that just do not. A MWh costs 20."""

from dataclasses import replace

import pytest

from tests.helpers import make_problem
from tests.systems import make_schedule, make_system, on_at
from ucbench import InputError, validate_system
from ucbench.model.caps import Cap
from ucbench.model.unit import Initial, Start, Stop


def broken(system, schedule):
    return [(each.step, each.rule) for each in validate_system(system, schedule).violations]


def test_the_cost_is_that_of_the_units_and_the_penalties():
    system = make_system(
        [400, 150, 60],
        {"starts": (Start(cost_eur=700),)},
        reserve=[0, 80, 0],
        wind=[50, 90, 0],
        shortage_eur_per_mwh=1000,
        surplus_eur_per_mwh=5,
        reserve_eur_per_mw_h=30,
    )
    accounts = validate_system(system, make_schedule([[200, 130, 100]], [[0, 70, 0]], [50, 20, 0])).accounts
    assert (accounts.shortage_mwh, accounts.surplus_mwh, accounts.reserve_shortfall_mw_h) == (150, 40, 10)
    assert (accounts.curtailed_mwh, accounts.starts) == (70, 1)
    assert accounts.cost_eur == pytest.approx(430 * 20 + 700 + 150_000 + 200 + 300)


@pytest.mark.parametrize("miss", [-0.001, 0.001])
def test_the_demand_is_met_exactly(miss):
    system = make_system([150, 150])
    assert broken(system, make_schedule([[150, 150]])) == []
    assert broken(system, make_schedule([[150, 150 + miss]])) == [(1, "demand")]


def test_a_penalty_allows_only_the_miss_that_it_names():
    system = make_system([150], reserve=10, shortage_eur_per_mwh=1)
    assert broken(system, make_schedule([[140]], [[10]])) == []
    assert broken(system, make_schedule([[160]], [[10]])) == [(0, "demand")]
    assert broken(system, make_schedule([[150]], [[9.99]])) == [(0, "system reserve")]


HOT_AND_COLD = (Start(name="hot", limit_mw=170), Start(name="cold", after_steps=3, limit_mw=130))


@pytest.mark.parametrize(
    ("unit", "power", "state", "most"),
    [
        ({"series": {"p_max_mw": [200, 160]}}, [120, 120], None, [80, 40]),
        ({"ramp_up_mw": 30, "initial": on_at(110)}, [120, 100], None, [20, 50]),
        ({"stop": Stop(limit_mw=140)}, [120, 0, 120], None, [20, 0, 80]),
        ({"ramp_down_mw": 125, "initial": on_at(120)}, [120, 0], None, [5, 0]),
        ({"starts": HOT_AND_COLD, "initial": Initial(steps=1)}, [0, 120], None, [0, 50]),
        ({"starts": HOT_AND_COLD, "initial": Initial(steps=2)}, [0, 120], None, [0, 10]),
        ({"starts": HOT_AND_COLD, "initial": on_at(120)}, [0, 0, 120], None, [0, 0, 50]),
        ({"starts": (Start(power_mw=(90,)),), "ramp_up_mw": 45}, [90, 120], [1, 2], [0, 15]),
        (
            {"starts": (Start(power_mw=(90,)),), "ramp_up_mw": 45, "series": {"p_max_mw": [80, 200]}},
            [80, 120],
            [1, 2],
            [0, 5],
        ),
    ],
)
def test_reserve_keeps_every_upper_limit_of_the_power(unit, power, state, most):
    system, states = make_system(power, unit), state and [state]
    assert broken(system, make_schedule([power], [most], state=states)) == []
    for step in range(len(most)):
        more = [each + 0.01 * (at == step) for at, each in enumerate(most)]
        assert broken(system, make_schedule([power], [more], state=states)) == [(step, "spinning reserve")]


def test_a_negative_reserve_and_a_renewable_beyond_its_band_are_breaches():
    system = make_system([150], wind=[40])
    assert broken(system, make_schedule([[109]], wind=[41])) == [(0, "renewable band")]
    assert (0, "spinning reserve") in broken(system, make_schedule([[110]], [[-1]], [40]))


def test_a_breach_of_a_units_own_rule_names_the_unit():
    system = make_system([250], {}, {})
    (violation,) = validate_system(system, make_schedule([[200], [50]])).violations
    assert (violation.rule, violation.message[:4]) == ("power band", '"B":')


def test_a_malformed_schedule_is_a_violation():
    system = make_system([150, 150])
    assert broken(system, make_schedule([[150]])) == [(0, "length")]
    assert broken(system, make_schedule([[150, 150]], [[0, float("nan")]])) == [(1, "power")]


def test_what_a_system_cannot_hold_is_refused_by_name():
    system = make_system([150, 150])
    (unit,) = system.units
    for units, words in (
        ([replace(unit, caps=(Cap(sum="hours", limit=1),))], r"cannot have caps"),
        ([unit, unit], 'named "A"'),
        ([unit, make_problem([0])], "another horizon"),
        ([unit.with_prices(5)], "prices of power"),
    ):
        with pytest.raises(InputError, match=words):
            replace(system, units=units)
