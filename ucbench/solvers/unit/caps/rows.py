"""The linear limits that get a price: caps, minimums, cuts that follow from them, and branches on counts.

A row weighs, in each of its sections, a column's four sums and two facts about one step of that section.
Each of these can be priced through a cost of the problem.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.model.calendar import Ints
from ucbench.model.caps import Minimum, Quota
from ucbench.model.problem import Floats, Problem, compact
from ucbench.model.series import LARGEST
from ucbench.solvers.unit.caps.columns import Columns
from ucbench.solvers.unit.tally import ENERGY, FUEL, REVENUE, START_BIT, STARTS, STEPS

NOT_OFF_AT, START_AT = REVENUE, REVENUE + 1  # the weights after those of the sums
WEIGHTS = START_AT + 1
NO_ROW = -1
_SUMS = {"starts": STARTS, "hours": STEPS, "energy_mwh": ENERGY, "fuel_mwh": FUEL, "co2_t": FUEL}
_ROUND_OFF = 1e-12


class Period(NamedTuple):
    """A cap or a minimum in one of its periods, with what is left of its limit."""

    quota: Quota
    first: int
    end: int
    limit: float


def periods_of(problem: Problem) -> list[Period]:
    """In the order of the first rows, and of the prices in an answer."""
    caps = [Period(each.cap, each.first, each.end, each.limit) for each in problem.cap_periods]
    return caps + [Period(each.minimum, each.first, each.end, each.limit) for each in problem.minimum_periods]


@dataclass(frozen=True)
class Rows:
    """Each says that a sum is at most a limit.

    Each section has the same number of slots, and each slot holds a row's weights there, or none. The first
    rows are those of `periods_of`, and the first slots the caps and minimums.
    """

    limit: Floats  # [row]
    shortfall: Floats  # [row]: what each unit above the limit costs; infinite where none is allowed
    sum: Ints  # [row]: the one that it counts, which sets the scale of its price
    row: Ints  # [section, slot]
    weights: Floats  # [section, slot, weight]
    offset: Ints  # [section, slot]: the step, counted from the section's first

    @property
    def tolerance(self) -> Floats:
        """By how much round-off may exceed a limit. The validator allows ten times as much or more."""
        return 1e-7 + _ROUND_OFF * np.abs(self.limit)

    @property
    def is_firm(self) -> NDArray[np.bool_]:
        return np.isinf(self.shortfall)

    @property
    def is_cap(self) -> NDArray[np.bool_]:
        """Whether its sum only grows with time."""
        return (
            np.bincount(self.row.ravel() + 1, self.weights.min(axis=2).ravel(), len(self.limit) + 1)[1:] >= 0
        )

    def within_range(self, prices: Floats, step_h: float) -> Floats:
        """The prices, lowered to a shortfall's cost, and so that no cost is larger than a `Problem` takes."""
        largest = np.ones(len(self.limit) + 1)
        np.maximum.at(largest, self.row, np.abs(self.weights).max(axis=2))
        highest: Floats = LARGEST / 10 * min(step_h, 1) / (self.row.shape[1] * largest[:-1])
        return np.minimum(prices, np.minimum(highest, self.shortfall))

    def coefficients(self, columns: Columns, numbers: Ints) -> Floats:
        """What each of these columns adds to the row in each slot of its section."""
        sections = columns.section[numbers]
        weights, codes = self.weights[sections], columns.codes[numbers[:, None], self.offset[sections]]
        sums: Floats = np.einsum("psw,pw->ps", weights[..., :REVENUE], columns.totals[numbers, :REVENUE])
        return sums + weights[..., NOT_OFF_AT] * (codes > 0) + weights[..., START_AT] * (codes >= START_BIT)

    def used(self, totals: Floats) -> Floats:
        """What a schedule with these totals by section adds to each row, where rows weigh sums alone."""
        used = np.einsum("nsw,nw->ns", self.weights[..., :REVENUE], totals[:, :REVENUE])
        return np.bincount(self.row.ravel() + 1, used.ravel(), len(self.limit) + 1)[1:].astype(float)

    def is_exceeded(self, totals: Floats) -> NDArray[np.bool_]:
        return self.used(totals) > self.limit + self.tolerance * self.is_firm

    def revenue(self, totals: Floats) -> float:
        """Of such a schedule, after its shortfalls; -inf if it breaks a row."""
        is_exceeded, excess = self.is_exceeded(totals), self.used(totals) - self.limit
        return float(totals[:, REVENUE].sum() - self.shortfall[is_exceeded] @ excess[is_exceeded])

    def __add__(self, other: "Rows") -> "Rows":
        row = np.where(other.row == NO_ROW, NO_ROW, other.row + len(self.limit))
        return Rows(
            np.concatenate((self.limit, other.limit)),
            np.concatenate((self.shortfall, other.shortfall)),
            np.concatenate((self.sum, other.sum)),
            np.concatenate((self.row, row), axis=1),
            np.concatenate((self.weights, other.weights), axis=1),
            np.concatenate((self.offset, other.offset), axis=1),
        )


def _blank(limit: Floats, sums: Ints, sections: int, slots: int) -> Rows:
    shape, firm = (sections, slots), np.full(len(limit), math.inf)
    return Rows(
        limit, firm, sums, np.full(shape, NO_ROW), np.zeros((*shape, WEIGHTS)), np.zeros(shape, np.int64)
    )


def row_unit(problem: Problem, quota: Quota) -> float:
    """How much of a quota's sum one unit of its row is.

    Hours are counted in steps and CO2 in fuel, and a minimum's row counts the negative.
    """
    unit = {"hours": problem.step_h, "co2_t": abs(problem.co2_t_per_mwh) or 1.0}.get(quota.sum, 1.0)
    return -unit if isinstance(quota, Minimum) else unit


def quota_rows(problem: Problem, edges: Ints) -> Rows:
    periods = periods_of(problem)
    sums = np.array([_SUMS[each.quota.sum] for each in periods], np.int64)
    rows = _blank(np.empty(len(periods)), sums, len(edges) - 1, len(problem.caps) + len(problem.minimums))
    section_at = {step: section for section, step in enumerate(edges.tolist())}
    slot, before = -1, None
    for index, period in enumerate(periods):
        quota, sections = period.quota, slice(section_at[period.first], section_at[period.end])
        slot += before is None or quota is not before.quota or period.first < before.end
        before, unit = period, row_unit(problem, quota)
        limit = period.limit / unit
        if isinstance(quota, Minimum) and quota.shortfall_eur is not None:
            rows.shortfall[index] = quota.shortfall_eur * abs(unit)
        elif sums[index] in (STARTS, STEPS):
            limit = math.floor(limit + _ROUND_OFF * quota.limit / abs(unit))
        rows.limit[index], rows.row[sections, slot] = limit, index
        rows.weights[sections, slot, sums[index]] = np.sign(
            problem.co2_t_per_mwh if quota.sum == "co2_t" else unit
        )
    return rows


def running_cuts(caps: Rows, wanted: Ints) -> Rows:
    """For these caps: sum <= limit * (starts + running in the first step without starting there).

    A period in which the unit never runs uses nothing, so each schedule keeps this. A combination of a run
    that is too long and no run at all does not, and those are what most loosens the bound of a short period.
    """
    cuts = _blank(np.zeros(len(wanted)), caps.sum[wanted], *caps.row.shape)
    cut_of = np.full(len(caps.limit) + 1, NO_ROW)
    cut_of[wanted] = np.arange(len(wanted))
    cuts.row[:] = cut_of[caps.row]
    is_cut, limit = cuts.row != NO_ROW, caps.limit[caps.row]
    is_first = np.diff(caps.row, axis=0, prepend=NO_ROW) != 0
    cuts.weights[is_cut] = caps.weights[is_cut]
    cuts.weights[..., STARTS] = -limit * is_cut
    cuts.weights[..., START_AT] = limit * is_cut * is_first
    cuts.weights[..., NOT_OFF_AT] = -cuts.weights[..., START_AT]
    return cuts


def starts_row(columns: Columns, sections: slice, sign: int, count: int) -> Rows:
    """At most `count` starts in these sections, or with a `sign` of -1 at least that many."""
    rows = _blank(np.array([sign * count], float), np.array([STARTS]), columns.sections, 1)
    rows.row[sections], rows.weights[sections, 0, STARTS] = 0, sign
    return rows


def not_off_row(columns: Columns, step: int) -> Rows:
    """The unit is not off in this step, which no limit of a `Problem` can say."""
    rows = _blank(np.array([-1.0]), np.array([STARTS]), columns.sections, 1)
    section = np.searchsorted(columns.edges, step, "right") - 1
    rows.row[section], rows.offset[section] = 0, step - columns.edges[section]
    rows.weights[section, 0, NOT_OFF_AT] = -1
    return rows


def high_prices(problem: Problem) -> Floats:
    """For each sum, a price at which running hardly pays. It is a first guess at the highest price needed."""
    income = [problem.price_eur_per_mwh, *(each.price_eur_per_mw_h for each in problem.reserves)]
    income += [problem.chp.price_eur_per_mwh] if problem.chp else []
    power = max(sum(float(np.abs(compact(each)).max()) for each in income), 1.0)
    step = power * max(problem.unit.p_max_mw, 1.0) * problem.step_h
    prices = np.empty(REVENUE)
    prices[[STARTS, STEPS, ENERGY, FUEL]] = step * problem.steps, step, power, power
    return prices
