"""The sweep, with windows of a few steps so that short problems have many edges."""

from dataclasses import replace
from itertools import count

import numpy as np
import pytest

import ucbench
from tests.helpers import make_problem, make_unit
from tests.solvers import soak
from tests.solvers.instances import random_problem
from tests.solvers.milp.models import both, matrix_of, optimum
from ucbench.model.caps import Cap, Minimum
from ucbench.model.unit import Start
from ucbench.solvers.milp import program
from ucbench.solvers.milp.backends.highs import Highs
from ucbench.solvers.milp.matrix import Outcome
from ucbench.solvers.unit.milp.model import caps
from ucbench.solvers.unit.milp.model.formulation import Formulation
from ucbench.solvers.unit.milp.model.stages import StagedSearch
from ucbench.solvers.unit.milp.model.window import WindowSize
from ucbench.solvers.unit.milp.paper.formulation import PaperFormulation

STARTS = (Start(name="hot", cost_eur=100), Start(name="cold", after_steps=6, cost_eur=900, power_mw=(50,)))
WAVES = make_problem(
    20 + 15 * np.sin(np.arange(230) / 3), make_unit(ramp_up_mw=30, min_up_steps=4, starts=STARTS)
)


@pytest.fixture
def windows(monkeypatch):
    def set_size(kept, ahead, sweeps=None):
        """With `sweeps`, the search may use no other stage, and only so many sizes."""
        monkeypatch.setattr(WindowSize, "fitting", lambda problem: WindowSize(kept, ahead))
        monkeypatch.setattr(caps, "_LONGEST_ROW", ahead)
        if sweeps:
            monkeypatch.setattr(WindowSize, "pays_for", lambda size, steps: size.kept < kept * 2**sweeps)
            monkeypatch.delattr(StagedSearch, "_relax")

    return set_size


@both
def test_far_too_short_windows_give_right_answers(solver, windows):
    windows(4, 2)
    for seed in range(12 if solver == "milp-highs" else 3):
        problem = random_problem(seed, 20 + seed, sheet=seed % 2, reserves=seed % 3 == 1, curve="piecewise")
        assert not soak.disagreement(ucbench.solve(problem, solver, gap=0), optimum(problem), True), seed


@both
def test_one_sweep_closes_the_gap(solver, windows):
    windows(40, 20, sweeps=1)
    solution = ucbench.solve(WAVES, solver, gap=0)
    assert (solution.status, solution.revenue_eur) == ("optimal", pytest.approx(optimum(WAVES)))


def test_a_window_that_saw_too_little_is_joined_with_the_next(windows):
    """The start pays only by what comes beyond the first window's sight."""
    windows(10, 2, sweeps=1)
    unit = make_unit(ramp_up_mw=10, starts=(Start(cost_eur=500),))
    problem = make_problem([19] * 13 + [90] * 27, unit)
    solution = ucbench.solve(problem, "milp-highs", gap=0)
    assert (solution.status, solution.revenue_eur) == ("optimal", pytest.approx(optimum(problem)))


def test_a_cap_longer_than_any_window_is_priced(windows):
    problem = replace(WAVES, caps=[Cap(sum="energy_mwh", limit=12_000)])
    whole = ucbench.solve(problem, "milp-highs", gap=0.005)
    windows(40, 20, sweeps=1)
    swept = ucbench.solve(problem, "milp-highs", gap=0.03)
    assert swept.status == "within_gap"
    assert whole.revenue_eur <= swept.bound_eur < 0.9 * optimum(WAVES)
    assert swept.cap_prices_eur == pytest.approx(whole.cap_prices_eur, rel=0.3)


@pytest.mark.parametrize("shortfall", [None, 1, 50])
def test_a_minimum_longer_than_any_window_is_priced(windows, shortfall):
    problem = replace(WAVES, minimums=[Minimum(sum="energy_mwh", limit=36_000, shortfall_eur=shortfall)])
    best = ucbench.solve(problem, gap=0.001)
    windows(40, 20, sweeps=1)
    swept = ucbench.solve(problem, "milp-highs", gap=0.03)
    assert swept.status in ("optimal", "within_gap")
    assert best.revenue_eur - 0.01 <= swept.bound_eur < 0.99 * optimum(WAVES)
    assert swept.cap_prices_eur == pytest.approx(best.cap_prices_eur, rel=0.3)


def test_a_stopped_sweep_keeps_what_it_has_and_meets_a_later_must_run(windows, monkeypatch):
    windows(40, 20)
    problem = replace(WAVES, must_run=np.arange(230) // 10 == 20)
    relax, calls = Highs.relax, count()
    monkeypatch.setattr(Highs, "relax", lambda *a: relax(*a) if next(calls) < 3 else Outcome(stopped=True))
    solution = ucbench.solve(problem, "milp-highs")
    assert solution.status == "time_limit"
    assert 0.25 * optimum(problem) < solution.revenue_eur < optimum(problem) < solution.bound_eur


@pytest.mark.parametrize("formulation", [Formulation, PaperFormulation])
def test_repeated_rows_are_those_that_pulp_would_write(formulation, monkeypatch):
    ours = formulation is Formulation
    problems = [
        random_problem(seed, 50, sheet=ours and seed % 2, reserves=ours and seed % 3) for seed in range(24)
    ]
    problems += [random_problem(seed, 50, **soak.GROUPS["plant"]) for seed in range(4 * ours)]
    repeated = [matrix_of(problem, formulation).rows for problem in problems]
    monkeypatch.setattr(program, "_equal_stretches", lambda steps, *_: np.arange(steps))
    for seed, (problem, rows) in enumerate(zip(problems, repeated, strict=True)):
        written = matrix_of(problem, formulation).rows
        assert all(np.array_equal(vars(rows)[name], each) for name, each in vars(written).items()), seed
