"""What only the general DP has. The conformance suite and the reference cases cover the model's rules."""

import _thread
import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

import ucbench
from benchmarks.modes import three_by_one
from tests.helpers import ROOT, make_problem, make_unit
from tests.solvers import soak_general
from tests.solvers.instances import random_problem
from tests.solvers.soak_general import fault, scale_fault, seed_fault, solve
from ucbench.model.chp import Chp
from ucbench.model.reserves import Reserve
from ucbench.model.schedule import State
from ucbench.model.unit import Initial, Mode, PiecewiseCurve, PolynomialCurve, Start, Stop, Switch, Unit
from ucbench.solvers.answer import Options
from ucbench.solvers.unit.general import solver, space
from ucbench.solvers.unit.general.layout import SEGMENT
from ucbench.solvers.unit.general.setup.work import Sizes


@pytest.fixture(scope="module")
def sheet():
    return ucbench.load(ROOT / "configs" / "data-sheet.toml", steps=4032)


@pytest.fixture(scope="module")
def reserves():
    return ucbench.load(ROOT / "configs" / "reserves.toml", steps=1344)


@pytest.fixture(scope="module")
def two_modes():
    return ucbench.load(ROOT / "configs" / "modes.toml", steps=1344)


@pytest.fixture(scope="module")
def three_modes(two_modes):
    return three_by_one(two_modes).with_prices(two_modes.price_eur_per_mwh - 10)


def product(direction, max_mw, price, lot_mw=1.0, block_h=4):
    terms = {"direction": direction, "max_mw": max_mw, "lot_mw": lot_mw, "block_h": block_h}
    return Reserve(name=f"{direction} {max_mw} {block_h}", price_eur_per_mw_h=price, **terms)


def with_unit(problem, **changes):
    return replace(problem, unit=replace(problem.unit, **changes))


def test_a_sample_of_the_soak():
    faults = {seed: seed_fault(seed, most_steps=120) for seed in range(60)}
    assert {seed: found for seed, found in faults.items() if found} == {}


def test_the_soak_sees_a_wrong_revenue(monkeypatch):
    problem = make_problem([50, 0, 50])
    monkeypatch.setattr(
        soak_general, "solve", lambda _, predict=True, **options: solve(problem.with_prices(50 + predict))
    )
    assert fault(problem, False)


@pytest.mark.parametrize("small", range(len(Sizes._fields)), ids=Sizes._fields)
def test_a_buffer_that_is_too_small_costs_time_alone(monkeypatch, three_modes, small):
    products = product("up", 10, 9, 5), product("down", 10, 6, 10, block_h=3)
    problem = replace(three_modes.cut(288, 576, Initial()), reserves=products)
    expected, sizes, tried = solve(problem), space.first_sizes, []
    monkeypatch.setattr(
        space, "first_sizes", lambda *each: sizes(*each)._replace(**{Sizes._fields[small]: 0})
    )
    monkeypatch.setattr(space, "_run", lambda *each, run=space._run: tried.append(1) or run(*each))
    found = solve(replace(problem), predict=False)
    assert len(tried) > 1
    assert (found.status, found.revenue_eur) == ("optimal", pytest.approx(expected.revenue_eur, abs=1e-6))


def test_too_large_a_work_space_is_a_status(monkeypatch, sheet):
    monkeypatch.setattr(space, "first_sizes", lambda *_: Sizes(10**9, 1, 1, 1, 1, 1))
    assert solve(replace(sheet)).status == "memory_limit"


def test_prediction_spares_most_of_the_work(sheet, reserves):
    for problem, share in (sheet, 0.7), (reserves, 0.25):
        dp, dpsp = solve(problem, predict=False), solve(problem)
        assert dpsp.revenue_eur == pytest.approx(dp.revenue_eur, abs=1e-6)
        assert dpsp.counters["function_steps"] < share * dp.counters["function_steps"]
        assert dp.counters["transitions_skipped"] == dp.counters["predictions"] == 0
        assert 0 < dpsp.counters["predictions_right"] <= dpsp.counters["predictions"]
        assert dpsp.counters.keys() == ucbench.solve(make_problem([50])).counters.keys()


def test_a_dip_that_only_a_unit_without_ramps_would_follow():
    """Minimum load would lose a little less, but the way down and up again costs more than that."""
    curve = PiecewiseCurve(((100, 200), (150, 400), (200, 400)))
    unit = make_unit(curve=curve, ramp_up_mw=25, ramp_down_mw=25, starts=(Start(cost_eur=1e5, limit_mw=200),))
    problem = make_problem([100] * 60 + [19.9] * 60 + [100] * 60, unit)
    found = solve(problem)
    assert (found.schedule.power_mw == 200).all()
    assert found.revenue_eur == pytest.approx(120 * 16_000 - 60 * 20 - 1e5)


def test_a_wrong_prediction_is_made_good():
    """Full load is always best, so no jump is predicted. Under the offer, 100 and 170 MW take turns."""
    curve = PiecewiseCurve(((100, 200), (150, 400), (200, 400)))
    unit = make_unit(curve=curve, ramp_up_mw=25, ramp_down_mw=25, starts=(Start(cost_eur=100),))
    problem = make_problem([60] * 40 + [30, 24, 24, 30] * 10 + [60] * 40, unit)
    problem = replace(problem, reserves=[product("up", 30, 100, 30)])
    assert fault(problem, whole_mw=True) is None
    assert (solve(problem).schedule.power_mw[44:76] == 100).all()


def test_a_long_minimum_up_time_costs_little_more(sheet):
    day, week = (with_unit(sheet, min_up_steps=steps) for steps in (96, 672))
    assert fault(week, whole_mw=False) is None
    assert solve(week).revenue_eur >= ucbench.solve(week, "cdp", grid_mw=15).revenue_eur - 1e-6
    assert solve(week).counters["function_steps"] < 7 * solve(day).counters["function_steps"]


def test_clocks_are_states_only_where_they_bind(three_modes):
    """With every clock as a state there would be thousands of functions in a step."""
    found = solve(three_modes)
    free = with_unit(
        three_modes, modes=tuple(replace(each, min_down_steps=0) for each in three_modes.unit.modes)
    )
    assert solve(free).revenue_eur > found.revenue_eur + 1000
    assert found.counters["function_steps"] < 30 * three_modes.steps
    assert fault(three_modes, whole_mw=False) is None


def two_mode_unit(up=(), down=(), **large):
    small = Mode(name="small", p_min_mw=100, p_max_mw=100, curve=PolynomialCurve(0, 2))
    modes = small, replace(small, name="large", p_min_mw=200, p_max_mw=200, **large)
    switches = Switch(from_mode=0, to_mode=1, power_mw=up), Switch(from_mode=1, to_mode=0, power_mw=down)
    return Unit.of_modes(modes, switches=switches, stop=Stop(cost_eur=1e6))


def modes_of(problem):
    found = solve(problem).schedule
    return "".join(
        ">" if state == State.SWITCHING else "sL."[mode]
        for state, mode in zip(found.state, found.mode, strict=True)
    )


@pytest.mark.parametrize(
    ("unit", "expected"),
    [
        (two_mode_unit(), "LLssLLss"),
        (two_mode_unit(min_down_steps=2), "LLssLLss"),
        (two_mode_unit(min_down_steps=3), "LLsssLss"),
        (two_mode_unit(min_up_steps=3), "LLLsLLLs"),
        (two_mode_unit(up=(100,), min_down_steps=3), ">Lss>Lss"),
    ],
)
def test_a_modes_own_times(unit, expected):
    small = Initial(state=State.ON, power_mw=100)
    assert modes_of(make_problem([50, 50, 10, 0, 31, 50, 10, 0], unit, small)) == expected


@pytest.mark.parametrize(("waited", "expected"), [(3, "ss>"), (1, "sss")])
def test_a_switch_must_keep_the_down_time_even_beyond_the_horizon(waited, expected):
    unit = two_mode_unit(up=(200, 200, 200), min_down_steps=8)
    small = Initial(state=State.ON, power_mw=100, down_steps=(0, waited))
    assert modes_of(make_problem([50] * 3, unit, small)) == expected


@pytest.mark.parametrize("to_go", range(4))
@pytest.mark.parametrize("clock", ["plant", "mode", "down"])
def test_each_clock_of_the_history_runs_out_on_its_step(clock, to_go):
    """Each step of waiting loses money, so one too few and one too many both show."""
    unit, price = replace(two_mode_unit(min_up_steps=4, min_down_steps=4), stop=Stop()), 0
    if clock == "plant":
        unit, expected = replace(unit, min_up_steps=9), "s" * to_go + "." * (4 - to_go)
        initial = Initial(state=State.ON, power_mw=100, steps=1, up_steps=9 - to_go)
    elif clock == "mode":
        initial = Initial(state=State.ON, power_mw=200, steps=4 - to_go, mode=1)
        expected = ("L" * to_go + "s...")[:4]
    else:
        initial = Initial(state=State.ON, power_mw=100, down_steps=(0, 4 - to_go))
        price, expected = 50, "s" * to_go + "L" * (4 - to_go)
    assert modes_of(make_problem([price] * 4, unit, initial)) == expected


@pytest.mark.parametrize("to_go", range(4))
def test_a_plain_units_up_time_runs_out_on_its_step(to_go):
    problem = make_problem(
        [0] * 4, make_unit(min_up_steps=5), Initial(state=State.ON, steps=5 - to_go, power_mw=100)
    )
    assert solve(problem).revenue_eur == pytest.approx(-2000 * to_go)


@pytest.mark.parametrize(("cost", "dip"), [(0.4, 100), (0.6, 200)])
def test_a_dip_is_followed_only_if_it_pays_for_both_ramps(cost, dip):
    problem = make_problem([50, 19, 50], make_unit(), Initial(state=State.ON, power_mw=200), must_run=True)
    assert solve(replace(problem, ramp_eur_per_mw=cost)).schedule.power_mw.tolist() == [200, dip, 200]


def test_a_duty_that_only_a_restart_after_it_would_meet_is_infeasible():
    """The bound on a stop counts starts that come too late, and must not pass for its value."""
    for step in range(1, 24):
        problem = make_problem(
            [0] * 30, make_unit(min_up_steps=6), Initial(state=State.ON, steps=1, power_mw=100)
        )
        duty = np.arange(30) == step
        assert solve(replace(problem, must_run=duty, p_max_mw=np.where(duty, 50, 200))).status == "infeasible"


@pytest.mark.parametrize(("demand", "status"), [(40, "optimal"), (40.001, "infeasible")])
def test_a_duty_to_supply_may_take_all_the_heat_there_is(demand, status):
    chp = Chp(demand_mw=demand, power_loss=0.25, power_to_heat=4.75, max_mw=40, must_supply=True)
    found = solve(replace(make_problem([0], initial=Initial(state=State.ON, power_mw=100)), chp=chp))
    assert found.status == status
    assert found.schedule is None or found.schedule.power_mw.tolist() == [190]


def test_two_clocks_that_one_trajectory_sets_are_followed_together():
    """In the large mode both its up time and the small one's down time bind, on the way to a stop or back."""
    unit = two_mode_unit(up=(150,) * 3, min_up_steps=5)
    modes = replace(unit.modes[0], min_down_steps=12), unit.modes[1]
    unit = replace(unit, modes=modes, stop=Stop(), more_stops=(Stop(mode=1, cost_eur=3000),))
    for seed in range(6):
        prices = np.random.default_rng(seed).choice([0, 15, 15, 40], 60)
        assert fault(make_problem(prices, unit), whole_mw=False) is None


def test_a_trajectory_burns_no_less_than_nothing():
    unit = make_unit(curve=PolynomialCurve(-100, 3), starts=(Start(power_mw=(10,)),))
    assert solve(make_problem([50], unit)).revenue_eur == pytest.approx(500)


@pytest.mark.parametrize(("size", "money"), [(1000, 1), (1e-3, 1e6), (1700, 1e-3)])
def test_a_plant_k_times_as_large_earns_k_times_as_much(two_modes, size, money):
    assert scale_fault(replace(two_modes.head(672), ramp_eur_per_mw=1.5), size, money) is None


def test_a_bonus_is_earned_and_an_effort_kept(sheet):
    plain, bonus = solver.solve(sheet, Options(), True), np.zeros((1, sheet.steps, 2), SEGMENT)
    bonus["right"], bonus["offset"] = (300, math.inf), 1e-3
    raised = solver.solve(sheet, Options(), True, bonus)
    on = np.count_nonzero(plain.schedule.state == State.ON)
    assert raised.bound_eur == pytest.approx(plain.bound_eur + 1e-3 * on, abs=1e-4)
    assert solver.solve(sheet, Options(), True, effort=100).status == "no_solution"


def test_a_solve_that_moves_to_its_own_thread_gives_the_same(monkeypatch, three_modes):
    expected = solve(three_modes).revenue_eur
    for effort in (0, 777, 20_000):
        monkeypatch.setattr(space, "_UNWATCHED_EFFORT", float(effort))
        assert solve(three_modes).revenue_eur == pytest.approx(expected, abs=1e-6)


def test_ramps_that_reach_a_limit_only_up_to_round_off():
    curve = PiecewiseCurve(((0.1, 0.2), (0.5, 1.2), (0.8, 1.6)))
    unit = make_unit(p_min_mw=0.1, p_max_mw=0.8, ramp_up_mw=0.1, ramp_down_mw=0.1, curve=curve)
    found = solve(make_problem([1000] * 16, unit, p_max_mw=[0.8] * 15 + [0]))
    assert found.schedule.power_mw.tolist() == [step / 10 for step in (*range(1, 9), *range(7, -1, -1))]


def test_the_headroom_goes_to_the_best_paid_mix():
    """A MW of power earns 10. Of 100 MW of band, `both` takes two for each of its own."""
    products = (
        product("up", 40, 12, 8),
        product("up", 90, 11, 3),
        product("both", 10, 30),
        product("down", 9, -1),
    )
    found = solve(replace(make_problem([30] * 4), reserves=products))
    assert found.schedule.reserve_mw.tolist() == [[mw] * 4 for mw in (40, 39, 10, 0)]
    assert found.schedule.power_mw.tolist() == [111] * 4


@pytest.mark.parametrize(
    "begin", [datetime(2024, 3, 30, 11, tzinfo=UTC), datetime(2024, 10, 26, 11, tzinfo=UTC)]
)
def test_blocks_that_do_not_nest_around_a_clock_change(begin):
    rng = np.random.default_rng(begin.month)
    unit = make_unit(
        p_max_mw=130, ramp_up_mw=7, ramp_down_mw=9, min_up_steps=3, starts=(Start(cost_eur=300),)
    )
    kinds = ("up", 4, 3), ("down", 5, 4), ("both", 3, 1), ("up", 2, None)
    products = [product(way, 2 * lot, rng.uniform(-5, 20, 60), lot, block_h) for way, lot, block_h in kinds]
    problem = make_problem(rng.normal(20, 12, 60), unit, step_minutes=30)
    problem = replace(problem, begin=begin, timezone="Europe/Vienna", reserves=products)
    assert solve(problem).schedule.reserve_mw.any(axis=1).all()
    assert fault(problem, whole_mw=True) is None


def test_a_markets_five_products_in_lots_of_one_mw(reserves):
    day = reserves.head(96).with_prices(40 + 15 * np.sin(np.arange(96) / 7))
    kinds = ("both", 5, 14), ("up", 8, 9), ("down", 9, 6), ("up", 12, 3), ("down", 11, 2)
    problem = replace(day, reserves=[product(*kind) for kind in kinds])
    dp, dpsp = solve(problem, predict=False), solve(problem)
    assert dpsp.accounts.reserve_eur > 0
    assert dpsp.revenue_eur == pytest.approx(dp.revenue_eur, abs=1e-6)


def test_the_tangents_bound_holds_and_closes():
    """Products that earn nothing change nothing, so the convex solver knows the optimum."""
    for seed in range(40):
        plain = random_problem(seed, curve="quadratic")
        problem = replace(plain, reserves=[product("up", 3, 0, block_h=None)])
        optimum, rough, close = ucbench.solve(plain).revenue_eur, solve(problem), solve(problem, gap=0)
        if optimum is None:
            assert rough.status == close.status == "infeasible"
            continue
        assert rough.revenue_eur - 1e-6 <= optimum <= rough.bound_eur + 1e-6
        assert rough.gap <= 0.02
        assert (close.status, close.revenue_eur) == ("optimal", pytest.approx(optimum, abs=0.005))


def test_a_quadratic_curve_is_optimal_only_where_proven():
    """The price meets the marginal cost at 160 MW, and the offer leaves up to 170."""
    problem = make_problem([42] * 4, make_unit(curve=PolynomialCurve(0, 1, 0.01)))
    problem = replace(problem, reserves=[product("up", 30, 5, 30)])
    optimum, rough, close = 4 * (2560 + 150), solve(problem), solve(problem, gap=0)
    assert rough.status == "within_gap"
    assert rough.revenue_eur < optimum < rough.bound_eur
    assert (close.status, close.revenue_eur) == ("optimal", pytest.approx(optimum, abs=0.005))


def test_the_time_limit_and_ctrl_c_end_a_solve_that_would_take_hours(reserves):
    solve(reserves.head(4))  # compiles
    products = [
        product("up", 100, 9, block_h=24),
        product("down", 100, 6, block_h=24),
        product("up", 100, 3, block_h=1),
    ]
    begun, problem = time.monotonic(), replace(reserves, reserves=products)
    found = solve(problem, predict=False, time_limit=0.1)
    assert (found.status, found.schedule) == ("time_limit", None)
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        solve(problem, predict=False)
    assert time.monotonic() - begun < 30


def test_a_solve_that_ran_out_of_time_does_not_halt_the_next(sheet):
    assert solve(sheet, time_limit=1e-9).status == "time_limit"
    assert solve(sheet, time_limit=1e300).status == solve(sheet).status == "optimal"


def test_threads_and_a_reused_work_space_give_what_fresh_solves_do(reserves):
    def outcome(problem):
        found = solve(problem)
        return found.revenue_eur, found.counters, found.schedule

    scenarios = [reserves.with_prices(reserves.price_eur_per_mwh * (0.7 + 0.05 * n)) for n in range(16)]
    with ThreadPoolExecutor(4) as pool:
        shared = list(pool.map(outcome, scenarios))
    for (revenue, counters, schedule), fresh in zip(
        shared, (outcome(replace(each)) for each in scenarios), strict=True
    ):
        assert math.isfinite(revenue)
        assert (revenue, counters) == fresh[:2]
        assert np.array_equal(schedule.power_mw, fresh[2].power_mw)
