"""Reserve offers: whole lots, the same throughout a block, and room for them around the power."""

import numpy as np
import pulp

from ucbench.model.problem import Floats
from ucbench.model.reserves import Reserve
from ucbench.solvers.milp.program import Program, Term, Variables, weighted
from ucbench.solvers.unit.milp.step_data import StepData

_WHOLE = 1e-6


class Offers:
    """Each step has its own count of lots, so that a window may begin or end within a block."""

    def __init__(self, program: Program, data: StepData, on: Variables, above: Variables) -> None:
        self._problem = problem = data.problem
        self.lots = [self._add_product(program, index, on) for index in range(len(problem.reserves))]
        # In step 0 the history narrows the band for the power, and not for the offers.
        room_above, room_below = np.maximum(problem.p_max_mw - data.low, 0), data.low - problem.p_min_mw
        if self._held("up", 0):
            program.each_step(
                "headroom",
                lambda t: weighted([(above[t], 1), (on[t], -room_above[t]), *self._held("up", t)]) <= 0,
                reads=[room_above],
            )
        if self._held("down", 0):
            program.each_step(
                "footroom",
                lambda t: weighted([(above[t], -1), (on[t], -room_below[t]), *self._held("down", t)]) <= 0,
                reads=[room_below],
            )

    def _add_product(self, program: Program, index: int, on: Variables) -> Variables:
        reserve = self._problem.reserves[index]
        opens_block = np.zeros(program.steps, bool)
        opens_block[self._problem.blocks(reserve)[:-1]] = True
        earns = reserve.price_eur_per_mw_h * (reserve.lot_mw * self._problem.step_h)
        most = self._most_lots(reserve)
        lots = program.variables(f"lots_{index}", most, earns=earns, integer=opens_block)

        def while_on(t: int) -> pulp.LpConstraint:
            return weighted([(lots[t], 1), (on[t], -most)]) <= 0

        program.each_step("offer_while_on", while_on)
        program.each_step(
            "block", lambda t: lots[t] == lots[t - 1], back=1, where=~opens_block, defining=True
        )
        return lots

    def _most_lots(self, reserve: Reserve) -> int:
        unit = self._problem.unit
        room = (unit.p_max_mw - unit.p_min_mw) / (2 if reserve.direction == "both" else 1)
        return min(reserve.lots, int(room / reserve.lot_mw + _WHOLE))

    def _held(self, direction: str, t: int) -> list[tuple[Term, float]]:
        products = zip(self._problem.reserves, self.lots, strict=True)
        return [(lots[t], each.lot_mw) for each, lots in products if each.direction in (direction, "both")]

    def read(self, values: Floats) -> Floats | None:
        """The offers in MW. A part of a lot is dropped, which breaks no rule."""
        offers = []
        for reserve, lots in zip(self._problem.reserves, self.lots, strict=True):
            edges = self._problem.blocks(reserve)
            whole = np.floor(np.maximum(values[lots.columns][edges[:-1]], 0) + _WHOLE)
            offers.append(np.repeat(whole * reserve.lot_mw, np.diff(edges)))
        return np.array(offers) if offers else None
