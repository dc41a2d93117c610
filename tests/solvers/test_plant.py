"""The one form of the plant that the solvers read."""

import math
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from ucbench.model.problem import Problem
from ucbench.model.schedule import State
from ucbench.model.unit import Initial, Mode, PolynomialCurve, Start, Stop, Switch, Unit
from ucbench.solvers.unit.plant import ENDLESS, OFF, first_bands, plant_of, read_history

CURVE = PolynomialCurve(10, 2)
SMALL = Mode(name="1x1", p_min_mw=10, p_max_mw=20, curve=CURVE, ramp_up_mw=3, ramp_down_mw=4)
LARGE = replace(SMALL, name="2x1", p_min_mw=30, p_max_mw=50, min_up_steps=3, min_down_steps=6)
UNIT = Unit.of_modes(
    (SMALL, LARGE),
    min_up_steps=5,
    min_down_steps=2,
    starts=(
        Start(after_steps=0),
        Start(after_steps=4, mode=1, power_mw=(20, 40)),
        Start(after_steps=2, power_mw=(5, 25), heat_mw=(10, 50)),
        Start(after_steps=7),
    ),
    stop=Stop(power_mw=(8,)),
    switches=(Switch(from_mode=0, to_mode=1, power_mw=(27, 22)), Switch(from_mode=1, to_mode=0)),
)
PROBLEM = Problem(
    unit=UNIT,
    begin=datetime(2024, 1, 1, tzinfo=UTC),
    step_minutes=60,
    price_eur_per_mwh=[0] * 4,
    fuel_eur_per_mwh=1,
    co2_eur_per_t=0,
    markup_eur_per_mwh=0,
    om_eur_per_h=0,
    p_min_mw=0,
    p_max_mw=[50, 35, 50, 50],
    must_run=False,
)


def test_each_mode_has_its_own_ranges_of_downtime():
    found = [(each.number, each.target, each.shortest, each.longest) for each in plant_of(PROBLEM).starts]
    assert found == [(1, 1, 2, ENDLESS), (2, 0, 2, 6), (3, 0, 7, ENDLESS)]


def test_a_start_is_clipped_to_its_mode_and_to_the_step():
    plant = plant_of(PROBLEM)
    assert (plant.starts[1].planned, plant.starts[1].burnt) == ((5, 20), (10, 40))
    low, high = first_bands(plant, plant.starts[0])
    assert (low.tolist(), high.tolist()) == ([36, 36, 31, 36], [43, 43, 38, 43])


def test_a_switch_can_always_reach_the_nearest_end_of_a_band():
    up, down = plant_of(PROBLEM).switches
    assert (up.last_low, up.last_high, up.first_low, up.first_high) == (20, 31, 18, 30)
    assert (down.ramp_up, down.ramp_down, down.last_high) == (3, 10, math.inf)


@pytest.mark.parametrize(
    ("initial", "expected"),
    [
        (Initial(steps=1, down_steps=(1, 2)), (OFF, -1, 0, 0, (0, 4))),
        (Initial(state=State.STOPPING, steps=0), (OFF, 1, 0, 0, (0, 0))),
        (Initial(state=State.ON, steps=1, mode=1, power_mw=40, up_steps=4), (1, 0, 2, 1, (0, 0))),
        (Initial(state=State.STARTING, steps=1, start=1), (1, 1, 4, 6, (0, 0))),
        (Initial(state=State.SWITCHING, steps=1, mode=1, up_steps=2), (1, 1, 4, 3, (0, 0))),
    ],
)
def test_the_history_sets_the_clocks(initial, expected):
    found = read_history(PROBLEM, initial)
    assert (found.mode, found.arrival, found.may_leave, found.may_stop, found.may_enter) == expected
    assert plant_of(replace(PROBLEM, initial=initial)).history.arrival == found.arrival


def test_a_windows_history_meets_the_limits_of_its_own_steps():
    starting = Initial(state=State.STARTING, steps=1, start=1)
    assert [read_history(PROBLEM, starting, origin).first_high for origin in range(3)] == [43, 38, 43]
