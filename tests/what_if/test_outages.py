"""The cost of each outage is that of solving the whole problem with it."""

from dataclasses import replace

import numpy as np
import pytest

import ucbench
from tests.helpers import ROOT, make_problem, make_unit
from tests.solvers.instances import random_problem
from ucbench.model.caps import Cap
from ucbench.model.chp import Chp
from ucbench.model.history import history_at
from ucbench.model.schedule import State
from ucbench.model.unit import Initial, Start, Stop
from ucbench.model.windows import Span
from ucbench.solvers.unit.choose import is_convex
from ucbench.solvers.unit.convex.separate_windows import SeparateWindows, Windows
from ucbench.what_if.cuts import local_costs
from ucbench.what_if.optimum import SHARE, Effort
from ucbench.what_if.outages import outage_steps
from ucbench.what_if.study import run_study

UNITS = ROOT / "tests" / "data" / "units"


def whole_cost(problem, base, first, end):
    p_max_mw = np.array(problem.p_max_mw)
    p_max_mw[first:end] = 0
    revenue = ucbench.solve(replace(problem, p_max_mw=p_max_mw), gap=0).revenue_eur
    return None if revenue is None else base - revenue


def costs(problem, length):
    return [each.cost_eur for each in run_study(problem, [], length, Effort()).outages]


def check_local_costs(seed):
    """Returns how many outages of a random problem were checked."""
    problem = random_problem(seed, 300, longest=1 + seed % 7, sheet=seed % 4 == 0, odd=seed % 5 == 0)
    chp = Chp(
        demand_mw=np.arange(300) % 50, power_loss=0.2, price_eur_per_mwh=np.full(300, 9), power_to_heat=1.0
    )
    problem = replace(
        problem, must_run=problem.must_run & (seed % 3 == 0), chp=chp if seed % 6 == 1 else None
    )
    draw = np.random.default_rng(seed)
    waves = np.sin(np.arange(300) / draw.uniform(1, 12)) * draw.uniform(0, 60)
    problem = replace(
        problem, price_eur_per_mwh=problem.price_eur_per_mwh + waves, ramp_eur_per_mw=seed % 3 // 2
    )
    base = ucbench.solve(problem)
    if base.schedule is None or not is_convex(problem):
        return 0
    firsts = np.unique(np.append(draw.integers(0, 260, 8), [0, 299]))
    ends = np.minimum(firsts + draw.integers(1, draw.choice([4, 40])), 300)
    kept = [not problem.must_run[first:end].any() for first, end in zip(firsts, ends, strict=True)]
    kept[-1] &= bool(seed % 2)  # with that short one, no outage is solved as two sides
    firsts, ends = firsts[kept], ends[kept]
    if not len(firsts):
        return 0
    for first, end, cost in zip(firsts, ends, local_costs(problem, base.schedule, firsts, ends), strict=True):
        expected = whole_cost(problem, base.revenue_eur, first, end)
        assert cost == pytest.approx(np.inf if expected is None else expected, abs=1e-4), seed
    return len(firsts)


def test_random_problems():
    assert sum(map(check_local_costs, range(60))) > 300


@pytest.mark.parametrize("days", [1, 5])
def test_the_example_across_a_change_of_the_clock(days):
    problem = ucbench.load(ROOT / "configs" / "ccgt.toml", steps="6w", overrides={"begin": "2017-10-09"})
    base, (firsts, ends) = ucbench.solve(problem), outage_steps(problem, Span(days, "d"))
    assert len(firsts) == 43 - days and set(ends - firsts) == {96 * days, 96 * days + 4}
    expected = [whole_cost(problem, base.revenue_eur, *steps) for steps in zip(firsts, ends, strict=True)]
    assert local_costs(problem, base.schedule, firsts, ends) == pytest.approx(expected, abs=1e-4)


def test_an_outage_that_changes_the_schedule_days_before_it():
    """One start pays only over all ten days, so an outage in the middle leaves two runs that do not."""
    problem = make_problem([21] * 240, make_unit(starts=(Start(cost_eur=30_000),)))
    assert costs(problem, Span(1, "d")) == [4800, 9600, 14_400, *[18_000] * 4, 14_400, 9600, 4800]


def test_a_plant_with_modes():
    prices = ROOT / "prices" / "synthetic-2017.csv"
    cheap = {"costs.fuel_eur_per_mwh": 15, "costs.co2_eur_per_t": 5}
    problem = ucbench.load(UNITS / "ccgt-2024-modes.toml", prices, "5d", overrides=cheap)
    base = ucbench.solve(problem).revenue_eur
    expected = [whole_cost(problem, base, 96 * day, 96 * day + 192) for day in range(4)]
    assert costs(problem, Span(2, "d")) == pytest.approx(expected, abs=0.006) and min(expected) > 0


def test_a_cap_moves_the_lost_hours_to_other_days():
    problem = make_problem(np.repeat([50, 40, 30], 24))
    assert costs(problem, Span(1, "d")) == [144_000, 96_000, 48_000]
    assert costs(replace(problem, caps=(Cap(sum="hours", limit=48),)), Span(1, "d")) == [96_000, 48_000, 0]


def test_what_a_search_leaves_open_is_small_and_true():
    cap = [{"starts": 3, "energy_mwh": 30_000}]
    problem = ucbench.load(
        ROOT / "configs" / "ccgt.toml", steps="1w", overrides={"cap": cap, "begin": "2017-01-16"}
    )
    study, base = run_study(problem, [], Span(4, "d"), Effort()), ucbench.solve(problem, gap=0).revenue_eur
    mean = np.mean([each.cost_eur for each in study.outages])
    for day, each in enumerate(study.outages):
        assert (
            abs(each.cost_eur - whole_cost(problem, base, 96 * day, 96 * day + 384))
            <= each.uncertainty_eur + 0.02
        )
        assert each.uncertainty_eur <= SHARE * max(each.cost_eur, mean)


def test_a_unit_that_cannot_stop_in_time():
    problem = make_problem(
        [30] * 72, make_unit(min_up_steps=30), Initial(state=State.ON, steps=1, power_mw=100)
    )
    study = run_study(problem, [], Span(1, "d"), Effort())
    assert [each.cost_eur for each in study.outages] == [None, None, 48_000]
    assert study.outages[0].status == "infeasible" and study.best_and_worst == [study.outages[2]] * 2


def test_a_duty_to_run_lapses_for_the_outage_and_its_trajectories():
    unit = make_unit(starts=(Start(power_mw=(50.0,)),), stop=Stop(power_mw=(50.0,)))
    problem = make_problem([30] * 72, unit, Initial(state=State.ON, power_mw=200), must_run=True)
    assert costs(problem, Span(1, "d"))[1] == 24 * 2000 + 2 * 1500


def test_a_duty_far_from_the_outage_stays():
    problem = make_problem([10] * 48 + [30] * 24, must_run=[True] * 4 + [False] * 68)
    assert costs(problem, Span(1, "d")) == [-4000, 0, 48_000]


def test_only_whole_outages_from_midnight_count():
    problem = make_problem([30] * 80).cut(5, 80, Initial())
    assert [each.tolist() for each in outage_steps(problem, Span(1, "d"))] == [[19, 43], [43, 67]]
    assert [each.tolist() for each in outage_steps(problem, Span(8, "h"))] == [[19, 43, 67], [27, 51, 75]]
    with pytest.raises(ucbench.InputError, match="no outage of 3d"):
        outage_steps(problem, Span(3, "d"))


@pytest.mark.parametrize("seed", range(12))
def test_no_history_earns_more_than_a_windows_bound(seed):
    """The windows follow the optimal schedule at other prices, which brings them all kinds of history."""
    problem = replace(random_problem(seed, 120, curve="linear"), must_run=False, initial=Initial())
    other = ucbench.solve(
        problem.with_prices(np.random.default_rng(seed).permutation(problem.price_eur_per_mwh))
    )
    solver = SeparateWindows(problem)
    firsts = np.flatnonzero(other.schedule.state != State.STARTING) + 1
    firsts = firsts[(firsts >= solver.earliest) & (firsts < 100)][::3]
    ends = firsts + 12
    for first, end, bound in zip(firsts, ends, solver.bounds(Windows(firsts, ends, ends, ends)), strict=True):
        earned = ucbench.solve(
            problem.cut(first, end, history_at(problem, other.schedule, first))
        ).revenue_eur
        assert earned is None or earned <= bound + 1e-6
