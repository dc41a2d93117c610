"""The pieces of all schedules found so far, which form a network: any path through it is a schedule.

The horizon is cut into sections, and a piece is what one schedule does in one section. It leads from the
joint that stands for its state at the section's beginning to the joint at its end.
"""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import Schedule
from ucbench.solvers.unit.caps.tally import LAST_BEGUN, REVENUE, STATE_BITS, Tally

# More sections give more ways to splice, and so need fewer solves, but make the master slower.
_SECTIONS, _SHORTEST_SECTION = 64, 6
_VALUES_A_PIECE = 40  # besides its powers and offers, with its entries in the dictionaries
SOURCE, SINK = 0, 1  # the joints at the horizon's ends


def section_edges(problem: Problem) -> Ints:
    """Each section's first step, and then the horizon's end. No section reaches across a cap's periods."""
    periods, longest = problem.cap_periods, max(problem.steps // _SECTIONS, _SHORTEST_SECTION)
    fixed = sorted({0, problem.steps, *(each.first for each in periods), *(each.end for each in periods)})
    edges = []
    for first, end in pairwise(fixed):
        parts = -(-(end - first) // longest)
        edges += [first + (end - first) * part // parts for part in range(parts)]
    return np.array([*edges, problem.steps])


class Pieces:
    """Each array has a row for each piece, and spare ones after those. A path lists a piece for each section.

    `steps[section]` has the steps of a piece's columns. A short section repeats its last step.
    """

    def __init__(self, edges: Ints, products: int) -> None:
        self.edges, self.sections, width = edges, len(edges) - 1, int(np.diff(edges).max())
        self.steps = np.minimum(edges[:-1, None] + np.arange(width), edges[1:, None] - 1)
        self._inside = edges[:-1, None] + np.arange(width) < edges[1:, None]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._joints: dict[int, int] = {}
        self.section: Ints = np.empty(0, np.int64)
        self.tail: Ints = np.empty(0, np.int64)
        self.head: Ints = np.empty(0, np.int64)
        self.fingerprint: Ints = np.empty(0, np.int64)
        self.totals: Floats = np.empty((0, REVENUE + 1))
        self.downtime: Floats = np.empty((0, LAST_BEGUN + 1))
        self.codes: NDArray[np.int8] = np.empty((0, width), np.int8)
        self.power: Floats = np.empty((0, width))
        self.offers: Floats = np.empty((0, width, products))

    def __len__(self) -> int:
        return len(self._numbers)

    @property
    def joints(self) -> int:
        return len(self._joints) + 2

    @property
    def stored_values(self) -> int:
        return len(self) * int(self.steps.shape[1] * (1 + self.offers.shape[2]) + _VALUES_A_PIECE)

    def add(self, schedule: Schedule, tally: Tally) -> Ints:
        """The schedule's path. Pieces that are not yet known are stored."""
        known, numbers, named = len(self), self._numbers, self._joints
        inner = [named.setdefault(label, len(named) + 2) for label in tally.labels[1:-1].tolist()]
        joints = [SOURCE, *inner, SINK]
        keys = zip(joints, joints[1:], tally.fingerprints.tolist(), strict=False)
        path = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
        if len(self) > len(self.section):
            self._grow(known)
        (new,), rows = np.nonzero(path >= known), slice(known, len(self))
        steps, ends = self.steps[new], np.array(joints)
        self.section[rows], self.tail[rows], self.head[rows] = new, ends[new], ends[new + 1]
        self.totals[rows], self.codes[rows] = tally.totals[new], tally.codes[steps]
        self.downtime[rows], self.power[rows] = tally.downtime[new], schedule.power_mw[steps]
        self.fingerprint[rows] = tally.fingerprints[new]
        self.offers[rows] = 0 if schedule.reserve_mw is None else schedule.reserve_mw.T[steps]
        return path

    def _grow(self, known: int) -> None:
        for name in (
            "section",
            "tail",
            "head",
            "fingerprint",
            "totals",
            "downtime",
            "codes",
            "power",
            "offers",
        ):
            old = getattr(self, name)
            setattr(self, name, np.empty((4 * len(self), *old.shape[1:]), old.dtype))
            getattr(self, name)[:known] = old[:known]

    def by_step(self, by_section: NDArray[Any]) -> NDArray[Any]:
        """An array that has a row for each section, like a path's pieces, with a row for each step."""
        values: NDArray[Any] = by_section[self._inside]
        return values

    def schedule(self, path: Ints, power: Floats | None = None) -> Schedule:
        """A path as a schedule. `power`, by section, takes the place of its own."""
        return Schedule(
            self.by_step(self.codes[path]) & STATE_BITS,
            self.by_step(self.power[path] if power is None else power),
            self.by_step(self.offers[path]).T.copy() if self.offers.shape[2] else None,
        )
