"""Gets a bound and a schedule under a daily cap on hours from the DP in `runs`.

Prices cannot tell a run of the allowed length on each day from one of twice that length on every other day.
So this cap is kept as it is, and only the other caps are priced.
"""

import math

import numpy as np

from ucbench.jit.kernels import plain
from ucbench.model.calendar import Ints, period_edges
from ucbench.model.caps import Cap
from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import State
from ucbench.solvers import terms
from ucbench.solvers.unit.caps.decisions import Decided, Decision
from ucbench.solvers.unit.caps.findings import Findings
from ucbench.solvers.unit.caps.pricing import priced
from ucbench.solvers.unit.caps.rows import periods_of
from ucbench.solvers.unit.caps.runs import NO_CELL, Rules, Table, add_runs

_MOST_CELLS = 12_000_000  # of 24 bytes each
_STEPS_A_CALL = 512  # between two looks at the time
_TANGENTS = 12  # that stand for a quadratic curve; they lie below it, so the bound holds
_ROUND_OFF = 1e-13


class DailyHours:
    """Does nothing without such a cap, or with reserves or a margin that is not concave."""

    def __init__(self, findings: Findings) -> None:
        self._findings, problem = findings, findings.problem
        caps = (each.quota for each in periods_of(problem))
        self._rows = np.array([cap == Cap(sum="hours", per="day", limit=cap.limit) for cap in caps])
        allowed = findings.rows.limit[self._rows].min(initial=math.inf)
        fits = allowed * problem.step_h < 24 and (allowed + 1) * problem.steps <= _MOST_CELLS
        self._rows &= fits and problem.rules == {"caps"} and terms.has_concave_margin(problem)

    def is_broken_without_caps(self) -> bool:
        columns, caps = self._findings.columns, self._findings.rows
        first_schedule = columns.totals[: columns.sections]
        return bool((caps.used(first_schedule) > caps.limit)[self._rows].any())

    def binds_with_others(self, prices: Floats) -> bool:
        return bool(prices[self._rows].any() and prices[~self._rows].any())

    def solve(self, prices: Floats) -> float:
        """Add the best schedule at the other caps' prices to the findings, and return the bound.

        Where no schedule keeps the cap it is infinite, which leaves the proof and the reason to the search.
        """
        findings, caps, prices = self._findings, self._findings.rows, prices * ~self._rows
        problem = priced(findings.problem, findings.columns.edges, caps, prices)
        rules = _rules(problem, int(caps.limit[self._rows].min()))
        table = _table(problem, rules)
        for first in range(0, problem.steps, _STEPS_A_CALL):
            end = min(first + _STEPS_A_CALL, problem.steps)
            findings.spend((end - first) * rules.allowed * len(problem.unit.starts))
            add_runs(rules, table, first, end)
        earliest = int(rules.off_from[-1]) * (rules.allowed + 1)
        cell = earliest + int(table.value.ravel()[earliest:].argmax())
        if (value := float(table.value.ravel()[cell])) == -math.inf:
            return math.inf
        answer = findings.solve(Decided(problem, [_commitment(table, cell)]).problem())
        if answer.schedule is not None:
            findings.add(answer.schedule)
        refund = float(prices @ caps.limit)
        return value + refund + _ROUND_OFF * (abs(value) + refund)


def _rules(problem: Problem, allowed: int) -> Rules:
    unit, initial, steps = problem.unit, problem.initial, problem.steps
    edges = period_edges(problem.clock, "day")
    lengths = np.diff(edges)
    # A run gets through a day only if that is no longer than the cap.
    ends = np.append(np.where(lengths > allowed, edges[:-1] + allowed, steps), steps)
    forced = np.where(problem.must_run, np.arange(1, steps + 1), 0)
    downtimes = np.maximum([0, *(each.after_steps for each in unit.starts[1:])], unit.min_down_steps)
    off_before = initial.steps if initial.state == State.OFF else 0
    lead = [len(each.power_mw) for each in unit.starts]
    values = [
        terms.trajectory_values(problem, each) - terms.start_cost(problem, index)
        for index, each in enumerate(unit.starts)
    ]
    bands = [np.array(terms.first_on_band(problem, each)) for each in unit.starts]
    if initial.state == State.STARTING:
        lead.append(lead[initial.start] - initial.steps)
        values.append(terms.trajectory_values(problem, unit.starts[initial.start], initial.steps))
        bands.append(bands[initial.start])
    else:
        lead.append(0)
        values.append(np.full(steps, 0 if initial.state == State.ON else -math.inf))
        bands.append(
            np.outer(
                [initial.power_mw - unit.ramp_down_mw, initial.power_mw + unit.ramp_up_mw], np.ones(steps)
            )
        )
    been_on = initial.steps if initial.state == State.ON else 0
    money = problem.price_eur_per_mwh - terms.power_cost(problem), -terms.heat_price(problem)
    kinks, offsets, slopes = _lines(problem)
    widest = 2 * max(unit.p_max_mw, initial.power_mw) + 1  # stands for no limit, and can be calculated with

    def ints(values: Ints | list[int]) -> Ints:
        return plain(np.asarray(values), np.int64)

    return Rules(
        allowed=allowed,
        day_first=ints(np.append(np.repeat(edges[:-1], lengths), steps)),
        day_end=ints(np.repeat(edges[1:], lengths)),
        reach=ints(np.repeat(np.minimum.accumulate(ends[::-1])[::-1][1:], lengths)),
        off_from=ints(np.append(0, np.maximum.accumulate(forced))),
        kind_after=ints(np.searchsorted(downtimes, np.arange(steps + 1), "right") - 1),
        first_kind=ints(np.searchsorted(downtimes, off_before + np.arange(steps + 1), "right") - 1),
        cold_after=int(downtimes[-1]),
        lead=ints(lead),
        min_up=ints([unit.min_up_steps] * len(unit.starts) + [unit.min_up_steps - been_on]),
        start_value=np.array(values),
        first_on=np.clip(bands, -widest, widest),
        band=np.array([problem.p_min_mw, np.where(terms.may_be_on(problem), problem.p_max_mw, -math.inf)]),
        margin=problem.step_h * np.array(np.broadcast_arrays(*money, -problem.om_eur_per_h)),
        kinks=np.append(kinks, math.inf),
        offsets=offsets,
        slopes=slopes,
        ramp_up=float(min(unit.ramp_up_mw, widest)),
        ramp_down=float(min(unit.ramp_down_mw, widest)),
        stop_limit=float(terms.stop_limit(unit)),
        stop_steps=len(unit.stop.power_mw),
        stop_value=terms.trajectory_values(problem, unit.stop) - terms.stop_cost(problem),
    )


def _lines(problem: Problem) -> tuple[Floats, Floats, Floats]:
    """The kinks, offsets and slopes of a curve that is nowhere above the unit's."""
    kinks, offsets, slopes, gamma = terms.curve_segments(problem.unit.curve)
    if not gamma:
        return kinks, offsets, slopes
    power = np.linspace(problem.unit.p_min_mw, problem.unit.p_max_mw, _TANGENTS)
    return (power[1:] + power[:-1]) / 2, offsets - gamma * power**2, slopes + 2 * gamma * power


def _table(problem: Problem, rules: Rules) -> Table:
    """With the first downtime entered, if the unit can reach it without an `on` step."""
    unit, initial, steps = problem.unit, problem.initial, problem.steps
    kinds, width = len(rules.lead), rules.allowed + 1
    longest_run = int((rules.reach - np.arange(steps)).max())
    table = Table(
        value=np.full((steps + 1, width), -math.inf),
        run=np.empty((steps + 1, width, 4), np.int32),
        best_used=np.zeros(steps + 1, np.int64),
        cold=np.array([0, NO_CELL]),
        ready=np.full((kinds, width), -math.inf),
        ready_cell=np.full((kinds, width), NO_CELL),
        useful=np.empty(width, np.int64),
        points=np.empty((2, (longest_run + 2) * (len(rules.kinks) + 2), 2)),
    )
    table.ready[-1, 0] = 0
    may_stop = initial.steps >= unit.min_up_steps and initial.power_mw <= rules.stop_limit + terms.SLACK_MW
    end, value = 0, 0.0 if initial.state == State.OFF else -math.inf
    if initial.state == State.STOPPING:
        end, value = (
            rules.stop_steps - initial.steps,
            terms.trajectory_values(problem, unit.stop, initial.steps)[0],
        )
    elif initial.state == State.ON and may_stop:
        end, value = rules.stop_steps, rules.stop_value[0]
    end = min(end, steps)
    if end <= (rules.allowed if rules.allowed < rules.day_end[0] else rules.reach[0]):
        used = table.best_used[end] = end - rules.day_first[end]
        table.value[end, used], table.run[end, used] = value, (0, 0, 0, NO_CELL)
    return table


def _commitment(table: Table, cell: int) -> Decision:
    """The states on the way to a cell."""
    steps = len(table.value) - 1
    on, high = np.zeros(steps, bool), np.zeros(steps)
    while cell != NO_CELL:
        end, used = divmod(cell, table.value.shape[1])
        begin, first_on, end_on, cell = table.run[end, used].tolist()
        on[first_on:end_on], high[begin:end] = True, math.inf
    return Decision(slice(None), on, np.where(on, 0, math.inf), high)
