import math

import numpy as np
import pytest

from tests.report.records import HORIZONS, make_cell, make_record
from ucbench.report.single_unit.claims import claims_table, halves, linear, revenues_agree
from ucbench.report.single_unit.fits import power_law, straight_line
from ucbench.report.single_unit.tables import prediction_table
from ucbench.report.view import View


def view_of(cells):
    return View.of(make_record(cells, options={"time_limit": 60}))


def growing(exponent, horizons=HORIZONS, solver="dpsp", fixed_s=0.0):
    return [make_cell(solver, steps, [fixed_s + 1e-7 * steps**exponent]) for steps in horizons]


def test_fits_match_a_calculation_by_hand():
    line = straight_line([(0, 0), (1, 2), (2, 1)])
    assert (line.slope, line.intercept, line.r_squared) == pytest.approx((0.5, 0.5, 0.25))
    assert line.margin == pytest.approx(6.314 * 0.75**0.5)
    assert power_law([(1, 3), (10, 300), (100, 30000)]).slope == pytest.approx(2)
    assert power_law([(1, 3), (10, 300)]) is None


@pytest.mark.parametrize("count", [*range(3, 13), 30])
def test_the_margin_is_students_90_percent_interval(count):
    xs, freedom = np.arange(count), count - 2
    (_, _), covariance = np.polyfit(xs, np.sin(xs), 1, cov=True)
    quantile = (
        straight_line(list(zip(xs.tolist(), np.sin(xs).tolist(), strict=True))).margin
        / covariance[0, 0] ** 0.5
    )
    t = np.linspace(-quantile, quantile, 20_001)
    scale = math.gamma((freedom + 1) / 2) / math.gamma(freedom / 2) / math.sqrt(freedom * math.pi)
    covered = np.trapezoid(scale * (1 + t**2 / freedom) ** (-(freedom + 1) / 2), t)
    assert covered == pytest.approx(0.9, abs=1e-4) if count <= 12 else 0.9 < covered < 0.925


def test_a_fit_leaves_out_waiting_for_a_core_and_other_machines_extra_cells():
    cells = growing(1.5)
    for cell in cells:
        cell.samples[0].queued_s = cell.time_s - 1e-7 * cell.steps
    record = make_record(cells, extra_cells=[make_cell(steps=9000, times=[99], host="unknown")])
    assert "exponent 1.00 ± 0.00" in linear(View.of(record), "dpsp").evidence


def test_a_fit_takes_each_horizons_least_sample():
    cells = [make_cell(steps=steps, times=[steps, steps**2, steps**2]) for steps in HORIZONS]
    assert "exponent 1.00 ± 0.00" in linear(view_of(cells), "dpsp").evidence


def test_halving_is_judged_at_the_longest_horizon_that_both_finished():
    cells = [*growing(1), *growing(1.5, HORIZONS[:-1], "dp")]
    assert halves(view_of(cells), "dp").evidence == "89.8 times as fast at 8,064 steps"


def test_a_fit_takes_its_own_instances_extra_cells_in_place_of_those_asked_for():
    extra = [make_cell(times=[2]), make_cell(steps=200, unit="other")]
    cells = [make_cell(), make_cell(steps=300), make_cell(unit="other")]
    view = View.of(make_record(cells, extra_cells=extra)).by_instance()[0]
    assert [cell.time_s for cell in view.growth_series("dpsp")] == [2]


def test_the_claims_and_the_tables_give_one_speed_up():
    cells = [make_cell(steps=8064, counters={"predictions": 1}), make_cell("dp", 8064, [9] * 3)]
    cells[1].samples[0].queued_s = cells[1].samples[1].queued_s = 7.5
    view = View.of(make_record(cells, extra_cells=[make_cell("dp", 8064, [3] * 9)]))
    assert (halves(view, "dp").evidence[:4], prediction_table(view).rows[0][3]) == ("9.00", 9)


def test_a_limit_that_a_busy_machine_used_up_is_no_evidence():
    stopped = make_cell(steps=70080, times=[], status="time_limit")
    stopped.samples[0].queued_s = 59.99
    assert linear(view_of([*growing(1), stopped]), "dpsp").holds is None


def test_the_claim_on_the_milp_is_judged_on_the_papers_own_with_ours_beside_it():
    rows = claims_table(view_of(growing(1, solver="milp") + growing(2, solver="milp-paper"))).rows
    assert [row[1:3] for row in rows[:2]] == [["milp-paper", "holds"], ["milp", "grows linearly"]]


@pytest.mark.parametrize(
    ("cells", "holds"),
    [
        (growing(1), True),
        (growing(1.14), True),
        (growing(1.16), False),
        (growing(0.51), True),
        (growing(0.49), None),
        ([make_cell(steps=1343, times=[1]), *growing(1, (2190, 8064, 35040))], True),
        ([make_cell(steps=96, times=[13]), make_cell(steps=192, times=[], status="time_limit")], False),
        ([make_cell(steps=96, times=[14]), make_cell(steps=192, times=[], status="time_limit")], None),
        (growing(1, fixed_s=1), None),
        (growing(2, (96, 672, *range(2688, 35041, 2688)), fixed_s=1), False),
        (growing(1, HORIZONS[:2]), None),
        ([make_cell(steps=steps, times=[time]) for steps, time in ((2000, 1), (4000, 9), (8000, 4))], None),
        (growing(2, (96, 672, 1344)), None),
        (growing(1, (1344, 2688, 5375)), None),
        (growing(1, (1344, 2688, 5376)), True),
        ([*growing(2, (24, 48, 96)), make_cell(steps=10**9, times=[], status="time_limit")], False),
        ([*growing(1.4, (24, 48, 96)), make_cell(steps=10**9, times=[], status="time_limit")], None),
        ([*growing(1), make_cell(steps=70080, times=[], status="time_limit")], False),
        ([*growing(1), make_cell(steps=10**9, times=[], status="time_limit")], None),
    ],
)
def test_linearity(cells, holds):
    assert linear(view_of(cells), "dpsp").holds is holds


@pytest.mark.parametrize(
    ("dp_times", "holds"),
    [([2.1] * 3, True), ([1.9] * 3, False), ([2.1], None), ([1.5, 2.1, 3], None), ([9], True)],
)
def test_halving(dp_times, holds):
    for steps, expected in ((5376, holds), (5375, None)):
        cells = [make_cell("dpsp", steps, [1] * 3), make_cell("dp", steps, dp_times)]
        assert halves(view_of(cells), "dp").holds is expected


@pytest.mark.parametrize(
    ("other", "best", "holds"),
    [
        (make_cell("cdp", status="feasible", revenue=98.1), 100, True),
        (make_cell("cdp", status="feasible", revenue=97.9), 100, False),
        (make_cell("cdp", status="feasible", revenue=0), 0, None),
        (make_cell("milp", status="time_limit", revenue=5), 100, None),
        (make_cell("dp"), 100, None),
    ],
)
def test_agreement(other, best, holds):
    assert revenues_agree(view_of([make_cell(revenue=best), other])).holds is holds


def test_of_our_milp_it_says_what_was_found_and_of_absent_solvers_nothing():
    (row,) = claims_table(view_of(growing(1.5, solver="milp"))).rows
    assert row[1:3] == ["milp", "grows faster than linearly"]
    assert claims_table(view_of([make_cell()])).is_empty
