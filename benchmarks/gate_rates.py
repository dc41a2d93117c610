"""Measures `compare --baseline` with one run a side: its false alarms, and how often it sees more work.

Each run times solvers that differ only in how much real work they do: two, three or four whole solves.
Then every run serves as the baseline of every other, so a try is a pair of runs.
"""

import argparse
import tempfile
from collections import Counter
from copy import deepcopy
from dataclasses import replace
from functools import partial
from itertools import permutations
from pathlib import Path

import ucbench
from benchmarks.inputs import YEARS
from ucbench.bench.execution.study import open_session
from ucbench.bench.gate.checks import DEFAULT_THRESHOLD, compare_cell
from ucbench.bench.gate.comparison import Severity
from ucbench.bench.gate.runs import measurements, read_runs
from ucbench.bench.instances import load_instance
from ucbench.bench.records.record import Record
from ucbench.bench.settings import ExecutionOptions, Settings
from ucbench.bench.studies import horizon_study
from ucbench.inputs.series.options import ReadOptions
from ucbench.model.problem import Problem
from ucbench.model.schedule import Schedule
from ucbench.solvers.registry import CLASSIC_DP, WITH_PREDICTION

_SOLVES = {"unchanged": 2, "1.5 times the work": 3, "twice the work": 4}


def _solve_often(solver: str, solves: int, problem: Problem) -> Schedule | None:
    for _ in range(solves - 1):
        # A user's solver is handed a copy, so each solve gets one: the work is then in exact proportion.
        ucbench.solve(deepcopy(problem), solver)
    return ucbench.solve(problem, solver).schedule


# The two feel a shared core unlike: the one mostly computes, and the other also waits for memory.
exact_2, exact_3, exact_4 = (partial(_solve_often, WITH_PREDICTION, solves) for solves in _SOLVES.values())
grid_2, grid_3, grid_4 = (partial(_solve_often, CLASSIC_DP, solves) for solves in _SOLVES.values())
_WORKLOADS = {WITH_PREDICTION: "benchmarks.gate_rates:exact", CLASSIC_DP: "benchmarks.gate_rates:grid"}


def measure(runs: int, out: Path) -> None:
    config, prices = YEARS["synthetic year"]
    loaded = load_instance(config, prices, (), ReadOptions(), {})
    solvers = tuple(f"{name}_{solves}" for name in _WORKLOADS.values() for solves in _SOLVES.values())
    study = horizon_study([loaded], (), Settings(solvers=solvers), ReadOptions(), extra_horizons=False)
    study = replace(study, tasks=[task for task in study.tasks if not task.relaxed])
    for _ in range(runs):
        with open_session(study, ExecutionOptions(out=out)) as session:
            session.finish(on_cell=lambda _: None, on_extra_horizons=lambda: None)


def alarms(records: list[Record]) -> Counter[tuple[str, str]]:
    """For each solver and change, the pairs of runs in which the gate finds that the time has regressed."""
    runs = [{each.cell.solver: each for each in measurements([record])} for record in records]
    found = Counter[tuple[str, str]]()
    for base, new in permutations(runs, 2):
        for solver, name in _WORKLOADS.items():
            for change, solves in _SOLVES.items():
                before, now = base[f"{name}_{_SOLVES['unchanged']}"], new[f"{name}_{solves}"]
                if not (before.cell.time_s and now.cell.time_s):
                    raise RuntimeError(f"a cell has no time: {before.cell.reason or now.cell.reason}")
                notes = compare_cell(before, now, DEFAULT_THRESHOLD).notes
                found[solver, change] += any(
                    n.severity == Severity.REGRESSION and n.measure == "time" for n in notes
                )
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=30, help="how many to make")
    parser.add_argument(
        "--out", type=Path, help="keep the runs here, and count in those that are here already"
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        out = options.out or Path(scratch)
        measure(options.runs, out)
        records = [record for record in read_runs([out])[0].values() if record.complete]
    found, pairs = alarms(records), len(records) * (len(records) - 1)
    if not pairs:
        parser.error("a pair needs two runs")
    print(f"Pairs that the gate calls a regression, of {pairs:,} pairs from {len(records)} runs:\n")
    print(f"| Solver | {' | '.join(_SOLVES)} |\n|---|{'---:|' * len(_SOLVES)}")
    for solver in _WORKLOADS:
        print(
            f"| `{solver}` | {' | '.join(f'{100 * found[solver, each] / pairs:.1f} %' for each in _SOLVES)} |"
        )


if __name__ == "__main__":
    main()
