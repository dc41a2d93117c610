"""Caps in the DPs. By default a MWh costs 20 EUR and the band is 100 to 200 MW."""

import subprocess
import sys
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest

import ucbench
from tests.helpers import ROOT, make_problem, make_unit
from tests.solvers.brute_force import brute_force
from tests.solvers.instances import random_problem
from tests.solvers.soak_caps import any_plant, fault, instance
from ucbench import State
from ucbench.model.caps import SUMS, Cap, Minimum
from ucbench.model.reserves import Reserve
from ucbench.model.unit import Initial, PiecewiseCurve, PolynomialCurve, Start
from ucbench.solvers import progress
from ucbench.solvers.unit import tally
from ucbench.solvers.unit.caps import findings
from ucbench.solvers.unit.caps.columns import Columns
from ucbench.solvers.unit.caps.rows import quota_rows, running_cuts
from ucbench.solvers.unit.caps.splicing import splice
from ucbench.solvers.unit.infeasible import why_infeasible

EVERYTHING = {"sheet": True, "reserves": True}


def capped(problem, per="horizon", **limits):
    added = (Cap(sum=name, limit=limit, per=per) for name, limit in limits.items())
    return replace(problem, caps=[*problem.caps, *added])


def optimal(problem):
    solution = ucbench.solve(problem, gap=0)
    assert solution.status == "optimal", solution.reason
    return solution


def cents(value):
    return pytest.approx(value, abs=0.005)


@cache
def reference(steps=None):
    return ucbench.load(ROOT / "configs" / "ccgt.toml", steps=steps)


def schedules(problem, count):
    """The optima at several prices, if the problem has any."""
    rng = np.random.default_rng(0)
    noises = (rng.normal(0, 12, problem.steps) for _ in range(count))
    found = (ucbench.solve(problem.with_prices(problem.price_eur_per_mwh + noise)) for noise in noises)
    return [each.schedule for each in found if each.schedule]


@pytest.mark.parametrize("seed", range(20))
def test_columns_that_meet_in_a_node_make_a_schedule_that_earns_and_uses_their_sum(seed):
    plain = random_problem(seed, 60, longest=3 + seed % 9, curve="piecewise", **EVERYTHING)
    problem = capped(replace(any_plant(3 * seed, 60), caps=(), minimums=()) if seed % 2 else plain, starts=99)
    edges, rng = np.arange(0, 61, 3), np.random.default_rng(seed)
    columns, tallier = Columns(problem, edges), tally.Tallier(problem, edges)
    for schedule in schedules(problem, 12):
        columns.add(schedule, tallier(schedule))
    for _ in range(10 if len(columns) else 0):
        path, node = [], 0
        for _ in range(columns.sections):
            path.append(rng.choice(np.flatnonzero(columns.tail[: len(columns)] == node)))
            node = columns.head[path[-1]]
        accounts = ucbench.validate(problem, columns.schedule(np.array(path))).accounts
        starts, steps = accounts.caps_used[0], accounts.hours / problem.step_h
        expected = starts, steps, accounts.energy_mwh, accounts.fuel_mwh, accounts.revenue_eur
        assert columns.totals[path].sum(axis=0) == pytest.approx(expected, abs=1e-4)


def with_downtimes(prices, downtimes):
    """A running unit whose starts cost 100, 200 and 300, and a schedule for each downtime."""
    starts = tuple(
        Start(name=str(cost), after_steps=after, cost_eur=cost)
        for after, cost in [(0, 100), (6, 200), (13, 300)]
    )
    free = make_problem(
        prices, make_unit(min_down_steps=2, starts=starts), Initial(state=State.ON, power_mw=100)
    )
    problem, edges = capped(free, hours=99), np.array([0, 12, 24])
    columns, tallier = Columns(problem, edges), tally.Tallier(problem, edges)
    for stop, start in downtimes:
        on = (np.arange(24) < stop) | (np.arange(24) >= start)
        schedule = ucbench.Schedule((on * State.ON).astype(np.int8), on * 100.0)
        columns.add(schedule, tallier(schedule))
    return problem, columns


def test_downtimes_share_a_node_only_if_each_stop_leaves_each_start_its_type():
    downtimes = [(stop, start) for stop in range(1, 12) for start in range(12, 24) if start - stop >= 2]
    problem, columns = with_downtimes([20] * 24, downtimes)
    paths = np.argwhere(columns.head[: len(columns), None] == columns.tail[: len(columns)])
    assert len(columns) < 1.5 * len(downtimes)
    for path in paths:
        accounts = ucbench.validate(problem, columns.schedule(path)).accounts
        assert columns.totals[path, tally.REVENUE].sum() == accounts.revenue_eur


@pytest.mark.parametrize(("early_stop", "stop"), [(9, 9), (8, 11)])
def test_a_splice_across_any_downtime_keeps_the_type_of_the_start(early_stop, stop):
    # The earlier stop saves money, but the hot start at step 14 can follow it only from step 9 on.
    problem, columns = with_downtimes([19.9] * 12 + [50] * 12, [(early_stop, 23), (11, 14)])
    spliced = splice(
        problem, columns, quota_rows(problem, columns.edges), np.zeros(1), np.ones(1), 13, any_downtime=True
    )
    assert np.flatnonzero(spliced.state == State.OFF).tolist() == list(range(stop, 14))


def test_each_schedule_that_keeps_a_cap_keeps_its_cut():
    problem = capped(make_problem([0] * 6, initial=Initial(state=State.ON, power_mw=100)), hours=2)
    problem = replace(problem, caps=[replace(problem.caps[0], during=(1, 5))])
    edges = np.array([0, 1, 3, 5, 6])
    columns, tallier, caps = (
        Columns(problem, edges),
        tally.Tallier(problem, edges),
        quota_rows(problem, edges),
    )
    cuts, sums = running_cuts(caps, np.array([0])), {}
    for on in map(np.array, product([0, 1], repeat=6)):
        schedule = ucbench.Schedule((on * State.ON).astype(np.int8), on * 100.0)
        if on[1:5].sum() <= 2:
            sums[tuple(on)] = cuts.coefficients(columns, columns.add(schedule, tallier(schedule))).sum()
    assert (
        max(sums.values()) == sums[0, 1, 1, 0, 0, 0] == sums[1, 1, 1, 0, 0, 0] == sums[0, 0, 0, 1, 1, 1] == 0
    )


@pytest.mark.parametrize("seed", range(30))
def test_the_optimum_is_the_brute_forces(seed):
    free = random_problem(seed, 6, curve="piecewise", sheet=seed % 2 == 0, reserves=seed % 3 == 0)
    accounts = ucbench.solve(capped(free, **dict.fromkeys(SUMS, 1e9))).accounts
    used = dict(zip(SUMS, accounts.caps_used if accounts else [1] * 5, strict=True))
    problem = capped(free, **{name: max(0.7 * used[name], 0) for name in {SUMS[seed % 5], SUMS[seed // 6]}})
    solution, optimum = ucbench.solve(problem, gap=0), brute_force(problem)
    assert solution.status == ("infeasible" if optimum is None else "optimal")
    assert solution.revenue_eur == cents(optimum)


def test_a_cap_that_does_not_bind_takes_one_solve_and_has_no_price():
    solution = optimal(capped(make_problem([50, -99, 40]), starts=2))
    assert (solution.counters["uncapped_solves"], solution.cap_prices_eur) == (1, (0.0,))


@pytest.mark.parametrize(
    ("name", "limit", "price"),
    [
        ("starts", 0, 6000),
        ("starts", 1, 4000),
        ("starts", 2.5, 2000),
        ("hours", 1, 4000),
        ("energy_mwh", 350, 20),
        ("energy_mwh", 400, 10),
        ("fuel_mwh", 700, 10),
        ("co2_t", 175, 40),
    ],
)
def test_the_price_is_what_the_next_unit_would_earn(name, limit, price):
    problem = make_problem([50, -99, 40, -99, 30], co2_t_per_mwh=0.25)
    assert ucbench.solve(capped(problem, **{name: limit})).cap_prices_eur == pytest.approx([price])


def test_an_hour_has_the_same_price_on_any_time_grid():
    problem = make_problem(np.repeat([50, -99, 40], 4), step_minutes=15)
    assert ucbench.solve(capped(problem, hours=1)).cap_prices_eur == pytest.approx([4000])


def test_each_day_has_its_own_cap_and_price():
    prices = np.full(72, -99.0)
    prices[[3, 9, 30, 50, 60, 70]] = 50, 40, 45, 30, 60, 25
    solution = optimal(capped(make_problem(prices), "day", starts=1))
    assert solution.revenue_eur == cents(200 * (30 + 25 + 40))
    assert solution.cap_prices_eur == pytest.approx([4000, 0, 2000])


def test_caps_that_are_equal_or_cover_no_step_keep_their_places():
    one, empty = Cap(sum="hours", limit=1, during=(1, 3)), Cap(sum="starts", limit=0, during=(2, 2))
    problem = replace(make_problem([50, 40, 30, 60]), caps=(one, empty, one, Cap(sum="hours", limit=3)))
    assert optimal(problem).schedule.power_mw.tolist() == [200, 200, 0, 200]


def test_the_fiftieth_start_of_the_year_is_priced_between_its_neighbours():
    earned = [optimal(capped(reference(), "year", starts=count)).revenue_eur for count in (49, 50, 51)]
    solution = ucbench.solve(capped(reference(), "year", starts=50))
    assert solution.revenue_eur == cents(earned[1])
    assert solution.cap_prices_eur == pytest.approx([earned[2] - earned[1]], rel=0.01)
    assert earned[1] - earned[0] >= solution.cap_prices_eur[0]


@pytest.mark.parametrize(("name", "limit"), [("hours", 2500), ("energy_mwh", 9e5), ("co2_t", 3e5)])
def test_a_yearly_cap_takes_few_solves(name, limit):
    solution = ucbench.solve(capped(reference(), "year", **{name: limit}), gap=5e-4)
    assert solution.gap <= 5e-4
    assert solution.counters["uncapped_solves"] <= 40


def test_a_run_is_cut_to_the_cap_where_no_price_would_do_that():
    # Any price leaves either the whole run or none, since the start must be paid for.
    problem = make_problem([50] * 10, make_unit(starts=(Start(cost_eur=15_000),)))
    assert optimal(capped(problem, hours=3)).revenue_eur == cents(3000)
    assert optimal(capped(problem, hours=2)).revenue_eur == 0
    assert optimal(capped(problem, energy_mwh=550)).revenue_eur == cents(1500)


def test_fuel_on_a_curve_that_is_not_convex_is_not_taken_from_its_hull():
    unit = make_unit(curve=PiecewiseCurve(((100, 200), (150, 350), (200, 400))))
    assert optimal(capped(make_problem([60], unit), fuel_mwh=290)).schedule.power_mw == pytest.approx([130])


def test_energy_that_a_cap_withholds_is_sold_as_reserve_in_whole_lots():
    up = Reserve(name="up", direction="up", max_mw=100, lot_mw=40, price_eur_per_mw_h=5)
    solution = optimal(capped(replace(make_problem([50]), reserves=(up,)), energy_mwh=150))
    assert (solution.schedule.reserve_mw.tolist(), solution.revenue_eur) == ([[40]], cents(4500 + 200))


def test_a_branch_that_fixes_an_offer_counts_its_income():
    up = Reserve(
        name="up", direction="up", max_mw=80, lot_mw=40, block_h=2, price_eur_per_mw_h=[9, 9, 14, 14]
    )
    for limit in range(410, 800, 45):
        problem = capped(replace(make_problem([50, 44, 52, 41]), reserves=(up,)), energy_mwh=limit)
        assert optimal(problem).revenue_eur == cents(brute_force(problem))


def test_cdp_keeps_to_its_grid_and_claims_nothing():
    solution = ucbench.solve(capped(make_problem([50, -99, 40]), energy_mwh=337), "cdp", gap=0)
    assert solution.schedule.power_mw.tolist() == [200, 0, 130]
    assert (solution.status, solution.bound_eur) == ("feasible", None)


def test_a_cap_that_only_the_grid_breaks_is_not_called_infeasible():
    problem = capped(make_problem([50], p_min_mw=103, must_run=True), energy_mwh=105)
    solution = ucbench.solve(problem, "cdp")
    assert (solution.status, solution.reason) == ("no_solution", "no schedule keeps to a grid of 10 MW")


def test_a_search_that_is_cut_short_keeps_a_true_bound(monkeypatch):
    problem = capped(reference(96 * 2), "day", energy_mwh=2700, co2_t=1000)
    optimum = optimal(problem).revenue_eur
    for work in (50_000, 300_000, 600_000):
        monkeypatch.setattr(findings, "MOST_WORK", work)
        solution = ucbench.solve(problem, gap=0)
        assert solution.status == "feasible"
        assert "time limit" in solution.reason
        assert solution.revenue_eur - 0.005 <= optimum <= solution.bound_eur


def test_no_time_leaves_no_schedule_and_no_claim():
    solution = ucbench.solve(capped(make_problem([50] * 4), hours=2), time_limit=1e-9)
    assert (solution.status, solution.schedule, solution.cap_prices_eur) == ("time_limit", None, ())


def test_the_reason_names_the_cap_its_period_and_the_first_must_run_that_is_too_much():
    must_run = np.isin(np.arange(72), [5, 30, 31, 40, 45, 60])
    problem = capped(capped(make_problem([50] * 72, must_run=must_run), starts=9), "day", hours=2)
    solution = ucbench.solve(problem)
    assert solution.status == "infeasible"
    assert solution.reason == (
        "2024-01-02T16:00+00:00 (step 40): must run: the unit must be on here and in 3 of the steps before, "
        "but no schedule does that and keeps the cap hours = 2 per day (from 2024-01-02T00:00+00:00)"
    )
    assert why_infeasible(problem) == ucbench.solve(problem, "milp-highs").reason == solution.reason


def test_two_caps_that_are_impossible_only_together_are_both_named():
    problem = make_problem([50] * 5, must_run=[1, 0, 0, 0, 1])
    assert why_infeasible(capped(problem, starts=1)) == why_infeasible(capped(problem, hours=4)) == ""
    solution = ucbench.solve(capped(problem, starts=1, hours=4))
    assert solution.status == "infeasible"
    assert all(words in solution.reason for words in ("must run", "starts = 1", "hours = 4"))


def test_the_initial_state_is_named_where_it_breaks_a_cap():
    problem = make_problem(
        [50] * 5, make_unit(min_up_steps=4), Initial(state=State.ON, steps=1, power_mw=100)
    )
    assert "initial state: the unit is on" in ucbench.solve(capped(problem, hours=2)).reason


def test_a_must_run_that_just_fits_is_feasible():
    problem = capped(make_problem([50] * 3, must_run=True, step_minutes=5), hours=0.25, energy_mwh=25)
    assert optimal(problem).revenue_eur == cents(25 * 30)


def test_a_unit_without_caps_loads_nothing_of_them():
    code = (
        "import sys, ucbench; ucbench.solve(ucbench.load('configs/ccgt.toml', steps=96)); print(*sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True)
    assert "ucbench.solvers.unit.convex" in done.stdout
    assert "ucbench.solvers.unit.caps.solver" not in done.stdout


def test_a_cap_on_captured_co2_does_not_pay_for_burning_fuel():
    problem = make_problem([50, 40], make_unit(curve=PolynomialCurve(0, 1, 0.005)), co2_t_per_mwh=-0.1)
    assert optimal(capped(problem, co2_t=0, hours=1)).revenue_eur == cents(200 * 50 - 10 * 400)


def test_prices_in_a_currency_of_small_units():
    problem = make_problem(np.tile([5e7, -9e7, 4e7, -9e7], 50), fuel_eur_per_mwh=1e7)
    assert ucbench.solve(capped(problem, starts=50), gap=0).revenue_eur == pytest.approx(50 * 200 * 3e7)


def owing(problem, shortfall_eur=None, **limits):
    added = (Minimum(sum=name, limit=limit, shortfall_eur=shortfall_eur) for name, limit in limits.items())
    return replace(problem, minimums=[*problem.minimums, *added])


@pytest.mark.parametrize(
    ("limits", "shortfall", "power", "revenue", "price"),
    [
        ({"energy_mwh": 150}, None, [200, 0], 6000, 0),
        ({"energy_mwh": 350}, None, [200, 150], 5250, -5),
        ({"energy_mwh": 350}, 8, [200, 150], 5250, -5),
        ({"energy_mwh": 350}, 3, [200, 0], 5550, -3),
        ({"energy_mwh": 500}, 8, [200, 200], 4200, -8),
        ({"fuel_mwh": 700}, None, [200, 150], 5250, -2.5),
        ({"hours": 1.5}, None, [200, 100], 5500, -500),
        ({"hours": 1.5}, 900, [200, 0], 5550, -500),
    ],
)
def test_a_minimum_is_met_unless_its_shortfall_costs_less(limits, shortfall, power, revenue, price):
    solution = optimal(owing(make_problem([50, 15]), shortfall, **limits))
    assert solution.schedule.power_mw == pytest.approx(power)
    assert (solution.revenue_eur, solution.cap_prices_eur) == (cents(revenue), (cents(price),))


def test_a_minimum_on_fuel_is_not_taken_from_the_hull_of_a_convex_curve():
    unit = make_unit(curve=PiecewiseCurve(((100, 200), (150, 250), (200, 400))))
    assert optimal(owing(make_problem([-50], unit), fuel_mwh=310)).schedule.power_mw == pytest.approx([170])


def test_a_minimum_may_make_the_heat_of_a_quadratic_curve_earn_money():
    problem = owing(make_problem([-50, -50], make_unit(curve=PolynomialCurve(0, 1, 0.005))), fuel_mwh=800)
    solution = ucbench.solve(problem, gap=1e-4)
    assert solution.revenue_eur == cents(-28_000)
    assert -28_000 <= solution.bound_eur + 0.005 <= -27_990


def test_what_was_used_before_counts_in_the_first_period_alone():
    cap = Cap(sum="hours", limit=5, per="day", used=3, day_begins_h=6)
    on = optimal(replace(make_problem([50] * 30), caps=[cap])).schedule.state == State.ON
    assert (on[:6].sum(), on[6:].sum()) == (2, 5)


def test_a_cap_that_is_used_up_and_a_minimum_out_of_reach_are_named():
    problem = make_problem([50] * 3)
    used_up = ucbench.solve(replace(problem, caps=[Cap(sum="starts", limit=5, used=6)]))
    assert used_up.reason.endswith("used: 6 is already above the cap starts = 5 per horizon")
    too_much = ucbench.solve(owing(capped(problem, starts=4), hours=4))
    assert too_much.reason.endswith("minimum: no schedule keeps the minimum hours = 4 per horizon")
    assert used_up.status == too_much.status == "infeasible"


@pytest.mark.parametrize("seed", range(0, 45, 3))
def test_caps_and_minimums_on_modes_heat_and_ramping_agree_with_the_milp(seed):
    assert not fault(instance(seed))


@pytest.mark.parametrize(("name", "limit", "optimum"), [("hours", 2, 10_000), ("energy_mwh", 350, 9000)])
def test_every_bound_on_the_way_is_true_and_the_last_is_the_optimum(name, limit, optimum):
    heard = []
    with progress.listening(lambda revenue, bound: heard.append(bound)):
        solution = ucbench.solve(capped(make_problem([50, -99, 40, -99, 30]), **{name: limit}), gap=0)
    assert min(heard) >= optimum - 1e-6
    assert solution.bound_eur == cents(optimum)


def test_the_bound_of_the_prices_is_that_of_the_limit_itself():
    # Half of the run is worth half of its 45,000 EUR, though no schedule earns that.
    problem = capped(make_problem([50] * 10, make_unit(starts=(Start(cost_eur=15_000),))), hours=5)
    heard = []
    with progress.listening(lambda revenue, bound: heard.append(bound)):
        ucbench.solve(problem, gap=0)
    assert cents(22_500) in heard
