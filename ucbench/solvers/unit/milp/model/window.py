"""A window: the model's rows for some steps, with the earlier variables that those rows refer to."""

from dataclasses import dataclass, replace

import numpy as np

from ucbench.model.problem import Floats, Problem
from ucbench.solvers.milp.matrix import Indices, Matrix, Rows
from ucbench.solvers.unit.milp.capped_sums import Period
from ucbench.solvers.unit.milp.model.caps import is_long
from ucbench.solvers.unit.milp.model.rounding import FREED_STEPS
from ucbench.solvers.unit.plant import plant_of

_AT_BOUND = 1e-6
# Prices follow the day, and a window that sees less than one loses far more at its edge.
_LEAST_AHEAD, _LONGEST_DAY = 96, 288  # steps
_KEPT_SHARE = 2  # of the steps ahead


@dataclass(frozen=True)
class WindowSize:
    kept: int  # steps
    ahead: int

    @staticmethod
    def fitting(problem: Problem) -> "WindowSize":
        """A window must see what a start commits the unit to, and each block and short cap period whole."""
        plant = plant_of(problem)
        kinds = (plant.starts, plant.stops, plant.switches)
        trajectories = sum(max((edge.length for edge in edges), default=0) for edges in kinds)
        ramp = max(
            (mode.p_max - mode.p_min) / max(min(mode.ramp_up, mode.ramp_down), 1e-9) for mode in plant.modes
        )
        times = max(plant.min_up + plant.min_down, *(mode.min_up + mode.min_down for mode in plant.modes))
        cycle = times + trajectories + int(min(ramp, problem.steps))
        blocks = [int(np.diff(problem.blocks(reserve)).max()) for reserve in problem.reserves]
        quotas: list[Period] = [*problem.cap_periods, *problem.minimum_periods]
        periods = [each.end - each.first for each in quotas if not is_long(each)]
        day = min(round(24 / problem.step_h), _LONGEST_DAY)
        ahead = max(_LEAST_AHEAD, day, 2 * cycle, cycle + max([0, *blocks, *periods]))
        return WindowSize(_KEPT_SHARE * ahead, ahead)

    def pays_for(self, steps: int) -> bool:
        """Up to two windows' length, the whole relaxation is as quick as a sweep."""
        return steps > 2 * (self.kept + self.ahead)


@dataclass(frozen=True, kw_only=True)
class Window:
    first: int  # step
    kept_end: int
    columns: Indices  # in the whole model
    priced: Matrix  # with the earlier variables free; its last rows are the invariants
    invariants: Rows  # in the whole model's columns
    long: Rows  # the long rows, less what the earlier steps have used of them

    def rewarding(self, values: Floats, total: float) -> Matrix:
        """At their prices many earlier states are as good as that of `values`, so a reward breaks the tie."""
        part, own = self.priced, values[self.columns]
        earlier = part.column_step < self.first
        inward = 1.0 * (own < part.lower + _AT_BOUND) - (own > part.upper - _AT_BOUND)
        return replace(part, cost=part.cost + earlier * inward * (total / max(earlier.sum(), 1)))

    def held_at(self, values: Floats) -> Matrix:
        """With the earlier variables fixed, and integers only as far as they bear on the kept steps."""
        part, earlier = self.priced, self.priced.column_step < self.first
        lower, upper = (np.where(earlier, values[self.columns], bound) for bound in (part.lower, part.upper))
        integer = part.integer & (part.column_step < self.kept_end + FREED_STEPS)
        rows = part.rows[: -len(self.invariants)] + self.long
        return replace(part, lower=lower, upper=upper, integer=integer, rows=rows)

    def long_use(self, own_values: Floats) -> Floats:
        """What the kept steps add to each long row."""
        return self.long.excess(own_values * (self.priced.column_step < self.kept_end)) + self.long.rhs
