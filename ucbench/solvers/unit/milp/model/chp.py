"""District heat: a share of the most that a mode may deliver, and one amount for all switches."""

import numpy as np
import pulp

from ucbench.model.problem import Floats
from ucbench.model.schedule import State
from ucbench.solvers.milp.program import Program, Variables, weighted
from ucbench.solvers.unit.milp.decisions import Decisions
from ucbench.solvers.unit.milp.step_data import EdgeData, ModeData, StepData


class DistrictHeat:
    def __init__(
        self, program: Program, data: StepData, decisions: Decisions, above: list[Variables]
    ) -> None:
        self._program, self._data, self._decisions = program, data, decisions
        self.parts: list[tuple[Variables, Floats]] = []  # variables, and the MW of heat that each stands for
        if not (chp := data.problem.chp):
            return
        # A mode or a switch that cannot meet a duty to supply is barred, so there the most is what is due.
        self._sense = pulp.LpConstraintEQ if chp.must_supply else pulp.LpConstraintLE
        for mode in data.modes:
            self._add_mode(mode, decisions.on[mode.number], above[mode.number])
        switches = [edge for edge in data.with_begun if edge.given.state == State.SWITCHING and edge.length]
        if switches:
            self._add_switches(switches)

    def _add_mode(self, mode: ModeData, on: Variables, above: Variables) -> None:
        share = self._program.variables(f"chp_{mode.number}", earns=self._data.chp_earns * mode.most_chp)
        self.parts.append((share, mode.most_chp))
        self._program.each_step("chp_while_on", lambda t: pulp.LpConstraint(share[t] - on[t], self._sense))
        needed = mode.most_chp * self._data.plant.load_per_chp
        self._program.each_step(
            "power_to_heat",
            lambda t: weighted([(share[t], needed[t]), (on[t], -mode.low[t]), (above[t], -1)]) <= 0,
            reads=[needed, mode.low],
            where=needed > mode.low,
        )

    def _add_switches(self, switches: list[EdgeData]) -> None:
        data = self._data
        steps = [
            (edge, ago, data.most_chp(edge.given.target, load))
            for edge in switches
            for ago, load in enumerate(edge.given.planned)
        ]
        highest = np.max([most for _, _, most in steps], axis=0)
        share = self._program.variables("chp_switching", earns=data.chp_earns * highest)
        self.parts.append((share, highest))
        parts = [np.divide(most, highest, out=np.ones(len(most)), where=highest > 0) for _, _, most in steps]

        def while_switching(t: int) -> pulp.LpConstraint:
            taken = [
                (self._decisions.begins(edge, t - ago), -part[t])
                for (edge, ago, _), part in zip(steps, parts, strict=True)
            ]
            return pulp.LpConstraint(weighted([(share[t], 1), *taken]), self._sense)

        back = max(edge.length for edge in switches) + 1
        self._program.each_step("chp_while_switching", while_switching, back=back, reads=parts)

    def read(self, values: Floats) -> Floats | None:
        heat = [values[share.columns] * most for share, most in self.parts]
        return np.sum(heat, axis=0) if heat else None
