"""Reserve offers: whole lots, the same throughout a block, and room for them around the power."""

import numpy as np
import pulp

from ucbench.model.problem import Floats
from ucbench.model.reserves import Reserve
from ucbench.solvers.milp.program import Program, Term, Variables, weighted
from ucbench.solvers.unit.milp.step_data import StepData
from ucbench.solvers.unit.plant import PlantMode

_WHOLE = 1e-6


class Offers:
    """Each step has its own count of lots, so that a window may begin or end within a block."""

    def __init__(self, program: Program, data: StepData, on: list[Variables], above: list[Variables]) -> None:
        self._problem = problem = data.problem
        self._modes, self._on, self._above = data.modes, on, above
        self.lots = [self._add_product(program, index) for index in range(len(problem.reserves))]
        # In step 0 the history narrows the band for the load, and not for the offers.
        if self._held("up", 0):
            self._add_room(
                program, "up", 1, [np.maximum(mode.given.high - mode.low, 0) for mode in data.modes]
            )
        if self._held("down", 0):
            self._add_room(program, "down", -1, [mode.low - mode.given.low for mode in data.modes])

    def _add_room(self, program: Program, direction: str, sign: int, rooms: list[Floats]) -> None:
        """`rooms` has what each mode leaves in that direction at its floor."""

        def fits(t: int) -> pulp.LpConstraint:
            left = [(on[t], -room[t]) for on, room in zip(self._on, rooms, strict=True)]
            return (
                weighted([*((above[t], sign) for above in self._above), *left, *self._held(direction, t)])
                <= 0
            )

        program.each_step(f"room_{direction}", fits, reads=rooms)

    def _add_product(self, program: Program, index: int) -> Variables:
        reserve = self._problem.reserves[index]
        opens_block = np.zeros(program.steps, bool)
        opens_block[self._problem.blocks(reserve)[:-1]] = True
        earns = reserve.price_eur_per_mw_h * (reserve.lot_mw * self._problem.step_h)
        most = [_most_lots(reserve, mode.given) for mode in self._modes]
        lots = program.variables(f"lots_{index}", max(most), earns=earns, integer=opens_block)

        def while_on(t: int) -> pulp.LpConstraint:
            return (
                weighted([(lots[t], 1), *((on[t], -own) for on, own in zip(self._on, most, strict=True))])
                <= 0
            )

        program.each_step("offer_while_on", while_on)
        program.each_step(
            "block", lambda t: lots[t] == lots[t - 1], back=1, where=~opens_block, defining=True
        )
        return lots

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


def _most_lots(reserve: Reserve, mode: PlantMode) -> int:
    room = (mode.p_max - mode.p_min) / (2 if reserve.direction == "both" else 1)
    return min(reserve.lots, int(room / reserve.lot_mw + _WHOLE))
