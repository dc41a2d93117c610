"""The search on our formulation, whose relaxation is so nearly integral that branching comes last."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ucbench.model.problem import Floats
from ucbench.solvers.milp.matrix import WholeMatrix
from ucbench.solvers.unit.milp.fallback import least_running
from ucbench.solvers.unit.milp.model.cap_prices import PriceSearch
from ucbench.solvers.unit.milp.model.caps import cap_row_name, minimum_row_name, shortfall_ranges
from ucbench.solvers.unit.milp.model.formulation import Formulation
from ucbench.solvers.unit.milp.model.rounding import make_integral
from ucbench.solvers.unit.milp.model.sweep import Sweep
from ucbench.solvers.unit.milp.model.window import WindowSize
from ucbench.solvers.unit.milp.search import Search

_MOST_PRICE_ROUNDS = 12
_LOSS_SHARE = 0.4  # of the gap, for windows and rounding; the rest is for what the relaxation overstates


class StagedSearch(Search[Formulation]):
    """Sweeps with ever longer windows, the whole relaxation, and branching, until the gap is reached."""

    _dual_bound = math.inf  # the lowest that duals have proven
    _dual_prices: tuple[float, ...] = ()

    def cap_prices(self) -> tuple[float, ...]:
        """The duals of the caps' and the minimums' rows, where they prove the gap that was asked for."""
        return self._dual_prices if self._within(self.revenue, self._gap, self._dual_bound) else ()

    def _solve(self, matrix: WholeMatrix) -> Floats | None:
        prices = PriceSearch(matrix, shortfall_ranges(self._data))
        for stage in self._stages(matrix, prices):
            values = stage()
            if self._finished() or self._model_is_solved(matrix, values):
                return values
        return super()._solve(matrix)

    def _stages(self, matrix: WholeMatrix, prices: PriceSearch) -> Iterator[Callable[[], Floats | None]]:
        """Those before branching on the whole model, the quickest first."""
        integer = matrix.integer.copy()
        for columns in self._model.optional_integers:
            integer[columns] = False
        loose, size = replace(matrix, integer=integer), WindowSize.fitting(self._data.problem)
        if self._backend.gives_duals and size.pays_for(matrix.steps) and (integer != matrix.integer).any():
            yield partial(self._sweep_at_prices, loose, size, prices)
        while self._backend.gives_duals and size.pays_for(matrix.steps):
            yield partial(self._sweep_at_prices, matrix, size, prices)
            size = WindowSize(2 * size.kept, 2 * size.ahead)
        yield partial(self._relax, loose)

    def _model_is_solved(self, matrix: WholeMatrix, values: Floats | None) -> bool:
        """Whether these values reach the gap by the matrix's own objective, which may flatter them."""
        if values is None or matrix.fractional(values).any():
            return False
        return self._within(-matrix.cost_of(values), self._model_gap)

    def _sweep_at_prices(self, matrix: WholeMatrix, size: WindowSize, prices: PriceSearch) -> Floats | None:
        """One sweep, or several in search of the prices of the caps that no window holds."""
        for _ in range(_MOST_PRICE_ROUNDS):
            sweep = Sweep(matrix, self._model.invariants, -prices.current, self._backend, self._deadline)
            try:
                sweep.run(size, _LOSS_SHARE * self._gap * self._expected_revenue(size))
            finally:
                self._note_duals(matrix, sweep.duals())
                if sweep.solved_steps < matrix.steps:
                    self._offer_plan(
                        least_running(self._data, self._model.plan(sweep.values), sweep.solved_steps)
                    )
            values = self._offer(matrix, sweep.values) if sweep.solved_steps == matrix.steps else None
            if self._finished() or self._model_is_solved(matrix, values):
                break
            if not prices.update(sweep.long_excess(), abs(self._dual_bound)):
                break
        return values

    def _expected_revenue(self, size: WindowSize) -> float:
        """Before there is a schedule: as if the unit ran through each stretch that pays on the whole.

        A wrong guess costs only time.
        """
        if self.schedule is not None:
            return abs(self.revenue)
        data = self._data
        ends = [
            data.margins(mode, load) * mode.may_be_on for mode in data.modes for load in (mode.low, mode.high)
        ]
        best = np.max(ends, axis=0)
        return float(np.maximum(np.add.reduceat(best, np.arange(0, len(best), size.ahead)), 0).sum())

    def _relax(self, matrix: WholeMatrix) -> Floats | None:
        self._deadline.check()
        outcome = self._note(self._backend.relax(matrix, self._deadline.left()))
        if outcome.duals is not None:
            self._note_duals(matrix, outcome.duals)
        if outcome.values is None:
            return None
        allowed = _LOSS_SHARE * self._gap * abs(matrix.cost_of(outcome.values))
        return self._offer(
            matrix, make_integral(self._backend, matrix, outcome.values, self._deadline, allowed)
        )

    def _note_duals(self, matrix: WholeMatrix, duals: Floats) -> None:
        bound = -matrix.least_cost(duals)
        if bound >= self._dual_bound:
            return
        self._dual_bound, self.bound = bound, min(self.bound, bound)
        problem = self._data.problem
        if problem.caps or problem.minimums:
            totals = np.bincount(matrix.equation, -duals, len(matrix.equation_names))
            by_name = dict(zip(matrix.equation_names, np.maximum(totals, 0.0).tolist(), strict=True))
            # A sum to which nothing can add, and a minimum that is met already, have no row.
            caps = [by_name.get(cap_row_name(each), 0.0) for each in range(len(problem.cap_periods))]
            minimums = [
                by_name.get(minimum_row_name(each), 0.0) for each in range(len(problem.minimum_periods))
            ]
            self._dual_prices = (*caps, *(0.0 - price for price in minimums))
