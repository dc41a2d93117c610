"""Plants with many reserve products or daily caps on the synthetic year, against the reference unit."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

import ucbench
from benchmarks.inputs import ROOT, UNITS, YEARS
from benchmarks.timing import Row, medians, seconds, show

_CONFIG, _PRICES = YEARS["synthetic year"]
_MANY_OFFERS = ((0.005, 1000, None), (0.0005, None, 200))
# For each config: a gap, and the multiples of the reference unit's time that it must take and should.
_TARGETS: dict[str, tuple[tuple[float, float | None, float | None], ...]] = {
    **dict.fromkeys(("five-products", "no-blocks", "four-products"), _MANY_OFFERS),
    "daily-hours": ((0.005, 1000, None), (0, None, 200)),
    "daily-fuel": ((0.02, 5000, None), (0.005, None, 1000)),
}
_ROUNDS, _YEARS, _SECONDS = 1, 10, 20


def rows() -> list[Row]:
    return list(_measure())


def _measure() -> Iterator[Row]:
    for name, targets in _TARGETS.items():
        for gap, must, aim in targets:
            yield _row(name, _load(name), gap, must, aim)
    if (whole := UNITS / "ccgt-2024-whole.toml").exists() and YEARS["real 2024"][1].exists():
        yield _row("ccgt-2024-whole", ucbench.load(whole, YEARS["real 2024"][1]), 0.001, 2000, 300)
    one = _load("caps-and-reserves")
    many = one.map_series(lambda _, values: np.tile(values, _YEARS))
    times = medians({str(each.steps): partial(_seconds, each, 0.005) for each in (one, many)}, _ROUNDS)
    ratio = times[str(many.steps)] / times[str(one.steps)]
    yield Row(f"`dpsp`, caps-and-reserves, {_YEARS} years, to 0.5 %", ratio, "times one year", 13, 10)


def _load(name: str) -> ucbench.Problem:
    return ucbench.load(ROOT / "tests" / "data" / "hard" / f"{name}.toml", _PRICES)


def _seconds(problem: ucbench.Problem, gap: float) -> float:
    """With the set-up; infinite unless the gap is proven."""
    found: list[ucbench.Solution] = []
    taken = seconds(lambda: found.append(ucbench.solve(replace(problem), gap=gap, time_limit=_SECONDS)))
    return taken if found[0].status in ("optimal", "within_gap") else math.inf


def _row(name: str, problem: ucbench.Problem, gap: float, must: float | None, aim: float | None) -> Row:
    reference = ucbench.load(_CONFIG, _PRICES)

    def plain() -> float:
        return float(np.median([_seconds(reference, 0) for _ in range(9)]))

    times = medians({"plain": plain, "own": partial(_seconds, problem, gap)}, _ROUNDS)
    ratio, note = times["own"] / times["plain"], f"{times['own']:.2g} s"
    return Row(f"`dpsp`, {name}, to {100 * gap:g} %", ratio, "times the reference unit", must, aim, note=note)


if __name__ == "__main__":
    show(_measure())
