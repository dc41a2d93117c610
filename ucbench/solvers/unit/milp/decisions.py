"""The variables that both formulations have: whether the unit is on, starts or stops in each step."""

import numpy as np

from ucbench.model.problem import Floats
from ucbench.solvers.milp.program import Program, Term
from ucbench.solvers.unit.milp.plan import Plan
from ucbench.solvers.unit.milp.step_data import StepData


class Decisions:
    """A start's variable belongs to its first step, and a stop's to the step after the last `on` step."""

    def __init__(self, program: Program, data: StepData, on_earns: Floats, *, integer_stops: bool) -> None:
        self._data = data
        self.on = program.variables(
            "on", data.may_be_on, lower=~data.may_be_off, earns=on_earns, integer=True
        )
        self.starts = [
            program.variables(f"start_{kind}", start.allowed, earns=start.earns, integer=True)
            for kind, start in enumerate(data.starts)
        ]
        self.stop = program.variables("stop", data.may_stop, earns=data.stop_earns, integer=integer_stops)
        if data.begun:
            # Held at 1, so that the objective has no constant, which solvers' gaps would leave out.
            program.variables(
                "begun_trajectory", data.begun_is_possible, lower=1, earns=data.begun_earns, count=1
            )

    def arrival(self, kind: int, t: int) -> Term:
        """Whether step `t` is the first `on` step after a start of this type."""
        if t == self._data.begun_arrival and kind == self._data.problem.initial.start:
            return 1
        return self.starts[kind][t - self._data.starts[kind].length]

    def plan(self, values: Floats, power_mw: Floats, reserve_mw: Floats | None = None) -> Plan:
        return Plan(
            on=values[self.on.columns] > 0.5,
            starts=[np.flatnonzero(values[start.columns] > 0.5).tolist() for start in self.starts],
            power_mw=power_mw,
            reserve_mw=reserve_mw,
        )
