"""Joins known pieces into a schedule that keeps the caps.

Splicing is freer than the master's network. All pieces that meet at an edge while the unit is off share one
joint, since the beam search can follow each path's downtime and check the type of the next start.
"""

import numpy as np

from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import Schedule
from ucbench.solvers.caps.beam import Beam, Network, search_beam
from ucbench.solvers.caps.pieces import SINK, SOURCE, Pieces
from ucbench.solvers.caps.rows import NO_ROW, Rows
from ucbench.solvers.caps.tally import LAST_BEGUN, LATEST, REVENUE

_WIDTH = 64  # partial paths at a time
_PRICE_CHANGES = np.array([-1, -0.4, -0.1, -0.02, -0.004, 0.004, 0.02, 0.1, 0.5, 3])


def splice(problem: Problem, pieces: Pieces, caps: Rows, prices: Floats, high: Floats) -> Schedule | None:
    """A schedule that keeps the caps, if the search finds one. It is likely to be the best that the pieces hold.

    `high` has a price for each row that outweighs all revenue, which steers paths away from dead ends.
    """
    network, numbers = _network(problem, pieces, caps, prices, high)
    sections, slots = caps.row.shape
    beam = Beam(
        earned=np.zeros((2, _WIDTH)),
        used=np.zeros((2, _WIDTH, slots)),
        off_since=np.full((2, _WIDTH), -float(problem.initial.steps)),
        piece=np.empty((sections, _WIDTH), np.int64),
        parent=np.empty((sections, _WIDTH), np.int64),
        heap=np.empty((_WIDTH * int(np.bincount(network.tail, minlength=1).max()), 3)),
    )
    path = np.empty(sections, np.int64)
    if not search_beam(network, beam, path):
        return None
    return pieces.schedule(numbers[path])


def _network(
    problem: Problem, pieces: Pieces, caps: Rows, prices: Floats, high: Floats
) -> tuple[Network, Ints]:
    """The search's network, and the number of each of its pieces."""
    count, sections, slots = len(pieces), *caps.row.shape
    section, downtime = pieces.section[:count], pieces.downtime[:count]
    off_joints = np.array([SOURCE, *range(pieces.joints, pieces.joints + sections - 1), SINK])
    tail = np.where(np.isnan(downtime[:, LATEST]), pieces.tail[:count], off_joints[section])
    head = np.where(np.isnan(downtime[:, LAST_BEGUN]), pieces.head[:count], off_joints[section + 1])
    # Pieces that differed in their downtime alone are now alike.
    keys = (
        np.nan_to_num(downtime[:, LATEST], posinf=0).astype(np.int64),
        pieces.fingerprint[:count],
        head,
        tail,
        section,
    )
    numbers = np.lexsort(keys)
    numbers = numbers[np.diff(np.array(keys)[:, numbers], prepend=-1).any(axis=0)]
    # A period of one section is kept by leaving out the pieces that break it, and then needs no price.
    use, limit = caps.coefficients(pieces, numbers), np.append(caps.limit + caps.tolerance, 0)
    fits = (use <= limit[caps.row[section[numbers]]]).all(axis=1)
    numbers, prices = numbers[fits], prices * (np.bincount(caps.row[caps.row != NO_ROW]) > 1)
    changes = np.zeros((len(prices) + 1, len(_PRICE_CHANGES) + 1))
    changes[:-1, :-1], changes[:-1, -1] = prices[:, None] * _PRICE_CHANGES, high
    unit, joints = problem.unit, pieces.joints + sections
    coldest = max(unit.min_down_steps, *(start.after_steps for start in unit.starts))
    network = Network(
        firsts=np.searchsorted(section[numbers], np.arange(sections + 1)),
        tail=tail[numbers],
        head=head[numbers],
        revenue=pieces.totals[numbers, REVENUE],
        use=np.ascontiguousarray(use[fits]),
        downtime=downtime[numbers],
        cold_since=(pieces.edges[1:] - coldest).astype(float),
        row=np.concatenate((caps.row, np.full((1, slots), NO_ROW))),
        limit=limit,
        price=np.append(prices, 0),
        changes=changes,
        rest=np.full(joints, -np.inf),
        rest_changed=np.full((joints, slots, changes.shape[1]), -np.inf),
        leaving=np.zeros(joints, np.int64),
    )
    return network, numbers
