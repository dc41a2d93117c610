"""The MILPs to a gap of 2 %, building included. Every revenue and bound is checked against `dpsp`.

Each solve is timed once, since it takes many seconds. So the target against a release leaves room for noise.
"""

import argparse
import json
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

import ucbench
from benchmarks import release
from benchmarks.inputs import ROOT, UNITS, YEARS
from benchmarks.timing import Row, show

_MILPS = ("milp", "milp-highs")
_MONTH, _YEAR = 2688, 35040
_DEFAULT_LIMIT_S = 60
_REACHED = ("optimal", "within_gap")
# The solver, its time limit in seconds, and the steps that it must reach and aims for.
_TARGETS = (("milp", 60, _MONTH, 8064), ("milp-highs", 180, 8064, _YEAR))


def rows() -> Iterator[Row]:
    return _measure(())


def _measure(horizons: Sequence[int]) -> Iterator[Row]:
    for solver in _MILPS:
        yield from _beside_release(solver, max(horizons, default=_YEAR))
    for solver, limit_s, must, aim in _TARGETS:
        for year, (config, prices) in YEARS.items():
            reached, note = None, f"needs {prices.name}"
            if prices.exists():
                reached, note = _climb(
                    ucbench.load(config, prices), [solver], limit_s, horizons or (must, aim)
                )
            name = f"`{solver}` to a 2 % gap within {limit_s} s, {year}"
            yield Row(name, reached, "steps", must, aim, higher_is_better=True, note=note)
    yield from _other_units(horizons or (_MONTH, _YEAR))
    yield _modes(min(horizons, default=_MONTH))


def _beside_release(solver: str, steps: int) -> Iterator[Row]:
    name = f"`{solver}`, {steps:,} synthetic steps, against {release.COMMIT}"
    if (tree := release.unpack()) is None:
        yield Row(name, None, "", note=release.MISSING)
        return
    old, new = _probe(tree, solver, steps), _probe(ROOT, solver, steps)
    _check(ucbench.load(*YEARS["synthetic year"], steps=steps), solver, new["revenue_eur"], new["bound_eur"])
    if new["status"] not in _REACHED:
        raise SystemExit(f"{name}: the status is {new['status']}")
    for measure, key, unit in (("time", "seconds", "s"), ("memory", "megabytes", "MB")):
        note = f"{new[key]:.1f} {unit} against {old[key]:.1f}; gap {new['gap']:.2%} against {old['gap']:.2%}"
        yield Row(f"{name}: {measure}", new[key] / old[key], "times as much", 1.2, 1, note=note)


def _probe(tree: Path, solver: str, steps: int) -> dict[str, Any]:
    """With the most memory that the solve adds to the process, CBC's included."""
    arguments = [solver, str(YEARS["synthetic year"][0]), str(steps)]
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "benchmarks.milp_probe", *arguments],
        env=release.environment(tree),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as probe:
        assert probe.stdin and probe.stdout
        probe.stdout.readline()
        process = psutil.Process(probe.pid)
        peak = before = _resident_bytes(process)
        print(file=probe.stdin, flush=True)
        while probe.poll() is None:
            with suppress(psutil.Error):  # a process has just ended
                peak = max(peak, _resident_bytes(process))
            time.sleep(0.02)
        found: dict[str, Any] = json.loads(probe.stdout.read())
    return found | {"megabytes": (peak - before) / 1e6}


def _resident_bytes(process: psutil.Process) -> int:
    """A child that is not yet CBC shows its parent's memory."""
    children = [child for child in process.children() if child.name().startswith("cbc")]
    return sum(each.memory_info().rss for each in (process, *children))


def _other_units(horizons: Sequence[int]) -> Iterator[Row]:
    prices = YEARS["real 2024"][1]
    sheet = f"The better MILP to a 2 % gap within {_DEFAULT_LIMIT_S} s, `ccgt-2024-sheet`"
    reserves = f"The better MILP, {_MONTH:,} steps of `ccgt-2024-reserves`, to 2 %"
    if not prices.exists():
        yield from (Row(name, None, "", note=f"needs {prices.name}") for name in (sheet, reserves))
        return
    year = ucbench.load(UNITS / "ccgt-2024-sheet.toml", prices)
    reached, note = _climb(year, _MILPS[::-1], _DEFAULT_LIMIT_S, horizons)
    yield Row(sheet, reached, "steps", _MONTH, _YEAR, higher_is_better=True, note=note)
    month = ucbench.load(UNITS / "ccgt-2024-reserves.toml", prices, steps=_MONTH)
    results = [_timed(month, solver, _DEFAULT_LIMIT_S) for solver in _MILPS]
    best, seconds = min(results, key=lambda each: (each[0].status not in _REACHED, each[1]))
    note = (
        f"{_outcome(best, seconds)}; `dpsp` takes {1000 * _timed(month, 'dpsp', _DEFAULT_LIMIT_S)[1]:.0f} ms"
    )
    yield Row(reserves, seconds, "s", note=note)


def _modes(steps: int) -> Row:
    problem = ucbench.load(ROOT / "configs" / "modes.toml", steps=steps)
    milp, milp_s = _timed(problem, "milp-highs", 3 * _DEFAULT_LIMIT_S)
    exact_s = _timed(problem.head(steps), "dpsp", _DEFAULT_LIMIT_S)[1]
    note = f"{_outcome(milp, milp_s)}; `dpsp` proves the optimum in {1000 * exact_s:.1f} ms"
    name = f"`dpsp` against `milp-highs` to 2 %, {steps:,} synthetic steps with modes"
    return Row(name, milp_s / exact_s, "times as fast", higher_is_better=True, note=note)


def _climb(
    year: ucbench.Problem, solvers: Sequence[str], limit_s: float, horizons: Sequence[int]
) -> tuple[int, str]:
    """The longest horizon on which one of the solvers reaches the gap in time, from the shortest up."""
    reached, notes = 0, []
    for steps in sorted(horizons):
        for solver in solvers:
            solution, seconds = _timed(year.head(steps), solver, limit_s)
            notes.append(f"{steps:,} steps, {_outcome(solution, seconds)}")
            if solution.status in _REACHED and seconds <= limit_s:
                reached = steps
                break
        if reached < steps:
            break
    return reached, "; ".join(notes)


def _timed(problem: ucbench.Problem, solver: str, limit_s: float) -> tuple[ucbench.Solution, float]:
    begun = time.perf_counter()
    solution = ucbench.solve(problem, solver, gap=0.02, time_limit=limit_s)
    seconds = time.perf_counter() - begun
    _check(problem, solver, solution.revenue_eur, solution.bound_eur)
    return solution, seconds


def _outcome(solution: ucbench.Solution, seconds: float) -> str:
    gap = "no bound" if solution.gap is None else f"gap {solution.gap:.2%}"
    return f"`{solution.solver}`: {solution.status} in {seconds:.1f} s, {gap}"


def _check(problem: ucbench.Problem, solver: str, revenue: float | None, bound: float | None) -> None:
    optimum = ucbench.solve(problem, "dpsp").revenue_eur
    assert optimum is not None
    if (revenue is not None and revenue > optimum + 0.01) or (bound is not None and bound < optimum - 0.01):
        raise SystemExit(f"{solver} earns {revenue} with a bound of {bound}, and dpsp earns {optimum}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("horizons", nargs="*", type=int, help="in steps; by default each row's targets")
    show(_measure(parser.parse_args().horizons))
