"""`ucbench.value`: its figures, and that they do not depend on where the work is done."""

import _thread
import threading
import time
import tracemalloc
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import ucbench
from tests.helpers import make_problem
from tests.valuation.problems import hourly, reference
from ucbench.model.caps import Cap
from ucbench.valuation import execution, judging


def figures(worth):
    return (
        worth.intrinsic_eur,
        worth.policy_eur,
        worth.perfect_foresight_error_eur,
        worth.frame().rows(),
        worth.hedge,
    )


def test_the_three_figures_of_a_case_that_can_be_worked_out_by_hand():
    # A MWh costs 20 and nothing links the hours, so foresight is worth nothing.
    worth = ucbench.value(make_problem([0, 0]), [[40, 0], [10, 30], [10, 0]], every=1)
    assert worth.frame()["revenue_eur"].to_list() == [4000, 2000, 0]
    assert worth.frame()["starts"].to_list() == worth.frame()["hours"].to_list() == [1, 1, 0]
    assert (worth.scenarios, worth.intrinsic_eur) == (3, 0)
    assert worth.policy_eur == worth.perfect_foresight_eur == 2000
    assert worth.policy_error_eur == worth.perfect_foresight_error_eur == pytest.approx(2000 / 3**0.5)


def test_each_row_has_its_own_scenarios_optimum():
    problem = reference(7)
    matrix = problem.price_eur_per_mwh + np.random.default_rng(0).normal(-15, 20, (23, 7)).repeat(96, axis=1)
    worth = ucbench.value(problem, scenarios=matrix)
    table, optima = worth.frame(), [ucbench.solve(problem.with_prices(row)).revenue_eur for row in matrix]
    assert table["perfect_foresight_eur"].to_list() == pytest.approx(optima)
    assert (table["revenue_eur"] <= table["perfect_foresight_eur"] + 0.01).all() and worth.share < 1
    assert worth.intrinsic_eur == pytest.approx(
        ucbench.solve(problem.with_prices(matrix.mean(0))).revenue_eur
    )


def test_one_scenario_has_no_standard_error():
    problem = reference(7)
    worth = ucbench.value(problem, [problem.price_eur_per_mwh])
    assert worth.policy_eur == ucbench.backtest(problem).revenue_eur and worth.policy_error_eur is None


def test_a_frame_with_times_has_a_column_for_each_scenario():
    problem = reference(3)
    frame = ucbench.solve(reference(4)).frame().select("time", low="price_eur_per_mwh")
    worth = ucbench.value(problem, frame.with_columns(high=pl.col("low") + 9))
    assert worth.frame()["scenario"].to_list() == ["low", "high"]
    assert worth.frame()["perfect_foresight_eur"][0] == pytest.approx(ucbench.solve(problem).revenue_eur)


def test_any_number_of_jobs_gives_the_same_figures():
    one, three = (ucbench.value(reference(14), simulate=20, seed=3, jobs=jobs) for jobs in (1, 3))
    assert figures(one) == figures(three)


def test_so_it_does_in_a_process_and_if_that_process_dies(monkeypatch):
    def ask_then_kill(process, batch):
        replies.append(ask(process, batch))
        process.kill()
        if len(replies) == 2:
            asked_twice.set()
        return replies[-1]

    def judge_after_the_process(batch, go_on):
        assert asked_twice.wait(120)
        return judge(batch, go_on)

    problem = replace(hourly(6), caps=(Cap(sum="hours", limit=50),))
    one = ucbench.value(problem, simulate=4, jobs=1)
    ask, judge, replies, asked_twice = execution._ask, execution.judge_batch, [], threading.Event()
    monkeypatch.setattr(execution, "_ask", ask_then_kill)
    monkeypatch.setattr(execution, "judge_batch", judge_after_the_process)
    assert figures(one) == figures(ucbench.value(problem, simulate=4, jobs=2))
    assert replies[0] and not replies[1] and one.frame()["hours"].max() <= 50


def test_an_interrupt_ends_the_scenarios_that_are_under_way(monkeypatch):
    def endless(problem, dispatcher, progress):
        _thread.interrupt_main()
        try:
            while True:
                progress(0, 1)
                time.sleep(0.001)
        finally:
            ended.set()

    ended = threading.Event()
    monkeypatch.setattr(judging, "roll", endless)
    with pytest.raises(KeyboardInterrupt):
        ucbench.value(hourly(2), simulate=1, jobs=1)
    assert ended.wait(60)


def test_scenarios_bring_their_own_fuel_co2_and_weights():
    # Two hours at 200 MW earn 400 * (50 - 2 * (fuel + co2 / 2)).
    problem = make_problem([0, 0], co2_t_per_mwh=0.5)
    worth = ucbench.value(
        problem, [[50, 50]] * 3, fuel=[10, [20, 20], [30]], co2=np.array([[0], [4], [0]]), weights=[48, 50, 2]
    )
    assert worth.frame()["revenue_eur"].to_list() == [12_000, 2400, 0]
    assert worth.frame()["fuel_mwh"].to_list() == [800, 800, 0]
    assert worth.frame()["mean_fuel_eur_per_mwh"].to_list() == [10, 20, 30]
    assert worth.policy_eur == pytest.approx(0.48 * 12_000 + 0.5 * 2400)
    assert worth.intrinsic_eur == pytest.approx(400 * (50 - 2 * (15.4 + 1)))
    assert worth.expected_shortfall_eur == pytest.approx(0.6 * 2400)
    assert worth.hedge == [
        pytest.approx({"month": "2024-01", "power_mwh": 392, "peak_mwh": 0, "fuel_mwh": 784, "co2_t": 392})
    ]


def test_a_cluster_gives_the_same_figures():
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    matrix = np.random.default_rng(0).normal(30, 20, (12, 96 * 7))
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, processes=False, **local) as cluster:
        for given in ({"simulate": 20}, {"scenarios": matrix}):
            far = ucbench.value(reference(7), scheduler=cluster.scheduler_address, **given)
            assert figures(far) == figures(ucbench.value(reference(7), **given))


def test_simulated_scenarios_are_not_kept():
    def peak(count):
        tracemalloc.start()
        ucbench.value(reference(28), simulate=count, jobs=1, look_ahead=0, every="4w")
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(2)
    assert peak(140) - peak(40) < 0.1 * 100 * reference(28).price_eur_per_mwh.nbytes


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "either scenarios or simulate"),
        ({"scenarios": [[1, 2, 3]], "simulate": 2}, "either scenarios or simulate"),
        ({"scenarios": np.zeros((3, 5))}, r"shape \(3, 5\); transpose it"),
        ({"scenarios": np.zeros((0, 3))}, "a row for each scenario"),
        ({"scenarios": [1, 2, 3]}, "a row for each scenario"),
        ({"scenarios": [[1, 2, 3], [1, 2]]}, r"scenarios\[1\] has 2 values"),
        ({"scenarios": [[1, 2, 3], [1, np.nan, 3]]}, r"scenarios\[1\] is nan at step 1"),
        ({"scenarios": [[1, 2, 3]], "fuel": [1, 2]}, "fuel must have a row for each of the 1"),
        ({"scenarios": [[1, 2, 3]], "co2": [[1, 2]]}, r"co2\[0\] has 2 values"),
        ({"scenarios": [[1, 2, 3]], "weights": [1, 2]}, "there are 2"),
        ({"scenarios": [[1, 2, 3]], "weights": [-1]}, "number 1 is -1"),
        ({"simulate": 0}, "--simulate"),
        ({"simulate": 2, "seed": -1}, "--seed"),
        ({"simulate": 2, "jobs": 0}, "--jobs"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ucbench.InputError, match=message):
        ucbench.value(make_problem([1, 2, 3]), **arguments)
