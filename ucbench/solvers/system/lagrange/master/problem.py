"""The master as Python sees it: a pool of columns, a box for the prices, and the cheapest mix."""

from dataclasses import dataclass

import numpy as np

from ucbench.model.series import Floats
from ucbench.solvers.milp.deadline import Deadline
from ucbench.solvers.system.lagrange.coupling import Coupling
from ucbench.solvers.system.lagrange.masks import ANY_STATE, Masks, States, mask_of
from ucbench.solvers.system.lagrange.master.columns import bar_columns, find_least_values
from ucbench.solvers.system.lagrange.master.layout import NOBODY, VACANT, Ints, Tableau
from ucbench.solvers.system.lagrange.master.simplex import optimise

_LEAST_WEIGHT = 1e-11
_WORK_BETWEEN_PAUSES = 2e8  # multiplications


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
        self._coupling, self._units, self._deadline = coupling, units, deadline
        rows, free = len(coupling.need), np.flatnonzero(coupling.free_mw)
        # The renewables of a step count as a unit with two columns: all of their power, and none.
        owners, self._permanent = units + len(free), 2 * len(free)
        size = self._permanent + 6 * units + 16 * rows
        self._states = np.zeros((size, coupling.steps), np.int8)
        self._masks = np.zeros((size, coupling.steps), np.uint8)
        self._allowed = np.full((units, coupling.steps), ANY_STATE, np.uint8)
        self._lp = lp = Tableau(
            noise=1e-12 * scale_eur,
            tolerance_mw=1e-11 * max(float(np.abs(coupling.need).max()), 10.0),
            entries=np.zeros((size, rows)),
            owner=np.full(size, NOBODY),
            barred=np.zeros(size, bool),
            need=coupling.need,
            inverse=np.eye(rows),
            norm=np.ones(rows),
            basic=np.full(rows, VACANT),
            **{name: np.zeros(size) for name in ("cost", "value", "rate")},
            **{name: np.zeros(size, np.int64) for name in ("last_used", "members")},
            **{name: np.zeros(rows) for name in ("lower", "upper", "price", "residual", "miss")},
            **{name: np.zeros(rows) for name in ("direction", "entering", "weight")},
            **{name: np.zeros(owners) for name in ("least", "key_weight", "heap_length")},
            **{name: np.zeros(owners, np.int64) for name in ("key", "ties", "first", "end")},
            **{name: np.zeros(owners, np.int64) for name in ("contested", "rival", "heap_unit")},
        )
        self.columns = 0  # all that were ever added
        lp.owner[: self._permanent] = np.tile(np.arange(units, owners), 2)
        lp.entries[np.arange(len(free)), free] = coupling.free_mw[free]

    @property
    def pivots(self) -> int:
        return self._lp.pivots

    @property
    def work(self) -> float:
        """See `Relaxation.work`."""
        return 2.5e-5 * self._lp.pivots * (len(self._lp.need) / 96) ** 2 + 5e-4 * self._lp.solves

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
        lp = self._lp
        slots = np.flatnonzero(lp.owner == NOBODY)
        if len(slots) < len(units):
            kept = (lp.last_used == lp.solves) & (
                np.isin(np.arange(len(lp.owner)), np.append(lp.key, lp.basic))
            )
            kept |= ~lp.barred & (lp.value == lp.least[lp.owner])
            kept[: self._permanent] = True
            idle = np.flatnonzero(~kept & (lp.owner != NOBODY))
            lp.owner[idle[np.argsort(lp.last_used[idle], kind="stable")[: len(units) + len(idle) // 8]]] = (
                NOBODY
            )
            slots = np.flatnonzero(lp.owner == NOBODY)
        slots, self.columns = slots[: len(units)], self.columns + len(units)
        lp.owner[slots], lp.cost[slots], lp.entries[slots] = units, cost, entries
        lp.barred[slots], lp.last_used[slots] = False, lp.solves
        self._states[slots], self._masks[slots] = states, mask_of(states)

    def solve(self, lower: Floats, upper: Floats) -> tuple[Floats, float, Floats]:
        """The best prices within the box, and their value. Last comes what the mix misses of each need."""
        lp, rows = self._lp, len(lower)
        lp.lower[:], lp.upper[:] = lower, upper
        np.clip(lp.price, lower, upper, out=lp.price)
        most = max(int(_WORK_BETWEEN_PAUSES / (rows * (rows + len(lp.owner) / 8))), 20)
        for _ in range(2):
            pivots, reached = 0, False
            while not reached and pivots < 100 * rows:
                self._deadline.check()
                reached, pivots = optimise(lp, min(most, 100 * rows)), pivots + most
            miss = np.where(np.abs(lp.miss) > 100 * lp.tolerance_mw, lp.miss, 0.0)
            if reached and not ((miss > 0) & (lp.price < upper) | (miss < 0) & (lp.price > lower)).any():
                return lp.price.copy(), lp.mix_cost + float((lp.price * lp.miss).sum()), miss
            # Round-off has built up in the inverse. Any basis of vacant places will do in its place.
            lp.inverse[:], lp.norm[:], lp.basic[:] = np.eye(rows), 1.0, VACANT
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
        return tuple(
            Split(
                unit, np.frombuffer(b"".join(mix), np.int8).reshape(len(mix), -1), np.array([*mix.values()])
            )
            for unit, mix in mixes.items()
            if len(mix) > 1
        )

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
