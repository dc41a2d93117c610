"""Joins known columns into a schedule that keeps the caps and minimums."""

import numpy as np

from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import Schedule
from ucbench.solvers.unit.caps.beam import Beam, Network, search_beam
from ucbench.solvers.unit.caps.columns import SINK, SOURCE, Columns
from ucbench.solvers.unit.caps.rows import NO_ROW, Rows
from ucbench.solvers.unit.tally import LAST_BEGUN, LATEST, REVENUE

_WIDTH = 80  # partial paths at a time
_FALLBACK_FACTORS = np.array([1.01, 1.1, 2])  # on the prices; the last fallback has high ones
_PRICE_CHANGES = np.array([-1, -0.5, -0.2, -0.07, -0.02, -0.004, 0.004, 0.02, 0.07, 0.2, 0.6, 3])


def splice(
    problem: Problem,
    columns: Columns,
    rows: Rows,
    prices: Floats,
    high: Floats,
    coldest: int,
    any_downtime: bool,
) -> Schedule | None:
    """A schedule that keeps the rows, if the search finds one.

    `high` has a price for each row that outweighs all revenue, which steers paths away from dead ends.
    With `any_downtime` all columns that are off at an edge meet in one node, and the search checks the type
    of the next start. That opens many more paths where sections are short, but makes the estimates too high.
    Downtimes of `coldest` steps or more are all alike.
    """
    numbers, tail, head = _links(columns, any_downtime)
    (sections, slots), section = rows.row.shape, columns.section[numbers]
    limit, shortfall = np.append(rows.limit + rows.tolerance, 0), np.append(rows.shortfall, np.inf)
    # A period of one section is settled here, column by column, and then needs no price.
    is_long = np.append(np.bincount(rows.row[rows.row != NO_ROW]) > 1, False)
    use, own = rows.coefficients(columns, numbers), rows.row[section]
    excess = (use - limit[own]) * ~is_long[own]
    revenue = columns.totals[numbers, REVENUE] - (np.where(excess > 0, shortfall[own], 0) * excess).sum(
        axis=1
    )
    fits, prices = revenue > -np.inf, np.append(prices, 0) * is_long
    changes = np.column_stack((prices[:, None] * _PRICE_CHANGES, np.append(high, 0)))
    numbers, nodes = numbers[fits], columns.nodes + sections
    network = Network(
        firsts=np.searchsorted(section[fits], np.arange(sections + 1)),
        tail=tail[fits],
        head=head[fits],
        revenue=revenue[fits],
        use=np.ascontiguousarray((use * is_long[own])[fits]),
        downtime=columns.downtime[numbers],
        cold_since=(columns.edges[1:] - coldest).astype(float),
        row=np.concatenate((np.where(is_long[rows.row], rows.row, NO_ROW), np.full((1, slots), NO_ROW))),
        limit=limit,
        shortfall=shortfall,
        is_cap=np.append(rows.is_cap, True),
        price=prices,
        changes=np.minimum(changes, (shortfall - prices)[:, None]),
        rest=np.full(nodes, -np.inf),
        rest_changed=np.full((nodes, slots, changes.shape[1]), -np.inf),
        fallback_prices=np.vstack((prices * _FALLBACK_FACTORS[:, None], np.append(high * rows.is_firm, 0))),
        fallback_rest=np.full((len(_FALLBACK_FACTORS) + 1, nodes), -np.inf),
        fallback_use=np.zeros((len(_FALLBACK_FACTORS) + 1, nodes, slots)),
        leaving=np.zeros(nodes, np.int64),
    )
    beam = Beam(
        earned=np.zeros((2, _WIDTH)),
        used=np.zeros((2, _WIDTH, slots)),
        off_since=np.full((2, _WIDTH), -float(problem.initial.steps)),
        column=np.empty((sections, _WIDTH), np.int64),
        parent=np.empty((sections, _WIDTH), np.int64),
        places=np.empty(len(_FALLBACK_FACTORS) + 2, np.int64),
        heap=np.empty((_WIDTH * int(np.bincount(tail).max()), 3)),
    )
    path = np.empty(sections, np.int64)
    return columns.schedule(numbers[path]) if search_beam(network, beam, path) else None


def _links(columns: Columns, any_downtime: bool) -> tuple[Ints, Ints, Ints]:
    """The numbers, tails and heads of the columns that differ, sorted by section and tail."""
    count = len(columns)
    section, tail, head = columns.section[:count], columns.tail[:count], columns.head[:count]
    latest, last_begun = columns.downtime[:count, LATEST], columns.downtime[:count, LAST_BEGUN]
    if any_downtime:
        off = np.array([SOURCE, *range(columns.nodes, columns.nodes + columns.sections - 1), SINK])
        tail = np.where(np.isnan(latest), tail, off[section])
        head = np.where(np.isnan(last_begun), head, off[section + 1])
    first_start = np.nan_to_num(latest, posinf=0).astype(np.int64)
    keys = np.array([first_start, columns.fingerprint[:count], head, tail, section])
    numbers = np.lexsort(keys)
    numbers = numbers[np.diff(keys[:, numbers], prepend=-1).any(axis=0)]
    return numbers, tail[numbers], head[numbers]
