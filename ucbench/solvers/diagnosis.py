"""Says when and why a problem has no schedule.

It follows every state that the unit can reach, step by step and without a thought of money. The first step
that none of them survives is the time; what stopped each of them there is the cause.
"""

import math
from bisect import bisect_right
from typing import NamedTuple

from ucbench.model.problem import Problem
from ucbench.model.schedule import State
from ucbench.solvers import terms
from ucbench.solvers.answer import Options

_ANY_GAP = 1e12
_STOP = -1  # in place of a start type


class _Run(NamedTuple):
    """The unit can be on at any power from `low` to `high`, and may leave that state from step `free` on."""

    free: int
    low: float
    high: float


class _Reach(NamedTuple):
    """Where the unit can be between two steps."""

    runs: list[_Run]
    trajectories: list[tuple[int, int]]  # the step after its last, and its start type or `_STOP`
    off_since: list[int]  # rising


def explain_infeasible(problem: Problem) -> str:
    """The time and the rule that fails, or an empty string if the problem has a schedule.

    Under caps that can be neither kept nor proven impossible, it says that no schedule was found.
    """
    rules, reach = _Rules(problem), _history(problem)
    for step in range(problem.steps):
        following = rules.advance(reach, step)
        if not any(following):
            when = problem.time_at(step).isoformat(timespec="minutes")
            return (
                f"{when} (step {step}): {rules.demand(step)}, but {'; '.join(rules.obstacles(reach, step))}"
            )
        reach = following
    return _explain_caps(problem) if problem.caps else ""


def _explain_caps(problem: Problem) -> str:
    """Sums cannot be followed like states, so this is left to the search that keeps caps."""
    from ucbench.solvers.unit.choose import solve_dpsp

    answer = solve_dpsp(problem, Options(gap=_ANY_GAP))
    return "" if answer.schedule else answer.reason


def _history(problem: Problem) -> _Reach:
    unit, initial = problem.unit, problem.initial
    if initial.state == State.ON:
        return _Reach([_Run(unit.min_up_steps - initial.steps, initial.power_mw, initial.power_mw)], [], [])
    if initial.state == State.OFF:
        return _Reach([], [], [-initial.steps])
    kind = initial.start if initial.state == State.STARTING else _STOP
    return _Reach([], [(len((*unit.starts, unit.stop)[kind].power_mw) - initial.steps, kind)], [])


def _merged(runs: list[_Run], step: int) -> list[_Run]:
    """Without the runs that an older one covers, and with those joined that are free to stop and overlap."""
    kept: list[_Run] = []
    for run in sorted(_Run(max(free, step + 1), low, high) for free, low, high in runs):
        if kept and kept[-1].free == run.free and run.low <= kept[-1].high:
            kept[-1] = kept[-1]._replace(high=max(kept[-1].high, run.high))
        elif not any(older.low <= run.low and run.high <= older.high for older in reversed(kept)):
            kept.append(run)
    return kept


class _Rules:
    def __init__(self, problem: Problem) -> None:
        self.unit = unit = problem.unit
        self.low, self.high = problem.p_min_mw.tolist(), problem.p_max_mw.tolist()
        self.must_run, self.may_be_on = problem.must_run.tolist(), terms.may_be_on(problem).tolist()
        self.stop_limit = terms.stop_limit(unit)
        self.entries = [
            [side.tolist() for side in terms.first_on_band(problem, each)] for each in unit.starts
        ]
        edges = [max(after, unit.min_down_steps) for after in (0, *(s.after_steps for s in unit.starts[1:]))]
        self.downtimes = list(zip(edges, [*edges[1:], math.inf], strict=True))

    def advance(self, reach: _Reach, step: int) -> _Reach:
        """Where the unit can be after this step. Reuses the list of `off` states, which may be long."""
        trajectories, off_since = self._trajectories(reach, step), reach.off_since
        runs = [
            _Run(free, max(low, self.low[step]), min(high, self.high[step]))
            for free, low, high in self._ramped(reach) + self._entering(trajectories, step)
        ]
        runs = [run for run in runs if run.low <= run.high + terms.SLACK_MW and self.may_be_on[step]]
        if self.must_run[step]:
            return _Reach(_merged(runs, step), [], [])
        if (step, _STOP) in trajectories:
            off_since.append(step)
        going_on = [each for each in trajectories if each[0] > step and self.high[step] > 0]
        return _Reach(_merged(runs, step), going_on, off_since)

    def _trajectories(self, reach: _Reach, step: int) -> list[tuple[int, int]]:
        """Those under way, and those that can begin in this step."""
        found = list(reach.trajectories)
        if any(run.free <= step and run.low <= self.stop_limit + terms.SLACK_MW for run in reach.runs):
            found.append((step + len(self.unit.stop.power_mw), _STOP))
        for kind, (shortest, too_long) in enumerate(self.downtimes):
            rested = bisect_right(reach.off_since, step - shortest)
            if rested and step - reach.off_since[rested - 1] < too_long:
                found.append((step + len(self.unit.starts[kind].power_mw), kind))
        return found

    def _ramped(self, reach: _Reach) -> list[_Run]:
        down, up = self.unit.ramp_down_mw, self.unit.ramp_up_mw
        return [_Run(free, low - down, high + up) for free, low, high in reach.runs]

    def _entering(self, trajectories: list[tuple[int, int]], step: int) -> list[_Run]:
        return [
            _Run(step + self.unit.min_up_steps, self.entries[kind][0][step], self.entries[kind][1][step])
            for end, kind in trajectories
            if end == step and kind != _STOP
        ]

    def demand(self, step: int) -> str:
        low, high = self.low[step], self.high[step]
        if self.must_run[step]:
            return "must run: the unit must be on"
        if high <= 0:
            return "outage: p_max_mw is 0, so the unit must be off"
        if high < low:
            return f"power band: p_max_mw ({high:g}) is below p_min_mw ({low:g}), so the unit cannot be on"
        return f"power band: if it is on, the unit must give {low:g} to {high:g} MW"

    def obstacles(self, reach: _Reach, step: int) -> list[str]:
        """What keeps each reachable state from meeting the step's demand."""
        low, high = self.low[step], self.high[step]
        if self.must_run[step] and not self.may_be_on[step]:
            return [
                f"p_max_mw ({high:g}) is below p_min_mw ({low:g})" if high else "p_max_mw is 0 (an outage)"
            ]
        trajectories = self._trajectories(reach, step)
        entering, found = self._entering(trajectories, step), []
        if self.may_be_on[step]:
            band = f", and the band is {low:g} to {high:g} MW" if self.must_run[step] else ""
            ramped = self._ramped(reach)
            if below := [run.high for run in ramped if run.high < low]:
                found.append(f"the ramp up reaches only {max(below):g} MW{band}")
            if above := [run.low for run in ramped if run.low > high]:
                found.append(f"the ramp down leaves {min(above):g} MW or more{band}")
            found += [
                f"a start allows {max(a, 0):g} to {b:g} MW in its first on step{band}" for _, a, b in entering
            ]
        elif entering:
            found.append("a start has ended, and an on step must follow it")
        if self.must_run[step]:
            return list(dict.fromkeys(found)) or [self._why_not_on(reach, trajectories, step)]
        return list(dict.fromkeys(found + self._why_not_off(reach, trajectories, step)))

    def _why_not_on(self, reach: _Reach, trajectories: list[tuple[int, int]], step: int) -> str:
        if ends := [end for end, kind in trajectories if kind != _STOP]:
            return f"no start trajectory can end in time: the earliest leads to on at step {min(ends)}"
        if not reach.off_since:
            return "the stop trajectory and the minimum down time must pass first"
        missing = reach.off_since[0] + self.unit.min_down_steps - step
        return f"the minimum down time bars a start until step {step + missing}"

    def _why_not_off(self, reach: _Reach, trajectories: list[tuple[int, int]], step: int) -> list[str]:
        found = [
            f"the {'stop' if kind == _STOP else 'start'} trajectory cannot be cut short"
            for end, kind in trajectories
            if end > step
        ]
        if free := [run.low for run in reach.runs if run.free <= step]:
            if min(free) > self.stop_limit + terms.SLACK_MW:
                found.append(
                    f"it cannot stop: after the steepest ramp down its last on step has {min(free):g} MW, "
                    f"and the stop allows {self.stop_limit:g}"
                )
        elif reach.runs:
            found.append(f"the minimum up time bars a stop until step {min(run.free for run in reach.runs)}")
        return found
