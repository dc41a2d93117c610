"""The variables that both formulations have: in each step, the mode that is on and the edge that begins."""

from collections.abc import Iterable

import numpy as np
import pulp

from ucbench.model.problem import Floats
from ucbench.model.schedule import State
from ucbench.solvers.milp.program import Program, Term, Variables
from ucbench.solvers.unit.milp.plan import Plan
from ucbench.solvers.unit.milp.step_data import EdgeData, StepData
from ucbench.solvers.unit.plant import OFF

# Variables, each with its factor.
Terms = list[tuple[Term, float]]


class Decisions:
    def __init__(
        self, program: Program, data: StepData, on_earns: list[Floats], *, integer_stops: bool
    ) -> None:
        self._data = data
        # With several modes, a row says that one of them runs.
        must_be_on = ~data.may_be_off if len(data.modes) == 1 else 0
        self.on = [
            program.variables(
                f"on_{mode.number}", mode.may_be_on, lower=must_be_on, earns=earns, integer=True
            )
            for mode, earns in zip(data.modes, on_earns, strict=True)
        ]
        self.edges: dict[EdgeData, Variables] = {
            edge: program.variables(
                f"{edge.given.state.name.lower()}_{edge.given.number}",
                edge.allowed,
                earns=edge.earns,
                integer=integer_stops or edge.given.state != State.STOPPING,
            )
            for edge in data.edges
        }
        if begun := data.begun:
            # Held at 1, so that the objective has no constant, which solvers' gaps would leave out.
            program.variables("begun_trajectory", begun.allowed[0], lower=1, earns=begun.earns[0], count=1)

    def begins(self, edge: EdgeData, t: int) -> Term:
        """Whether the edge begins in step `t`. The history's has begun in step 0 or before."""
        return self.edges[edge][t] if edge.done is None else int(t == -edge.done)

    def arrives(self, edge: EdgeData, t: int) -> Term:
        return self.begins(edge, t - edge.length)

    def beginnings(self, edges: Iterable[EdgeData], t: int) -> pulp.LpAffineExpression:
        return pulp.lpSum(self.begins(edge, t) for edge in edges)

    def arrivals(self, edges: Iterable[EdgeData], t: int) -> pulp.LpAffineExpression:
        return pulp.lpSum(self.arrives(edge, t) for edge in edges)

    def plan(
        self,
        values: Floats,
        loads: list[Floats],
        reserve_mw: Floats | None = None,
        chp_mw: Floats | None = None,
    ) -> Plan:
        """`loads` has each mode's, for the steps in which it is on."""
        mode, load = np.full(self._data.plant.steps, OFF, np.int8), np.zeros(self._data.plant.steps)
        for number, (on, own) in enumerate(zip(self.on, loads, strict=True)):
            steps = values[on.columns] > 0.5
            mode[steps], load[steps] = number, own[steps]
        begins = {
            edge: np.flatnonzero(values[own.columns] > 0.5).tolist() for edge, own in self.edges.items()
        }
        return Plan(mode=mode, begins=begins, load_mw=load, reserve_mw=reserve_mw, chp_mw=chp_mw)
