"""`dpsp` on plants with modes, district heat and a cost of ramping, for a year of quarter-hours.

Times are taken as in `benchmarks.data_sheet`. The plants are the tests' units on the real prices of 2024, and
the examples on the synthetic year. The demand for heat and the reserve prices are synthetic in both.
"""

import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

import ucbench
from benchmarks.data_sheet import STEPS
from benchmarks.inputs import ROOT, UNITS, YEARS
from benchmarks.timing import Row, medians, seconds, show
from ucbench import Problem
from ucbench.model.unit import PiecewiseCurve, Unit

_ROUNDS, _SLOW_ROUNDS = 11, 3
_WHOLE_GAP = 0.001
_MILP_STEPS, _MILP_LIMIT_S = 672, 60
_TARGETS = {
    "a cost of ramping": (5, 2),
    "district heat": (10, 3),
    "a 2x1 plant": (30, 8),
    "a 3x1 plant with down times of 10 h": (100, 20),
}


def three_by_one(two: Problem) -> Problem:
    """A third gas turbine like the second, and 10 hours of down time on both upper modes."""
    unit, down = two.unit, round(10 / two.step_h)
    small, middle = unit.modes[0], replace(unit.modes[1], min_down_steps=down)
    efficiency = (420, 0.515), (615, 0.56), (795, 0.585), (860, 0.57)
    large = replace(
        middle,
        name="3x1",
        p_min_mw=420,
        p_max_mw=860,
        ramp_up_mw=1.5 * middle.ramp_up_mw,
        ramp_down_mw=1.5 * middle.ramp_down_mw,
        om_eur_per_h=2 * middle.om_eur_per_h,
        curve=PiecewiseCurve(tuple((power, power / share) for power, share in efficiency)),
    )
    add, drop = unit.switches
    more = replace(add, from_mode=1, to_mode=2, power_mw=(500, 530)), replace(drop, from_mode=2, to_mode=1)
    kept = {name: getattr(unit, name) for name in ("min_up_steps", "min_down_steps", "starts", "stop")}
    plant = Unit.of_modes((small, middle, large), switches=unit.switches + more, **kept)
    return replace(two, unit=plant, mode_limits=(), switch_cost_eur=())


def _time(problem: Problem, solver: str = "dpsp", gap: float = 0.0) -> float:
    return seconds(partial(ucbench.solve, replace(problem), solver, gap=gap))


def _allocated_mb(problem: Problem) -> float:
    tracemalloc.start()
    try:
        ucbench.solve(replace(problem))
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def _against_plain(year: str, plain: Problem, plants: dict[str, Problem]) -> Iterator[Row]:
    for name, problem in plants.items():
        dp, dpsp = (ucbench.solve(problem, solver).revenue_eur for solver in ("dp", "dpsp"))
        if dp is None or dpsp is None or abs(dp - dpsp) > 0.005:
            raise SystemExit(f"{name}: dp earns {dp}, and dpsp {dpsp}")
    taken = medians({name: partial(_time, each) for name, each in ({"": plain} | plants).items()}, _ROUNDS)
    for name in plants:
        note = f"{taken[name] * 1e3:.1f} ms against {taken[''] * 1e3:.1f} ms"
        title = f"`dpsp` against the reference unit, {name}, {year}"
        yield Row(title, taken[name] / taken[""], "times", *_TARGETS[name], note=note)


def _whole(year: str, plain: Problem, whole: Problem) -> Row:
    title, found = (
        f"The same with every rule, to a proven 0.1 %, {year}",
        ucbench.solve(whole, gap=_WHOLE_GAP),
    )
    if found.gap is None or found.gap > _WHOLE_GAP:
        raise SystemExit(f"{title}: the status is {found.status}, and the gap {found.gap}")
    # One sample of the plain unit right after a long solve would find the caches cold.
    samplers: dict[str, Callable[[], float]] = {
        "plain": lambda: medians({"": partial(_time, plain)}, _ROUNDS)[""],
        "whole": partial(_time, whole, gap=_WHOLE_GAP),
    }
    taken = medians(samplers, _SLOW_ROUNDS)
    note = f"{taken['whole'] * 1e3:.0f} ms, to {found.gap:.3%}"
    return Row(title, taken["whole"] / taken["plain"], "times", 2000, 300, note=note)


def _ten_years(name: str, one: Problem) -> Iterator[Row]:
    """The same prices again and again."""
    ten = one.map_series(lambda _, series: np.tile(series, 10) if series.strides[0] else series[0])
    taken = medians({"one": partial(_time, one), "ten": partial(_time, ten)}, _SLOW_ROUNDS)
    yield Row(f"Ten years against one, time, {name}", taken["ten"] / taken["one"], "times", 13, 10)
    one_mb, ten_mb = _allocated_mb(one), _allocated_mb(ten)
    note = f"{ten_mb:.0f} MB against {one_mb:.0f} MB"
    yield Row(f"Ten years against one, memory, {name}", ten_mb / one_mb, "times", 13, 10, note=note)


def _against_milp(name: str, problem: Problem) -> Row:
    week, found = problem.head(_MILP_STEPS), []
    milp_s = seconds(lambda: found.append(ucbench.solve(week, "milp-highs", time_limit=_MILP_LIMIT_S)))
    exact_s = medians({"": partial(_time, week)}, _ROUNDS)[""]
    note = f"{found[0].status} in {milp_s:.1f} s; `dpsp` proves the optimum in {exact_s * 1e3:.1f} ms"
    title = f"`dpsp` against `milp-highs` to 2 %, a week of {name}"
    return Row(title, milp_s / exact_s, "times as fast", 1, higher_is_better=True, note=note)


def rows() -> Iterator[Row]:
    for year, (config, prices) in YEARS.items():
        if not prices.exists():
            yield Row(f"Modes, {year}", None, "", note=f"needs {prices.name}")
            continue
        is_real, load = config.parent == UNITS, partial(ucbench.load, prices=prices, steps=STEPS)
        plain = load(config)
        two = load(UNITS / "ccgt-2024-modes.toml" if is_real else ROOT / "configs" / "modes.toml")
        heated = load(UNITS / "ccgt-2024-whole.toml" if is_real else ROOT / "configs" / "heat.toml")
        variants = replace(plain, ramp_eur_per_mw=1.5), replace(plain, chp=heated.chp), two, three_by_one(two)
        plants = dict(zip(_TARGETS, variants, strict=True))
        yield from _against_plain(year, plain, plants)
        if is_real:
            yield _whole(year, plain, heated)
        for name in list(plants)[2:]:
            yield from _ten_years(f"{name}, {year}", plants[name])
            yield _against_milp(f"{name}, {year}", plants[name])


if __name__ == "__main__":
    show(rows())
