"""CBC as a child process, HiGHS in this one, and whatever else PuLP finds."""

import os
import shutil
import subprocess
import sys
import tempfile
import threading
from dataclasses import replace
from importlib.util import find_spec

import highspy
import psutil
import pulp
import pytest

import ucbench
from tests.helpers import ROOT, make_problem, make_unit
from tests.solvers import soak
from tests.solvers.milp.models import SIMPLE, loose_problems, matrix_of, optimum, relaxed_revenue
from ucbench.solvers.milp.backends import highs, installed, mps

posix_only = pytest.mark.skipif(os.name != "posix", reason="the stand-in is a script")
needs_gurobi = pytest.mark.skipif(not find_spec("gurobipy"), reason="needs the extra `backends`")
needs_scip = pytest.mark.skipif(not find_spec("pyscipopt"), reason="needs the extra `backends`")
libraries = [pytest.param("GUROBI", marks=needs_gurobi), pytest.param("SCIP_PY", marks=needs_scip)]


def script(path, text):
    path.write_text(text, encoding="utf-8")
    path.chmod(0o755)
    return str(path)


@pytest.fixture
def cbc_on_the_path(tmp_path, monkeypatch):
    """It is what PuLP calls COIN_CMD."""
    shutil.copy(pulp.PULP_CBC_CMD.pulp_cbc_path, tmp_path / ("cbc.exe" if sys.platform == "win32" else "cbc"))
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)


@pytest.fixture
def temporary_folder(tmp_path, monkeypatch):
    folder = tmp_path / "Jörg's temp files"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


def test_highs_may_have_run_with_other_threads_before():
    for _ in range(2):
        highspy.Highs.resetGlobalScheduler(True)
        other = highspy.Highs()
        other.silent()
        other.setOptionValue("threads", 2)
        other.addVar(0, 1)
        assert other.run() == highspy.HighsStatus.kOk
        assert ucbench.solve(SIMPLE, "milp-highs").status == "optimal"


def test_a_highs_that_overruns_its_limit_is_left_with_its_best_answer_kept(monkeypatch):
    matrix, run, released = matrix_of(SIMPLE), highs._run, threading.Event()
    monkeypatch.setattr(highs, "_run", lambda model: (run(model), released.wait(60)))
    outcome = highs.Highs().branch(matrix, 1, 0)
    released.set()
    assert outcome.stopped
    assert -matrix.cost_of(outcome.values) == pytest.approx(optimum(SIMPLE))


def test_a_model_written_in_parts_is_the_same(monkeypatch):
    matrix = matrix_of(SIMPLE)
    whole = list(mps.mps_parts(matrix))
    monkeypatch.setattr(mps, "_LINES_AT_ONCE", 7)
    parts = list(mps.mps_parts(matrix))
    assert len(parts) > len(whole)
    assert "".join(parts) == "".join(whole)


def test_cbc_works_in_any_temporary_folder_and_leaves_it_empty(temporary_folder):
    assert ucbench.solve(SIMPLE, "milp").status == "optimal"
    assert not list(temporary_folder.iterdir())


@posix_only
@pytest.mark.parametrize(
    ("command", "status", "reason", "revenue"),
    [
        ("exec sleep 600", "time_limit", "before the gap was reached", 0),
        ("exit 3", "error", "exit code 3", None),
        ("echo cannot read", "error", "wrote no answer: cannot read", None),
    ],
)
def test_a_cbc_that_hangs_or_fails_leaves_nothing_behind(
    tmp_path, temporary_folder, monkeypatch, command, status, reason, revenue
):
    monkeypatch.setattr(
        pulp.PULP_CBC_CMD, "pulp_cbc_path", script(tmp_path / "cbc", f"#!/bin/sh\n{command}\n")
    )
    children = set(psutil.Process().children())
    solution = ucbench.solve(SIMPLE, "milp", time_limit=0.5 if status == "time_limit" else 60)
    assert (solution.status, solution.revenue_eur) == (status, revenue)
    assert reason in solution.reason
    assert set(psutil.Process().children()) <= children
    assert not list(temporary_folder.iterdir())


def test_a_cbc_for_another_processor_gives_way_to_one_on_the_path(tmp_path, monkeypatch, cbc_on_the_path):
    monkeypatch.setattr(pulp.PULP_CBC_CMD, "pulp_cbc_path", script(tmp_path / "foreign", "\0no program"))
    assert ucbench.solve(SIMPLE, "milp").status == "optimal"
    monkeypatch.setenv("PATH", "")
    solution = ucbench.solve(SIMPLE, "milp")
    assert solution.status == "error"
    assert "brew install cbc" in solution.reason


@pytest.mark.parametrize("backend", ["coin_cmd", *libraries])
def test_another_backend_that_pulp_finds(backend, cbc_on_the_path):
    problem = loose_problems()[0]
    for gap, status in [(0, "optimal"), (0.9, "within_gap")]:
        solution = ucbench.solve(problem, "milp", gap=gap, time_limit=60, milp_backend=backend)
        assert solution.status == status
        assert not soak.disagreement(solution, optimum(problem), exact=not gap)
    assert solution.bound_eur == pytest.approx(relaxed_revenue(problem))
    assert ucbench.solve(problem, "milp-paper", gap=0, milp_backend=backend).status == "optimal"
    unit = make_unit(starts=(replace(make_unit().starts[0], power_mw=(1,)),))
    infeasible = make_problem([50], unit, must_run=True)
    assert ucbench.solve(infeasible, "milp", milp_backend=backend).status == "infeasible"


def test_a_backend_that_may_not_have_got_the_gap_proves_only_its_relaxation(monkeypatch, cbc_on_the_path):
    monkeypatch.setattr(installed, "_GIVEN_THE_GAP", set())
    solution = ucbench.solve(loose_problems()[0], "milp", gap=0, milp_backend="COIN_CMD")
    assert (solution.status, solution.bound_eur) == (
        "feasible",
        pytest.approx(relaxed_revenue(solution.problem)),
    )


@needs_gurobi
def test_gurobi_gets_a_gap_of_nothing_and_one_thread(monkeypatch):
    seen, call = [], pulp.GUROBI.callSolver

    def noting(self, lp, callback=None):
        seen.append((lp.solverModel.Params.MIPGap, lp.solverModel.Params.Threads))
        call(self, lp, callback)

    monkeypatch.setattr(pulp.GUROBI, "callSolver", noting)
    ucbench.solve(SIMPLE, "milp-paper", gap=0, milp_backend="GUROBI")
    assert seen == [(pytest.approx(0, abs=1e-11), 1)]


@needs_scip
def test_scip_keeps_its_schedule_and_bound_when_it_stops_early(monkeypatch):
    problem = loose_problems()[0]

    def stopped_early(self, lp):
        lp.solverModel.setParam("limits/gap", 1e9)
        lp.solverModel.optimize()

    monkeypatch.setattr(pulp.SCIP_PY, "callSolver", stopped_early)
    solution = ucbench.solve(problem, "milp-paper", gap=0, milp_backend="SCIP_PY")
    assert solution.status == "feasible"
    assert solution.revenue_eur <= optimum(problem) + 1e-6 < solution.bound_eur


@posix_only
@needs_gurobi
def test_gurobis_command_gets_a_relaxation_the_gap_and_one_thread(tmp_path, monkeypatch):
    """The wheel has no `gurobi_cl`, so a script does its job with the library."""
    stand_in = f"""#!{sys.executable}
import sys
if sys.argv[1:]:
    import gurobipy
    model, settings = gurobipy.read(sys.argv[-1]), dict(each.split("=") for each in sys.argv[1:-1])
    with open({str(tmp_path / "calls")!r}, "a") as file:
        print(model.IsMIP, settings["Threads"], float(settings["MIPGap"]) < 1e-11, file=file)
    model.Params.MIPGap = float(settings["MIPGap"])
    model.optimize()
    if model.SolCount:
        model.write(settings["ResultFile"])
"""
    script(tmp_path / "gurobi_cl", stand_in)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    solution = ucbench.solve(loose_problems()[0], "milp", gap=0, milp_backend="GUROBI_CMD")
    assert (solution.status, solution.revenue_eur) == ("optimal", pytest.approx(optimum(solution.problem)))
    calls = (tmp_path / "calls").read_text().splitlines()
    assert (calls[0], calls[-1]) == ("0 1 True", "1 1 True")


@posix_only
def test_whatever_a_library_prints_stays_off_standard_output():
    program = """
import ctypes, os
from ucbench.solvers.milp.backends.quiet import stdout_diverted
print("before")
with stdout_diverted():
    print("Python"), ctypes.CDLL(None).puts(b"C"), os.system("echo child")
print("after")
"""
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert (done.stdout.split(), sorted(done.stderr.split())) == (
        ["before", "after"],
        ["C", "Python", "child"],
    )


@needs_gurobi
def test_gurobis_banner_stays_off_standard_output(capfd):
    assert ucbench.solve(SIMPLE, "milp", milp_backend="GUROBI").status == "optimal"
    with pytest.raises(ucbench.InputError, match="GUROBI"):
        ucbench.solve(SIMPLE, "milp", milp_backend="simplex")
    assert not capfd.readouterr().out


def test_an_unknown_backend_is_bad_input():
    with pytest.raises(ucbench.InputError, match=r"no solver 'simplex'; installed are .*HiGHS"):
        ucbench.solve(SIMPLE, "milp", milp_backend="simplex")
