"""The columns of all schedules found so far, which form a network: any path through it is a schedule.

The horizon is cut into sections, and a column is what one schedule does in one section. It leads from the
node that stands for its state at the section's beginning to the node at its end.
"""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.model.calendar import Ints
from ucbench.model.caps import CapPeriod, MinimumPeriod
from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import Schedule
from ucbench.solvers.unit.tally import LAST_BEGUN, REVENUE, STATE_BITS, Tally

# More sections give more ways to splice, and so need fewer solves, but make the master slower.
_SECTIONS, _SHORTEST_SECTION, _LONGEST_SECTION = 64, 6, 550
_BYTES_A_COLUMN = 420  # besides what it has for each step, with its entries in the dictionaries
_ARRAYS = (
    "section",
    "tail",
    "head",
    "fingerprint",
    "totals",
    "downtime",
    "codes",
    "modes",
    "power",
    "chp",
    "lots",
)
SOURCE, SINK = 0, 1  # the nodes at the horizon's ends


def section_edges(problem: Problem) -> Ints:
    """Each section's first step, and then the horizon's end. No section reaches across a period's edge."""
    periods: tuple[CapPeriod | MinimumPeriod, ...] = (*problem.cap_periods, *problem.minimum_periods)
    longest = min(max(problem.steps // _SECTIONS, _SHORTEST_SECTION), _LONGEST_SECTION)
    fixed = sorted({0, problem.steps, *(each.first for each in periods), *(each.end for each in periods)})
    edges = []
    for first, end in pairwise(fixed):
        parts = -(-(end - first) // longest)
        edges += [first + (end - first) * part // parts for part in range(parts)]
    return np.array([*edges, problem.steps])


class Columns:
    """Each array has a row for each column, and spare ones after those. A path has a column for each section.

    `steps[section]` has the steps that a column's values belong to. A short section repeats its last step.
    """

    def __init__(self, problem: Problem, edges: Ints) -> None:
        self.edges, self.sections, width = edges, len(edges) - 1, int(np.diff(edges).max())
        self.steps = np.minimum(edges[:-1, None] + np.arange(width), edges[1:, None] - 1)
        self._inside = edges[:-1, None] + np.arange(width) < edges[1:, None]
        self._has_modes, self._chp = bool(problem.unit.modes), problem.chp
        self.lot_mw = np.array([each.lot_mw for each in problem.reserves])
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._nodes: dict[int, int] = {}
        self.section: Ints = np.empty(0, np.int64)
        self.tail: Ints = np.empty(0, np.int64)
        self.head: Ints = np.empty(0, np.int64)
        self.fingerprint: Ints = np.empty(0, np.int64)
        self.totals: Floats = np.empty((0, REVENUE + 1))
        self.downtime: Floats = np.empty((0, LAST_BEGUN + 1))
        self.codes: NDArray[np.int8] = np.empty((0, width), np.int8)
        self.modes: NDArray[np.int8] = np.empty((0, width), np.int8)
        self.power: Floats = np.empty((0, width))
        self.chp: Floats = np.empty((0, width if problem.chp else 0))
        self.lots: NDArray[np.int16] = np.empty((0, width, len(self.lot_mw)), np.int16)
        self._bytes_a_column = _BYTES_A_COLUMN + width * (10 + 8 * bool(problem.chp) + 2 * len(self.lot_mw))

    def __len__(self) -> int:
        return len(self._numbers)

    @property
    def nodes(self) -> int:
        return len(self._nodes) + 2

    @property
    def stored_bytes(self) -> int:
        return len(self) * self._bytes_a_column

    def add(self, schedule: Schedule, tally: Tally) -> Ints:
        """The schedule's path. Columns that are not yet known are stored."""
        known, numbers, named = len(self), self._numbers, self._nodes
        inner = [named.setdefault(label, len(named) + 2) for label in tally.labels[1:-1].tolist()]
        nodes = [SOURCE, *inner, SINK]
        keys = zip(nodes, nodes[1:], tally.fingerprints.tolist(), strict=False)
        path = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
        if len(self) > len(self.section):
            self._grow(known)
        (new,), rows = np.nonzero(path >= known), slice(known, len(self))
        steps, ends = self.steps[new], np.array(nodes)
        self.section[rows], self.tail[rows], self.head[rows] = new, ends[new], ends[new + 1]
        self.totals[rows], self.codes[rows] = tally.totals[new], tally.codes[steps]
        self.downtime[rows], self.power[rows] = tally.downtime[new], schedule.power_mw[steps]
        self.fingerprint[rows] = tally.fingerprints[new]
        self.modes[rows] = 0 if schedule.mode is None or not self._has_modes else schedule.mode[steps]
        self.chp[rows] = 0 if schedule.chp_mw is None or not self._chp else schedule.chp_mw[steps]
        self.lots[rows] = (
            0 if schedule.reserve_mw is None else np.rint(schedule.reserve_mw.T[steps] / self.lot_mw)
        )
        return path

    def _grow(self, known: int) -> None:
        for name in _ARRAYS:
            old = getattr(self, name)
            setattr(self, name, np.empty((3 * len(self), *old.shape[1:]), old.dtype))
            getattr(self, name)[:known] = old[:known]

    def states(self, numbers: Ints) -> NDArray[np.int8]:
        return self.codes[numbers] & STATE_BITS

    def loads(self, numbers: Ints) -> Floats:
        return self.power[numbers] + (self._chp.power_loss * self.chp[numbers] if self._chp else 0.0)

    def by_step(self, by_section: NDArray[Any]) -> NDArray[Any]:
        """An array that has a row for each section, like a path's columns, with a row for each step."""
        values: NDArray[Any] = by_section[self._inside]
        return values

    def schedule(self, path: Ints, power: Floats | None = None, chp: Floats | None = None) -> Schedule:
        """A path as a schedule. `power` and `chp`, by section, take the place of its own."""
        return Schedule(
            self.by_step(self.states(path)),
            self.by_step(self.power[path] if power is None else power),
            (self.by_step(self.lots[path]) * self.lot_mw).T.copy() if len(self.lot_mw) else None,
            self.by_step(self.modes[path]) if self._has_modes else None,
            self.by_step(self.chp[path] if chp is None else chp) if self._chp else None,
        )
