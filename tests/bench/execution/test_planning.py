"""What a run decides as it goes, on workers that are stand-ins with known times."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from tests.helpers import make_problem
from tests.report.records import make_cell
from ucbench import Status
from ucbench.bench.execution.growth import extra_problem, extra_steps
from ucbench.bench.isolation.messages import Reply
from ucbench.bench.records.record import Sample
from ucbench.bench.records.store import write_record

STEPS = 8400


@pytest.fixture
def run(lab, monkeypatch):
    """Runs with `sample(solver, steps)` in place of each solve, and gives the outcome and the record."""
    lab.prices("prices.csv", hours=STEPS)
    answers, solved = [], []

    class Worker:
        def __init__(self, kind, solver, reuse):
            self.solver = solver

        def warm_up(self, *_):
            return None

        def solve(self, purpose, problem, *_):
            self.steps = problem.steps if problem else self.steps
            solved.append((self.solver, self.steps))
            sample = answers[-1](self.solver, self.steps)
            return Reply(sample=sample, refused=sample.status == Status.ERROR)

    nothing = dict.fromkeys(("check", "release", "discard", "abort", "close"), lambda *_: None)
    monkeypatch.setattr(
        "ucbench.bench.execution.local.WorkerPool", lambda: SimpleNamespace(acquire=Worker, **nothing)
    )

    def go(sample, solvers, *more):
        answers.append(sample)
        solved.clear()
        horizons = ("--horizons", f"96,672,{STEPS}", "--name", "r", "--no-report")
        outcome = lab.cli("run", "unit.toml", "--solvers", solvers, *horizons, *more)
        assert outcome.code == 0, outcome.err
        return SimpleNamespace(out=outcome.out, record=lab.record(), solved=list(solved))

    return go


def taking(seconds):
    def sample(solver, steps):
        time_s = seconds(solver, steps)
        if time_s > 60:
            return Sample(status=Status.TIME_LIMIT)
        return Sample(status=Status.OPTIMAL, time_s=time_s, revenue_eur=steps)

    return sample


LINEAR = taking(lambda solver, steps: steps * {"dpsp": 1e-7, "dp": 1e-6, "cdp": 1e-5}.get(solver, 3e-3))


def test_extra_horizons_give_every_claim_a_verdict_and_stay_out_of_the_results(run):
    done = run(LINEAR, "milp,cdp,dp,dpsp")
    assert "not enough data" not in done.out and done.out.count("exponent 1.00") == 4
    assert {cell.steps for cell in done.record.cells} == {96, 672, STEPS}
    for name in ("results.csv", "tables/comparison.csv"):
        assert len(Path("results/r", name).read_text(encoding="utf-8").splitlines()) == 1 + 12
    slow, quick = ([c for c in done.record.extra_cells if c.solver == name] for name in ("milp", "dpsp"))
    assert [(cell.steps // 168, len(cell.samples)) for cell in slow] == [
        (n, 1) for n in (1, 8, 10, 13, 16, 20, 25, 32)
    ]
    turns = [steps // 168 for name, steps in done.solved if name == "milp"][-7:]
    assert turns == [8, 13, 20, 32, 25, 16, 10]
    assert [len(cell.samples) for cell in done.record.cells[-7:]] == [7, 7, 7, 1, 7, 28, 28]
    assert len(quick) > 20 and {len(cell.samples) for cell in quick} == {7} and quick[-1].steps == 3 * STEPS


def test_a_slow_solvers_extra_horizons_take_about_as_long_as_its_longest():
    steps = extra_steps([make_cell("milp", 35040, [24])], week=672, budget_s=6)
    assert 35040 < sum(steps) < 1.2 * 35040 and max(steps) > 5 * min(steps[1:]) >= 5 * 2016


def test_they_stop_at_the_time_limit(run):
    assert len(run(taking(lambda solver, steps: 25), "milp").record.extra_cells) == 3


def test_they_repeat_a_week_from_the_whole_horizon_and_keep_the_hour_of_the_week():
    whole = make_problem(range(8760), fuel_eur_per_mwh=range(8760))
    problem = extra_problem(whole, 504, "milp")
    prices = problem.price_eur_per_mwh
    assert (prices % 168 == np.arange(504) % 168).all() and (problem.fuel_eur_per_mwh == prices).all()
    assert (prices.reshape(3, 168) == prices[:168]).all()
    moving = extra_problem(whole, 3 * 8736, "dp").price_eur_per_mwh
    assert (np.sort(moving[-8736:]) == np.arange(8736)).all() and (moving[:168] == prices[:168]).all()
    assert len(set(prices // 730)) == 7 and prices.mean() == pytest.approx(8760 / 2, rel=0.02)


@pytest.mark.parametrize("fixed", [3000, -100])
def test_neither_a_fixed_cost_nor_easy_ends_bend_the_exponent(run, fixed):
    assert "exponent 1.00 ± 0.00" in run(taking(lambda solver, steps: abs(fixed + steps) * 1e-6), "dpsp").out


def test_a_flag_turns_them_off_and_resume_adds_only_those_that_are_missing(run):
    done = run(LINEAR, "dp,dpsp", "--no-extra-horizons")
    assert not done.record.extra_cells
    done.record.complete, done.record.extra_cells = False, [make_cell("dp", 500, revenue=500)]
    write_record(done.record, Path("results/r"))
    assert {solver for solver, _ in run(LINEAR, "dp,dpsp", "--resume").solved} == {"dpsp"}


@pytest.mark.parametrize("horizons", [(96,), (96, 672, 5375)])
def test_there_are_none_where_they_would_be_too_short_for_a_verdict(horizons):
    assert extra_steps([make_cell(steps=steps) for steps in horizons], week=672, budget_s=6) == []


@pytest.mark.parametrize("jobs", [1, 2])
def test_after_a_limit_only_the_papers_milp_is_not_tried(run, jobs):
    done = run(taking(lambda solver, steps: (steps / 200) ** 4), "milp-paper,milp", "--jobs", jobs)
    assert [cell.status for cell in done.record.cells[2:]] == [
        "time_limit",
        "time_limit",
        "not_tried",
        "time_limit",
    ]
    assert ("milp-paper", STEPS) not in done.solved
    assert done.record.cells[4].reason == "it hit the time limit at 672 steps"
    assert "milp-paper is not tried from 8,400 steps on" in done.out and "unlike machines" not in done.out
    assert done.out.count("exponent 4.00") == 2
    assert all(24 <= cell.steps < 672 and cell.time_s for cell in done.record.extra_cells)


@pytest.mark.parametrize(("bound", "stored"), [(110, [110] * 3), (None, [])])
def test_an_unproven_relaxation_gives_table_5_its_bound_and_not_its_revenue(run, bound, stored):
    done = run(lambda *_: Sample(status=Status.FEASIBLE, time_s=1, revenue_eur=100, bound_eur=bound), "dpsp")
    assert [each.revenue_eur for each in done.record.upper_bounds] == stored


def test_a_study_measures_once_what_its_sweeps_have_in_common(run, lab):
    count = iter(range(1, 1000))
    run(taking(lambda solver, steps: next(count) / 100), "cdp")
    sweeps = ("--factors", "1,2", "--gaps", "0.02,0", "--grids", "10,5", "--solvers", "milp,cdp")
    assert lab.cli("sensitivity", "unit.toml", *sweeps, "--name", "s", "--no-report").code == 0
    times = {(cell.solver, *cell.varied.values()): cell.time_s for cell in lab.record("s").cells}
    assert (times["milp", 1], times["cdp", 1]) == (times["milp", 0.02], times["cdp", 10])
    assert len(times) == 8 and len(set(times.values())) == 6


@pytest.mark.parametrize(("more", "code"), [((), 0), (("--solvers", "cdp,dp"), 2), (("--grid-mw", 1), 2)])
def test_a_refusal_is_shown_as_such_and_is_bad_usage_only_where_the_solver_was_asked_for(
    run, lab, more, code
):
    run(lambda solver, steps: Sample(status=Status.ERROR) if solver == "cdp" else LINEAR(solver, steps), "dp")
    outcome = lab.cli("run", "unit.toml", "--horizons", 48, "--no-report", *more)
    assert outcome.code == code and "cdp refuses the problem" in outcome.out and "error" not in outcome.out
