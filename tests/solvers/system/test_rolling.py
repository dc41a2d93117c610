"""Systems in rolling windows."""

import pytest

import ucbench
from tests.helpers import ROOT
from tests.systems import make_system, on_at
from ucbench.model.unit import PolynomialCurve, Start, Stop

DEAR = {"curve": PolynomialCurve(100.0, 5.0), "p_min_mw": 0.0}


@pytest.mark.parametrize("solver", ["lagrange", "milp-highs"])
def test_the_whole_schedule_is_valid_and_the_bound_true(solver):
    system = ucbench.load_system(ROOT / "configs/system/island.toml", steps=30)
    best = ucbench.solve(system, "milp-highs", gap=0).cost_eur
    rolled = ucbench.solve(system, solver, every="10h", look_ahead="8h", gap=0.05)
    assert rolled.counters["windows"] == 3
    assert rolled.bound_eur - 0.01 <= best <= rolled.cost_eur + 0.01
    assert (rolled.status == "within_gap") == (rolled.gap <= 0.05)
    assert 0.85 * best < rolled.bound_eur < rolled.cost_eur < 1.1 * best


def test_a_unit_that_held_reserve_at_a_seam_does_not_stop_right_after_it():
    holder = {"stop": Stop(limit_mw=100), "initial": on_at(100)}
    system = make_system([100, 100, 100], holder, reserve=[50, 0, 0], wind=[0, 100, 100])
    solution = ucbench.solve(system, every=1, look_ahead=0)
    assert solution.schedule.power_mw.tolist() == [[100, 100, 0]]


def test_a_start_that_is_clipped_at_a_seam():
    unit = {"starts": (Start(power_mw=(90,)),), "ramp_up_mw": 40, "series": {"p_max_mw": [70, 200, 200]}}
    solution = ucbench.solve(make_system([70, 200, 200], unit, DEAR), every=1, look_ahead=1)
    assert solution.schedule.power_mw[0].tolist() == pytest.approx([70, 110, 150])


def test_a_dead_end_is_decided_again():
    system = make_system([150, 100, 150], {"min_down_steps": 2, "initial": on_at(150)}, wind=[0, 100, 0])
    assert ucbench.solve(system, every=1, look_ahead=0).cost_eur == pytest.approx(400 * 20)


def test_a_look_ahead_needs_a_period():
    with pytest.raises(ucbench.InputError, match="--every"):
        ucbench.solve(make_system([150]), look_ahead="1d")
