"""Eq. 1 to 14 of Putz et al., in their letters: u is on, y a start's end, z its type, w a stop, P the power.

Nothing is added to tighten them. Each method says where it departs from the print, and why it has to.
"""

from functools import partial

import numpy as np
import pulp

from ucbench.model.problem import Floats
from ucbench.solvers.milp.program import Program, Term, weighted
from ucbench.solvers.unit.milp.decisions import Decisions
from ucbench.solvers.unit.milp.fuel import ConvexFuel
from ucbench.solvers.unit.milp.plan import Plan
from ucbench.solvers.unit.milp.step_data import EdgeData, StepData
from ucbench.solvers.unit.plant import ENDLESS


class PaperFormulation:
    """A start's z belongs to its trajectory's first step, since the horizon may end before y comes."""

    def __init__(self, program: Program, data: StepData) -> None:
        self._program, self._data, self._plant = program, data, data.plant
        (mode,), (self._stop,) = data.modes, data.stops
        self._mode, self._entries, self._stop_length = mode, data.entries(mode), self._stop.length
        self._back = max(edge.length for edge in data.with_begun) + 1

        # Eq. 3 to 5 with Eq. 2's line. Trajectories bear running costs as in Eq. 4, and Eq. 14 fixes their
        # power, so what they earn is a factor of z or w, and P is the power while on.
        per_mw = data.mw_earns - data.heat_costs * mode.tangent(mode.low)[1]
        per_step_on = data.margins(mode, mode.low) - per_mw * mode.low
        self._decisions = decisions = Decisions(program, data, [per_step_on], integer_stops=True)
        (self._u,), self._w = decisions.on, decisions.edges[self._stop]
        self._y = program.variables("y", integer=True)
        self._p = program.variables("P", mode.high, earns=per_mw)
        # Eq. 1 or a piecewise curve, by tangents.
        self._fuel = ConvexFuel(
            program, data, mode, self._u, lambda t: [(self._p[t], 1), (self._u[t], -mode.low[t])]
        )
        self._add_minimum_times()
        self._add_state_changes()
        for start in data.starts:
            self._add_start_type(start)
        self._add_power_limits()

    def plan(self, values: Floats) -> Plan:
        return self._decisions.plan(values, [values[self._p.columns]])

    def tighten(self, values: Floats) -> bool:
        return self._fuel.tighten(values, values[self._p.columns])

    def _was_on(self, t: int) -> Term:
        """u, with the history for the step before the horizon."""
        return self._u[t] if t >= 0 else int(self._data.was_on(self._mode))

    def _add_minimum_times(self) -> None:
        u, steps, plant = self._u, self._program.steps, self._plant

        def stays_on(j: int, t: int) -> pulp.LpConstraint:
            """Eq. 6."""
            return u[t + j] >= u[t] - self._was_on(t - 1)

        def stays_off(j: int, t: int) -> pulp.LpConstraint:
            """Eq. 7."""
            return u[t + j] <= 1 - self._was_on(t - 1) + u[t]

        rules = (("eq_6", stays_on, plant.min_up), ("eq_7", stays_off, plant.min_down))
        for name, row, duration in rules:
            for j in range(1, min(duration, steps)):
                self._program.each_step(name, partial(row, j), back=1, where=np.arange(steps) + j < steps)
        if self._data.was_on(self._mode):  # Eq. 6 for the run that the history began
            owed = np.arange(steps) < plant.history.may_stop
            self._program.each_step("eq_6", lambda t: u[t] >= 1, where=owed)

    def _add_state_changes(self) -> None:
        u, y, w, add = self._u, self._y, self._w, self._program.each_step
        add("eq_8", lambda t: u[t] - self._was_on(t - 1) == y[t] - w[t], back=1)
        # The text says that Eq. 8 bars a start and a stop in one step, which takes a row of its own.
        add("eq_8_exclusive", lambda t: y[t] + w[t] <= 1)
        add(
            "eq_9",
            lambda t: self._decisions.arrivals(self._entries, t) == y[t],
            back=self._back,
        )
        add("eq_13", lambda t: u[t] + self._in_trajectory(t) <= 1, back=self._back)

    def _in_trajectory(self, t: int) -> pulp.LpAffineExpression:
        """Eq. 13: the paper's u with a tilde."""
        begins = self._decisions.begins
        return pulp.lpSum(begins(edge, t - j) for edge in self._data.with_begun for j in range(edge.length))

    def _add_start_type(self, start: EdgeData) -> None:
        """Downtimes count `off` steps only, so the stop's trajectory lies between w and them."""
        z, shortest, longest = self._decisions.edges[start], start.given.shortest, start.given.longest
        nearest, off_since = self._stop_length + shortest, self._data.off_since

        def after_a_fitting_stop(t: int) -> pulp.LpConstraint:
            """Eq. 10, whose sum is misprinted: it runs over this type's downtimes."""
            stops = [(self._w[t - j], -1) for j in range(nearest, min(self._stop_length + longest, t) + 1)]
            in_history = off_since is not None and shortest <= t - off_since <= longest
            return weighted([(z[t], 1), *stops]) <= int(in_history)

        def not_too_soon(t: int) -> pulp.LpConstraint:
            """Eq. 10 alone lets any stop count, and not just the last, and so allows too cold a start."""
            before = [(self._was_on(t - j), 1) for j in range(1, min(nearest, t + 1) + 1)]
            if off_since is not None and t - off_since < shortest:
                return z[t] <= 0
            return weighted([*before, (z[t], len(before))]) <= len(before)

        if longest < ENDLESS:
            self._program.each_step("eq_10", after_a_fitting_stop, back=self._stop_length + longest + 1)
        self._program.each_step("eq_10_last_stop", not_too_soon, back=nearest + 1)

    def _add_power_limits(self) -> None:
        mode, entries, arrives, u, p = self._mode, self._entries, self._decisions.arrives, self._u, self._p
        reads = [mode.low, mode.high, *(side for start in entries for side in (start.least, start.most))]

        def floor(t: int) -> pulp.LpConstraint:
            """Eq. 11, and Eq. 14's lower side: a start may raise the floor of the first `on` step."""
            raised = [(arrives(start, t), start.least[t] - mode.low[t]) for start in entries]
            return weighted([(u[t], mode.low[t]), *raised, (p[t], -1)]) <= 0

        def ceiling(t: int) -> pulp.LpConstraint:
            """Eq. 11."""
            return weighted([(p[t], 1), (u[t], -mode.high[t])]) <= 0

        def ramp_up(t: int) -> pulp.LpConstraint:
            """Eq. 12 between two `on` steps, and the start's limit after one (Eq. 14, Fig. 1)."""
            rise = min(mode.given.ramp_up, mode.high[t]) if t else mode.high[t]  # step 0 has the history
            limits = [(arrives(start, t), -start.most[t]) for start in entries]
            return weighted([(p[t], 1), (p[t - 1], -1), (self._was_on(t - 1), -rise), *limits]) <= 0

        def ramp_down(t: int) -> pulp.LpConstraint | None:
            """Eq. 12 between two `on` steps, and the stop's limit before one (Eq. 14, Fig. 1)."""
            fall, last = min(mode.given.ramp_down, mode.high[t - 1]), self._stop.last_high[t]
            return (
                weighted([(p[t - 1], 1), (p[t], -1), (u[t], -fall), (self._w[t], -last)]) <= 0 if t else None
            )

        rows = {"eq_11_floor": floor, "eq_11_ceiling": ceiling, "eq_12_up": ramp_up, "eq_12_down": ramp_down}
        for name, write in rows.items():
            self._program.each_step(name, write, back=self._back, reads=reads)
