import pytest

from tests.report.records import horizon_record, make_cell, make_record
from ucbench.report.cell_tables import reserve_table
from ucbench.report.single_unit.published import published_table
from ucbench.report.single_unit.tables import milp_table, prediction_table
from ucbench.report.view import View


def rows_of(make, record):
    table = make(View.of(record))
    return [dict(zip((column.title for column in table.columns), row, strict=True)) for row in table.rows]


def test_table_1_has_the_median_phases_and_the_gap_as_a_share_of_the_revenue():
    cell = make_cell("milp", times=[9] * 3, status="within_gap", revenue=80, bound_eur=100)
    for sample, build_s in zip(cell.samples, (1, 7, 2), strict=True):
        sample.phases_s = {"build": build_s, "solve": 9 - build_s}
    (row,) = rows_of(milp_table, make_record([cell]))
    assert (row["Build (s)"], row["Solve (s)"], row["Gap (%)"]) == (2, 7, 25)


def test_what_prediction_earns():
    row = rows_of(prediction_table, horizon_record())[0]
    assert [row[key] for key in ("Speed-up", "dp evaluated", "dpsp evaluated", "Right (%)")] == pytest.approx(
        [4, 40, 10, 75]
    )


def test_each_solver_stands_beside_its_own_counterpart_in_the_paper():
    rows = [row for row in rows_of(published_table, horizon_record()) if row["Steps"] == 672]
    revenues = {row["Solver"]: row["Paper's revenue (EUR)"] for row in rows}
    assert revenues == {"milp": 449_885, "cdp": 462_502, "dpsp": 455_783}


def test_a_reserves_share_of_the_revenue():
    rows = rows_of(reserve_table, make_record([make_cell(revenue=200, reserves_eur={"up": 50, "down": 0})]))
    assert [(row["Product"], row["Share of the revenue (%)"]) for row in rows] == [("up", 25), ("down", 0)]
