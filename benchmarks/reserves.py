"""`dp` and `dpsp` with reserve offers at synthetic prices, measured as in `benchmarks.data_sheet`."""

import math
from collections.abc import Iterator
from dataclasses import replace

from benchmarks.data_sheet import Case, compare, for_each_year
from benchmarks.timing import Row, show
from ucbench import Problem

_FOUR_WEEKS = 2688


def _measure(year: str, reference: Problem, problem: Problem) -> Iterator[Row]:
    fine = replace(problem, reserves=tuple(replace(product, lot_mw=1.0) for product in problem.reserves))
    cases = [Case(_name(problem), problem, 30, 5), Case(_name(fine), fine, 200, 20, _FOUR_WEEKS)]
    return compare(reference, cases, year)


def _name(problem: Problem) -> str:
    return f"{math.prod(product.lots + 1 for product in problem.reserves)} offers"


def rows() -> list[Row]:
    return for_each_year("reserves.toml", "ccgt-2024-reserves.toml", _measure)


if __name__ == "__main__":
    show(rows())
