"""The linear limits that get a price: the caps, cuts that follow from them, and branches on counts.

A row weighs, in each of its sections, a piece's four sums and two facts about one step of that section.
Each of these can be priced through a cost of the problem.
"""

import math
from dataclasses import dataclass

import numpy as np

from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats, Problem, compact
from ucbench.model.series import LARGEST
from ucbench.solvers.unit.caps.pieces import Pieces
from ucbench.solvers.unit.caps.tally import ENERGY, FUEL, REVENUE, START_BIT, STARTS, STEPS

NOT_OFF_AT, START_AT = REVENUE, REVENUE + 1  # the weights after those of the sums
WEIGHTS = START_AT + 1
NO_ROW = -1
COLUMN = {"starts": STARTS, "hours": STEPS, "energy_mwh": ENERGY, "fuel_mwh": FUEL, "co2_t": FUEL}


@dataclass(frozen=True)
class Rows:
    """Each section has the same number of slots, and each slot holds a row's weights there, or none.

    The first rows are the `Problem.cap_periods`, and the first slots the caps.
    """

    limit: Floats  # [row]
    column: Ints  # [row]: the sum that it counts, which sets the scale of its price
    row: Ints  # [section, slot]
    weights: Floats  # [section, slot, weight]
    offset: Ints  # [section, slot]: the step, counted from the section's first

    @property
    def tolerance(self) -> Floats:
        """By how much round-off may exceed a limit. The validator allows ten times as much or more."""
        return 1e-7 + 1e-12 * np.abs(self.limit)

    def within_range(self, prices: Floats, step_h: float) -> Floats:
        """The prices, lowered where they would make a cost larger than a `Problem` takes."""
        largest = np.ones(len(self.limit) + 1)
        np.maximum.at(largest, self.row, np.abs(self.weights).max(axis=2))
        highest: Floats = LARGEST / 10 * min(step_h, 1) / (self.row.shape[1] * largest[:-1])
        return np.minimum(prices, highest)

    def coefficients(self, pieces: Pieces, numbers: Ints) -> Floats:
        """What each of these pieces adds to the row in each slot of its section."""
        sections = pieces.section[numbers]
        weights, codes = self.weights[sections], pieces.codes[numbers[:, None], self.offset[sections]]
        sums: Floats = np.einsum("psw,pw->ps", weights[..., :REVENUE], pieces.totals[numbers, :REVENUE])
        return sums + weights[..., NOT_OFF_AT] * (codes > 0) + weights[..., START_AT] * (codes >= START_BIT)

    def used(self, totals: Floats) -> Floats:
        """What a schedule with these totals by section adds to each row, where rows weigh sums alone."""
        used = np.einsum("nsw,nw->ns", self.weights[..., :REVENUE], totals[:, :REVENUE])
        return np.bincount(self.row.ravel() + 1, used.ravel(), len(self.limit) + 1)[1:].astype(float)

    def kept_by(self, totals: Floats) -> bool:
        return bool((self.used(totals) <= self.limit + self.tolerance).all())

    def __add__(self, other: "Rows") -> "Rows":
        row = np.where(other.row == NO_ROW, NO_ROW, other.row + len(self.limit))
        return Rows(
            np.concatenate((self.limit, other.limit)),
            np.concatenate((self.column, other.column)),
            np.concatenate((self.row, row), axis=1),
            np.concatenate((self.weights, other.weights), axis=1),
            np.concatenate((self.offset, other.offset), axis=1),
        )


def _blank(limit: Floats, column: Ints, sections: int, slots: int) -> Rows:
    shape = sections, slots
    return Rows(limit, column, np.full(shape, NO_ROW), np.zeros((*shape, WEIGHTS)), np.zeros(shape, np.int64))


def row_unit(problem: Problem, name: str) -> float:
    """How much of a cap's sum one unit of its row is: hours are counted in steps, and CO2 in fuel."""
    return {"hours": problem.step_h, "co2_t": abs(problem.co2_t_per_mwh) or 1.0}.get(name, 1.0)


def cap_rows(problem: Problem, edges: Ints) -> Rows:
    periods = problem.cap_periods
    column = np.array([COLUMN[each.cap.sum] for each in periods], np.int64)
    rows = _blank(np.empty(len(periods)), column, len(edges) - 1, len(problem.caps))
    section_at = {step: section for section, step in enumerate(edges.tolist())}
    slot, before = -1, None
    for index, period in enumerate(periods):
        cap, sections = period.cap, slice(section_at[period.first], section_at[period.end])
        slot += before is None or cap is not before.cap or period.first < before.end
        before, limit = period, cap.limit / row_unit(problem, cap.sum)
        rows.limit[index] = math.floor(limit * (1 + 1e-12)) if cap.sum in ("starts", "hours") else limit
        rows.row[sections, slot] = index
        rows.weights[sections, slot, column[index]] = (
            np.sign(problem.co2_t_per_mwh) if cap.sum == "co2_t" else 1
        )
    return rows


def running_cuts(caps: Rows, wanted: Ints) -> Rows:
    """For these caps: sum <= limit * (starts + running in the first step without starting there).

    A period in which the unit never runs uses nothing, so each schedule keeps this. A mix of a run that is
    too long and no run at all does not, and such mixes are what most loosens the bound of a short period.
    """
    cuts = _blank(np.zeros(len(wanted)), caps.column[wanted], *caps.row.shape)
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


def starts_row(pieces: Pieces, sections: slice, sign: int, count: int) -> Rows:
    """At most `count` starts in these sections, or with a `sign` of -1 at least that many."""
    rows = _blank(np.array([sign * count], float), np.array([STARTS]), pieces.sections, 1)
    rows.row[sections], rows.weights[sections, 0, STARTS] = 0, sign
    return rows


def not_off_row(pieces: Pieces, step: int) -> Rows:
    """The unit is not off in this step, which no limit of a `Problem` can say."""
    rows = _blank(np.array([-1.0]), np.array([STARTS]), pieces.sections, 1)
    section = np.searchsorted(pieces.edges, step, "right") - 1
    rows.row[section], rows.offset[section] = 0, step - pieces.edges[section]
    rows.weights[section, 0, NOT_OFF_AT] = -1
    return rows


def high_prices(problem: Problem) -> Floats:
    """For each sum, a price at which running hardly pays. It is a first guess at the highest price needed."""
    power = max(float(np.abs(problem.price_eur_per_mwh).max()), 1.0)
    power += sum(float(np.abs(compact(each.price_eur_per_mw_h)).max()) for each in problem.reserves)
    step = power * max(problem.unit.p_max_mw, 1.0) * problem.step_h
    prices = np.empty(REVENUE)
    prices[[STARTS, STEPS, ENERGY, FUEL]] = step * problem.steps, step, power, power
    return prices
