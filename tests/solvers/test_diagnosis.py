from dataclasses import replace

import pytest

import ucbench
from tests.helpers import make_problem, make_unit
from tests.solvers.instances import random_problem
from ucbench import State
from ucbench.model.chp import Chp
from ucbench.model.unit import Initial, Mode, PolynomialCurve, Start, Stop, Switch, Unit
from ucbench.solvers.diagnosis import explain_infeasible

FULL = Initial(state=State.ON, power_mw=200)
LOW = Initial(state=State.ON, steps=1, power_mw=100)
SLOW_START = (Start(power_mw=(10, 20, 30)),)
LAST = [0, 0, 1]


@pytest.mark.parametrize(
    ("unit", "initial", "series", "demand", "cause"),
    [
        ({}, None, {"must_run": LAST, "p_max_mw": [200, 200, 0]}, "must run", "an outage"),
        (
            {},
            None,
            {"must_run": LAST, "p_max_mw": [200, 200, 90]},
            "must run",
            "(90) is below p_min_mw (100)",
        ),
        (
            {"min_down_steps": 5},
            Initial(steps=1),
            {"must_run": LAST},
            "must run",
            "down time bars a start until step 4",
        ),
        ({"starts": SLOW_START}, None, {"must_run": LAST}, "must run", "leads to on at step 3"),
        (
            {"ramp_up_mw": 10},
            LOW,
            {"must_run": LAST, "p_min_mw": [100, 100, 150]},
            "must run",
            "reaches only 130 MW",
        ),
        ({"min_up_steps": 9}, LOW, {"p_max_mw": [200, 200, 0]}, "outage", "up time bars a stop until step 8"),
        ({"ramp_down_mw": 10}, FULL, {"p_max_mw": [200, 200, 150]}, "power band", "leaves 170 MW or more"),
        (
            {"ramp_down_mw": 10},
            FULL,
            {"p_max_mw": [200, 200, 0]},
            "outage",
            "180 MW, and the stop allows 100",
        ),
        ({"stop": Stop(power_mw=(3, 2, 1))}, FULL, {"p_max_mw": [200, 200, 0]}, "outage", "stop trajectory"),
        (
            {"starts": SLOW_START},
            Initial(state=State.STARTING, steps=1),
            {"p_max_mw": [200, 200, 50]},
            "power band",
            "a start has ended",
        ),
    ],
)
def test_it_names_the_time_and_the_rule(unit, initial, series, demand, cause):
    reason = explain_infeasible(make_problem([50] * 3, make_unit(**unit), initial, **series))
    assert reason.startswith(f"2024-01-01T02:00+00:00 (step 2): {demand}: ")
    assert cause in reason


SMALL = Mode(name="1x1", p_min_mw=100, p_max_mw=200, curve=PolynomialCurve(0, 2), chp_max_mw=50)
LARGE = replace(SMALL, name="2x1", p_min_mw=250, p_max_mw=400, chp_max_mw=90)
UP, DOWN = Switch(from_mode=0, to_mode=1), Switch(from_mode=1, to_mode=0)
IN_LARGE = Initial(state=State.ON, steps=1, power_mw=300, mode=1)
HIGH, CUT = {"p_min_mw": [0, 0, 300], "must_run": LAST}, {"p_max_mw": [400, 400, 0]}


def duty(heat_mw, power_to_heat=0):
    return Chp(demand_mw=[0, 0, heat_mw], power_loss=0.2, power_to_heat=power_to_heat, must_supply=True)


@pytest.mark.parametrize(
    ("large", "switches", "initial", "changes", "cause"),
    [
        (
            {"min_down_steps": 9},
            (UP,),
            replace(LOW, down_steps=(0, 2)),
            HIGH,
            "down time of mode '2x1' bars the transition from mode '1x1' to mode '2x1' until step 7",
        ),
        ({}, (replace(UP, power_mw=(210,) * 3),), LOW, HIGH, "has 210 MW, which is below p_min_mw (300)"),
        ({}, (UP,), IN_LARGE, CUT, "mode '2x1' has no stop"),
        (
            {"min_up_steps": 6},
            (DOWN,),
            IN_LARGE,
            CUT,
            "the minimum up time of mode '2x1' bars the transition",
        ),
        ({}, (UP,), LOW, {"chp": duty(95)}, "must supply 95 MW, but in mode '1x1' it can deliver only 50 MW"),
        ({}, (UP,), LOW, {"chp": duty(90, 4.8)}, "that heat takes a load of 450 MW, and 400 is the most"),
    ],
)
def test_it_names_the_mode_and_the_heat(large, switches, initial, changes, cause):
    unit = Unit.of_modes((SMALL, replace(LARGE, **large)), switches=switches)
    problem = replace(make_problem([50] * 3, unit, initial), **changes)
    assert "(step 2): " in explain_infeasible(problem)
    assert cause in explain_infeasible(problem) == ucbench.solve(problem).reason


@pytest.mark.parametrize(("rules", "count"), [({}, 400), ({"modes": True, "chp": True}, 200)])
def test_the_time_is_the_first_that_an_exact_solver_cannot_pass(rules, count):
    infeasible = 0
    for seed in range(count):
        problem = random_problem(seed, longest=2 + seed % 9, curve="linear", **rules)
        reason = explain_infeasible(problem)
        if not reason:
            assert ucbench.solve(problem, "dp").status == "optimal", seed
            continue
        infeasible += 1
        step = int(reason.split("(step ")[1].split(")")[0])
        assert not reason.endswith("but ")
        assert ucbench.solve(problem.head(step + 1), "dp").status == "infeasible", seed
        assert step == 0 or ucbench.solve(problem.head(step), "dp").status == "optimal", seed
    assert infeasible > 25
