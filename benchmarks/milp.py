"""The longest horizon on which a MILP reaches a 2 % gap in time, building included, for the reference unit.

Horizons are tried from the shortest up, each once, until one fails. Every result is checked against `dpsp`.
"""

import argparse
import time
from collections.abc import Iterator, Sequence

import ucbench
from benchmarks.inputs import YEARS
from benchmarks.timing import Row, show

# The solver, its time limit in seconds, and the steps that it must reach and aims for.
_TARGETS = (("milp", 60, 2688, 8064), ("milp-highs", 180, 8064, 35040))


def rows(horizons: Sequence[int] = ()) -> list[Row]:
    return list(_measure(horizons))


def _measure(horizons: Sequence[int]) -> Iterator[Row]:
    for solver, limit_s, must, aim in _TARGETS:
        for year, (config, prices) in YEARS.items():
            reached, note = None, f"needs {prices.name}"
            if prices.exists():
                reached, note = _climb(ucbench.load(config, prices), solver, limit_s, horizons or (must, aim))
            name = f"`{solver}` to a 2 % gap within {limit_s} s, {year}"
            yield Row(name, reached, "steps", must, aim, higher_is_better=True, note=note)


def _climb(year: ucbench.Problem, solver: str, limit_s: float, horizons: Sequence[int]) -> tuple[int, str]:
    reached, notes = 0, []
    for steps in sorted(horizons):
        problem, begun = year.head(steps), time.perf_counter()
        solution = ucbench.solve(problem, solver, gap=0.02, time_limit=limit_s)
        seconds = time.perf_counter() - begun
        _check(solution)
        if solution.status not in ("optimal", "within_gap") or seconds > limit_s:
            notes.append(f"{steps:,} steps: {solution.status} after {seconds:.0f} s")
            break
        reached = steps
        notes.append(f"{steps:,} steps in {seconds:.1f} s, gap {solution.gap:.2%}")
    return reached, "; ".join(notes)


def _check(solution: ucbench.Solution) -> None:
    optimum = ucbench.solve(solution.problem, "dpsp").revenue_eur
    revenue, bound = solution.revenue_eur, solution.bound_eur
    assert optimum is not None
    if (revenue is not None and revenue > optimum + 0.01) or (bound is not None and bound < optimum - 0.01):
        raise SystemExit(
            f"{solution.solver} earns {revenue} with a bound of {bound}, and dpsp earns {optimum}"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("horizons", nargs="*", type=int, help="in steps; by default each row's two targets")
    show(_measure(parser.parse_args().horizons))
