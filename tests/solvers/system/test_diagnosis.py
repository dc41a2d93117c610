"""A system without a schedule gets its first failing step, the cause, the amount and advice that works."""

import re
from dataclasses import replace

import pytest

import ucbench
from tests.systems import make_system, on_at
from ucbench.model.system.problem import Penalties
from ucbench.model.unit import Initial

SLOW = {"ramp_up_mw": 20, "ramp_down_mw": 20, "initial": on_at(150)}
CASES = {
    "capacity": (make_system([150, 230, 260]), 1, "too little capacity", 30),
    "must run": (make_system([150, 70], {"series": {"must_run": True}}), 1, "too much minimum load", 30),
    "reserve": (make_system([150, 190], reserve=25), 1, "too little reserve", 15),
    "ramp up": (make_system([150, 150, 200, 200], SLOW), 2, "ramps", 30),
    "ramp before capacity": (make_system([150, 200, 200, 999], SLOW), 1, "ramps", 30),
    "ramped reserve": (make_system([150, 150], SLOW, reserve=[0, 45]), 1, "too little reserve", 25),
    "down time": (
        make_system([0, 150, 150], {"min_down_steps": 3, "initial": Initial(steps=1)}),
        1,
        "too little capacity, given",
        150,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_step_the_cause_the_amount_and_the_penalty(name):
    system, step, cause, amount = CASES[name]
    solution = ucbench.solve(system)
    assert solution.status == "infeasible"
    assert f"(step {step}): {cause}" in solution.reason
    assert float(re.search(r"([\d.]+) MW", solution.reason)[1]) == pytest.approx(amount, rel=0.02)
    advised = Penalties(**dict.fromkeys(re.findall(r"\w+_eur_\w+", solution.reason), 1000))
    assert ucbench.solve(replace(system.head(step + 1), penalties=advised)).schedule


def test_a_unit_without_a_schedule_of_its_own_is_named():
    stuck = {"min_up_steps": 9, "initial": replace(on_at(150), steps=1), "series": {"p_max_mw": [200, 0]}}
    reason = ucbench.solve(make_system([150, 150], {}, stuck)).reason
    assert reason.startswith('the unit "B"')
    assert "step 1" in reason
