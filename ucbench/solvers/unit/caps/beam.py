"""A beam search for the best path through a network of columns that keeps the caps and minimums.

That is a knapsack problem. The search goes section by section, and keeps the partial paths whose estimates
are highest. An estimate is the revenue so far, plus what the rest can earn at the caps' prices, plus those
prices for what is left of the caps. Each cap's price is also tried higher and lower, and the lowest result
counts: a path that has used too much or too little of a cap can make up for it only at a worse price.

Estimates are too high, so all of the best paths may run into a dead end together. Parts of the beam are
therefore kept for paths that some fallback completes within the rows: the best way on at ever higher prices.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.kernels import inline, kernel, routine
from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats
from ucbench.solvers.unit.caps.columns import SINK, SOURCE
from ucbench.solvers.unit.tally import EARLIEST, LAST_BEGUN, LATEST


class Network(NamedTuple):
    """Columns are sorted by section and then by tail. `NO_ROW` finds a last row, which limits nothing."""

    firsts: Ints  # [section]: its first column
    tail: Ints
    head: Ints
    revenue: Floats
    use: Floats  # [column, cap]
    downtime: Floats  # [column, field], as in a `Tally`
    cold_since: Floats  # [section]: downtimes begun by this step are all alike after the section
    row: Ints  # [section, cap], with one more section of no rows
    limit: Floats  # [row]
    shortfall: Floats
    is_cap: NDArray[np.bool_]
    price: Floats
    changes: Floats  # [row, trial]: added to the price
    rest: Floats  # [node]: the most that can be earned from here on, at the prices
    rest_changed: Floats  # [node, cap, trial]: the same with the price of that cap's period changed
    fallback_prices: Floats  # [fallback, row]
    fallback_rest: Floats  # [fallback, node]: as `rest`
    fallback_use: Floats  # [fallback, node, cap]: what that way adds to the period under way
    leaving: Ints  # [node]: its first column


class Beam(NamedTuple):
    """Partial paths. Those that are kept alternate between two halves, by section."""

    earned: Floats  # [half, path]
    used: Floats  # [half, path, cap], in the periods that are under way
    off_since: Floats  # [half, path]: NaN unless the unit is off
    column: Ints  # [section, path]: its last column
    parent: Ints  # [section, path]: the path that it extends
    places: Ints  # [risk]: those that are still free in this section
    heap: Floats  # rows of (estimate, parent, column), the highest estimate on top


@kernel
def search_beam(network: Network, beam: Beam, path: Ints) -> bool:
    _value_the_rest(network)
    for fallback in range(len(network.fallback_rest)):
        _find_fallback(network, fallback)
    count = 1
    for section in range(len(path)):
        count = _keep_best(network, beam, section, _extend(network, beam, section, count))
    if not count:
        return False
    best = 0
    for section in range(len(path) - 1, -1, -1):
        path[section], best = beam.column[section, best], beam.parent[section, best]
    return True


@routine
def _value_the_rest(network: Network) -> None:
    rest, changed, row = network.rest, network.rest_changed, network.row
    rest[SINK] = 0
    for section in range(len(network.firsts) - 2, -1, -1):
        for column in range(network.firsts[section + 1] - 1, network.firsts[section] - 1, -1):
            tail, head, value = network.tail[column], network.head[column], network.revenue[column]
            for cap in range(row.shape[1]):
                value -= network.price[row[section, cap]] * network.use[column, cap]
            rest[tail], network.leaving[tail] = max(rest[tail], value + rest[head]), column
            for cap in range(row.shape[1]):
                goes_on = row[section + 1, cap] == row[section, cap] and head != SINK
                for trial in range(changed.shape[2]):
                    paid = network.changes[row[section, cap], trial] * network.use[column, cap]
                    after = changed[head, cap, trial] if goes_on else rest[head]
                    changed[tail, cap, trial] = max(changed[tail, cap, trial], value - paid + after)


@routine
def _find_fallback(network: Network, fallback: int) -> None:
    rest, use, row = network.fallback_rest[fallback], network.fallback_use[fallback], network.row
    rest[SINK] = 0
    for section in range(len(network.firsts) - 2, -1, -1):
        for column in range(network.firsts[section], network.firsts[section + 1]):
            tail, head = network.tail[column], network.head[column]
            value = network.revenue[column] + rest[head]
            for cap in range(row.shape[1]):
                value -= network.fallback_prices[fallback, row[section, cap]] * network.use[column, cap]
            for cap in range(row.shape[1] if value > rest[tail] else 0):
                later = use[head, cap] if row[section + 1, cap] == row[section, cap] else 0.0
                use[tail, cap] = network.use[column, cap] + later
            rest[tail] = max(rest[tail], value)


@inline
def _risk(network: Network, beam: Beam, section: int, path: int) -> int:
    """How many fallbacks fail a path before one keeps the firm rows."""
    node = network.head[beam.column[section, path]]
    for fallback in range(len(network.fallback_rest)):
        fits = True
        for cap in range(network.row.shape[1]):
            row = network.row[section + 1, cap]
            used = beam.used[(section + 1) % 2, path, cap] + network.fallback_use[fallback, node, cap]
            fits &= used <= network.limit[row] or network.shortfall[row] < np.inf
        if fits:
            return fallback
    return len(network.fallback_rest)


@inline
def _used(network: Network, beam: Beam, section: int, parent: int, column: int, cap: int) -> float:
    """What a path has used of the period that the next section lies in."""
    used: float = beam.used[section % 2, parent, cap] + network.use[column, cap]
    return used if network.row[section + 1, cap] == network.row[section, cap] else 0.0


@inline
def _earned(network: Network, beam: Beam, section: int, parent: int, column: int) -> float:
    """What a path has earned, less the shortfalls of the periods that have ended; -inf if it breaks a row."""
    earned: float = beam.earned[section % 2, parent] + network.revenue[column]
    for cap in range(network.row.shape[1]):
        row = network.row[section, cap]
        excess = beam.used[section % 2, parent, cap] + network.use[column, cap] - network.limit[row]
        if excess > 0 and (network.is_cap[row] or network.row[section + 1, cap] != row):
            earned -= excess * network.shortfall[row]
    return earned


@inline
def _estimate(network: Network, beam: Beam, section: int, parent: int, column: int) -> float:
    head, since = network.head[column], beam.off_since[section % 2, parent]
    if since < network.downtime[column, EARLIEST] or since > network.downtime[column, LATEST]:
        return -np.inf
    estimate: float = _earned(network, beam, section, parent, column) + network.rest[head]
    for cap in range(network.row.shape[1] if estimate > -np.inf else 0):
        if head != SINK:
            row, lowest = network.row[section + 1, cap], network.rest[head]
            left = network.limit[row] - _used(network, beam, section, parent, column, cap)
            for trial in range(network.changes.shape[1]):
                lowest = min(
                    lowest, network.rest_changed[head, cap, trial] + network.changes[row, trial] * left
                )
            estimate += network.price[row] * left + lowest - network.rest[head]
    return estimate


@routine
def _extend(network: Network, beam: Beam, section: int, count: int) -> int:
    """Put each path with each column that can follow it on the heap. Returns the heap's size."""
    size, heap = 0, beam.heap
    for parent in range(count):
        node = network.head[beam.column[section - 1, parent]] if section else SOURCE
        for column in range(network.leaving[node], len(network.tail)):
            if network.tail[column] != node:
                break
            estimate = _estimate(network, beam, section, parent, column)
            if estimate > -np.inf:  # a dead end gives NaN
                heap[size, 0], heap[size, 1], heap[size, 2] = estimate, parent, column
                size += 1
    for index in range(size // 2 - 1, -1, -1):
        _sink(heap, index, size)
    return size


@routine
def _sink(heap: Floats, index: int, size: int) -> None:
    while 2 * index + 1 < size:
        child = 2 * index + 1
        if child + 1 < size and heap[child + 1, 0] > heap[child, 0]:
            child += 1
        if heap[child, 0] <= heap[index, 0]:
            return
        for field in range(3):
            heap[index, field], heap[child, field] = heap[child, field], heap[index, field]
        index = child


@routine
def _keep_best(network: Network, beam: Beam, section: int, size: int) -> int:
    """Keep the best paths from the heap, but none that a kept one beats on all counts. Returns how many."""
    kept, heap, half = 0, beam.heap, (section + 1) % 2
    for risk in range(len(beam.places)):
        beam.places[risk] = beam.column.shape[1] // len(beam.places)
    while size and kept < beam.column.shape[1]:
        parent, column = int(heap[0, 1]), int(heap[0, 2])
        size -= 1
        heap[0, 0], heap[0, 1], heap[0, 2] = heap[size, 0], heap[size, 1], heap[size, 2]
        _sink(heap, 0, size)
        beam.parent[section, kept], beam.column[section, kept] = parent, column
        beam.earned[half, kept] = _earned(network, beam, section, parent, column)
        since = network.downtime[column, LAST_BEGUN]
        since = beam.off_since[section % 2, parent] if since == -np.inf else since
        beam.off_since[half, kept] = (
            network.cold_since[section] if since < network.cold_since[section] else since
        )
        for cap in range(network.row.shape[1]):
            beam.used[half, kept, cap] = _used(network, beam, section, parent, column, cap)
        risk = _risk(network, beam, section, kept)
        while risk >= 0 and not beam.places[risk]:  # it may take the place of a riskier path
            risk = risk + 1 if risk + 1 < len(beam.places) else -1
        if risk >= 0 and not _is_beaten(network, beam, section, kept):
            kept, beam.places[risk] = kept + 1, beam.places[risk] - 1
    return kept


@inline
def _is_beaten(network: Network, beam: Beam, section: int, path: int) -> bool:
    half, node = (section + 1) % 2, network.head[beam.column[section, path]]
    since = beam.off_since[half, path]
    for other in range(path):
        if (
            network.head[beam.column[section, other]] != node
            or beam.earned[half, other] < beam.earned[half, path]
        ):
            continue
        beats = np.isnan(since) or beam.off_since[half, other] == since
        for cap in range(network.row.shape[1]):
            beats = beats and beam.used[half, other, cap] <= beam.used[half, path, cap]
        if beats:
            return True
    return False
