"""Changes of load that depend on the edge taken: a direct switch's ramps, and the cost of ramping.

Both split a mode's load by the way in which its step was entered or left. A part is 0 unless one of its edges
is taken, and the rest belongs to a plant that stays in the mode. That is the convex hull of the choice.
"""

from collections.abc import Callable

import numpy as np
import pulp

from ucbench.model.problem import Floats
from ucbench.solvers.milp.program import Program, Term, Variables, weighted
from ucbench.solvers.unit.milp.decisions import Decisions, Terms
from ucbench.solvers.unit.milp.step_data import EdgeData, ModeData, StepData

_SLACK_MW = 1e-9
# The load above the floor in a step that one of some edges enters, or in the step before one that it leaves.
Parts = dict[tuple[EdgeData, ...], Variables]


class LoadChanges:
    def __init__(
        self, program: Program, data: StepData, decisions: Decisions, above: list[Variables]
    ) -> None:
        self._program, self._data, self._decisions, self._above = program, data, decisions, above
        self._tied = [edge for edge in data.switches if _ramps_may_bind(edge)]
        first = [self._split(mode, data.entries(mode), leaving=False) for mode in data.modes]
        last = [self._split(mode, data.exits(mode), leaving=True) for mode in data.modes]
        for edge in self._tied:
            self._add_switch_ramps(edge, last[edge.given.source][edge,], first[edge.given.target][edge,])
        for mode in data.modes if data.plant.ramp_cost else ():
            self._add_cost(mode, list(first[mode.number].values()), list(last[mode.number].values()))

    def _split(self, mode: ModeData, edges: list[EdgeData], leaving: bool) -> Parts:
        groups: list[tuple[EdgeData, ...]] = [(edge,) for edge in edges if edge in self._tied]
        if self._data.plant.ramp_cost and (others := tuple(edge for edge in edges if edge not in self._tied)):
            groups.append(others)
        if not groups:
            return {}
        taken, lag = self._decisions.begins if leaving else self._decisions.arrives, int(leaving)
        parts = {group: self._add_part(mode, group, taken, leaving) for group in groups}
        above, on, width = self._above[mode.number], self._decisions.on[mode.number], mode.width

        def rest(t: int) -> Terms:
            return [(above[t - lag], 1), *((part[t], -1) for part in parts.values())]

        def below_top(t: int) -> pulp.LpConstraint:
            edges = [(taken(edge, t), width[t - lag]) for group in groups for edge in group]
            return weighted([*rest(t), (on[t - lag], -width[t - lag]), *edges]) <= 0

        back, where = max(edge.length for edge in edges) + 1, np.arange(self._program.steps) >= lag
        self._program.each_step("rest_floor", lambda t: weighted(rest(t)) >= 0, back=1, where=where)
        self._program.each_step("rest_ceiling", below_top, back=back, reads=[width], where=where)
        return parts

    def _add_part(
        self,
        mode: ModeData,
        group: tuple[EdgeData, ...],
        taken: Callable[[EdgeData, int], Term],
        leaving: bool,
    ) -> Variables:
        floor = np.append(0.0, mode.low[:-1]) if leaving else mode.low
        width = np.append(0.0, mode.width[:-1]) if leaving else mode.width
        name = f"{'last' if leaving else 'first'}_{mode.number}_{self._data.with_begun.index(group[0])}"
        part = self._program.variables(name, width)
        for sign in (-1, 1):
            bands = [
                (edge.last_low, edge.last_high) if leaving else (edge.least, edge.most) for edge in group
            ]
            ends = [np.clip(band[sign > 0] - floor, 0, width) for band in bands]

            def within(t: int, sign: int = sign, ends: list[Floats] = ends) -> pulp.LpConstraint:
                edges = [(taken(edge, t), -sign * end[t]) for edge, end in zip(group, ends, strict=True)]
                return weighted([(part[t], sign), *edges]) <= 0

            if sign > 0 or any(end.any() for end in ends):
                back = max(edge.length for edge in group) + 1
                self._program.each_step("part_band", within, back=back, reads=ends, where=width > 0)
        return part

    def _add_switch_ramps(self, edge: EdgeData, last: Variables, first: Variables) -> None:
        """In step 0 the edge's own band has them, since the load before it is known."""
        modes, taken = self._data.modes, self._decisions.edges[edge]
        gap = modes[edge.given.target].low - np.roll(modes[edge.given.source].low, 1)
        for sign, ramp in ((1, edge.given.ramp_up), (-1, edge.given.ramp_down)):

            def within(t: int, sign: int = sign, ramp: float = ramp) -> pulp.LpConstraint:
                return weighted([(first[t], sign), (last[t], -sign), (taken[t], sign * gap[t] - ramp)]) <= 0

            if np.isfinite(ramp):
                self._program.each_step("switch_ramp", within, reads=[gap], where=np.arange(len(gap)) > 0)

    def _add_cost(self, mode: ModeData, first: list[Variables], last: list[Variables]) -> None:
        data, given, number = self._data, mode.given, mode.number
        above, on, entries = self._above[number], self._decisions.on[number], data.entries(mode)
        shift = np.diff(mode.low, prepend=data.plant.history.power or 0.0)
        rise, fall = (
            self._program.variables(f"{name}_{number}", min(ramp, given.p_max), earns=-data.plant.ramp_cost)
            for name, ramp in (("rise", given.ramp_up), ("fall", given.ramp_down))
        )

        def moved(t: int) -> pulp.LpConstraint | None:
            if not (t or data.was_on(mode)):
                return None
            terms: Terms = [(rise[t], -1), (fall[t], 1), (above[t], 1), (above[t - 1], -1), (on[t], shift[t])]
            if t:
                terms += [*((part[t], -1) for part in first), *((part[t], 1) for part in last)]
                terms += [(self._decisions.arrives(edge, t), -shift[t]) for edge in entries]
            return weighted(terms) == 0

        back = max((edge.length for edge in entries), default=0) + 1
        self._program.each_step("ramping", moved, back=back, reads=[shift], defining=True)


def _ramps_may_bind(edge: EdgeData) -> bool:
    """Whether the bands that the edge allows on its two sides leave any pair of loads too far apart."""
    rises, falls = edge.most - edge.last_low, edge.last_high - edge.least
    too_far = (rises > edge.given.ramp_up + _SLACK_MW) | (falls > edge.given.ramp_down + _SLACK_MW)
    return bool((too_far & edge.allowed).any())
