import pytest

import ucbench
from tests.helpers import make_problem, make_unit
from tests.solvers.instances import random_problem
from ucbench import State
from ucbench.model.unit import Initial, Start, Stop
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


def test_the_time_is_the_first_that_an_exact_solver_cannot_pass():
    infeasible = 0
    for seed in range(600):
        problem = random_problem(seed, longest=2 + seed % 9)
        reason = explain_infeasible(problem)
        if not reason:
            assert ucbench.solve(problem, "dp").status == "optimal", seed
            continue
        infeasible += 1
        step = int(reason.split("(step ")[1].split(")")[0])
        assert not reason.endswith("but ")
        assert ucbench.solve(problem.head(step + 1), "dp").status == "infeasible", seed
        assert step == 0 or ucbench.solve(problem.head(step), "dp").status == "optimal", seed
    assert infeasible > 40
