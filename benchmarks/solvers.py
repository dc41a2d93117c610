"""The dynamic programs on the reference unit, for a year of quarter-hours.

A time is that of the whole `ucbench.solve` call, the validator included, on a problem that has just been
loaded. A pass is one `np.cumsum` over the same prices. All cases take turns, and each keeps its best time.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import ucbench
from benchmarks.inputs import YEARS
from benchmarks.timing import Row, best_of, show
from ucbench import Problem
from ucbench.bench.isolation.meter import Meter
from ucbench.model.problem import compact
from ucbench.model.unit import PiecewiseCurve, PolynomialCurve
from ucbench.solvers.answer import Answer

_STEPS = 35_040
_ROUNDS = 60  # a shared host can be slow for many seconds, which a cumsum hardly feels
_TEN_YEARS_EVERY = 3  # rounds


def _with_unit(problem: Problem, **changes: Any) -> Problem:
    return replace(problem, unit=replace(problem.unit, **changes))


def _quadratic(problem: Problem) -> Problem:
    fuel = problem.origin.config["fuel"]
    return _with_unit(problem, curve=PolynomialCurve(fuel["alpha_mw"], fuel["beta"], fuel["gamma_per_mw"]))


def _piecewise(problem: Problem) -> Problem:
    fuel, power = problem.origin.config["fuel"], np.linspace(problem.unit.p_min_mw, problem.unit.p_max_mw, 5)
    heat = fuel["alpha_mw"] + fuel["beta"] * power + fuel["gamma_per_mw"] * power**2
    return _with_unit(problem, curve=PiecewiseCurve(tuple(zip(power.tolist(), heat.tolist(), strict=True))))


def _hard(problem: Problem) -> Problem:
    minutes = problem.step_minutes
    return _with_unit(
        problem, ramp_up_mw=0.37 * minutes, ramp_down_mw=0.53 * minutes, min_up_steps=round(24 * 60 / minutes)
    )


def _varying(problem: Problem) -> Problem:
    """The floor rises in every other step only: above the stop's limit it leaves no stop to decide on."""
    draw = partial(np.random.default_rng(0).uniform, size=problem.steps)
    return replace(
        problem,
        fuel_eur_per_mwh=problem.fuel_eur_per_mwh * draw(0.9, 1.1),
        p_max_mw=problem.p_max_mw * draw(0.8, 1.0),
        p_min_mw=problem.p_min_mw * np.where(np.arange(problem.steps) % 2, draw(1.0, 1.1), 1.0),
    )


def _ten_years(problem: Problem) -> Problem:
    series: dict[str, Any] = {
        name: np.tile(values, 10) if values.strides[0] else np.broadcast_to(compact(values), 10 * len(values))
        for name, values in vars(problem).items()
        if isinstance(values, np.ndarray)
    }
    return replace(problem, **series)


def _same(problem: Problem) -> Problem:
    return problem


_CASES: dict[str, tuple[str, Callable[[Problem], Problem]]] = {
    "linear": ("dpsp", _same),
    "quadratic": ("dpsp", _quadratic),
    "piecewise": ("dpsp", _piecewise),
    "hard": ("dpsp", _hard),
    "varying": ("dpsp", _varying),
    "dp": ("dp", _same),
    "cdp": ("cdp", _same),
}


def _time(solver: str, problem: Problem) -> float:
    begun = time.perf_counter()
    solution = ucbench.solve(problem, solver)
    seconds = time.perf_counter() - begun
    if solution.revenue_eur is None:
        raise SystemExit(f"{solver} ended as {solution.status}: {solution.reason}")
    return seconds


def _memory_mb(problem: Problem) -> float:
    return Meter(compiled=False).first(lambda: Answer(ucbench.solve(problem, "dpsp").status)).memory_mb


def _measure(year: str, config: Path, prices: Path) -> Iterator[Row]:
    load = partial(ucbench.load, config, prices, _STEPS)
    one = load()
    times: dict[str, list[float]] = {name: [] for name in ("pass", "ten years", *_CASES)}
    for turn in range(_ROUNDS):
        times["pass"].append(best_of(partial(np.cumsum, one.price_eur_per_mwh), 10))
        for name, (solver, change) in _CASES.items():
            times[name].append(_time(solver, change(load())))
        if turn % _TEN_YEARS_EVERY == 0:
            times["ten years"].append(_time("dpsp", _ten_years(load())))
    best = {name: min(samples) for name, samples in times.items()}
    linear, ten_s = best["linear"], best["ten years"]
    one_mb, ten_mb = _memory_mb(one), _memory_mb(_ten_years(one))

    def passes(name: str, label: str, must: float, aim: float | None) -> Row:
        note = f"{best[name] * 1e3:.2f} ms; median {np.median(times[name]) / best['pass']:.0f} passes"
        return Row(f"{label}, {year}", best[name] / best["pass"], "passes", must, aim, note=note)

    yield passes("linear", "`dpsp`, linear curve", 35, 10)
    yield passes("quadratic", "`dpsp`, quadratic curve", 120, 40)
    yield passes("piecewise", "`dpsp`, four segments", 120, 40)
    yield passes("dp", "`dp`, linear curve", 150, None)
    yield Row(f"`dpsp` against `dp`, {year}", best["dp"] / linear, "times as fast", 2, 5, True, _counts(one))
    grid = f"`cdp` takes {best['cdp'] * 1e3:.1f} ms"
    yield Row(f"`dpsp` against `cdp`, {year}", best["cdp"] / linear, "times as fast", 10, 50, True, grid)
    yield Row(f"`dpsp` memory, {year}", one_mb, "MB", 15, 5)
    yield Row(f"Ten years against one, time, {year}", ten_s / linear, "times", 13, 10)
    yield Row(f"Ten years against one, memory, {year}", ten_mb / one_mb, "times", 13, 10)
    yield Row(f"The hard unit against the reference, {year}", best["hard"] / linear, "times", 12, 3)
    yield Row(f"Changing limits and fuel against constant, {year}", best["varying"] / linear, "times", 3, 1.5)


def _counts(problem: Problem) -> str:
    counters = ucbench.solve(problem, "dpsp").counters
    skipped = counters["transitions_skipped"]
    share = skipped / (skipped + counters["transitions_evaluated"])
    right = counters["predictions_right"] / counters["predictions"]
    return f"{share:.0%} of transitions skipped; first prediction right in {right:.1%}"


def rows() -> list[Row]:
    found: list[Row] = []
    for year, (config, prices) in YEARS.items():
        absent = [Row(f"The dynamic programs, {year}", None, "", note=f"needs {prices.name}")]
        found += _measure(year, config, prices) if prices.exists() else absent
    return found


if __name__ == "__main__":
    show(rows())
