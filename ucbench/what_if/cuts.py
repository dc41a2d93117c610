"""The exact cost of outages from the steps near them.

Cut the horizon into sections, and let the unit enter and leave each in any state. The sections' optima add
up to a bound. If the base schedule earns that bound in every section, the same holds with an outage for all
sections but those around it, which are solved again as one window. Where that window's schedule meets the
base's on both sides, the two can be joined, and so the bound is earned.
"""

import numpy as np

from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import Schedule
from ucbench.what_if.windows import Course, Times, course_of, solve_windows, unit_times

_FEWEST_OUTAGES = 8  # below which whole solves are as quick
_LONGEST_SHARE = 0.4  # of the horizon: a longer window takes as long as a whole solve
_ROUND_OFF_EUR, _ROUND_OFF = 1e-5, 1e-12


def local_costs(problem: Problem, schedule: Schedule, firsts: Ints, ends: Ints) -> Floats:
    """What each outage takes from the optimal `schedule`; NaN where the whole problem must be solved."""
    costs, times = np.full(len(firsts), np.nan), unit_times(problem)
    if times is None or len(firsts) < _FEWEST_OUTAGES or times.any_state > problem.steps / 4:
        return costs
    base = course_of(problem, schedule, times)
    earned = np.append(0.0, np.cumsum(base.margin))
    cuts = _proven_cuts(problem, base, times, earned)
    last = len(cuts) - 1
    before = np.searchsorted(cuts, firsts - times.stop - times.run, side="right") - 1
    after = np.searchsorted(cuts, ends + times.start + times.run)
    rest, widening = np.arange(len(firsts)), 1
    while True:
        first, end = cuts[np.maximum(before[rest], 0)], cuts[np.minimum(after[rest], last)]
        is_short = (firsts[rest] - first) + (end - ends[rest]) <= _LONGEST_SHARE * problem.steps
        rest, first, end = rest[is_short], first[is_short], end[is_short]
        if not len(rest):
            return costs
        solved = solve_windows(problem, base, times, np.stack([first, firsts[rest], ends[rest], end], 1))
        begins_right, ends_right = (
            solved.meets_before | (first == 0),
            solved.meets_after | (end == problem.steps),
        )
        is_exact = begins_right & ends_right
        costs[rest[is_exact]] = (earned[end] - earned[first] - solved.margin)[is_exact]
        before[rest] -= widening * ~begins_right
        after[rest] += widening * ~ends_right
        rest, widening = rest[~is_exact & ~np.isnan(solved.margin)], 2 * widening


def _proven_cuts(problem: Problem, base: Course, times: Times, earned: Floats) -> Ints:
    """Steps between which the base earns as much as any entry and exit allow, from 0 to the end."""
    cuts = np.concatenate(([0], _likely_cuts(problem, base, times), [problem.steps]))
    doubted = np.ones(len(cuts) - 1, dtype=bool)
    tolerance = _ROUND_OFF_EUR + _ROUND_OFF * np.abs(base.margin).sum()
    while len(cuts) > 2 and doubted.any():
        sections = np.flatnonzero(doubted)
        first, end = cuts[sections], cuts[sections + 1]
        solved = solve_windows(problem, base, times, np.stack([first, end, end, end], 1))
        fails = ~(solved.margin <= earned[end] - earned[first] + tolerance)
        # The cut goes at which the section's own optimum differs, or else both.
        entry_fails = fails & ~solved.begins_alike & (first > 0)
        exit_fails = fails & ~solved.ends_alike & (end < problem.steps)
        both = fails & ~entry_fails & ~exit_fails
        kept = np.ones(len(cuts), dtype=bool)
        kept[sections[entry_fails | both]] = kept[sections[exit_fails | both] + 1] = False
        kept[[0, -1]] = True
        cuts, doubted = cuts[kept], np.diff(np.flatnonzero(kept)) > 1
    return cuts


def _likely_cuts(problem: Problem, base: Course, times: Times) -> Ints:
    """At most one a day: in a run that gains, or in a long rest."""
    is_steady = (base.load[1:] == base.load[:-1]) & (base.clock[:-1] > 0) & (base.clock[1:] > 0)
    rest_ends = np.append(np.flatnonzero((base.clock[:-1] < 0) & (base.clock[1:] >= 0)), 2 * problem.steps)
    resting = np.flatnonzero(base.clock[:-1] < -times.down)
    resting = resting[rest_ends[np.searchsorted(rest_ends, resting)] - resting >= times.cooling]
    # A running unit is surest of its course where it earns most, and a resting one where prices are lowest.
    near = np.minimum(base.margin[1:], base.margin[:-1])
    sureness = np.where(is_steady & (near > 0), near, -np.inf)
    prices = problem.price_eur_per_mwh
    sureness[resting] = prices.min() - prices[resting]
    day = max(round(24 / problem.step_h), times.run)
    days = sureness[: len(sureness) // day * day].reshape(-1, day)
    best = days.argmax(1) + day * np.arange(len(days))
    cuts: Ints = best[np.isfinite(sureness[best])] + 1
    return cuts
