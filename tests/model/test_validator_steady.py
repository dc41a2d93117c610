"""The validator checks a run in one piece where the band and costs are constant, and keeps its terms."""

from dataclasses import replace

import numpy as np
import pytest

from tests.helpers import make_problem, make_unit
from tests.model.test_validator import judge, schedule
from ucbench.model.schedule import Schedule, State
from ucbench.model.validator import validate


def test_one_step_in_another_state_is_found_anywhere_in_a_run():
    problem = make_problem([0] * 50, make_unit())
    for step in range(1, 50):
        states = np.zeros(50, np.int8)
        states[step] = State.STOPPING
        assert validate(problem, Schedule(states, np.zeros(50))).violations[0].step == step


@pytest.mark.parametrize("step", [1, 17, 39])
@pytest.mark.parametrize(
    ("usual", "odd", "rule"),
    [
        (100, 99.99, "power band"),
        (200, 200.01, "power band"),
        (150, 170.01, "ramp up"),
        (150, 119.99, "ramp down"),
        (150, np.nan, "power"),
    ],
)
def test_one_wrong_step_is_found_anywhere_in_a_run(step, usual, odd, rule):
    unit = make_unit(ramp_up_mw=20, ramp_down_mw=30)
    unit = replace(unit, starts=(replace(unit.starts[0], limit_mw=200),))
    plan, problem = schedule(f"{usual} " * 40), make_problem([30] * 40, unit)
    assert validate(problem, plan).valid
    plan.power_mw[step] = odd
    assert [(each.step, each.rule) for each in validate(problem, plan).violations][:1] == [(step, rule)]
    plan.power_mw[step] = usual
    assert validate(problem, plan).valid


def test_an_outage_of_the_whole_horizon_is_reported_at_its_first_step():
    verdict = judge("0 0 0", p_min_mw=0, series={"p_max_mw": 0})
    assert [(each.step, each.rule) for each in verdict.violations] == [(0, "outage")]


@pytest.mark.parametrize(("value", "kind"), [(256, np.int64), (4, np.int8), (-2, np.int8)])
def test_a_number_that_is_no_state(value, kind):
    plan = Schedule(np.array([0, value], kind), np.zeros(2))
    (violation,) = validate(make_problem([30, 30]), plan).violations
    assert (violation.step, violation.message) == (1, f"{value} is not a state")
