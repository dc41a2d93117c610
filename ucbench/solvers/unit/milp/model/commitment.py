"""When the unit starts, runs and stops. Equation numbers are those of Putz et al.

The unit is one token that flows through the states. Each minimum time is a delay in that flow, followed by a
stock in which the token may wait. That is as tight as a sum over the whole window, at three non-zeros a row.
"""

from collections.abc import Callable

import pulp

from ucbench.model.schedule import State
from ucbench.solvers.milp.program import Program, Term, Variables
from ucbench.solvers.unit.milp.decisions import Decisions
from ucbench.solvers.unit.milp.step_data import StepData

Flow = Callable[[int], pulp.LpAffineExpression]


class Commitment:
    """The rows that tie the binaries together.

    `invariants` names sums of its equations in which every variable cancels. Added up to any step, such a
    sum says what holds there whatever came before, such as that the unit is in exactly one state.
    """

    def __init__(self, program: Program, data: StepData, decisions: Decisions) -> None:
        self._program, self._data, self._decisions = program, data, decisions
        self._unit = data.problem.unit
        self._longest_start = max(start.length for start in data.starts)
        self.invariants: list[dict[str, int]] = [{"state": 1, "min_up": -1}]
        self._add_state_changes()
        self._add_minimum_up_time()
        self._add_downtimes()

    def _arrivals(self, t: int) -> pulp.LpAffineExpression:
        return pulp.lpSum(self._decisions.arrival(kind, t) for kind in range(len(self._unit.starts)))

    def _add_state_changes(self) -> None:
        """Eq. 8: the unit comes on by a start and goes off by a stop."""
        on, stop = self._decisions.on, self._decisions.stop
        was_on = int(self._data.problem.initial.state == State.ON)
        self._program.each_step(
            "state",
            lambda t: on[t] - (on[t - 1] if t else was_on) == self._arrivals(t) - stop[t],
            back=self._longest_start + 1,
        )

    def _add_minimum_up_time(self) -> None:
        """Eq. 6: a stop draws on the runs that began at least the minimum up time ago."""
        initial, min_up = self._data.problem.initial, self._unit.min_up_steps
        history = max(min_up - initial.steps, 0) if initial.state == State.ON else None
        self._add_stock(
            "min_up",
            lambda t: self._arrivals(t - min_up) + int(t == history) - self._decisions.stop[t],
            back=min_up + self._longest_start,
        )

    def _add_downtimes(self) -> None:
        """Eq. 7, 9 and 10: each stop is set aside for the type of the start that follows it.

        Counted from step 0, a type's starts never run ahead of its stops delayed by its shortest downtime,
        and never fall behind them delayed by its longest. So the type is not a choice, and unlike in Eq. 10
        a fraction of a stop cannot serve many starts.
        """
        downtimes = {kind: each.downtimes for kind, each in enumerate(self._data.starts) if each.downtimes}
        stop, shares = self._decisions.stop, dict.fromkeys(downtimes, self._decisions.stop)
        if len(downtimes) > 1:
            shares = {kind: self._program.variables(f"stop_for_{kind}") for kind in downtimes}
            self._program.each_step(
                "stop_shares",
                lambda t: pulp.lpSum(share[t] for share in reversed(shares.values())) == stop[t],
                defining=True,
            )
        history = self._share_earlier_stop(downtimes)
        for kind, (shortest, longest) in downtimes.items():
            self._add_downtime(kind, shortest, longest, shares[kind], history.get(kind, 0))
        self.invariants.append({"state": 1, "stop_shares": 1} | {f"ready_{kind}": 1 for kind in downtimes})

    def _add_downtime(
        self, kind: int, shortest: int, longest: int | None, share: Variables, earlier: Term
    ) -> None:
        start, trajectory = self._decisions.starts[kind], len(self._unit.stop.power_mw)

        def stops_off_for(downtime: int, t: int) -> Term:
            from_history = t == max((self._data.off_since or 0) + downtime, 0)
            return share[t - trajectory - downtime] + (earlier if from_history else 0)

        self._add_stock(
            f"ready_{kind}", lambda t: stops_off_for(shortest, t) - start[t], back=trajectory + shortest + 1
        )
        if longest is not None:
            # Short cycles may bring several starts before the first of their stops falls due.
            cycles = (longest - shortest) // (self._unit.min_up_steps + shortest) + 1
            self._add_stock(
                f"due_{kind}",
                lambda t: start[t] - stops_off_for(longest, t),
                back=trajectory + longest + 1,
                most=min(cycles, self._program.steps),
            )
            self.invariants.append({f"ready_{kind}": 1, f"due_{kind}": 1})

    def _share_earlier_stop(self, downtimes: dict[int, tuple[int, int | None]]) -> dict[int, Term]:
        """The shares of a stop before step 0, by the start types that it can still lead to."""
        off_since = self._data.off_since
        if off_since is None:
            return {}
        kinds = [
            kind for kind, (_, longest) in downtimes.items() if longest is None or off_since + longest >= 0
        ]
        shares = {kind: self._program.variables(f"earlier_stop_for_{kind}", count=1)[0] for kind in kinds}
        self._program.row("stop_shares", pulp.lpSum(shares.values()) == 1)
        return shares

    def _add_stock(self, name: str, change: Flow, *, back: int, most: int = 1) -> None:
        """The changes so far add up to between 0 and `most`."""
        stock = self._program.variables(f"{name}_stock", most)
        self._program.each_step(
            name, lambda t: stock[t] - stock[t - 1] == change(t), back=back + 1, defining=True
        )
