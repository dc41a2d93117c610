"""The dynamic programs on the reference unit, for a year of quarter-hours.

A time is that of the whole `ucbench.solve` call, the validator included, on a problem for which nothing is
prepared. A pass is one `np.cumsum` over the same prices. The cases take turns, and each gives its median.
"""

import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np

import ucbench
from benchmarks import release
from benchmarks.inputs import ROOT, YEARS
from benchmarks.plants import seeded_plant
from benchmarks.timing import Row, medians, seconds, show
from ucbench import Problem
from ucbench.model.chp import Chp
from ucbench.model.problem import compact, constant
from ucbench.model.unit import PiecewiseCurve, PolynomialCurve
from ucbench.solvers.scenarios import solve_many
from ucbench.solvers.unit.batch import Batch, Schedules, WorkSpace

_STEPS, _DAY = 35_040, 96
_ROUNDS = 21
_PLANTS, _SCENARIOS, _UNITS_IN_TURNS = 80, 300, 20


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


def _solve(problem: Problem, solver: str = "dpsp") -> None:
    solution = ucbench.solve(problem, solver)
    if solution.revenue_eur is None:
        raise SystemExit(f"{solver} ended as {solution.status}: {solution.reason}")


def _fresh(problem: Problem, solver: str = "dpsp") -> Callable[[], float]:
    """A copy has nothing prepared, so each solve pays for its own set-up."""
    return lambda: seconds(partial(_solve, replace(problem), solver))


def _pass(problem: Problem) -> Callable[[], float]:
    """The first of a few fetches the prices into the cache."""
    one = partial(seconds, partial(np.cumsum, problem.price_eur_per_mwh))
    return lambda: medians({"pass": one}, 5)["pass"]


def _days(year: Problem) -> Callable[[], float]:
    """The median of a year's days, each given as new prices for a unit that has been solved before."""
    day = year.head(_DAY)

    def sample() -> float:
        days = iter(year.price_eur_per_mwh.reshape(-1, _DAY).copy())
        solve_next = partial(seconds, lambda: _solve(day.with_prices(next(days))))
        return medians({"day": solve_next}, year.steps // _DAY - 1)["day"]

    return sample


def _days_in_turns(year: Problem) -> Callable[[], float]:
    """As `_days`, but each day goes to the next of several units, all of which have been solved before."""
    units = [seeded_plant(year, seed).head(_DAY) for seed in range(_UNITS_IN_TURNS)]
    for unit in units:
        _solve(unit)

    def sample() -> float:
        days = zip(cycle(units), year.price_eur_per_mwh.reshape(-1, _DAY).copy())
        solve_next = partial(seconds, lambda: _solve(Problem.with_prices(*next(days))))
        return medians({"day": solve_next}, year.steps // _DAY - 1)["day"]

    return sample


def _in_the_loop(year: Problem) -> Callable[[], float]:
    """The mean of the seeded plants, each on another half day."""
    batch = Batch([seeded_plant(year, seed).head(_DAY // 2) for seed in range(_PLANTS)])
    prices = year.price_eur_per_mwh.reshape(-1, _DAY // 2)[::9][:_PLANTS].copy()
    solve = partial(batch.solve, WorkSpace(), Schedules.empty(*prices.shape), prices)
    return lambda: medians({"loop": partial(seconds, solve)}, 3)["loop"] / _PLANTS


def _with_heat(problem: Problem) -> Problem:
    """A synthetic demand of up to 250 MW, which is highest on winter mornings."""
    days = np.arange(problem.steps) / _DAY
    demand = 130 + 90 * np.cos(2 * np.pi * days / 365) + 30 * np.sin(2 * np.pi * days)
    chp = Chp(
        demand_mw=demand, power_loss=0.15, power_to_heat=1.2, price_eur_per_mwh=constant(45.0, problem.steps)
    )
    return replace(problem, chp=chp)


def _memory_mb(problem: Problem) -> float:
    """The most that `dpsp` and the validator hold at one time, once they are compiled."""
    _solve(replace(problem))
    fresh = replace(problem)
    tracemalloc.start()
    try:
        _solve(fresh)
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def _measure(year: str, one: Problem) -> Iterator[Row]:
    cases = {
        "pass": _pass(one),
        "linear": _fresh(one),
        "quadratic": _fresh(_quadratic(one)),
        "piecewise": _fresh(_piecewise(one)),
        "hard": _fresh(_hard(one)),
        "slow": _fresh(_with_unit(one, ramp_up_mw=1, ramp_down_mw=1)),
        "varying": _fresh(_varying(one)),
        "dp": _fresh(one, "dp"),
        "cdp": _fresh(one, "cdp"),
        "ten years": _fresh(_ten_years(one)),
        "ramping": _fresh(replace(one, ramp_eur_per_mw=1.5)),
        "heat": _fresh(_with_heat(one)),
        "day": _days(one),
        "turns": _days_in_turns(one),
        "loop": _in_the_loop(one),
    }
    with release.on_one_core():
        took = medians(cases, _ROUNDS)
    linear, one_mb, ten_mb = took["linear"], _memory_mb(one), _memory_mb(_ten_years(one))

    def passes(name: str, label: str, must: float | None, aim: float | None) -> Row:
        note = f"{took[name] * 1e3:.3g} ms"
        return Row(f"{label}, {year}", took[name] / took["pass"], "passes", must, aim, note=note)

    def against_reference(name: str, label: str, must: float, aim: float) -> Row:
        return Row(f"{label}, {year}", took[name] / linear, "times", must, aim)

    yield passes("linear", "`dpsp`, linear curve", 35, 10)
    yield passes("quadratic", "`dpsp`, quadratic curve", 120, 15)
    yield passes("piecewise", "`dpsp`, four segments", 120, 40)
    yield passes("day", "`dpsp`, a day with new prices", 0.6, 0.25)
    yield passes("turns", "`dpsp`, a day when units take turns", 0.6, 0.3)
    yield passes("loop", "`dpsp`, 48 steps of a unit in the compiled loop", None, 0.04)
    yield passes("dp", "`dp`, linear curve", 150, None)
    yield Row(f"`dpsp` against `dp`, {year}", took["dp"] / linear, "times as fast", 2, 5, True, _counts(one))
    grid = f"`cdp` takes {took['cdp'] * 1e3:.1f} ms"
    yield Row(f"`dpsp` against `cdp`, {year}", took["cdp"] / linear, "times as fast", 10, 50, True, grid)
    yield Row(f"`dpsp` memory, {year}", one_mb, "MB", 15, 5)
    yield against_reference("ten years", "Ten years against one, time", 13, 10)
    yield Row(f"Ten years against one, memory, {year}", ten_mb / one_mb, "times", 13, 10)
    yield against_reference("hard", "The hard unit against the reference", 12, 3)
    yield against_reference("slow", "Ramps of 1 MW a step against the reference", 30, 5)
    yield against_reference("varying", "Changing limits and fuel against constant", 3, 1.5)
    yield against_reference("ramping", "With a cost of ramping against without", 5, 2)
    yield against_reference("heat", "With district heat against without", 10, 3)


def _against_release(year: str, config: Path, prices: Path) -> Iterator[Row]:
    cases = {
        "linear curve": (1.15, "linear", True),
        "quadratic curve": (1.0, "quadratic", True),
        "linear curve, a unit solved before": (1.0, "linear", False),
    }
    tree, took = release.unpack(), dict[str, float]()
    if tree:
        with release.on_one_core(), release.timer(tree) as old, release.timer(ROOT) as new:
            samplers = {
                f"{side} {case}": partial(timer, config, prices, _STEPS, curve, is_fresh)
                for case, (_, curve, is_fresh) in cases.items()
                for side, timer in (("old", old), ("new", new))
            }
            took = medians(samplers, 10 * _ROUNDS)
    for case, (must, _, _) in cases.items():
        name = f"`dpsp`, {case}, against {release.COMMIT}, {year}"
        ratio = took[f"old {case}"] / took[f"new {case}"] if tree else None
        yield Row(name, ratio, "times as fast", must, None, True, "" if tree else release.MISSING)


def _many(year: str, one: Problem) -> Row:
    """Each scenario is the year begun on another day."""
    prices = np.array([np.roll(one.price_eur_per_mwh, _DAY * day) for day in range(_SCENARIOS)])
    many = partial(seconds, lambda: solve_many(replace(one), prices, jobs=2))
    took = medians({"pass": _pass(one), "many": many}, 9)
    name, each_s = f"`solve_many`, each of {_SCENARIOS} years on two cores, {year}", took["many"] / _SCENARIOS
    return Row(name, each_s / took["pass"], "passes", 12, 5, note=f"{each_s * 1e3:.2f} ms")


def _worst_plant(year: str, one: Problem) -> Row:
    ratios = []
    with release.on_one_core():
        for seed in range(_PLANTS):
            took = medians({"plant": _fresh(seeded_plant(one, seed)), "reference": _fresh(one)}, 5)
            ratios.append(took["plant"] / took["reference"])
    note = f"seed {np.argmax(ratios)}; the median plant takes {np.median(ratios):.1f} times"
    name = f"The worst of {_PLANTS} seeded plants against the reference, {year}"
    return Row(name, max(ratios), "times", 12, 5, note=note)


def _counts(problem: Problem) -> str:
    counters = ucbench.solve(problem, "dpsp").counters
    skipped = counters["transitions_skipped"]
    share = skipped / (skipped + counters["transitions_evaluated"])
    right = counters["predictions_right"] / counters["predictions"]
    return f"{share:.0%} of transitions skipped; first prediction right in {right:.1%}"


def rows() -> list[Row]:
    found: list[Row] = []
    for year, (config, prices) in YEARS.items():
        if not prices.exists():
            found.append(Row(f"The dynamic programs, {year}", None, "", note=f"needs {prices.name}"))
            continue
        one = ucbench.load(config, prices, _STEPS)
        found += [*_measure(year, one), *_against_release(year, config, prices)]
        found += [_many(year, one), _worst_plant(year, one)]
    return found


if __name__ == "__main__":
    show(rows())
