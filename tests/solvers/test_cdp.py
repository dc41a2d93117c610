import math

import pytest

import ucbench
from tests.helpers import make_problem, make_unit
from ucbench import State
from ucbench.model.unit import Initial
from ucbench.solvers.cdp import solver


def powers(problem, grid_mw):
    return ucbench.solve(problem, "cdp", grid_mw=grid_mw).schedule.power_mw.tolist()


def test_the_grid_runs_up_from_p_min_and_includes_p_max():
    assert powers(make_problem([50] * 5, make_unit(ramp_up_mw=39)), 30) == [100, 130, 160, 190, 200]
    assert powers(make_problem([50] * 5, make_unit(ramp_up_mw=40)), 30) == [100, 130, 160, 200, 200]


def test_the_first_ramp_is_from_the_true_initial_power():
    problem = make_problem([50] * 2, make_unit(ramp_up_mw=25), Initial(state=State.ON, power_mw=114.9))
    assert powers(problem, 10) == [130, 150]


def test_too_coarse_a_grid_finds_nothing_and_proves_nothing():
    problem = make_problem([50], p_min_mw=121, p_max_mw=129, must_run=True)
    solution = ucbench.solve(problem, "cdp")
    assert (solution.status, solution.reason) == ("no_solution", "no schedule keeps to a grid of 10 MW")
    assert powers(problem, 5) == [125]


@pytest.mark.parametrize("grid_mw", [0, -1, math.nan, math.inf, 1e-7, 1e-320])
def test_an_absurd_grid_is_refused(grid_mw):
    with pytest.raises(ucbench.InputError, match="grid"):
        ucbench.solve(make_problem([50] * 96), "cdp", grid_mw=grid_mw)


def test_the_counters_are_the_states_and_their_transitions():
    # Three levels that all reach each other and may stop; off for 0 or more steps, and from there a start.
    counters = ucbench.solve(make_problem([50] * 4), "cdp", grid_mw=50).counters
    assert counters == {"states": 4 * (3 + 2), "transitions_evaluated": 4 * (9 + 3 + 2 + 1)}


def test_it_pauses_for_the_time_limit_without_losing_its_place(monkeypatch):
    problem = make_problem([50, 10, 10, 10, 50], make_unit(min_up_steps=2))
    monkeypatch.setattr(solver, "_TRANSITIONS_A_CALL", 1)
    assert powers(problem, 10) == [200, 100, 0, 0, 200]
    assert ucbench.solve(problem, "cdp", time_limit=1e-9).status == "time_limit"
