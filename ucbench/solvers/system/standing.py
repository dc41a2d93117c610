"""How far a search has come, and the answer that this makes."""

import math
import time
from itertools import pairwise

from ucbench.model.status import Status
from ucbench.model.system.problem import Prices, SystemSchedule
from ucbench.solvers import progress
from ucbench.solvers.system.solution import SystemAnswer, TracePoint


class Standing:
    """The best schedule and bound so far, and when each was reached. Searches can take it over in turn."""

    def __init__(self, gap: float) -> None:
        self.gap, self.cost, self.bound = gap, math.inf, -math.inf
        self.schedule: SystemSchedule | None = None
        self.prices: Prices | None = None
        self.counters: dict[str, int] = {}
        self.infeasible = False  # proven
        self.built_s: float | None = None  # when a MILP was ready to be solved
        self._began, self._trace = time.monotonic(), list[TracePoint]()
        self._shown = self.cost, self.bound

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def sufficient_bound(self) -> float:
        """The least bound that proves the gap. The margin is for the validator's own round-off."""
        if math.isinf(self.cost):
            return math.inf
        return self.cost - max((1 - 1e-6) * self.gap * abs(self.cost), _round_off(self.cost))

    @property
    def is_proven(self) -> bool:
        return self.bound >= self.sufficient_bound

    @property
    def open_gap(self) -> float:
        return (self.cost - self.bound) / max(abs(self.cost), 1.0)

    def offer(self, schedule: SystemSchedule, cost: float) -> None:
        """`cost` may be more than the schedule's own, but never less."""
        if cost < self.cost:
            self.schedule, self.cost = schedule, float(cost)
        self.glimpse(self.seconds, self.cost, self.bound)

    def note(self, bound: float) -> None:
        self.bound = max(self.bound, float(bound))
        self.glimpse(self.seconds, self.cost, self.bound)

    def glimpse(self, seconds: float, cost: float, bound: float) -> None:
        """What a solver says of itself while it runs. That is shown and traced, and decides nothing."""
        cost = min(cost, self._shown[0])
        shown = cost, min(max(bound, self._shown[1]), cost)
        known_cost, known_bound = (each if math.isfinite(each) else None for each in shown)
        if shown != self._shown:
            self._shown = shown
            self._trace.append((seconds, known_cost, known_bound))
        progress.report(known_cost, known_bound)

    def answer(self, out_of_time: bool = False) -> SystemAnswer:
        if self.infeasible:
            return SystemAnswer(Status.INFEASIBLE, counters=self.counters)
        schedule, reason = self.schedule, ""
        if schedule is not None and self.cost - self.bound <= _round_off(self.cost):
            status = Status.OPTIMAL
        elif schedule is not None and self.is_proven:
            status = Status.WITHIN_GAP
        else:
            unproven = Status.NO_SOLUTION if schedule is None else Status.FEASIBLE
            status = Status.TIME_LIMIT if out_of_time else unproven
            missing = "a schedule was found" if schedule is None else "the gap was reached"
            reason = f"{'stopped' if out_of_time else 'the search ended'} before {missing}"
        # A bound that lies above the cost by more than round-off stays, for the judge to see.
        bound = self.cost if 0 < self.bound - self.cost <= _round_off(self.cost) else self.bound
        # Of points within 3 % of each other in time only the last is kept, so that a trace stays short.
        trace = [a for a, b in pairwise(self._trace) if _tick(a[0]) != _tick(b[0])] + self._trace[-1:]
        known = bound if math.isfinite(bound) else None
        return SystemAnswer(
            status, schedule, known, reason, self.counters, prices=self.prices, trace=tuple(trace)
        )


def _round_off(cost: float) -> float:
    """A little less than the judge allows between an optimum and its bound."""
    return 0.004 + 5e-10 * abs(cost)


def _tick(seconds: float) -> int:
    return int(30 * math.log(seconds + 1e-3))
