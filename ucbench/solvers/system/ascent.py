"""Raises the bound of a horizon that is too long for a master problem.

Each price moves towards its row's balance by the recent mean of the imbalance over its recent size, as in
Kingma and Ba's Adam. A price affects only the steps near it, so a longer horizon needs no more rounds.
"""

import time
from contextlib import closing

import numpy as np

from ucbench.model.system.problem import Prices, System
from ucbench.solvers import progress
from ucbench.solvers.system.lagrange.fleet import Fleet

_ROUNDS = 80
_FIRST_MOVE, _RESERVE_MOVE = 0.3, 0.1  # as shares of the mean price of power
_MEAN_MEMORY, _SIZE_MEMORY = 0.5, 0.9


def raise_bound(
    system: System, start: Prices, cost: float, enough: float, deadline: float
) -> tuple[float, Prices]:
    """The best bound and its prices. It stops at a bound of `enough`, or at the monotonic `deadline`."""
    with closing(Fleet(system)) as fleet:
        rows = fleet.coupling
        price = best_price = rows.by_row(start)
        typical = np.full(rows.steps, np.abs(rows.split(price)[0]).mean())
        move = rows.join(_FIRST_MOVE * typical, _RESERVE_MOVE * typical)
        best, mean, size = -np.inf, np.zeros(len(price)), np.zeros(len(price))
        for done in range(_ROUNDS):
            bound = rows.payment(price) + float(fleet.reply(price, None, fleet.everyone).sum())
            if bound > best:
                best, best_price = bound, price
            progress.report(cost, best)
            if best >= enough or time.monotonic() > deadline:
                break
            lack = rows.need - fleet.last_total()
            # At a price of 0 the renewables give whatever is lacking.
            lack -= np.where(price == 0, lack.clip(0, rows.free_mw), rows.free_mw * (price > 0))
            mean = _MEAN_MEMORY * mean + (1 - _MEAN_MEMORY) * lack
            size = _SIZE_MEMORY * size + (1 - _SIZE_MEMORY) * lack**2
            direction = mean / (np.sqrt(size / (1 - _SIZE_MEMORY ** (done + 1))) + 1e-9)
            moved = price + (1 - done / _ROUNDS) ** 2 * move * direction
            passes_zero = (moved * price < 0) & (rows.free_mw > 0)
            price = np.clip(np.where(passes_zero, 0.0, moved), rows.floor, rows.ceiling)
    return best, rows.hourly(best_price)
