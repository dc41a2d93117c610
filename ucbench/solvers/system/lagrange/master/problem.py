"""The master as Python sees it: a pool of columns, a box for the prices, and the cheapest mix."""

from dataclasses import dataclass

import numpy as np

from ucbench.model.series import Floats
from ucbench.solvers.milp.deadline import Deadline
from ucbench.solvers.system.lagrange.coupling import Coupling
from ucbench.solvers.system.lagrange.masks import ANY_STATE, Masks, States, mask_of
from ucbench.solvers.system.lagrange.master.columns import bar_columns, find_least_values
from ucbench.solvers.system.lagrange.master.layout import VACANT, Ints, Tableau
from ucbench.solvers.system.lagrange.master.simplex import optimise

_SLOTS_A_UNIT, _SLOTS_A_ROW = 4, 10
_KEPT = 2**36  # in place of the last use of a column that must stay
_LEAST_WEIGHT = 1e-11
_COLUMNS_BETWEEN_PAUSES = 10**7  # that the pivots look at


@dataclass(frozen=True)
class Split:
    """A unit that mixes schedules with different states."""

    unit: int
    states: States  # a row for each sequence of states that the mix has
    weights: Floats


class Stuck(Exception):
    """Round-off keeps the simplex method from an optimum."""


class Master:
    def __init__(self, coupling: Coupling, units: int, scale_eur: float, deadline: Deadline) -> None:
        self._units, self._deadline = units, deadline
        rows, free = len(coupling.need), np.flatnonzero(coupling.free_mw)
        # The renewables of a step count as a unit with two columns: all of their power, and none.
        owners, self._permanent = units + len(free), 2 * len(free)
        size = self._permanent + _SLOTS_A_UNIT * units + _SLOTS_A_ROW * rows
        self._states = np.zeros((size, coupling.steps), np.int8)
        self._masks = np.zeros((size, coupling.steps), np.uint8)
        self._allowed = np.full((units, coupling.steps), ANY_STATE, np.uint8)
        self._lp = lp = Tableau(
            noise=1e-12 * scale_eur,
            tolerance_mw=1e-11 * max(float(np.abs(coupling.need).max()), 10.0),
            filled=np.array([self._permanent]),
            entries=np.zeros((size, rows)),
            entries_by_row=np.zeros((rows, size)),
            barred=np.zeros(size, bool),
            need=coupling.need,
            inverse=np.eye(rows),
            basic=np.full(rows, VACANT),
            moving=np.zeros(rows, np.int64),
            **{name: np.zeros(size) for name in ("cost", "value", "rate")},
            **{name: np.zeros(size, np.int64) for name in ("owner", "last_used", "sibling")},
            **{name: np.zeros(rows) for name in ("lower", "upper", "price", "residual", "miss")},
            **{name: np.zeros(rows) for name in ("direction", "entering", "weight", "norm")},
            **{name: np.zeros(owners) for name in ("least", "key_rate", "key_weight", "heap_length")},
            **{name: np.zeros(owners, np.int64) for name in ("key", "ties", "first")},
            **{name: np.zeros(owners, np.int64) for name in ("rival", "noticed", "heap_unit")},
        )
        self.columns = 0  # all that were ever added
        lp.owner[: self._permanent] = np.tile(np.arange(units, owners), 2)
        full = np.arange(len(free))
        lp.entries[full, free] = lp.entries_by_row[free, full] = coupling.free_mw[free]

    @property
    def pivots(self) -> int:
        return self._lp.pivots

    @property
    def work(self) -> float:
        """See `Relaxation.work`."""
        passes = self._lp.pivots + 20 * self._lp.solves  # over the pool
        return 3e-9 * len(self._lp.owner) * passes + 2e-4 * self._lp.solves

    def restrict(self, allowed: Masks) -> None:
        """Bar the columns that have other states."""
        changed = (allowed != self._allowed).any(axis=1)
        self._allowed[changed] = allowed[changed]
        bar_columns(self._lp, self._masks, self._allowed, changed)

    def least_values(self, price: Floats) -> Floats:
        """For each unit, the least that one of its columns costs beyond its pay. Infinite if it has none."""
        find_least_values(self._lp, price)
        return self._lp.least[: self._units] - self._lp.noise

    def add(self, units: Ints, cost: Floats, entries: Floats, states: States) -> None:
        """A column for each of these units. It must follow `least_values`, whose best columns it keeps."""
        lp, slots = self._lp, self._slots(len(units))
        lp.owner[slots], lp.cost[slots], lp.entries[slots] = units, cost, entries
        lp.entries_by_row[:, slots], self.columns = entries.T, self.columns + len(units)
        lp.barred[slots], lp.last_used[slots] = False, lp.solves
        self._states[slots], self._masks[slots] = states, mask_of(states)

    def _slots(self, count: int) -> Ints:
        """Empty ones, and then those of the columns that have been idle for longest."""
        lp, first = self._lp, int(self._lp.filled[0])
        lp.filled[0] = end = min(first + count, len(lp.owner))
        if end - first == count:
            return np.arange(first, end)
        used = np.where((lp.value == lp.least[lp.owner]) & ~lp.barred, _KEPT, lp.last_used)
        used[: self._permanent] = used[lp.key] = used[lp.basic[lp.basic >= 0]] = _KEPT
        used[first:] = -1
        # No two are equal, so that the choice does not depend on how numpy partitions.
        return np.sort(np.argpartition(used * len(used) + np.arange(len(used)), count)[:count])

    def solve(self, lower: Floats, upper: Floats) -> tuple[Floats, float, Floats]:
        """The best prices within the box, and their value. Last comes what the mix misses of each need."""
        lp, rows = self._lp, len(lower)
        lp.lower[:], lp.upper[:] = lower, upper
        np.clip(lp.price, lower, upper, out=lp.price)
        most = max(_COLUMNS_BETWEEN_PAUSES // len(lp.owner), 100)
        for _ in range(2):
            pivots, reached = 0, False
            while not reached and pivots < 100 * rows:
                self._deadline.check()
                reached, pivots = optimise(lp, min(most, 100 * rows)), pivots + most
            miss = np.where(np.abs(lp.miss) > 100 * lp.tolerance_mw, lp.miss, 0.0)
            if reached and not ((miss > 0) & (lp.price < upper) | (miss < 0) & (lp.price > lower)).any():
                return lp.price.copy(), lp.mix_cost + float((lp.price * lp.miss).sum()), miss
            # Round-off has built up in the inverse. Any basis of vacant places will do in its place.
            lp.inverse[:], lp.basic[:] = np.eye(rows), VACANT
        raise Stuck

    def _ties(self) -> tuple[Ints, Floats, Ints]:
        """The columns beside the keys that the mix has, their weights, and their units."""
        lp = self._lp
        used = (lp.basic >= self._permanent) & (lp.weight > _LEAST_WEIGHT)
        return lp.basic[used], lp.weight[used], lp.owner[lp.basic[used]]

    def splits(self) -> tuple[Split, ...]:
        (columns, weights, units), keys = self._ties(), self._lp.key
        differs = (self._states[columns] != self._states[keys[units]]).any(axis=1)
        mixes: dict[int, dict[bytes, float]] = {unit: {} for unit in units[differs].tolist()}
        for column, weight, unit in zip(columns.tolist(), weights.tolist(), units.tolist(), strict=True):
            if (mix := mixes.get(unit)) is not None:
                states = self._states[column].tobytes()
                mix[states] = mix.get(states, 0.0) + weight
        for unit, mix in mixes.items():
            if (rest := 1 - sum(mix.values())) > _LEAST_WEIGHT:
                states = self._states[keys[unit]].tobytes()
                mix[states] = mix.get(states, 0.0) + rest
        return tuple(_split(unit, mix) for unit, mix in mixes.items() if len(mix) > 1)

    def states(self) -> States:
        """The mix's, for the units that are not split."""
        (columns, weights, units), chosen = self._ties(), self._lp.key[: self._units].copy()
        outweighs_key = np.bincount(units, weights, self._units)[units] > 0.5
        chosen[units[outweighs_key]] = columns[outweighs_key]
        states: States = self._states[chosen]
        return states

    def entries(self) -> Floats:
        """What each unit gives to each row in the mix."""
        (columns, weights, units), keys, pool = self._ties(), self._lp.key, self._lp.entries
        entries: Floats = pool[keys[: self._units]]
        np.add.at(entries, units, weights[:, None] * (pool[columns] - pool[keys[units]]))
        return entries


def _split(unit: int, weights: dict[bytes, float]) -> Split:
    states = np.frombuffer(b"".join(weights), np.int8).reshape(len(weights), -1)
    return Split(unit, states, np.array(list(weights.values())))
