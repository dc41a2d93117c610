import sys
import time
import tracemalloc
from itertools import repeat
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

from tests.bench.solvers import HELD_MB
from tests.helpers import make_problem
from ucbench import Status
from ucbench.bench.isolation import system, worker_process
from ucbench.bench.isolation.clocks import timed
from ucbench.bench.isolation.messages import PackedProblem, Purpose, Request
from ucbench.bench.isolation.meter import Meter
from ucbench.bench.isolation.system import PORTABLE_SWITCH, Usage
from ucbench.bench.isolation.worker import Worker
from ucbench.bench.kind import PLANT
from ucbench.solvers.answer import Answer, Options
from ucbench.solvers.registry import Family

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="it needs what only Linux has")


@pytest.fixture(autouse=True)
def no_upper_bounds(monkeypatch):
    """Their worker would take longer to start than most of these tests take."""
    monkeypatch.setattr("ucbench.bench.execution.plan._MOST_INSTANCES_WITH_BOUNDS", 0)


@pytest.fixture(params=["native", "portable"])
def either_way(request, monkeypatch):
    if request.param == "portable":
        monkeypatch.setenv(PORTABLE_SWITCH, "1")


def fleet(lab, *names):
    return [lab.config(f"{number}.toml", name) for number, name in enumerate(names)]


def test_repeats_take_turns_and_each_cell_has_a_fresh_worker(lab):
    cells = lab.cells(".first,.second", "--repeats", 3, "--horizons", "30,40")
    names, pids = zip(*map(str.split, lab.notes("turns")), strict=True)
    assert names == ("first", "second") * 6
    assert len(set(pids)) == 4
    assert [len(cell.times_s) for cell in cells] == [3] * 4
    assert min(cell.time_s for cell in cells) >= 0.1


def test_the_warm_up_is_outside_the_timer_and_the_limit(lab):
    (cell,) = lab.cells(".slow_at_first", "--time-limit", 1)
    assert cell.status == "feasible"


def test_a_warm_up_that_hangs_is_ended_too(lab, monkeypatch):
    monkeypatch.setattr("ucbench.bench.isolation.worker._LEAST_WARM_UP_S", 0)
    (cell,) = lab.cells(".never_warm", "--time-limit", 0.1)
    assert (cell.status, cell.reason) == ("time_limit", "killed at the time limit, while warming up")


def test_a_slow_cell_is_not_repeated_past_the_limit(lab):
    (cell,) = lab.cells(".dawdle", "--repeats", 50, "--time-limit", 1.15)
    assert cell.status == "feasible"
    assert 1 <= len(cell.times_s) <= 3


def test_by_default_seven_repeats_share_a_tenth_of_the_limit(lab):
    solvers = "tests.bench.solvers:off,tests.bench.solvers:dawdle"
    lab.cli("run", "unit.toml", "--solvers", solvers, "--time-limit", 5, "--name", "r", "--no-report")
    assert [len(cell.samples) for cell in lab.record().cells] == [7, 1]


def test_a_known_allocation_is_measured_also_in_a_child(lab, either_way):
    nothing, own, child = lab.cells(".off,.hold_array,.hold_in_child")
    assert nothing.memory_mb < 1
    assert own.memory_mb == pytest.approx(HELD_MB, abs=5)
    assert HELD_MB <= child.memory_mb <= HELD_MB + 25  # the child's own Python counts


@linux_only
def test_pages_that_a_forked_child_shares_count_once(lab):
    (cell,) = lab.cells(".hold_in_fork")
    assert cell.memory_mb == pytest.approx(HELD_MB, abs=10)


def test_a_quick_solve_in_a_reused_worker_shows_its_own_memory(lab, either_way):
    cells = lab.cells(".by_name", configs=fleet(lab, "3", "1", "3 again", "2"))
    assert [cell.memory_mb for cell in cells] == pytest.approx([3, 1, 3, 2], abs=0.5)


@linux_only
def test_so_does_one_that_allocates_in_c(lab):
    cells = lab.cells(".by_name_in_c", configs=fleet(lab, "12", "4", "12 again", "8"))
    assert [cell.memory_mb for cell in cells] == pytest.approx([12, 4, 12, 8], abs=1.5)


@pytest.mark.parametrize("compiled", [False, True])
def test_only_a_reused_compiled_solver_is_timed_while_it_is_traced(compiled, monkeypatch):
    monkeypatch.setattr("ucbench.bench.isolation.meter._QUICK_S", 60)

    def solve():
        np.ones(250_000)
        time.sleep(0.002)
        return tracemalloc.is_tracing()

    meter = Meter(Family.DP if compiled else Family.OWN)
    readings = [measure(repeat(solve)) for measure in (meter.first, meter.repeat, meter.first)]
    assert [each.answer for each in readings] == [False, False, compiled]
    assert min(each.memory_mb for each in readings[::2]) >= 2


def test_every_sample_pays_for_its_own_set_up(monkeypatch):
    builds = []

    def solver(problem, options):
        builds.append(0)
        problem.prepared("set-up", lambda: builds.append(builds.pop() + 1))
        return Answer(Status.NO_SOLUTION)

    monkeypatch.setattr(PLANT.problems, "find", lambda name: solver)
    handler = worker_process._RequestHandler(PLANT, "dpsp", SimpleNamespace(state=0))
    packed = PackedProblem.pack(make_problem([1, 2]), [])
    for purpose, problem in [(Purpose.FIRST, packed), (Purpose.REPEAT, None), (Purpose.REPEAT, None)] * 2:
        handler.answer(Request(purpose, Options(), problem))
    assert len(builds) >= 6 and set(builds) == {1}


@linux_only
def test_sleeping_is_neither_work_nor_waiting_for_a_core():
    timing = timed(lambda: time.sleep(0.05))[1]
    assert timing.cpu_s < 0.025 and timing.time_s - timing.queued_s >= 0.045


@pytest.mark.parametrize(
    ("after", "only_children", "queued_s"),
    [
        (Usage(2, 0, waits=0, queued_s=1), False, 8),
        (Usage(2, 0, waits=1, queued_s=1), True, 1),
        (Usage(2, 3, waits=1, queued_s=1), False, 1),
        (Usage(2, 3, waits=1, queued_s=1), True, 5),
        (Usage(2, 0, waits=1, queued_s=None), False, None),
    ],
)
def test_which_of_ten_seconds_count_as_queued(monkeypatch, after, only_children, queued_s):
    monkeypatch.setattr(system, "usage", iter([Usage(0, 0, 0, 0), after]).__next__)
    monkeypatch.setattr(
        "ucbench.bench.isolation.clocks.time", SimpleNamespace(perf_counter=iter([0, 10]).__next__)
    )
    assert timed(int, waits_only_for_children=only_children)[1].queued_s == queued_s


def test_a_solve_that_compiles_or_imports_is_no_sample_and_compiling_is_outside_the_limit(lab):
    limits = ("--time-limit", 0.3, "--memory-limit", 30)
    cells = lab.cells(".compile_late,.import_late", *limits, configs=fleet(lab, "a", "late"))
    assert [(cell.status, len(cell.samples), cell.reason) for cell in cells] == [("feasible", 1, "")] * 4
    assert max(cell.time_s for cell in cells) < 0.1 and max(cell.memory_mb for cell in cells) < 5
    assert lab.notes("late") == ["compiled", "imported"]


def test_a_solver_that_loads_code_in_every_call_is_timed_with_that(lab):
    (cell,) = lab.cells(".import_always")
    assert cell.time_s and "compiles or imports in every call" in cell.reason


def test_no_solve_of_a_run_is_given_more_than_its_time_limit(lab, monkeypatch):
    monkeypatch.setattr("ucbench.bench.execution.plan._MOST_INSTANCES_WITH_BOUNDS", 1)
    limits, exchange = [], Worker._exchange

    def noting(worker, request, watch):
        limits.append(request.options.time_limit if request else 0)
        return exchange(worker, request, watch)

    monkeypatch.setattr(Worker, "_exchange", noting)
    lab.cells(".off", "--time-limit", 0.4)
    assert len(limits) >= 6 and max(limits) <= 0.4


def test_a_fleet_shares_a_warm_worker_and_a_leak_hides_nothing(lab):
    cells = lab.cells(".tell,.leak", configs=fleet(lab, "a", "b", "c"))
    assert len({line.split()[-1] for line in lab.notes("solves")}) == 1
    assert [cell.memory_mb for cell in cells[1::2]] == pytest.approx([40] * 3, abs=5)


def test_the_time_limit_ends_the_whole_tree(lab, either_way):
    hung, other = lab.cells(".hang,.off", "--time-limit", 0.5)
    assert (hung.status, hung.time_s, hung.times_s, hung.revenue_eur) == ("time_limit", None, [], None)
    assert other.status == "feasible"
    assert not lab.survivors()
    assert not Path(lab.notes("files")[0]).exists()
    assert not psutil.Process().children(recursive=True)


def test_a_solver_that_finishes_late_keeps_its_revenue_and_gets_no_time(lab):
    (cell,) = lab.cells(".dawdle", "--time-limit", 0.25)
    assert (cell.status, cell.times_s, cell.revenue_eur) == ("time_limit", [], 0)


def test_the_memory_limit_holds_for_the_whole_tree(lab, either_way):
    cells = lab.cells(".hold_array,.hang,.off", "--memory-limit", 50)
    assert [cell.status for cell in cells] == ["memory_limit", "memory_limit", "feasible"]
    assert [cell.times_s for cell in cells[:2]] == [[], []]
    assert not lab.survivors()


def test_a_solver_that_goes_wrong_costs_only_its_own_cell(lab):
    *failed, chatty = lab.cells(
        ".crash,.get_killed,.fail,.too_strong,.crash_later,.chatter", "--repeats", 2, code=1
    )
    causes = ["exit code 3", "the worker", "ZeroDivisionError", "invalid schedule", "sample 2"]
    for cell, cause in zip(failed, causes, strict=True):
        assert (cell.status, cell.time_s, cell.revenue_eur) == ("error", None, None)
        assert cause in cell.reason
    assert (chatty.status, len(chatty.times_s)) == ("feasible", 2)
    assert not lab.survivors()


def test_nothing_survives_a_killed_run(lab):
    run = lab.start(".hang")
    lab.wait_for(lambda: len(lab.notes("pids")) == 2)
    for process in psutil.Process(run.pid).children(recursive=True):
        lab.write("pids", "\n".join([*lab.notes("pids"), str(process.pid)]))
    run.kill()
    lab.wait_for(lambda: not lab.survivors())
    assert not Path(lab.notes("files")[0]).exists()
