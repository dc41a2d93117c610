"""`dp` and `dpsp` on fuel curves that are not convex, for a year of quarter-hours.

A time is the median of the whole `ucbench.solve` call, the validator included, on a problem for which nothing
has been prepared. All cases take turns with `dpsp` on the reference unit.
"""

import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

import ucbench
from benchmarks.inputs import ROOT, UNITS, YEARS
from benchmarks.timing import Row, medians, seconds, show
from ucbench import Problem
from ucbench.model.unit import PiecewiseCurve

STEPS = 35_040
_ROUNDS = 21
_DP_ROUNDS = 3


class Case(NamedTuple):
    name: str
    problem: Problem
    must: float
    aim: float
    dp_steps: int = STEPS  # where `dp` would take too long for the year


def time_solve(problem: Problem, solver: str = "dpsp") -> float:
    return seconds(partial(ucbench.solve, replace(problem), solver))


def compare(reference: Problem, cases: list[Case], year: str) -> Iterator[Row]:
    """Each case's `dpsp` against the reference unit's, and against its own `dp`."""
    problems = {"": reference} | {case.name: case.problem for case in cases}
    taken = medians({name: partial(time_solve, problem) for name, problem in problems.items()}, _ROUNDS)
    for case in cases:
        name, note = (
            f"{case.name}, {year}",
            f"{taken[case.name] * 1e3:.1f} ms against {taken[''] * 1e3:.1f} ms",
        )
        ratio = taken[case.name] / taken[""]
        yield Row(
            f"`dpsp` against the reference unit, {name}", ratio, "times", case.must, case.aim, note=note
        )
        yield _against_dp(name, case.problem.head(case.dp_steps))


def _against_dp(name: str, problem: Problem) -> Row:
    dp, dpsp = (ucbench.solve(problem, solver) for solver in ("dp", "dpsp"))
    if dp.revenue_eur is None or dpsp.revenue_eur is None or abs(dp.revenue_eur - dpsp.revenue_eur) > 0.005:
        raise SystemExit(f"{name}: dp earns {dp.revenue_eur}, and dpsp {dpsp.revenue_eur}")
    taken = medians({solver: partial(time_solve, problem, solver) for solver in ("dp", "dpsp")}, _DP_ROUNDS)
    steps = " against ".join(f"{each.counters['function_steps']:,}" for each in (dp, dpsp))
    note = f"`dp` takes {taken['dp'] * 1e3:,.0f} ms for {problem.steps:,} steps; {steps} function steps"
    return Row(f"`dpsp` against `dp`, {name}", taken["dp"] / taken["dpsp"], "times as fast", note=note)


def for_each_year(
    example: str, unit: str, measure: Callable[[str, Problem, Problem], Iterator[Row]]
) -> list[Row]:
    """`measure` gets the year's name, the reference unit, and the config that goes with the year's prices.

    That is an example for the synthetic year, and one of the tests' units for the real one.
    """
    found: list[Row] = []
    for (year, (config, prices)), own in zip(
        YEARS.items(), (ROOT / "configs" / example, UNITS / unit), strict=True
    ):
        if prices.exists():
            found += measure(year, ucbench.load(config, prices, STEPS), ucbench.load(own, prices, STEPS))
        else:
            found.append(Row(f"{own.stem}, {year}", None, "", note=f"needs {prices.name}"))
    return found


def _convex_nowhere(problem: Problem) -> Problem:
    """Ten points from 52 % efficiency to 58.5 %, each above the line between its neighbours."""
    power, share = np.linspace(problem.unit.p_min_mw, problem.unit.p_max_mw, 10), np.linspace(0, 1, 10)
    low, high = power[0] / 0.52, power[-1] / 0.585
    heat = low + (high - low) * share * (1.2 - 0.2 * share)
    curve = PiecewiseCurve(tuple(zip(power.tolist(), heat.tolist(), strict=True)))
    return replace(problem, unit=replace(problem.unit, curve=curve))


def _ten_years(problem: Problem) -> Problem:
    """The same prices again and again. All else is constant."""
    series = {name: each[0] for name, each in vars(problem).items() if isinstance(each, np.ndarray)}
    series["price_eur_per_mwh"] = np.tile(problem.price_eur_per_mwh, 10)
    return replace(problem, **series)


def _allocated_mb(problem: Problem) -> float:
    tracemalloc.start()
    try:
        ucbench.solve(replace(problem))
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def _measure(year: str, reference: Problem, sheet: Problem) -> Iterator[Row]:
    cases = [
        Case("the data sheet", sheet, 10, 3),
        Case("ten points convex nowhere", _convex_nowhere(sheet), 30, 5),
    ]
    yield from compare(reference, cases, year)
    ten = _ten_years(sheet)
    taken = medians({"one": partial(time_solve, sheet), "ten": partial(time_solve, ten)}, _ROUNDS)
    name = f"Ten years of the data sheet against one, %s, {year}"
    yield Row(name % "time", taken["ten"] / taken["one"], "times", 13, 10)
    one_mb, ten_mb = _allocated_mb(sheet), _allocated_mb(ten)
    yield Row(
        name % "memory", ten_mb / one_mb, "times", 13, 10, note=f"{ten_mb:.1f} MB against {one_mb:.1f} MB"
    )


def rows() -> list[Row]:
    return for_each_year("data-sheet.toml", "ccgt-2024-sheet.toml", _measure)


if __name__ == "__main__":
    show(rows())
