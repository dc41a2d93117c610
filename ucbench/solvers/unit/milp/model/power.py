"""A mode's band and ramps, on the load above the band's floor. Equation numbers are those of Putz et al.

Counting power from the floor, and bounding it over several steps after a start and before a stop, follows
Morales-España, Latorre and Ramos (2013). It leaves the relaxation all but integral. Here every edge into the
mode counts as such a start, and every edge out of it as such a stop.
"""

import pulp

from ucbench.solvers.milp.program import Program, Variables, weighted
from ucbench.solvers.unit.milp.decisions import Decisions, Terms
from ucbench.solvers.unit.milp.step_data import ModeData, StepData

_RAMP_MEMORY = 48  # steps; slower ramps are still exact, and only relaxed less tightly


class PowerLimits:
    def __init__(
        self, program: Program, data: StepData, mode: ModeData, decisions: Decisions, above: Variables
    ) -> None:
        self._mode, self._decisions, self._on, self._above = mode, decisions, decisions.on[mode.number], above
        self._up, self._down, self._depth = (
            mode.given.ramp_up,
            mode.given.ramp_down,
            min(mode.min_up, _RAMP_MEMORY),
        )
        self._low, self._high, self._width = mode.low.tolist(), mode.high.tolist(), mode.width.tolist()
        entries, exits = data.entries(mode), data.exits(mode)
        self._entries = [(edge, edge.least.tolist(), edge.most.tolist()) for edge in entries]
        self._exits = [(edge, edge.last_low.tolist(), edge.last_high.tolist()) for edge in exits]
        reads = [mode.low, mode.high, *(side for edge in entries for side in (edge.least, edge.most))]
        reads += [side for edge in exits for side in (edge.last_low, edge.last_high)]
        back = max((edge.length for edge in entries), default=0) + 1
        for name, write in (("ceiling", self._ceiling), ("exit_ceiling", self._exit_ceiling)):
            program.each_step(
                name, write, back=back + self._depth, ahead=self._depth, reads=reads, where=mode.width > 0
            )
        program.each_step("ramp_up", self._ramp_up, back=back, reads=reads)
        program.each_step("ramp_down", self._ramp_down, back=back, reads=reads)

    def _ceiling(self, t: int) -> pulp.LpConstraint:
        """Eq. 11: the band's top, lowered where a recent entry or a coming exit leaves no time to ramp."""
        after_entry, since = self._after_entry(t)
        # An entry and an exit may share a row only if no run is short enough to have both.
        return self._below_top(t, after_entry + self._before_exit(t, self._mode.min_up - since)[0])

    def _exit_ceiling(self, t: int) -> pulp.LpConstraint | None:
        """The exits that `_ceiling` has no room for."""
        before_exit, until = self._before_exit(t, self._depth)
        return (
            None if self._after_entry(t)[1] + until <= self._mode.min_up else self._below_top(t, before_exit)
        )

    def _below_top(self, t: int, cuts: Terms) -> pulp.LpConstraint:
        return weighted([(self._above[t], 1), (self._on[t], -self._width[t]), *cuts]) <= 0

    def _after_entry(self, t: int) -> tuple[Terms, int]:
        """What each recent entry takes off the band's top, and over how many steps they reach."""
        cuts, since = [], 0
        for edge, _, most in self._entries:
            for ago in range(min(self._depth, t + 1)):
                cut = self._high[t] - most[t - ago] - (ago * self._up if ago else 0)
                if cut <= 0:
                    break
                cuts.append((self._decisions.arrives(edge, t - ago), cut))
                since = max(since, ago + 1)
        return cuts, since

    def _before_exit(self, t: int, reach: int) -> tuple[Terms, int]:
        """Likewise for the exits within `reach` steps."""
        cuts, until = [], 0
        for edge, _, last_high in self._exits:
            for ahead in range(min(self._depth, reach, len(self._high) - t - 1)):
                cut = self._high[t] - last_high[t + 1 + ahead] - (ahead * self._down if ahead else 0)
                if cut <= 0:
                    break
                cuts.append((self._decisions.begins(edge, t + 1 + ahead), cut))
                until = max(until, ahead + 1)
        return cuts, until

    def _ramp_up(self, t: int) -> pulp.LpConstraint | None:
        """Eq. 12, with an entry's own ceiling in the first `on` step and an exit's floor in the last."""
        if not t:
            return None
        low, decisions = self._low, self._decisions
        rise = min(self._up - (low[t] - low[t - 1]), self._width[t])
        exits = [
            (decisions.begins(edge, t), max(last_low[t] - low[t - 1], 0)) for edge, last_low, _ in self._exits
        ]
        if rise >= self._width[t] and not any(floor for _, floor in exits):
            return None
        entries = [(decisions.arrives(edge, t), rise - (most[t] - low[t])) for edge, _, most in self._entries]
        change: Terms = [(self._above[t], 1), (self._above[t - 1], -1), (self._on[t], -rise)]
        return weighted(change + entries + exits) <= 0

    def _ramp_down(self, t: int) -> pulp.LpConstraint | None:
        """Eq. 12, with an entry's own floor in the first `on` step and an exit's ceiling in the last."""
        low, decisions = self._low, self._decisions
        shift, width_before = (low[t] - low[t - 1], self._width[t - 1]) if t else (0.0, 0.0)
        fall = min(self._down + shift, width_before)
        floors = [(decisions.arrives(edge, t), least[t] - low[t]) for edge, least, _ in self._entries]
        if fall >= width_before and all(floor <= 0 for _, floor in floors):
            return None
        entries = [(arrives, fall + floor) for arrives, floor in floors]
        exits = [
            (decisions.begins(edge, t), low[t - 1] - last_high[t]) for edge, _, last_high in self._exits if t
        ]
        change: Terms = [(self._above[t - 1], 1), (self._above[t], -1), (self._on[t], -fall)]
        return weighted(change + exits + entries) <= 0
