"""`ucbench solve` and `ucbench init`, the plot, and the example configs."""

import json
import subprocess
import sys

import numpy as np
import polars as pl
import pytest

import ucbench
from tests.helpers import ROOT, make_problem, make_unit
from ucbench.inputs.examples import EXAMPLES
from ucbench.model.load_points import marginal_costs
from ucbench.model.schedule import State
from ucbench.model.unit import PiecewiseCurve, PolynomialCurve
from ucbench.report.plots.schedule_plot import schedule_figure
from ucbench.solvers.answer import Answer

# 200 MW for a quarter of an hour at each price from 21 to 95, of which fuel takes 20.
REVENUE = 50 * sum(range(1, 76))
IMPOSSIBLE = "[[window]]\nfrom = 2024-01-01T06:00:00\nmust_run = true\np_max_mw = 50"


def test_the_summary(cli, study):
    outcome = cli("solve", study.config(start="cost_eur = 500"))
    lines = [line.split() for line in outcome.out.splitlines()]
    assert outcome.code == 0
    assert ["Margin", f"{REVENUE - 500:,.2f}", "EUR"] in lines
    assert ["Starts", "-500.00", "EUR"] in lines and ["Stops", "0.00", "EUR"] in lines


def test_json_the_schedule_and_the_plot(cli, study):
    table, plot = study.folder / "new/schedule.csv", study.folder / "new/plot.svg"
    outcome = cli("solve", study.config(), "--json", "--schedule", table, "--plot", plot)
    answer = json.loads(outcome.out)
    assert (answer["status"], answer["revenue_eur"], answer["steps"]) == ("optimal", REVENUE, 96)
    assert pl.read_csv(table).row(-1)[:6] == ("2024-01-01T23:45:00+01:00", 95, "on", 200, 100, 200)
    assert b"<svg" in plot.read_bytes()


def test_solver_options_reach_the_solver(cli, study):
    config = study.config(unit="ramp_up_mw_per_min = 1")
    answers = [cli("solve", config, "--json", "--solver", "cdp", "--grid-mw", grid) for grid in (5, 10)]
    fine, coarse = (json.loads(answer.out)["revenue_eur"] for answer in answers)
    assert coarse < fine == pytest.approx(ucbench.solve(ucbench.load(config)).revenue_eur)


def test_an_infeasible_problem_is_a_finding_with_its_time_and_rule(cli, study):
    table = study.folder / "schedule.csv"
    outcome = cli("solve", study.config(rest=IMPOSSIBLE), "--json", "--schedule", table)
    answer = json.loads(outcome.out)
    assert (outcome.code, answer["status"], answer["revenue_eur"]) == (1, "infeasible", None)
    assert "06:00" in answer["reason"] and "must" in answer["reason"] and answer["reason"] in outcome.err
    assert not table.exists()


@pytest.mark.parametrize("name", ["prices.csv", "other.csv", "gas.csv", "unit.toml", "new/../prices.csv"])
def test_no_input_is_overwritten(cli, study, name):
    other, _ = study.series("other.csv", range(96)), study.series("gas.csv", [1.5] * 96)
    config = study.config(costs='co2_eur_per_t = { file = "gas.csv" }')
    before = {path: path.read_bytes() for path in study.folder.iterdir()}
    outcome = cli("solve", config, "--prices", other, "--schedule", study.folder / name)
    assert (outcome.code, "one of the inputs" in outcome.err) == (2, True)
    assert {path: path.read_bytes() for path in study.folder.iterdir()} == before


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("--plot", "a.txt"),
        ("--schedule", "a.xls"),
        ("--solver", "none"),
        ("--gap", "-1"),
        ("--grid-mw", "0"),
    ],
)
def test_a_bad_option_is_refused_before_solving(cli, study, option, value):
    outcome = cli("solve", study.config(), option, value)
    assert (outcome.code, outcome.out) == (2, "")


def test_solve_imports_nothing_that_it_does_not_need(study):
    command = [sys.executable, "-X", "importtime", "-m", "ucbench", "solve", str(study.config())]
    log = subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "polars" in imported
    assert not imported & {"rich", "matplotlib", "pulp"}


@pytest.mark.parametrize(
    ("curve", "costs"),
    [
        (PolynomialCurve(9, 2), (25, 25)),
        (PolynomialCurve(9, 2, 0.005), (37, 49)),
        (PiecewiseCurve(((0, 0), (100, 100), (150, 200), (200, 350), (300, 900))), (25, 37)),
    ],
)
def test_marginal_costs(curve, costs):
    problem = make_problem(
        [1], make_unit(curve=curve), co2_eur_per_t=10, co2_t_per_mwh=0.2, markup_eur_per_mwh=1
    )
    assert np.concatenate(marginal_costs(problem)) == pytest.approx(costs)


@pytest.mark.parametrize(("steps", "panels"), [(1, 2), (2688, 2), (35040, 3)])
def test_a_long_plot_shows_days(steps, panels):
    problem = ucbench.load(ROOT / "configs/ccgt.toml", steps=steps)
    figure = schedule_figure(problem, ucbench.solve(problem).schedule, "$x_")
    assert (len(figure.axes), figure.get_suptitle()) == (panels, r"\$x_ (synthetic prices)")


def example(name):
    return ucbench.solve(ucbench.load(ROOT / "configs" / f"{name}.toml")).schedule


def test_the_derating_example_ramps_down_ahead_of_the_limit():
    assert example("derating").power_mw[29:33] == pytest.approx([420, 370, 310, 250])


def test_the_begun_ramp_example_serves_just_the_minimum_up_time():
    states = [State.STARTING] * 8 + [State.ON] * 16 + [State.STOPPING] * 2 + [State.OFF] * 22
    assert example("begun-ramp").state.tolist() == states


def test_the_clipped_start_example_is_clipped():
    schedule = example("clipped-cold-start")
    assert schedule.power_mw[schedule.state == State.STARTING][7:11].tolist() == [90, 100, 100, 100]


def test_init_writes_examples_that_run_and_overwrites_nothing(cli, study):
    own = study.write("configs/derating.toml", "mine")
    first = cli("init", study.folder)
    assert (first.code, first.out.count("Wrote"), own.read_text()) == (0, len(EXAMPLES) - 1, "mine")
    assert "derating.toml differs from the example, and was kept" in first.err
    assert ucbench.load(study.folder / "configs/ccgt.toml").origin.synthetic
    assert "Wrote" not in cli("init", study.folder).out
    assert cli("init", own).code == 2


@pytest.mark.parametrize(("status", "code"), [("memory_limit", 1), ("no_solution", 1), ("time_limit", 0)])
def test_no_schedule_is_a_failure_unless_the_users_time_limit_is_the_cause(
    cli, study, monkeypatch, status, code
):
    answer = Answer(ucbench.Status(status))
    monkeypatch.setattr("ucbench.solvers.solution.find", lambda name: lambda problem, options: answer)
    assert cli("solve", study.config()).code == code
