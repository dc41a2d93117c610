"""The compiled loop over units and scenarios, and the rules that only the convex kernel's jobs have."""

from dataclasses import replace

import numpy as np
import pytest

import ucbench
from tests.helpers import make_problem, make_unit
from tests.solvers import soak_batch
from tests.solvers.instances import CURVES, random_problem
from ucbench.model.schedule import State
from ucbench.model.unit import Initial, PiecewiseCurve, Start, Stop
from ucbench.solvers.unit import choose, convex, general
from ucbench.solvers.unit.batch import Batch, Schedules, WorkSpace


def solved(problems, prices, *more, space=None, **named):
    out = Schedules.empty(len(problems), len(prices), reserve=True)
    Batch(problems).solve(space or WorkSpace(), out, np.array(prices, float), *more, **named)
    return out


def test_reserve_ramping_heat_and_ruled_out_states_against_the_grid():
    space = WorkSpace()
    assert not any(soak_batch.fault(seed, space) for seed in range(150))


def test_reserve_keeps_the_limits_of_the_start_the_ramp_and_the_stop():
    unit = make_unit(ramp_up_mw=30, starts=(Start(limit_mw=110),), stop=Stop(limit_mw=120))
    out = solved([make_problem([0] * 4, unit)], [19, 19, 19, -500], np.array([50.0, 5, 3, 0]))
    assert out.power[0].tolist() == [100, 100, 100, 0]
    assert out.reserve[0].tolist() == [10, 30, 20, 0]
    assert out.value[0] == pytest.approx(-300 + 500 + 150 + 60)


def test_power_rises_where_that_lifts_the_next_steps_reserve():
    initial = Initial(state=State.ON, power_mw=100)
    out = solved([make_problem([0] * 2, make_unit(ramp_up_mw=60), initial)], [19, 19], np.array([0.0, 5]))
    assert (out.power[0].tolist(), out.reserve[0].tolist()) == ([140, 100], [20, 100])


def test_a_row_depends_on_no_other_and_on_no_earlier_call():
    problems = [random_problem(seed, 48, curve=CURVES[seed % 3], longest=3 + seed) for seed in range(30)]
    prices, reserve, space = problems[1].price_eur_per_mwh, np.arange(48.0) % 5, WorkSpace()
    together = solved(problems, prices, reserve, space=space)
    assert np.isfinite(together.value).sum() > 20
    for row in np.flatnonzero(np.isfinite(together.value))[::-1]:
        for alone, place in (
            (solved(problems, prices, reserve, space=space, rows=[row]), row),
            (solved([problems[row]], prices, reserve), 0),
        ):
            assert all(
                (one[place] == all_[row]).all() for one, all_ in zip(alone[:4], together, strict=False)
            )


def test_only_the_chosen_rows_are_written():
    out, prices = Schedules.empty(3, 2), np.array([[30.0, 30], [40, 40], [50, 50]])
    out.value[:] = 7
    Batch([make_problem([0, 0])]).solve(WorkSpace(), out, prices, rows=slice(1, 2))
    assert out.value.tolist() == [7, 2 * 20 * 200, 7]


@pytest.mark.parametrize(
    "given", [{"prices": np.zeros(3)}, {"reserve_prices": np.array([0.0, -1])}, {"allowed": np.ones((3, 2))}]
)
def test_inputs_that_the_kernel_could_not_take_are_refused(given):
    with pytest.raises(ValueError, match=r"shape|below 0"):
        Batch([make_problem([0, 0])]).solve(
            WorkSpace(), Schedules.empty(2, 2), **{"prices": np.zeros(2)} | given
        )


def test_a_unit_that_is_not_convex_is_refused_by_name():
    unit = make_unit(name="Bent", curve=PiecewiseCurve(((100, 200), (150, 350), (200, 400))))
    with pytest.raises(ucbench.InputError, match=r"Bent: .* not convex"):
        Batch([make_problem([0], unit)])


def test_a_rule_that_no_kernel_declares_is_refused(monkeypatch):
    for kernel in (convex, general):
        monkeypatch.setattr(kernel, "COVERS", kernel.COVERS - {"ramping"})
    problem = replace(make_problem([30]), ramp_eur_per_mw=1)
    assert not choose.is_convex(problem)
    with pytest.raises(ucbench.InputError, match="do not cover a cost of ramping"):
        ucbench.solve(problem)
