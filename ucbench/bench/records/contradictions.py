"""Finds results in a record that cannot all be true."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from ucbench.bench.kind import Objective
from ucbench.bench.records.record import Cell, Record, Result, subject
from ucbench.model.status import Status
from ucbench.solvers.registry import Family, solver_info, solvers_of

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
        return f"{subject(self.unit, self.prices)}, {self.steps:,} steps{factor}"


def problem_key(cell: Cell) -> ProblemKey:
    return ProblemKey(cell.unit, cell.prices, cell.steps, cell.varied.get("price_factor", 1.0))


def method_name(cell: Cell) -> str:
    """The solver, with the setting that a sensitivity study gave it."""
    settings = [f"{name} {value:g}" for name, value in cell.varied.items()]
    return f"{cell.solver} ({', '.join(settings)})" if settings else cell.solver


def exceeds(value_eur: float, other_eur: float, solvers: Collection[str] = ()) -> bool:
    """Whether the first is higher by more than the round-off of the solvers behind the two."""
    share = _ROUND_OFF_SHARE[bool(solvers) and _FULL_PRECISION.issuperset(solvers)]
    return value_eur - other_eur > _ROUND_OFF_EUR + share * max(abs(value_eur), abs(other_eur))


def contradictions(record: Record) -> list[str]:
    """A sentence for each proof that a valid schedule refutes."""
    relaxed = {
        ProblemKey(each.unit, each.prices, each.steps): each.revenue_eur for each in record.upper_bounds
    }
    objective, groups = record.problem_kind.objective, defaultdict(list)
    # An extra horizon has other prices than one of the same length that was asked for, and each family
    # of solvers has its own.
    for cells, remark in ((record.cells, ""), (record.extra_cells, " (an extra horizon)")):
        for cell in cells:
            groups[problem_key(cell), remark, remark and solver_info(cell.solver).family].append(cell)
    return [
        f"{key}{remark}: {sentence}"
        for (key, remark, _), cells in groups.items()
        for sentence in _refuted(cells, objective, None if remark else relaxed.get(key))
    ]


def _refuted(cells: list[Cell], objective: Objective, relaxed_eur: float | None) -> Iterator[str]:
    solved_by = {result.objective_eur: cell for cell in reversed(cells) for result in _results(cell)}
    if (best_eur := objective.best(solved_by)) is None:
        return
    winner, sense = solved_by[best_eur], objective.sense
    fact = f"{method_name(winner)} has a valid schedule that {objective.verb} {best_eur:,.2f}"
    for cell in cells:
        claim = min(
            _claims(cell, objective), key=lambda pair: (sense * pair[0], pair[1] != "optimum"), default=None
        )
        if any(result.status == Status.INFEASIBLE for result in _results(cell)):
            yield f"{fact}, yet {method_name(cell)} calls the problem infeasible"
        elif claim and exceeds(sense * best_eur, sense * claim[0], (winner.solver, cell.solver)):
            claimed = f"the {claim[1]} of {claim[0]:,.2f} that {method_name(cell)} claims"
            yield f"{fact}, {objective.beyond} {claimed}"
    if relaxed_eur is not None and exceeds(best_eur, relaxed_eur):
        yield f"{fact}, above the gradient-free upper bound of {relaxed_eur:,.2f}"


def _results(cell: Cell) -> list[Result]:
    # Every repeat makes its own claim, and the cell shows only one of them.
    return [cell, *cell.samples]


def _claims(cell: Cell, objective: Objective) -> Iterator[tuple[float, str]]:
    for result in _results(cell):
        if result.status == Status.OPTIMAL and result.objective_eur is not None:
            yield result.objective_eur, "optimum"
        if result.status != Status.ERROR and result.bound_eur is not None:
            yield result.bound_eur, objective.bound
