"""Searches for the prices of the caps and minimums that no window holds. Any prices give a true bound."""

import numpy as np

from ucbench.model.problem import Floats
from ucbench.solvers.milp.matrix import WholeMatrix

_GROWTH = 2.0
_MOST_REPEATS = 3
_SETTLED = 1e-3


class PriceSearch:
    """For each long row by itself, the secant between a price that was too low and one that was too high."""

    def __init__(self, matrix: WholeMatrix, ranges: dict[str, tuple[float, float]]) -> None:
        """`ranges` has, for some rows by their names, the price to begin with and the highest."""
        rows = matrix.long_rows()
        names = [matrix.equation_names[each] for each in matrix.equation[matrix.first_row(matrix.steps) :]]
        # Just below a shortfall's cost, so that no relaxation is free to pay it or not.
        given = np.array([ranges.get(name, (0.0, np.nan)) for name in names]).reshape(-1, 2) * (1 - 1e-9)
        self._highest = given[:, 1]
        self._limits, self.current = rows.rhs, given[:, 0]
        steps = np.split(matrix.column_step[rows.column], rows.starts())[1:]
        self._horizon_share = np.array([np.ptp(each) + 1 for each in steps]) / matrix.steps
        # Index 0 is for the price that was too low, and 1 for the one too high; NaN until there is one.
        self._price, self._excess = np.full((2, 2, len(rows)), np.nan)
        self._repeats = np.zeros((2, len(rows)))

    def update(self, excess: Floats, revenue: float) -> bool:
        """Move on from the prices at which the caps were exceeded by `excess`. False if they have settled."""
        side = np.array([excess > 0, excess <= 0])
        self._price = np.where(side, self.current, self._price)
        self._excess = np.where(side, excess, self._excess)
        self._repeats = (self._repeats + 1) * side
        # Caps affect each other, so the far end of a range may have ceased to be true.
        self._price[self._repeats[::-1] > _MOST_REPEATS] = np.nan
        (low, high), (over, under) = self._price, self._excess
        between = low + (high - low) * np.clip(over / (over - under), 0.1, 0.9)
        # A first guess: what a unit of the sum earns on average, times the share that has to go.
        used = np.maximum(np.abs(self._limits + excess), np.maximum(-self._limits, 1e-9))
        raised = np.maximum(_GROWTH * low, max(revenue, 1.0) * self._horizon_share / used * excess / used)
        # Where most of a minimum is missed, its shortfall is likely to be paid, and to be its price.
        raised = np.where(excess > used / 2, np.fmax(raised, self._highest), raised)
        prices = np.where(np.isnan(low), high / _GROWTH, np.where(np.isnan(high), raised, between))
        prices = np.fmin(prices, self._highest)
        settled = np.allclose(prices, self.current, rtol=_SETTLED, atol=0)
        self.current = prices
        return not settled
