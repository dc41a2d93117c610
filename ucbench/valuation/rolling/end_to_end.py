"""Many windows laid end to end as one problem, so that the exact DP is set up once for them all."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ucbench.jit.kernels import plain
from ucbench.model.calendar import Ints
from ucbench.model.problem import Problem
from ucbench.model.reserves import Reserve
from ucbench.model.reuse import LastBuilt
from ucbench.model.schedule import Schedule
from ucbench.model.unit import Initial
from ucbench.solvers.unit import choose
from ucbench.valuation.rolling.forecasts import Forecast, Outlook, as_seen
from ucbench.valuation.rolling.scarcity import with_price_on

# The steps of the windows that are laid out at once, which bound the memory.
MOST_STEPS = 2**19
_MOST_OFFERS = 1000

_solvers = LastBuilt[Any]()


def has_many_offers(problem: Problem) -> bool:
    """So many joint offers that only a search to a gap is quick, which takes one window at a time."""
    return math.prod(reserve.lots + 1 for reserve in problem.reserves) > _MOST_OFFERS


def is_one_call(problem: Problem) -> bool:
    """Whether compiled code goes from window to window, with no Python between them."""
    return choose.is_convex(problem)


class EndToEnd:
    """The windows of an outlook without caps and minimums, and with these prices on their sums."""

    def __init__(
        self,
        problem: Problem,
        outlook: Outlook,
        forecast: Forecast,
        on_sums: Mapping[str, float],
        predict: bool,
    ) -> None:
        def set_up() -> Any:
            seen = as_seen(problem, outlook, Forecast(forecast.rule), problem.initial)
            seen = with_price_on(seen, on_sums) if on_sums else seen
            seen = _WithBlocks.of(seen, problem, outlook) if problem.reserves else seen
            return choose.kernel_for(seen).WindowSolver(seen, int(outlook.lengths.max()), predict)

        # Scenarios that differ only in their prices of power share a set-up.
        is_shared = len(outlook.lengths) > 1 and outlook.is_whole and not on_sums
        self._solver = (
            _solvers.get(problem, set_up, (outlook, forecast.rule, predict)) if is_shared else set_up()
        )
        self._prices = plain(forecast.power_prices(problem.price_eur_per_mwh, outlook), np.float64)
        self._edges, self._kept = outlook.edges, outlook.windows.known - outlook.windows.first
        self.has_chain = self._solver.has_chain

    def solve(self, index: int, initial: Initial) -> Schedule | None:
        """One of the windows, whole."""
        first, end = self._edges[index : index + 2].tolist()
        try:
            found: Schedule | None = self._solver.solve(self._prices, first, end, initial)
        except MemoryError:
            return None  # as a problem of its own, the window will get a status that says so
        return found

    def solve_chain(self, index: int, initial: Initial) -> tuple[Schedule, int]:
        """The periods from this window on, and how many had a schedule before one had none."""
        periods, solved = self._solver.solve_chain(
            self._prices, self._edges[index:], self._kept[index:], initial
        )
        return periods, solved


class _WithBlocks(Problem):
    """Windows end to end have no clock, so they take their blocks from the true horizon."""

    _blocks: dict[float | None, Ints]

    @classmethod
    def of(cls, seen: Problem, true: Problem, outlook: Outlook) -> "_WithBlocks":
        blocks = {}
        for reserve in true.reserves:
            begins = np.zeros(true.steps, bool)
            begins[true.blocks(reserve)[:-1]] = True
            blocks[reserve.block_h] = np.union1d(np.flatnonzero(begins[outlook.steps]), outlook.edges)
        problem = object.__new__(cls)
        vars(problem).update(vars(seen), _blocks=blocks)
        return problem

    def blocks(self, reserve: Reserve) -> Ints:
        return self._blocks[reserve.block_h]
