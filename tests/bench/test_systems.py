import csv
import shutil
from pathlib import Path

import pytest

import ucbench
from tests.helpers import ROOT
from tests.report.records import make_record, system_cell
from ucbench.report.compose import compose, pictures
from ucbench.report.plots.style import render_figure
from ucbench.report.view import View

CASES = ROOT / "tests" / "data" / "cases-system"


@pytest.fixture
def case(lab):
    return Path(shutil.copy(CASES / "00.json", "case.json"))


def test_a_case_is_run_resumed_and_judged_like_a_plant(lab, case):
    solvers = "milp-highs,tests.bench.solvers:wrap"
    arguments = ("run", case, "--solvers", solvers, "--repeats", 1, "--name", "r", "--no-report")
    outcome = lab.cli(*arguments)
    assert outcome.code == 0 and "(USD)" in outcome.out and "evenue" not in outcome.out, outcome.err
    record, cost = lab.record(), ucbench.solve(ucbench.load_system(case), "milp-highs").cost_eur
    assert [cell.cost_eur for cell in record.cells] == [cost] * 2
    assert all(cell.trace and cell.bound_eur <= cost for cell in record.cells)
    assert (record.problem, record.options["gap"], record.upper_bounds) == ("system", 0.001, [])
    with Path("results/r/results.csv").open(encoding="utf-8") as file:
        assert [(float(row["cost_eur"]), row["solved"]) for row in csv.DictReader(file)] == [
            (cost, "true")
        ] * 2
    assert "finished already" in lab.cli(*arguments, "--resume").err
    assert lab.cli("compare", "results/r", "--baseline", "results/r").code == 0
    shutil.copy(CASES / "01.json", case)
    assert "case.json differs" in lab.cli(*arguments, "--resume").err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run case.json --solvers dpsp", "for a system choose from"),
        ("run unit.toml --solvers lagrange", "solves systems"),
        ("run case.json --prices prices.csv", "a system has no prices"),
        ("run case.json --horizons 999", "999 steps"),
        ("sensitivity case.json", "one plant's config"),
    ],
)
def test_what_does_not_go_with_a_system_is_refused(lab, case, arguments, message):
    outcome = lab.cli(*arguments.split())
    assert outcome.code == 2 and message in outcome.err


def test_the_report_takes_the_least_cost_for_the_best():
    trace = [(0.1, None, 50), (0.5, 120, 90)]
    cells = [
        cell
        for name in "ab"
        for cell in (
            system_cell(cost=100, bound_eur=99.95, unit=name, trace=trace),
            system_cell("milp", 110, "feasible", name, times=[0.5], bound_eur=99.99),
        )
    ]
    view = View.of(make_record(cells, problem="system"))
    document = compose(view)
    assert (
        "milp solves 0 of 2 problems" in document.findings[0] and "loses up to 10.0 %" in document.findings[0]
    )
    assert document.key_tables[0].rows[1][-3:] == pytest.approx([100, 0, 0.05])
    assert document.tables[0].rows[0] == ["a", 48, 100, "lagrange", 99.99, "milp", pytest.approx(0.01)]
    drawn = {each.name: each.figure for each in pictures(view)}
    assert list(drawn) == ["performance-profile", "time-distribution", "cost-against-time"]
    bound = drawn["cost-against-time"].axes[0].lines[2]
    assert bound.get_xydata().ravel() == pytest.approx([0.1, -50, 0.5, -10, 1, -0.05])
    assert render_figure(drawn["cost-against-time"], "svg")
