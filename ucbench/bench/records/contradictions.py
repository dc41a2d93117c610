"""Finds results in a record that cannot all be true."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from ucbench.bench.records.record import Cell, Record, Sample
from ucbench.model.status import Status
from ucbench.solvers.registry import Family, solvers_of

_ROUND_OFF_EUR = 0.005
# The DPs err only in summing. CBC writes its powers and its bound to eight digits, and so may others.
_FULL_PRECISION = frozenset(solvers_of(Family.DP))
_ROUND_OFF_SHARE = {True: 1e-10, False: 1e-7}


class ProblemKey(NamedTuple):
    """Cells with the same key solved the same problem. A gap or a grid changes only the method."""

    unit: str
    prices: str
    steps: int
    price_factor: float = 1.0

    def __str__(self) -> str:
        factor = "" if self.price_factor == 1 else f", price factor {self.price_factor:g}"
        return f"{self.unit} on {self.prices}, {self.steps:,} steps{factor}"


def problem_key(cell: Cell) -> ProblemKey:
    return ProblemKey(cell.unit, cell.prices, cell.steps, cell.varied.get("price_factor", 1.0))


def method_name(cell: Cell) -> str:
    """The solver, with the setting that a sensitivity study gave it."""
    settings = [f"{name} {value:g}" for name, value in cell.varied.items()]
    return f"{cell.solver} ({', '.join(settings)})" if settings else cell.solver


def exceeds(revenue_eur: float, other_eur: float, solvers: Collection[str] = ()) -> bool:
    """Whether the first is higher by more than the round-off of the solvers behind the two."""
    share = _ROUND_OFF_SHARE[bool(solvers) and _FULL_PRECISION.issuperset(solvers)]
    return revenue_eur - other_eur > _ROUND_OFF_EUR + share * max(abs(revenue_eur), abs(other_eur))


def contradictions(record: Record) -> list[str]:
    """A sentence for each proof that a valid schedule refutes."""
    relaxed = {
        ProblemKey(each.unit, each.prices, each.steps): each.revenue_eur for each in record.upper_bounds
    }
    # An extra horizon has other prices than one of the same length that was asked for.
    return [*_among(record.cells, relaxed), *_among(record.extra_cells, {}, " (an extra horizon)")]


def _among(cells: list[Cell], relaxed: dict[ProblemKey, float], remark: str = "") -> Iterator[str]:
    groups = defaultdict(list)
    for cell in cells:
        groups[problem_key(cell)].append(cell)
    for key, group in groups.items():
        yield from (f"{key}{remark}: {sentence}" for sentence in _refuted(group, relaxed.get(key)))


def _refuted(cells: list[Cell], relaxed_eur: float | None) -> Iterator[str]:
    earned = [
        (result.revenue_eur, cell)
        for cell in cells
        for result in _results(cell)
        if result.revenue_eur is not None
    ]
    if not earned:
        return
    best_eur, winner = max(earned, key=lambda pair: pair[0])
    fact = f"{method_name(winner)} has a valid schedule that earns {best_eur:,.2f}"
    for cell in cells:
        if any(result.status == Status.INFEASIBLE for result in _results(cell)):
            yield f"{fact}, yet {method_name(cell)} calls the problem infeasible"
        elif (ceiling := min(_ceilings(cell), default=None)) and exceeds(
            best_eur, ceiling[0], (winner.solver, cell.solver)
        ):
            yield f"{fact}, above the {ceiling[1]} of {ceiling[0]:,.2f} that {method_name(cell)} claims"
    if relaxed_eur is not None and exceeds(best_eur, relaxed_eur):
        yield f"{fact}, above the gradient-free upper bound of {relaxed_eur:,.2f}"


def _results(cell: Cell) -> list[Cell | Sample]:
    # Every repeat makes its own claim, and the cell shows only one of them.
    return [cell, *cell.samples]


def _ceilings(cell: Cell) -> Iterator[tuple[float, str]]:
    for result in _results(cell):
        if result.status == Status.OPTIMAL and result.revenue_eur is not None:
            yield result.revenue_eur, "optimum"
        if result.status != Status.ERROR and result.bound_eur is not None:
            yield result.bound_eur, "upper bound"
