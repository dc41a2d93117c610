"""The price of each product in each step, of which only the sum over a block is given.

The bound is convex in these prices, and a step's offer less its block's mean is a subgradient. Parts of the
horizon hardly affect each other, so each takes a step of Polyak's length for its own gap.
"""

import numpy as np

from ucbench.jit.arrays import ix
from ucbench.jit.kernels import kernel
from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats
from ucbench.solvers.unit.offers.market import Market

_MOMENTUM = 0.4
# Polyak's length aims at the best schedule's revenue, which the bound may never reach. So it shrinks.
_FIRST_SHARE, _SHRINKING, _LEAST_SHARE = 1.4, 0.92, 0.1


class Multipliers:
    """`prices` are by product and step, in EUR per MW and step."""

    def __init__(self, market: Market) -> None:
        self.prices = market.prices.copy()
        self._direction, self._share = np.zeros_like(self.prices), _FIRST_SHARE

    def renew(self, market: Market) -> None:
        """Go on from these prices, for a problem that may have other costs and pay."""
        self._direction.fill(0)
        self._share = max(self._share, _FIRST_SHARE / 2)
        self._move(market, np.zeros(market.steps))

    def improve(self, market: Market, offers: Floats, parts: Ints, gaps: Floats) -> None:
        """`offers` are those that the steps have chosen, and no block reaches across an edge of `parts`."""
        squares = np.zeros(market.steps)
        for product, blocks in enumerate(market.blocks):
            _turn(blocks, offers[product], market.scales[product], self._direction[product], squares)
        norms = np.add.reduceat(squares, parts[:-1])
        lengths = np.divide(
            self._share * gaps, norms, out=np.zeros(len(gaps)), where=(gaps > 0) & (norms > 1e-12)
        )
        self._move(market, np.repeat(lengths, np.diff(parts)))
        self._share = max(_SHRINKING * self._share, _LEAST_SHARE)

    def _move(self, market: Market, lengths: Floats) -> None:
        for product, blocks in enumerate(market.blocks):
            self.prices[product] -= market.scales[product] * lengths * self._direction[product]
            _project(blocks, market.prices[product], self.prices[product])


@kernel
def _turn(blocks: Ints, offers: Floats, scale: float, direction: Floats, squares: Floats) -> None:
    for block in range(len(blocks) - 1):
        first, end, total = blocks[ix(block)], blocks[ix(block + 1)], 0.0
        for step in range(first, end):
            total += offers[ix(step)]
        for step in range(first, end):
            turned = offers[ix(step)] - total / (end - first) + _MOMENTUM * direction[ix(step)]
            direction[ix(step)] = turned = turned if abs(turned) > 1e-9 else 0.0
            squares[ix(step)] += scale * turned * turned


@kernel
def _project(blocks: Ints, means: Floats, prices: Floats) -> None:
    """To the nearest prices that are not negative and have each block's mean, by Michelot's method."""
    for block in range(len(blocks) - 1):
        first, end = blocks[ix(block)], blocks[ix(block + 1)]
        due, shift, before = means[ix(first)] * (end - first), -np.inf, end - first + 1
        while True:
            total, count = 0.0, 0
            for step in range(first, end):
                if prices[ix(step)] > shift:
                    total, count = total + prices[ix(step)], count + 1
            if count == 0 or count >= before:
                break
            shift, before = (total - due) / count, count
        total = 0.0
        for step in range(first, end):
            prices[ix(step)] = max(prices[ix(step)] - shift, 0.0)
            total += prices[ix(step)]
        # The bound rests on the sum, which a long step would leave to round-off.
        for step in range(first, end):
            prices[ix(step)] = prices[ix(step)] * (due / total) if total > 0 else means[ix(first)]
