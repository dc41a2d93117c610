"""Lists the reserve offers that `cdp` chooses among, and turns its choice into amounts for each product."""

import math

import numpy as np

from ucbench.model.errors import InputError
from ucbench.model.problem import Floats, Problem
from ucbench.solvers.terms import SLACK_MW
from ucbench.solvers.unit.cdp.grid import MOST_TRANSITIONS, MOST_VALUES
from ucbench.solvers.unit.cdp.offer_recursion import Offers
from ucbench.solvers.unit.cdp.recursion import Grid, Ints

_LEAST_SECTION = 16  # steps between two checkpoints; fewer would only take more memory


def _check_size(values: float, transitions: float = 0) -> None:
    if values > MOST_VALUES or transitions > MOST_TRANSITIONS:
        raise InputError(
            "the reserve products allow too many offers for cdp, which tries each on every power level. "
            "Choose larger lots, a coarser grid or a shorter horizon, or dpsp"
        )


class _Group:
    """Products with the same blocks. Only what they hold back together matters to the rest of the unit.

    `held` has a row of (up, down) in MW for each total, the first being none. `earnings[block, total]` is
    what the best split of that total among the products earns.
    """

    def __init__(self, problem: Problem, products: list[int]) -> None:
        self.edges = problem.blocks(problem.reserves[products[0]])
        self.held, self.earnings = np.zeros((1, 2)), np.zeros((len(self.edges) - 1, 1))
        self._splits: list[tuple[int, float, Ints, Ints]] = []
        for product in products:
            self._add(problem, product)

    def _add(self, problem: Problem, product: int) -> None:
        reserve, width = problem.reserves[product], problem.unit.p_max_mw - problem.unit.p_min_mw
        _check_size(8 * (reserve.lots + 1) * len(self.held))
        lot = reserve.lot_mw * np.array([reserve.direction != "down", reserve.direction != "up"])
        sums = self.held + np.arange(reserve.lots + 1)[:, None, None] * lot
        lots, before = np.nonzero(sums.sum(axis=2) <= width + 2 * SLACK_MW)
        sums = sums[lots, before]
        _, firsts, totals = np.unique(sums.round(10), axis=0, return_index=True, return_inverse=True)
        _check_size(len(self.earnings) * len(firsts) * (len(self._splits) + 3))
        income = (
            np.add.reduceat(reserve.price_eur_per_mw_h, self.edges[:-1]) * problem.step_h * reserve.lot_mw
        )
        best = np.full((len(income), len(firsts)), -np.inf)
        best_lots = np.zeros(best.shape, np.int64)
        origins = np.zeros((reserve.lots + 1, len(firsts)), np.int64)
        origins[lots, totals] = before
        for count in range(lots.max() + 1):
            reached = totals[lots == count]
            earned = self.earnings[:, before[lots == count]] + count * income[:, None]
            best_lots[:, reached] = np.where(earned > best[:, reached], count, best_lots[:, reached])
            best[:, reached] = np.maximum(earned, best[:, reached])
        self.held, self.earnings = sums[firsts], best
        self._splits.append((product, reserve.lot_mw, best_lots, origins))

    def split(self, totals: Ints, amounts: Floats) -> None:
        """Write the products' rows of `amounts`, given the group's total in each step."""
        totals = totals[self.edges[:-1]]
        for product, lot_mw, best_lots, origins in reversed(self._splits):
            lots = best_lots[np.arange(len(totals)), totals]
            amounts[product] = np.repeat(lots * lot_mw, np.diff(self.edges))
            totals = origins[lots, totals]


class OfferTables:
    """The kernels' `offers` for a problem. Raises `InputError` if they would take too long or not fit."""

    def __init__(self, problem: Problem, grid: Grid) -> None:
        by_block: dict[float | None, list[int]] = {}
        for product, reserve in enumerate(problem.reserves):
            by_block.setdefault(reserve.block_h, []).append(product)
        self._groups = groups = [_Group(problem, products) for products in by_block.values()]
        self._shape = len(problem.reserves), problem.steps

        sizes, rows = [len(group.held) for group in groups], _earnings_rows(groups, problem.steps)
        checkpoints = _checkpoints(rows)
        count, longest = math.prod(sizes), int(np.diff(checkpoints).max())
        states = len(grid.power), grid.min_up
        _check_size(
            (count * (longest + 1) + len(checkpoints)) * math.prod(states) + 2 * count * len(groups),
            count * problem.steps * grid.min_up * int(np.diff(grid.reach).sum()),
        )
        digits = np.stack(np.unravel_index(np.arange(count), sizes), axis=1)
        held = np.sum([group.held[digit] for group, digit in zip(groups, digits.T, strict=True)], axis=0)
        self.offers = Offers(
            up=held[:, 0].copy(),
            down=held[:, 1].copy(),
            digits=digits,
            strides=count // np.cumprod(sizes),
            rows=rows,
            earnings=np.concatenate([group.earnings.ravel() for group in groups]),
            floor=problem.p_min_mw - SLACK_MW,
            ceiling=problem.p_max_mw + SLACK_MW,
            checkpoints=checkpoints,
            section=np.repeat(np.arange(len(checkpoints) - 1), np.diff(checkpoints)),
            saved=np.zeros((len(checkpoints), *states)),
            on=np.zeros((count, *states)),
            replayed=np.empty((longest, count, *states)),
            replayed_section=np.full(1, -1),
            chosen=np.zeros(problem.steps, np.int64),
        )

    def amounts(self) -> Floats:
        """The MW of each product in each step, once the walk has chosen the offers."""
        amounts = np.zeros(self._shape)
        for group, totals in zip(self._groups, self.offers.digits[self.offers.chosen].T, strict=True):
            group.split(totals, amounts)
        return amounts


def _earnings_rows(groups: list[_Group], steps: int) -> Ints:
    """See `Offers.rows`. The horizon's end counts as the beginning of a block."""
    rows, offset = np.full((steps + 1, len(groups)), -1), 0
    for index, group in enumerate(groups):
        rows[group.edges, index] = offset + np.arange(len(group.edges)) * len(group.held)
        offset += group.earnings.size
    return rows


def _checkpoints(rows: Ints) -> Ints:
    shared = np.flatnonzero((rows >= 0).all(axis=1))
    firsts = np.unique(shared[:-1] // _LEAST_SECTION, return_index=True)[1]
    return np.append(shared[firsts], shared[-1])
