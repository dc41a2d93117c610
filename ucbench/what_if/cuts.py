"""The exact cost of outages from the steps near them.

Cut the horizon into sections, and let the unit enter and leave each in any state. The sections' optima add
up to a bound. If the base schedule earns that bound in every section, the bound with an outage differs only
in the sections around it, which are solved again as one window. It is earned where the base's own history is
the best way into that window, and the window's schedule meets the base's after the outage.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import Schedule, State
from ucbench.model.step_accounts import step_accounts
from ucbench.model.validator import load_of
from ucbench.solvers.unit.convex.separate_windows import SeparateWindows, Windows

Flags = NDArray[np.bool_]
_ROUND_OFF_EUR, _ROUND_OFF, _SAME_MW = 1e-6, 1e-13, 1e-7
_LONGEST_SHARE = 0.1  # of the horizon
_MOST_STEPS = 2**18  # of the windows that are held at once


def local_costs(problem: Problem, schedule: Schedule, firsts: Ints, ends: Ints) -> Floats:
    """What each outage takes from the optimal `schedule`; infinite where it leaves no schedule.

    The convex kernel must cover the problem. The outages come in order, and none holds a duty to run.
    """
    base = _Base(problem, schedule)
    # After a long outage the unit is cold, whatever went before, and the two sides are solved apart.
    if (ends - firsts).min() >= base.cooling:
        before = base.losses(firsts, firsts + 1, is_left=False)
        during = base.earned[ends] - base.earned[firsts + 1]
        inside = ends < problem.steps
        during[inside] += base.losses(ends[inside], ends[inside], is_entered=False)
        return np.asarray(before + during)
    return base.losses(firsts, ends)


class _Base:
    """The optimal schedule, and the steps at which it may be cut."""

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        unit, initial = problem.unit, problem.initial
        self._problem, self._solver = problem, SeparateWindows(problem)
        self.cooling = max(unit.min_down_steps, *(each.after_steps for each in unit.starts))
        ramp = min(unit.ramp_up_mw, unit.ramp_down_mw)
        self._run = max(unit.min_up_steps, math.ceil(min(unit.p_max_mw / ramp if ramp else 0, problem.steps)))
        margin = step_accounts(problem, schedule).margin_eur
        self.earned = np.append(0.0, np.cumsum(margin))
        self._tolerance = _ROUND_OFF_EUR + _ROUND_OFF * np.abs(margin).sum()
        entered = {State.ON: initial.steps, State.OFF: -initial.steps}.get(initial.state, 0)
        self._load = load_of(problem, schedule)
        self._clock = self._clocks(schedule.state, np.zeros(1, np.int64), np.array([entered]))
        self._cuts = self._proven(self._likely_cuts(margin))

    def losses(self, out: Ints, back: Ints, is_entered: bool = True, is_left: bool = True) -> Floats:
        """What the unit loses by being off from `out` up to `back`, as windows around those steps prove it.

        Unless `is_entered`, it is cold at `out` and only the later steps count. Unless `is_left`, only those
        up to `back` do.
        """
        cuts, steps, losses = self._cuts, self._problem.steps, np.empty(len(out))
        before = np.searchsorted(cuts, out - self._run // 2, side="right") - 1
        after = np.searchsorted(cuts, back + self._run)
        rest, widening = np.arange(len(out)), np.ones(len(out), np.int64)
        while len(rest):
            first = cuts[np.maximum(before[rest], 0)] if is_entered else out[rest]
            end = cuts[np.minimum(after[rest], len(cuts) - 1)] if is_left else back[rest]
            # A long window would take several more tries, each nearly as long as the whole horizon.
            is_long = (end - first > _LONGEST_SHARE * steps) & (widening[rest] > 2)
            first, end = np.where(is_long & is_entered, 0, first), np.where(is_long & is_left, steps, end)
            count = max(int(np.searchsorted(np.cumsum(end - first), _MOST_STEPS)), 1)
            rows, first, end = rest[:count], first[:count], end[:count]
            windows = Windows(first, out[rows], back[rows], end)
            clock = self._clock[first - 1] if is_entered else np.full(len(rows), -self.cooling)
            values, states, loads = self._solver.solve(windows, clock, self._load[first - 1])
            begins_right, ends_right = np.ones((2, len(rows)), dtype=bool)
            if is_entered and (later := first > 0).any():
                bounds = self._solver.bounds(Windows(*(each[later] for each in windows)))
                begins_right[later] = bounds <= values[later] + self._tolerance
            if is_left and (end < steps).any():
                ends_right = self._meets(windows, clock, states, loads) | (end == steps) | np.isinf(values)
            losses[rows] = self.earned[end] - self.earned[first] - values
            before[rows] -= widening[rows] * ~begins_right
            after[rows] += widening[rows] * ~ends_right
            widening[rows] *= 2
            rest = np.append(rows[~(begins_right & ends_right)], rest[count:])
        return losses

    def _clocks(self, states: NDArray[np.int8], firsts: Ints, entered: Ints) -> Ints:
        """For each step the steps on, or less the steps off, as far as they matter; 0 in a trajectory.

        Several schedules follow each other from `firsts` on, and `entered` is the clock before each.
        """
        is_new = np.append(True, states[1:] != states[:-1])
        is_new[firsts] = True
        runs = np.flatnonzero(is_new)
        lengths, signs = (
            np.diff(runs, append=len(states)),
            (states[runs] == State.ON) * 1 - (states[runs] == State.OFF),
        )
        own = np.searchsorted(runs, firsts)
        runs[own] -= np.maximum(entered * signs[own], 0)
        clocks = (np.arange(1, len(states) + 1) - np.repeat(runs, lengths)) * np.repeat(signs, lengths)
        return np.asarray(np.clip(clocks, -self.cooling, self._problem.unit.min_up_steps, out=clocks))

    def _meets(self, windows: Windows, entered: Ints, states: NDArray[np.int8], loads: Floats) -> Flags:
        """Whether each window's schedule is in the base's state in some step after its outage."""
        lengths = windows.end - windows.first
        begins = np.cumsum(lengths) - lengths
        clocks = self._clocks(states, begins, np.where(windows.first > 0, entered, 0))
        steps = np.repeat(windows.first - begins, lengths) + np.arange(len(states))
        same = (clocks == self._clock[steps]) & (clocks != 0) & (np.abs(loads - self._load[steps]) < _SAME_MW)
        meetings, backs = np.flatnonzero(same), begins + windows.back - windows.first
        return np.asarray(np.searchsorted(meetings, begins + lengths) > np.searchsorted(meetings, backs))

    def _likely_cuts(self, margin: Floats) -> Ints:
        """At most one a day: in a run that gains, or in a rest that ends in the coldest start."""
        problem, clock, load = self._problem, self._clock, self._load
        gain = np.minimum(margin[1:], margin[:-1])
        # A running unit's course is surest where it earns most, and a resting one's where prices are lowest.
        sureness = np.where((load[1:] == load[:-1]) & (clock[:-1] > 0) & (gain > 0), gain, -np.inf)
        rest_ends = np.append(
            np.flatnonzero((clock[:-1] < 0) & (clock[1:] >= 0)), problem.steps + self.cooling
        )
        resting = np.flatnonzero(clock[:-1] < 0)
        resting = resting[rest_ends[np.searchsorted(rest_ends, resting)] - resting >= self.cooling]
        sureness[resting] = problem.price_eur_per_mwh.min() - problem.price_eur_per_mwh[resting]
        sureness[: self._solver.earliest] = -np.inf
        day = max(round(24 / problem.step_h), 1)
        days = sureness[: len(sureness) // day * day].reshape(-1, day)
        best = days.argmax(1) + day * np.arange(len(days))
        return np.concatenate(([0], best[np.isfinite(sureness[best])] + 1, [problem.steps]))

    def _proven(self, cuts: Ints) -> Ints:
        """Those between which the base earns as much as any entry and exit allow, from 0 to the end."""
        sections = np.arange(len(cuts) - 1)
        while len(cuts) > 2 and len(sections):
            first, end = cuts[sections], cuts[sections + 1]
            due = self.earned[end] - self.earned[first] + self._tolerance
            fails = self._solver.bounds(Windows(first, end, end, end)) > due
            first, end = first[fails], end[fails]
            # If the base's own history does better too, the exit is at fault, and else the entry.
            own = self._solver.solve(
                Windows(first, end, end, end), self._clock[first - 1], self._load[first - 1]
            )[0]
            kept = np.ones(len(cuts), dtype=bool)
            is_exit = ((own > due[fails]) & (end < cuts[-1])) | (first == 0)
            kept[sections[fails] + is_exit] = False
            cuts, sections = cuts[kept], np.flatnonzero(np.diff(np.flatnonzero(kept)) > 1)
        return cuts
