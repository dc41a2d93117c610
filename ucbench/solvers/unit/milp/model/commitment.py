"""When the plant starts, runs, switches and stops. Equation numbers are those of Putz et al.

The plant is one token that flows through its modes and along the edges between them. Each minimum time is a
delay in that flow, followed by a stock in which the token may wait. That is as tight as a sum over the whole
window, at a few non-zeros a row.
"""

from collections.abc import Callable

import pulp

from ucbench.model.schedule import State
from ucbench.solvers.milp.program import Program, Term, Variables
from ucbench.solvers.unit.milp.decisions import Decisions
from ucbench.solvers.unit.milp.model.stays import shortest_stay
from ucbench.solvers.unit.milp.step_data import EdgeData, ModeData, StepData
from ucbench.solvers.unit.plant import ENDLESS, OFF

Flow = Callable[[int], pulp.LpAffineExpression]


class Commitment:
    """The rows that tie the binaries together.

    `invariants` names sums of its equations in which every variable cancels. Added up to any step, such a
    sum says what holds there whatever came before, such as that the plant is in exactly one state.
    """

    def __init__(self, program: Program, data: StepData, decisions: Decisions) -> None:
        self._program, self._data, self._decisions = program, data, decisions
        self._plant, self._history = data.plant, data.plant.history
        self._longest = max(edge.length for edge in data.with_begun)
        self._states = {f"state_{mode.number}": 1 for mode in data.modes}
        self.invariants: list[dict[str, int]] = []
        for mode in data.modes:
            self._add_state_changes(mode)
            self._add_minimum_up_time(mode)
            if mode.given.min_down > 1:
                self._add_minimum_down_time(mode)
        if data.switches and self._plant.min_up > 1:
            self._add_plant_up_time()
        if len(data.modes) > 1:
            self._add_must_run()
        self._add_downtimes()

    def _add_state_changes(self, mode: ModeData) -> None:
        """Eq. 8: a mode comes on where an edge arrives in it, and goes off where one leaves it."""
        decisions, entries, exits = self._decisions, self._data.entries(mode), self._data.exits(mode)
        on, was_on = decisions.on[mode.number], int(self._data.was_on(mode))

        def changed(t: int) -> pulp.LpConstraint:
            return on[t] - (on[t - 1] if t else was_on) == decisions.arrivals(
                entries, t
            ) - decisions.beginnings(exits, t)

        self._program.each_step(f"state_{mode.number}", changed, back=self._longest + 1)

    def _add_minimum_up_time(self, mode: ModeData) -> None:
        """Eq. 6: an edge out of a mode draws on the runs that began at least the minimum up time ago."""
        history, free = self._history, None
        if self._data.was_on(mode):
            free = history.may_leave if self._data.switches else max(history.may_leave, history.may_stop)
        name = f"min_up_{mode.number}"
        self._add_delay(
            name, self._data.entries(mode), shortest_stay(self._data, mode), self._data.exits(mode), free
        )
        self.invariants.append({f"state_{mode.number}": 1, name: -1})

    def _add_plant_up_time(self) -> None:
        """Eq. 6 again, from a start to a stop, whatever modes lie between."""
        data, history = self._data, self._history
        starts = [edge for edge in data.with_begun if edge.given.state == State.STARTING]
        was_running = history.mode != OFF and data.begun not in starts
        self._add_delay(
            "min_up", starts, self._plant.min_up, data.stops, history.may_stop if was_running else None
        )
        self.invariants.append(self._states | {"min_up": -1})

    def _add_delay(
        self, name: str, entries: list[EdgeData], delay: int, exits: list[EdgeData], free: int | None
    ) -> None:
        """`free` is the step from which a run of the history may end."""
        decisions = self._decisions
        self._add_stock(
            name,
            lambda t: (
                decisions.arrivals(entries, t - delay) + int(t == free) - decisions.beginnings(exits, t)
            ),
            back=delay + self._longest,
        )

    def _add_minimum_down_time(self, mode: ModeData) -> None:
        """An edge into a mode draws on those that left it long enough ago, even beyond the horizon."""
        decisions, entries, exits = self._decisions, self._data.entries(mode), self._data.exits(mode)
        delay, steps, name = mode.given.min_down, self._program.steps, f"min_down_{mode.number}"
        rested = None if self._data.was_on(mode) else self._history.may_enter[mode.number]

        def change(t: int) -> pulp.LpAffineExpression:
            return decisions.beginnings(exits, t - delay) + int(t == rested) - decisions.arrivals(entries, t)

        left = pulp.lpSum([self._add_stock(name, change, back=delay + self._longest)[steps - 1]])
        for t in range(steps, steps + max((edge.length for edge in entries), default=0)):
            left = left + change(t)
            self._program.row("min_down_beyond", left >= 0)
        self.invariants.append({f"state_{mode.number}": 1, name: 1})

    def _add_must_run(self) -> None:
        decisions = self._decisions
        switches = [edge for edge in self._data.with_begun if edge.given.state == State.SWITCHING]

        def runs(t: int) -> pulp.LpConstraint:
            switching = (decisions.begins(edge, t - ago) for edge in switches for ago in range(edge.length))
            return pulp.lpSum([*(on[t] for on in decisions.on), *switching]) >= 1

        self._program.each_step("must_run", runs, back=self._longest + 1, where=~self._data.may_be_off)

    def _add_downtimes(self) -> None:
        """Eq. 7, 9 and 10: each stop is set aside for the type of the start that follows it.

        Counted from step 0, a type's starts never run ahead of its stops delayed by its shortest downtime,
        and never fall behind them delayed by its longest. So the type is not a choice, and unlike in Eq. 10
        a fraction of a stop cannot serve many starts.
        """
        data, decisions = self._data, self._decisions
        # A share belongs to the step in which the shortest stop would have begun, to end when this one does.
        lead = min(stop.length for stop in data.stops)
        shares = {data.starts[0]: decisions.edges[data.stops[0]]}
        if len(data.starts) > 1 or len(data.stops) > 1:
            shares = {
                start: self._program.variables(f"stop_for_{start.given.number}") for start in data.starts
            }
            self._program.each_step(
                "stop_shares",
                lambda t: (
                    pulp.lpSum(share[t] for share in reversed(shares.values()))
                    == decisions.arrivals(data.stops, t + lead)
                ),
                back=self._longest - lead,
                defining=True,
            )
        history = self._share_earlier_stop()
        for start in data.starts:
            self._add_downtime(start, shares[start], lead, history.get(start, 0))
        ready = {f"ready_{start.given.number}": 1 for start in data.starts}
        self.invariants.append(self._states | {"stop_shares": 1} | ready)

    def _add_downtime(self, edge: EdgeData, share: Variables, lead: int, earlier: Term) -> None:
        start, kind = self._decisions.edges[edge], edge.given.number
        shortest, longest = edge.given.shortest, edge.given.longest
        # A stop of the history may end later than the shortest one would.
        back = max(lead, self._data.off_since or 0) + 1

        def stops_off_for(downtime: int, t: int) -> Term:
            from_history = t == max((self._data.off_since or 0) + downtime, 0)
            return share[t - lead - downtime] + (earlier if from_history else 0)

        self._add_stock(
            f"ready_{kind}", lambda t: stops_off_for(shortest, t) - start[t], back=back + shortest
        )
        if longest < ENDLESS:
            # Short cycles may bring several starts before the first of their stops falls due.
            cycles = (longest - shortest) // (self._plant.min_up + shortest) + 1
            self._add_stock(
                f"due_{kind}",
                lambda t: start[t] - stops_off_for(longest, t),
                back=back + longest,
                most=min(cycles, self._program.steps),
            )
            self.invariants.append({f"ready_{kind}": 1, f"due_{kind}": 1})

    def _share_earlier_stop(self) -> dict[EdgeData, Term]:
        """The shares of a stop before step 0, by the start types that it can still lead to."""
        if (off_since := self._data.off_since) is None:
            return {}
        shares = {
            start: self._program.variables(f"earlier_stop_for_{start.given.number}", count=1)[0]
            for start in self._data.starts
            if off_since + start.given.longest >= 0
        }
        self._program.row("stop_shares", pulp.lpSum(shares.values()) == 1)
        return shares

    def _add_stock(self, name: str, change: Flow, *, back: int, most: int = 1) -> Variables:
        """The changes so far add up to between 0 and `most`."""
        stock = self._program.variables(f"{name}_stock", most)
        self._program.each_step(
            name, lambda t: stock[t] - stock[t - 1] == change(t), back=back + 1, defining=True
        )
        return stock
