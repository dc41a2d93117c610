"""What only the MILPs have: bounds, honest statuses, a child process and other backends."""

import os
import shutil
import sys
import tempfile
from dataclasses import replace

import highspy
import numpy as np
import psutil
import pulp
import pytest

import ucbench
from tests.helpers import make_problem, make_unit
from tests.solvers import soak
from tests.solvers.instances import random_problem
from ucbench.model.unit import PolynomialCurve
from ucbench.solvers.milp import search, sweeps
from ucbench.solvers.milp.deadline import Deadline
from ucbench.solvers.milp.formulation import Formulation
from ucbench.solvers.milp.highs import Highs
from ucbench.solvers.milp.matrix import Outcome

both = pytest.mark.parametrize("solver", ["milp", "milp-highs"])
posix_only = pytest.mark.skipif(os.name != "posix", reason="the stand-in for CBC is a script")
SIMPLE = make_problem([50, 10, 50], make_unit(ramp_up_mw=30))


def optimum(problem):
    return ucbench.solve(problem, "dp").revenue_eur


@pytest.fixture(scope="module")
def loose():
    """Problems whose relaxation lies clearly above the optimum, so that a solver has to branch."""
    found = []
    for seed in range(400):
        problem = random_problem(seed, 20, curve="linear")
        if best := optimum(problem):
            matrix = Formulation(problem, Deadline(None)).program.matrix()
            if -matrix.least_cost(Highs().relax(matrix, 60).duals) > best + 0.002 * abs(best) > 0:
                found.append(problem)
        if len(found) == 3:
            return found
    pytest.fail("no such problems among the seeds")


@both
def test_a_stop_by_gap_is_never_optimal(solver, loose):
    for problem in loose:
        stopped, proven = ucbench.solve(problem, solver, gap=0.9), ucbench.solve(problem, solver, gap=0)
        assert stopped.status == "within_gap"
        assert 0 < stopped.gap <= 0.9
        assert not soak.disagreement(stopped, optimum(problem), exact=False)
        assert proven.status == "optimal"
        assert not soak.disagreement(proven, optimum(problem), exact=True)


@both
def test_tangents_alone_prove_no_optimum(solver):
    problem = make_problem([43], make_unit(curve=PolynomialCurve(0, 1, 0.01)))
    solution = ucbench.solve(problem, solver, gap=0.5)
    assert solution.status == "within_gap"
    assert solution.revenue_eur + 1 < optimum(problem) < solution.bound_eur


@both
def test_the_time_limit_covers_building(solver):
    solution = ucbench.solve(make_problem([50] * 35040), solver, time_limit=0.01)
    assert (solution.status, solution.revenue_eur, solution.bound_eur) == ("time_limit", None, None)
    assert solution.phases_s["build"] > solution.phases_s["solve"] == 0


def test_a_stop_by_time_keeps_the_best_schedule_and_bound(loose, monkeypatch):
    branch = Highs.branch
    monkeypatch.setattr(Highs, "branch", lambda *a: Outcome(values=branch(*a).values, stopped=True))
    solution = ucbench.solve(loose[0], "milp-highs", gap=0)
    assert solution.status == "time_limit"
    assert solution.revenue_eur == pytest.approx(optimum(loose[0]))
    assert solution.bound_eur > solution.revenue_eur + 0.01


@pytest.mark.parametrize(("stopped", "status"), [(True, "time_limit"), (False, "no_solution")])
def test_a_fractional_answer_gets_no_revenue(loose, monkeypatch, stopped, status):
    def relaxed_only(self, matrix, seconds, gap):
        return Outcome(values=self.relax(matrix, seconds).values, stopped=stopped)

    monkeypatch.setattr(Highs, "branch", relaxed_only)
    solution = ucbench.solve(loose[0], "milp-highs")
    assert (solution.status, solution.revenue_eur, solution.schedule) == (status, None, None)
    assert solution.bound_eur > optimum(loose[0])


def test_round_off_beyond_the_validators_tolerance_is_cleaned(monkeypatch):
    relax = Highs.relax

    def noisy(self, matrix, seconds):
        outcome = relax(self, matrix, seconds)
        return replace(
            outcome, values=outcome.values + np.where(matrix.integer, 1e-7, 1e-5 * (matrix.upper > 1))
        )

    monkeypatch.setattr(Highs, "relax", noisy)
    solution = ucbench.solve(SIMPLE, "milp-highs")
    assert solution.revenue_eur == pytest.approx(optimum(SIMPLE), abs=0.001)


def test_any_duals_give_a_true_bound():
    matrix = Formulation(SIMPLE, Deadline(None)).program.matrix()
    duals, noise = (
        Highs().relax(matrix, 60).duals,
        np.random.default_rng(0).normal(size=(200, len(matrix.rhs))),
    )
    assert -matrix.least_cost(duals) == pytest.approx(optimum(SIMPLE))
    assert min(-matrix.least_cost(duals + each) for each in noise) >= optimum(SIMPLE)


@both
def test_the_sweeps_are_right_even_with_far_too_short_windows(solver, monkeypatch):
    monkeypatch.setattr(sweeps, "overlap_for", lambda unit: 3)
    monkeypatch.setattr(search, "_OVERLAPS_AT_ONCE", 1)
    for seed in range(12):
        problem = random_problem(seed, 20 + seed)
        assert not soak.disagreement(ucbench.solve(problem, solver, gap=0), optimum(problem), exact=True), (
            seed
        )


@both
def test_the_sweeps_alone_close_the_gap_on_a_long_horizon(solver, monkeypatch):
    monkeypatch.setattr(sweeps, "_LEAST_OVERLAP", 20)
    monkeypatch.delattr(search.Search, "_relax")
    problem = make_problem(20 + 15 * np.sin(np.arange(230) / 3), make_unit(ramp_up_mw=30, min_up_steps=4))
    solution = ucbench.solve(problem, solver)
    assert (solution.status, solution.revenue_eur) == ("optimal", pytest.approx(optimum(problem)))


def test_highs_may_have_run_with_other_threads_before():
    for _ in range(2):
        highspy.Highs.resetGlobalScheduler(True)
        other = highspy.Highs()
        other.silent()
        other.setOptionValue("threads", 2)
        other.addVar(0, 1)
        assert other.run() == highspy.HighsStatus.kOk
        assert ucbench.solve(SIMPLE, "milp-highs").status == "optimal"


@pytest.fixture
def temporary_folder(tmp_path, monkeypatch):
    folder = tmp_path / "Jörg's temp files"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


def test_cbc_works_in_any_temporary_folder_and_leaves_it_empty(temporary_folder):
    assert ucbench.solve(SIMPLE, "milp").status == "optimal"
    assert not list(temporary_folder.iterdir())


@posix_only
@pytest.mark.parametrize(
    ("script", "status", "reason"),
    [
        ("exec sleep 600", "time_limit", "before a schedule was found"),
        ("exit 3", "error", "exit code 3"),
        ("echo cannot read", "error", "wrote no answer: cannot read"),
    ],
)
def test_a_cbc_that_hangs_or_fails_leaves_nothing_behind(
    tmp_path, temporary_folder, monkeypatch, script, status, reason
):
    stand_in = tmp_path / "cbc"
    stand_in.write_text(f"#!/bin/sh\n{script}\n", encoding="ascii")
    stand_in.chmod(0o755)
    monkeypatch.setattr(pulp.PULP_CBC_CMD, "pulp_cbc_path", str(stand_in))
    children = set(psutil.Process().children())
    solution = ucbench.solve(SIMPLE, "milp", time_limit=0.5 if status == "time_limit" else 60)
    assert solution.status == status
    assert reason in solution.reason
    assert set(psutil.Process().children()) <= children
    assert not list(temporary_folder.iterdir())


def test_another_backend_that_pulp_finds(tmp_path, monkeypatch, loose):
    """A `cbc` on the path is what PuLP calls COIN_CMD."""
    shutil.copy(pulp.PULP_CBC_CMD.pulp_cbc_path, tmp_path / ("cbc.exe" if sys.platform == "win32" else "cbc"))
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    for gap, status in [(0, "optimal"), (0.9, "within_gap")]:
        solution = ucbench.solve(loose[0], "milp", gap=gap, time_limit=60, milp_backend="coin_cmd")
        assert solution.status == status
        assert not soak.disagreement(solution, optimum(loose[0]), exact=not gap)
    infeasible = make_problem(
        [50], make_unit(starts=(replace(make_unit().starts[0], power_mw=(1,)),)), must_run=True
    )
    assert ucbench.solve(infeasible, "milp", milp_backend="COIN_CMD").status == "infeasible"


def test_an_unknown_backend_is_bad_input():
    with pytest.raises(ucbench.InputError, match=r"no solver 'simplex'; installed are .*HiGHS"):
        ucbench.solve(SIMPLE, "milp", milp_backend="simplex")


def test_what_all_ways_out_of_a_window_earn_is_taken_out_of_its_costs():
    program = Formulation(make_problem([50] * 40), Deadline(None)).program
    matrix = program.matrix()
    # At the end of step 29 the unit is on, has just stopped, or is ready to start.
    anywhere = np.array([each.name in ("on_29", "stop_29", "ready_0_stock_29") for each in program.columns])
    part, _, columns = matrix.window(10, 30, np.zeros(len(matrix.cost)))
    prices = -1e7 * anywhere[columns]
    lowered = replace(part, cost=part.cost + prices).reduced(sweeps._common_level(part, prices, 20))
    assert abs(lowered).max() == pytest.approx(abs(part.cost).max())
