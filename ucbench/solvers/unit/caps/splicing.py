"""Joins known pieces into a schedule that keeps the caps."""

import numpy as np

from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import Schedule
from ucbench.solvers.unit.caps.beam import Beam, Network, search_beam
from ucbench.solvers.unit.caps.pieces import SINK, SOURCE, Pieces
from ucbench.solvers.unit.caps.rows import NO_ROW, Rows
from ucbench.solvers.unit.caps.tally import LAST_BEGUN, LATEST, REVENUE

_WIDTH = 64  # partial paths at a time
_PRICE_CHANGES = np.array([-1, -0.4, -0.1, -0.02, -0.004, 0.004, 0.02, 0.1, 0.5, 3])


def splice(
    problem: Problem, pieces: Pieces, caps: Rows, prices: Floats, high: Floats, any_downtime: bool
) -> Schedule | None:
    """A schedule that keeps the caps, if the search finds one.

    `high` has a price for each row that outweighs all revenue, which steers paths away from dead ends.
    With `any_downtime` all pieces that are off at an edge meet in one joint, and the search checks the type
    of the next start. That opens many more paths where sections are short, but makes the estimates too high.
    """
    numbers, tail, head = _links(pieces, any_downtime)
    (sections, slots), section = caps.row.shape, pieces.section[numbers]
    # A period of one section is kept by leaving out the pieces that break it, and then needs no price.
    use, limit = caps.coefficients(pieces, numbers), np.append(caps.limit + caps.tolerance, 0)
    fits = (use <= limit[caps.row[section]]).all(axis=1)
    numbers, prices = numbers[fits], np.append(prices * (np.bincount(caps.row[caps.row != NO_ROW]) > 1), 0)
    changes = np.column_stack((prices[:, None] * _PRICE_CHANGES, np.append(high, 0)))
    unit, joints = problem.unit, pieces.joints + sections
    coldest = max(unit.min_down_steps, *(start.after_steps for start in unit.starts))
    network = Network(
        firsts=np.searchsorted(section[fits], np.arange(sections + 1)),
        tail=tail[fits],
        head=head[fits],
        revenue=pieces.totals[numbers, REVENUE],
        use=np.ascontiguousarray(use[fits]),
        downtime=pieces.downtime[numbers],
        cold_since=(pieces.edges[1:] - coldest).astype(float),
        row=np.concatenate((caps.row, np.full((1, slots), NO_ROW))),
        limit=limit,
        price=prices,
        changes=changes,
        rest=np.full(joints, -np.inf),
        rest_changed=np.full((joints, slots, changes.shape[1]), -np.inf),
        leaving=np.zeros(joints, np.int64),
    )
    beam = Beam(
        earned=np.zeros((2, _WIDTH)),
        used=np.zeros((2, _WIDTH, slots)),
        off_since=np.full((2, _WIDTH), -float(problem.initial.steps)),
        piece=np.empty((sections, _WIDTH), np.int64),
        parent=np.empty((sections, _WIDTH), np.int64),
        heap=np.empty((_WIDTH * int(np.bincount(tail).max()), 3)),
    )
    path = np.empty(sections, np.int64)
    return pieces.schedule(numbers[path]) if search_beam(network, beam, path) else None


def _links(pieces: Pieces, any_downtime: bool) -> tuple[Ints, Ints, Ints]:
    """The numbers, tails and heads of the pieces that differ, sorted by section and tail."""
    count = len(pieces)
    section, tail, head = pieces.section[:count], pieces.tail[:count], pieces.head[:count]
    latest, last_begun = pieces.downtime[:count, LATEST], pieces.downtime[:count, LAST_BEGUN]
    if any_downtime:
        off = np.array([SOURCE, *range(pieces.joints, pieces.joints + pieces.sections - 1), SINK])
        tail = np.where(np.isnan(latest), tail, off[section])
        head = np.where(np.isnan(last_begun), head, off[section + 1])
    first_start = np.nan_to_num(latest, posinf=0).astype(np.int64)
    keys = np.array([first_start, pieces.fingerprint[:count], head, tail, section])
    numbers = np.lexsort(keys)
    numbers = numbers[np.diff(keys[:, numbers], prepend=-1).any(axis=0)]
    return numbers, tail[numbers], head[numbers]
