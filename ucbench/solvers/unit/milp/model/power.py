"""A mode's band and ramps, on the load above the band's floor. Equation numbers are those of Putz et al.

Counting power from the floor, and bounding it over several steps after a start and before a stop, follows
Morales-España, Latorre and Ramos (2013). It leaves the relaxation all but integral. Here every edge into the
mode counts as such a start, and every edge out of it as such a stop.
"""

from collections.abc import Callable
from typing import NamedTuple

import pulp

from ucbench.model.problem import Floats
from ucbench.solvers.milp.program import Program, Variables, weighted
from ucbench.solvers.unit.milp.decisions import Decisions, Terms
from ucbench.solvers.unit.milp.model.stays import shortest_stay
from ucbench.solvers.unit.milp.step_data import EdgeData, ModeData, StepData

_RAMP_MEMORY = 48  # steps; slower ramps are still exact, and only relaxed less tightly


class _Side(NamedTuple):
    """One end of the band, with what edges allow there. The floor has every sign turned, to read as a top."""

    end: list[float]
    entries: list[tuple[EdgeData, list[float]]]
    exits: list[tuple[EdgeData, list[float]]]
    towards: float  # the ramp that leads to this end
    away: float


class PowerLimits:
    def __init__(
        self, program: Program, data: StepData, mode: ModeData, decisions: Decisions, above: Variables
    ) -> None:
        self._decisions, self._on, self._above = decisions, decisions.on[mode.number], above
        self._up, self._down, self._stay = mode.given.ramp_up, mode.given.ramp_down, shortest_stay(data, mode)
        self._depth = min(self._stay, _RAMP_MEMORY)
        self._low, self._width = mode.low.tolist(), mode.width.tolist()
        entries, exits = data.entries(mode), data.exits(mode)
        self._entries = [(edge, edge.least.tolist(), edge.most.tolist()) for edge in entries]
        self._exits = [(edge, edge.last_low.tolist(), edge.last_high.tolist()) for edge in exits]
        reads = [mode.low, mode.high, *(side for edge in entries for side in (edge.least, edge.most))]
        reads += [side for edge in exits for side in (edge.last_low, edge.last_high)]
        back = max((edge.length for edge in entries), default=0) + 1
        self._program, self._reads, self._back, self._has_width = program, reads, back, mode.width > 0
        first, last = ([(edge, most) for edge, _, most in each] for each in (self._entries, self._exits))
        self._top = _Side(mode.high.tolist(), first, last, self._up, self._down)
        self._add_rows("ceiling", self._top, self._ceiling)
        if data.switches:  # a start or a stop seldom keeps the load from the floor, but a switch does
            first = [(edge, (-edge.least).tolist()) for edge in entries]
            last = [(edge, (-edge.last_low).tolist()) for edge in exits]
            self._add_rows(
                "floor", _Side((-mode.low).tolist(), first, last, self._down, self._up), self._floor
            )
        program.each_step("ramp_up", self._ramp_up, back=back, reads=reads)
        program.each_step("ramp_down", self._ramp_down, back=back, reads=reads)

    def bound_segment(self, share: Variables, bottom: Floats, top: Floats) -> None:
        """The ceiling once more, for the share of one segment of the fuel curve that is filled.

        Without it, a fraction of the plant that is still ramping would lend its cheap segments to the rest
        (Knueven, Ostrowski and Watson, 2020).
        """

        def reached(t: int, cuts: Terms) -> pulp.LpConstraint | None:
            beyond, width = self._top.end[t] - top[t], top[t] - bottom[t]
            own = [(edge, min((cut - beyond) / width, 1)) for edge, cut in cuts if cut > beyond and width > 0]
            return weighted([(share[t], 1), (self._on[t], -1), *own]) <= 0 if own else None

        self._add_rows("segment_ceiling", self._top, reached)

    def _add_rows(
        self, name: str, side: _Side, write: Callable[[int, Terms], pulp.LpConstraint | None]
    ) -> None:
        """`write` gets what recent entries and coming exits, with no time to ramp, take off the band."""

        def with_entries(t: int) -> pulp.LpConstraint | None:
            after_entry, since = self._after_entry(side, t)
            # An entry and an exit may share a row only if no run is short enough to have both.
            return write(t, after_entry + self._before_exit(side, t, self._stay - since)[0])

        def with_other_exits(t: int) -> pulp.LpConstraint | None:
            before_exit, until = self._before_exit(side, t, self._depth)
            return None if self._after_entry(side, t)[1] + until <= self._stay else write(t, before_exit)

        back, ahead = self._back + self._depth, self._depth
        for row in (with_entries, with_other_exits):
            self._program.each_step(
                name, row, back=back, ahead=ahead, reads=self._reads, where=self._has_width
            )

    def _ceiling(self, t: int, cuts: Terms) -> pulp.LpConstraint:
        """Eq. 11."""
        return weighted([(self._above[t], 1), (self._on[t], -self._width[t]), *cuts]) <= 0

    def _floor(self, t: int, cuts: Terms) -> pulp.LpConstraint | None:
        return weighted([(self._above[t], -1), *cuts]) <= 0 if cuts else None

    def _after_entry(self, side: _Side, t: int) -> tuple[Terms, int]:
        """What each recent entry takes off the band, and over how many steps they reach."""
        cuts, since = [], 0
        for edge, limit in side.entries:
            for ago in range(min(self._depth, t + 1)):
                cut = side.end[t] - limit[t - ago] - (ago * side.towards if ago else 0)
                if cut <= 0:
                    break
                cuts.append((self._decisions.arrives(edge, t - ago), cut))
                since = max(since, ago + 1)
        return cuts, since

    def _before_exit(self, side: _Side, t: int, reach: int) -> tuple[Terms, int]:
        """Likewise for the exits within `reach` steps."""
        cuts, until = [], 0
        for edge, limit in side.exits:
            for ahead in range(min(self._depth, reach, len(limit) - t - 1)):
                cut = side.end[t] - limit[t + 1 + ahead] - (ahead * side.away if ahead else 0)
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
