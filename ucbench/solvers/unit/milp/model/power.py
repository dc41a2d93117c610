"""The band and the ramps, on the power above the band's floor. Equation numbers are those of Putz et al.

Counting power from the floor, and bounding it over several steps after a start and before a stop, follows
Morales-España, Latorre and Ramos (2013). It leaves the relaxation all but integral.
"""

import pulp

from ucbench.solvers.milp.program import Program, Term, Variables, weighted
from ucbench.solvers.unit.milp.decisions import Decisions
from ucbench.solvers.unit.milp.step_data import StepData

_RAMP_MEMORY = 48  # steps; slower ramps are still exact, and only relaxed less tightly

Terms = list[tuple[Term, float]]


class PowerLimits:
    def __init__(self, program: Program, data: StepData, decisions: Decisions, above: Variables) -> None:
        self._data, self._unit, self._decisions, self._above = data, data.problem.unit, decisions, above
        self._depth = min(self._unit.min_up_steps, _RAMP_MEMORY)
        self._low, self._high, self._width = data.low.tolist(), data.high.tolist(), data.width.tolist()
        self._entries = [(start.least.tolist(), start.most.tolist()) for start in data.starts]
        reads = [data.low, data.high, *(side for start in data.starts for side in (start.least, start.most))]
        back = max(start.length for start in data.starts) + 1
        for name, write in (("ceiling", self._ceiling), ("stop_ceiling", self._stop_ceiling)):
            program.each_step(
                name, write, back=back + self._depth, ahead=self._depth, reads=reads, where=data.width > 0
            )
        program.each_step("ramp_up", self._ramp_up, back=back, reads=reads)
        program.each_step("ramp_down", self._ramp_down, back=back, reads=reads)

    def _ceiling(self, t: int) -> pulp.LpConstraint:
        """Eq. 11: the band's top, lowered where a recent start or a coming stop leaves no time to ramp."""
        after_start, since = self._after_start(t)
        # A start and a stop may share a row only if no run is short enough to have both.
        return self._below_top(t, after_start + self._before_stop(t)[: self._unit.min_up_steps - since])

    def _stop_ceiling(self, t: int) -> pulp.LpConstraint | None:
        """The stops that `_ceiling` has no room for."""
        before_stop = self._before_stop(t)
        fits = self._after_start(t)[1] + len(before_stop) <= self._unit.min_up_steps
        return None if fits else self._below_top(t, before_stop)

    def _below_top(self, t: int, cuts: Terms) -> pulp.LpConstraint:
        return weighted([(self._above[t], 1), (self._decisions.on[t], -self._width[t]), *cuts]) <= 0

    def _after_start(self, t: int) -> tuple[Terms, int]:
        """What each recent start takes off the band's top, and over how many steps they reach."""
        cuts, since = [], 0
        for kind, (_, most) in enumerate(self._entries):
            for ago in range(min(self._depth, t + 1)):
                cut = self._high[t] - most[t - ago] - (ago * self._unit.ramp_up_mw if ago else 0)
                if cut <= 0:
                    break
                cuts.append((self._decisions.arrival(kind, t - ago), cut))
                since = max(since, ago + 1)
        return cuts, since

    def _before_stop(self, t: int) -> Terms:
        cuts, cut = [], self._high[t] - self._data.stop_limit
        for step in range(t + 1, min(t + 1 + self._depth, len(self._high))):
            if cut <= 0:
                break
            cuts.append((self._decisions.stop[step], cut))
            cut -= self._unit.ramp_down_mw
        return cuts

    def _ramp_up(self, t: int) -> pulp.LpConstraint | None:
        """Eq. 12, with a start's own limit in the first `on` step."""
        rise = self._unit.ramp_up_mw - (self._low[t] - self._low[t - 1])
        if not t or rise >= self._width[t]:
            return None
        starts = [
            (self._decisions.arrival(kind, t), rise - (most[t] - self._low[t]))
            for kind, (_, most) in enumerate(self._entries)
        ]
        change: Terms = [(self._above[t], 1), (self._above[t - 1], -1), (self._decisions.on[t], -rise)]
        return weighted(change + starts) <= 0

    def _ramp_down(self, t: int) -> pulp.LpConstraint | None:
        """Eq. 12, with a start's own floor in the first `on` step and the stop's limit in the last."""
        low, decisions = self._low, self._decisions
        shift, width_before = (low[t] - low[t - 1], self._width[t - 1]) if t else (0.0, 0.0)
        fall = min(self._unit.ramp_down_mw + shift, width_before)
        floors = [least[t] - low[t] for least, _ in self._entries]
        if fall >= width_before and max(floors) <= 0:
            return None
        starts = [(decisions.arrival(kind, t), fall + floor) for kind, floor in enumerate(floors)]
        last = min(self._data.stop_limit - low[t - 1], width_before) if t else 0.0
        change: Terms = [(self._above[t - 1], 1), (self._above[t], -1), (decisions.on[t], -fall)]
        return weighted([*change, (decisions.stop[t], -last), *starts]) <= 0
