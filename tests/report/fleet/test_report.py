import math

import pytest

from tests.report.records import fleet_record, make_cell, make_machine, make_record
from ucbench.report.compose import compose
from ucbench.report.fleet.revenues import distribution_table, loss_table, totals_table, unit_table
from ucbench.report.fleet.times import common_means, performance_ratios, shifted_geometric_mean
from ucbench.report.rendering.table import Marked
from ucbench.report.view import View

TWO_UNITS = [
    make_cell("dpsp", times=[1], unit="a"),
    make_cell("milp", times=[4], unit="a", status="within_gap", revenue=98),
    make_cell("dpsp", times=[100], unit="b", revenue=50),
    make_cell("milp", times=[], unit="b", status="time_limit", revenue=None),
]


def test_shifted_geometric_mean():
    assert shifted_geometric_mean([0.0, 0.003]) == pytest.approx(0.001)


def test_means_are_compared_on_the_problems_that_all_solved():
    assert common_means(View.of(make_record(TWO_UNITS)), TWO_UNITS) == (
        pytest.approx({"dpsp": 1, "milp": 4}),
        1,
    )


def test_a_profile_counts_failures_but_not_outstanding_cells():
    view = View.of(make_record([*TWO_UNITS, make_cell("dpsp", unit="c")]))
    assert performance_ratios(view) == {"milp": [4, math.inf], "dpsp": [1, 1]}


def test_solved_means_within_the_runs_gap_of_the_best():
    idle = [make_cell("own:idle", times=[0.1], unit=unit, status="feasible", revenue=0) for unit in "ab"]
    view = View.of(make_record([*TWO_UNITS, *idle], options={"gap": 0.019}))
    assert performance_ratios(view) == {"milp": [math.inf] * 2, "dpsp": [1, 1], "own:idle": [math.inf] * 2}
    assert "own:idle solves 0 of 2 problems" in compose(view).findings[2]
    assert compose(View.of(make_record(idle))).findings[0] == "own:idle finishes 2 of 2 problems."


def test_a_total_names_its_missing_units():
    milp, dpsp = totals_table(View.of(make_record(TWO_UNITS))).rows
    assert milp[3:] == [1, 0, Marked(98, "incomplete"), "EUR", "1: b"]
    assert dpsp[3:] == [2, 2, 150, "EUR", "none"]


def test_with_one_price_file_each_unit_shows_its_best_revenue():
    assert [row[::2] for row in unit_table(View.of(make_record(TWO_UNITS))).rows] == [["a", 100], ["b", 50]]


def test_losses():
    assert [row[-2:] for row in loss_table(View.of(make_record(TWO_UNITS))).rows] == [[2, 2]]


def test_a_distribution_joins_years_of_any_step_and_keeps_currencies_apart():
    files = [("a", 35040, 10), ("b", 8784, 30), ("c", 35040, 999)]
    record = make_record([make_cell(prices=name, steps=steps, revenue=eur) for name, steps, eur in files])
    record.instances[1].step_minutes, record.instances[2].currency = 60, "NOK"
    nok, eur = distribution_table(View.of(record)).rows
    assert eur == ["unit", "1 year", "EUR", 2, 2, 10, 15, 20, 25, 30, 20]
    assert nok[2:4] == ["NOK", 1]


@pytest.mark.parametrize(("cpu", "cells"), [("chip", [2]), ("other chip", [1, 1])])
def test_only_like_hosts_are_pooled(cpu, cells):
    machines = {"a": make_machine(), "b": make_machine("b", cpu=cpu)}
    record = make_record([make_cell(unit="x"), make_cell(unit="y", host="b")], machines=machines)
    tables = compose(View.of(record)).key_tables
    assert [table.rows[0][2] for table in tables if table.name.startswith("summary")] == cells
    assert next(table for table in tables if table.name == "fleet-total").rows[0][5] == 200


def test_parallel_timings_are_flagged_everywhere():
    document = compose(View.of(fleet_record(parallel=True)))
    assert any("in parallel" in caution for caution in document.cautions)
    assert all("in parallel" in table.source for table in document.key_tables + document.tables)


@pytest.mark.parametrize(("queued_s", "cautions"), [(0.05, 0), (0.4, 1)])
def test_times_from_a_busy_machine_are_flagged(queued_s, cautions):
    cell = make_cell()
    cell.samples[0].queued_s = queued_s
    assert sum("is 40 % of" in each for each in compose(View.of(make_record([cell]))).cautions) == cautions
