"""When the unit starts, runs and stops. Equation numbers are those of Putz et al.

The unit is one token that flows through the states. Each minimum time is a delay in that flow, followed by a
stock in which the token may wait. That is as tight as a sum over the whole window, at three non-zeros a row.
"""

import math

import numpy as np

from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import State
from ucbench.model.unit import Unit
from ucbench.solvers import terms
from ucbench.solvers.milp.program import Program, Variable


class Commitment:
    """The binary part of the model. Lists are by step."""

    def __init__(self, program: Program, problem: Problem, low: Floats, high: Floats, earns: Floats) -> None:
        """`low` and `high` are the band, and `earns` is what a step at `low` earns."""
        self.program, self.problem, self.steps = program, problem, problem.steps
        self.windows = _downtime_windows(problem.unit)
        able = (problem.p_max_mw > 0) & (low <= high + terms.SLACK_MW)
        program.contradictory |= bool((problem.must_run & ~able).any())
        self.on: list[Variable] = [
            program.variable("on", t, lower=int(problem.must_run[t]), earns=earns[t], binary=True)
            if able[t]
            else None
            for t in range(self.steps)
        ]
        self.begun: Variable = None  # the rest of a trajectory from the history
        # By start type: the band of the first `on` step, the start's first step, and that first `on` step.
        self.entry_bands: list[tuple[Floats, Floats]] = []
        self.starts: list[list[Variable]] = []
        self.arrivals: list[list[Variable]] = []
        for kind in range(len(problem.unit.starts)):
            self._add_starts(kind, low, high, able)
        self.stops = self._add_stops(low)
        self._add_state_changes()
        self._add_minimum_up_time()
        self._add_downtimes()

    def _add_starts(self, kind: int, low: Floats, high: Floats, able: np.ndarray) -> None:
        """Eq. 14: given its first step, a trajectory is a constant, clipped or not."""
        problem, start, initial = self.problem, self.problem.unit.starts[kind], self.problem.initial
        length = len(start.power_mw)
        least, most = terms.first_on_band(problem, start)
        least, most = np.maximum(least, low), np.minimum(most, high)
        may_arrive = np.append(able & (least <= most + terms.SLACK_MW), np.ones(length + 1, bool))
        earns = terms.trajectory_values(problem, start) - start.cost_eur
        allowed = np.isfinite(earns) & may_arrive[length : length + self.steps] & (kind in self.windows)
        starts = [
            self.program.variable(f"start_{kind}", t, earns=earns[t], binary=True) if allowed[t] else None
            for t in range(self.steps)
        ]
        arrivals: list[Variable] = [None] * length + starts
        if initial.state == State.STARTING and initial.start == kind:
            self.program.contradictory |= not may_arrive[length - initial.steps]
            arrivals[length - initial.steps] = self._begun_trajectory()
        self.entry_bands.append((np.minimum(least, most), most))
        self.starts.append(starts)
        self.arrivals.append(arrivals[: self.steps])

    def _begun_trajectory(self) -> Variable:
        unit, initial = self.problem.unit, self.problem.initial
        transition = unit.starts[initial.start] if initial.state == State.STARTING else unit.stop
        earns = terms.trajectory_values(self.problem, transition, initial.steps)[0]
        if not math.isfinite(earns):
            self.program.contradictory = True
            return None
        self.begun = self.program.variable("begun_trajectory", 0, lower=1, earns=earns)
        return self.begun

    def _add_stops(self, low: Floats) -> list[Variable]:
        unit, initial = self.problem.unit, self.problem.initial
        earns = terms.trajectory_values(self.problem, unit.stop) - unit.stop.cost_eur
        before = np.append(initial.power_mw if initial.state == State.ON else np.inf, low[:-1])
        allowed = np.isfinite(earns) & (before <= terms.stop_limit(unit) + terms.SLACK_MW)
        allowed[0] &= initial.state == State.ON
        return [
            self.program.variable("stop", t, earns=earns[t]) if allowed[t] else None
            for t in range(self.steps)
        ]

    def _add_state_changes(self) -> None:
        """Eq. 8: the unit comes on by a start and goes off by a stop."""
        was_on = self.problem.initial.state == State.ON
        for t in range(self.steps):
            change = [(self.on[t], 1), (_at(self.on, t - 1), -1), (self.stops[t], 1)]
            change += [(arrivals[t], -1) for arrivals in self.arrivals]
            self.program.equal(f"state_{t}", change, int(was_on and t == 0))

    def _add_minimum_up_time(self) -> None:
        """Eq. 6: a stop draws on the runs that began at least the minimum up time ago."""
        initial, min_up = self.problem.initial, self.problem.unit.min_up_steps
        history = max(min_up - initial.steps, 0) if initial.state == State.ON else None
        served = [[_at(arrivals, t - min_up) for arrivals in self.arrivals] for t in range(self.steps)]
        self._add_stock("min_up", served, [[stop] for stop in self.stops], history)

    def _add_downtimes(self) -> None:
        """Eq. 7, 9 and 10: each stop is set aside for the type of the start that follows it.

        Counted from step 0, a type's starts never run ahead of its stops delayed by its shortest downtime,
        and never fall behind them delayed by its longest. So the type is not a choice, and unlike in Eq. 10
        a fraction of a stop cannot serve many starts.
        """
        delay = len(self.problem.unit.stop.power_mw)
        shares: dict[int, list[Variable]] = {kind: [] for kind in self.windows}
        for t, stop in enumerate(self.stops):
            for kind, share in self._share_out("stop", t, stop, list(self.windows)).items():
                shares[kind].append(share)
        off_since, history = self._idle_history()
        for kind, (shortest, longest) in self.windows.items():
            starts = [[start] for start in self.starts[kind]]
            ready = self._delayed(shares[kind], delay + shortest, history.get(kind), off_since + shortest)
            self._add_stock(f"ready_{kind}", ready, starts)
            if longest is not None:
                due = self._delayed(shares[kind], delay + longest, history.get(kind), off_since + longest)
                # Short cycles may bring several starts before the first of their stops falls due.
                cycles = (longest - shortest) // (self.problem.unit.min_up_steps + shortest) + 1
                self._add_stock(f"due_{kind}", starts, due, most=min(cycles, self.steps))

    def _idle_history(self) -> tuple[int, dict[int, Variable]]:
        """The first `off` step of a stop before step 0, and that stop's shares."""
        initial = self.problem.initial
        if initial.state == State.OFF:
            off_since, stop = -initial.steps, self.program.variable("was_off", 0, lower=1)
        elif initial.state == State.STOPPING:
            off_since, stop = len(self.problem.unit.stop.power_mw) - initial.steps, self._begun_trajectory()
        else:
            return 0, {}
        kinds = [kind for kind, (_, last) in self.windows.items() if last is None or off_since + last >= 0]
        return off_since, self._share_out("history", 0, stop, kinds)

    def _share_out(self, name: str, t: int, stop: Variable, kinds: list[int]) -> dict[int, Variable]:
        if stop is None or len(kinds) == 1:
            return dict.fromkeys(kinds, stop)
        shares: dict[int, Variable] = {kind: self.program.variable(f"{name}_for_{kind}", t) for kind in kinds}
        self.program.equal(f"{name}_shares_{t}", [(stop, -1), *((share, 1) for share in shares.values())])
        return shares

    def _delayed(
        self, stops: list[Variable], delay: int, history: Variable, history_at: int
    ) -> list[list[Variable]]:
        flows = [[_at(stops, t - delay)] for t in range(self.steps)]
        if history_at < self.steps:
            flows[max(history_at, 0)].append(history)
        return flows

    def _add_stock(
        self,
        name: str,
        gains: list[list[Variable]],
        losses: list[list[Variable]],
        gift_at: int | None = None,
        most: int = 1,
    ) -> None:
        """Gains so far exceed losses so far by 0 to `most`. One more is gained in step `gift_at`."""
        before = None
        for t in range(self.steps):
            stock = self.program.variable(f"{name}_stock", t, most)
            flow = [(stock, 1), (before, -1), *((each, -1) for each in gains[t])]
            self.program.equal(f"{name}_{t}", flow + [(each, 1) for each in losses[t]], int(t == gift_at))
            before = stock


def _at(variables: list[Variable], step: int) -> Variable:
    return variables[step] if step >= 0 else None


def _downtime_windows(unit: Unit) -> dict[int, tuple[int, int | None]]:
    """The shortest and longest downtime of each start type that can occur."""
    edges = [max(unit.min_down_steps, after) for after in (0, *(s.after_steps for s in unit.starts[1:]))]
    hotter = {k: (edges[k], edges[k + 1] - 1) for k in range(len(edges) - 1) if edges[k] < edges[k + 1]}
    return {**hotter, len(edges) - 1: (edges[-1], None)}
