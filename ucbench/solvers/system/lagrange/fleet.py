"""The units' best replies to prices, on all cores."""

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ucbench.model.series import Floats
from ucbench.model.system.problem import System
from ucbench.solvers.system.lagrange.coupling import Coupling
from ucbench.solvers.system.lagrange.masks import Masks, States
from ucbench.solvers.system.lagrange.master.layout import Ints
from ucbench.solvers.system.lagrange.twins import first_twins
from ucbench.solvers.system.terms import refuse_nonconvex
from ucbench.solvers.unit.batch import Batch, Schedules, WorkSpace

_UNIT_STEPS_A_THREAD = 4000  # below that, waking a thread takes longer than it saves


class Fleet:
    def __init__(self, system: System, threads: int | None = None) -> None:
        self.coupling, self.twin = Coupling(system), first_twins(system.units)
        self.everyone = np.arange(len(system.units))
        refuse_nonconvex([system.units[each] for each in np.unique(self.twin)], "lagrange")
        self._batch = Batch([system.units[each] for each in self.twin])
        self._replies = Schedules.empty(len(system.units), system.steps, reserve=self.coupling.has_reserve)
        self._row = self.everyone.copy()  # where each unit's last reply lies
        self._spaces = [WorkSpace() for _ in range(threads or _cores())]
        self._pool = ThreadPoolExecutor(max(len(self._spaces) - 1, 1))
        self.solves = 0

    def close(self) -> None:
        self._pool.shutdown()

    def reply(self, price: Floats, allowed: Masks | None, units: Ints) -> Floats:
        """The least that each of these units can cost beyond its pay. Infinite if it has no schedule."""
        rows = self.twin[units]
        if allowed is not None:
            rows = np.where((allowed[units] == allowed[rows]).all(axis=1), rows, units)
        self._row[units], solved = rows, np.flatnonzero(np.bincount(rows))
        prices = self.coupling.hourly(price)
        reserve = prices.reserve_eur_per_mw_h if self.coupling.has_reserve else None
        given = self._replies, prices.power_eur_per_mwh, reserve, allowed
        count = min(len(self._spaces), len(solved) * self.coupling.steps // _UNIT_STEPS_A_THREAD) or 1
        others = [
            self._pool.submit(self._batch.solve, self._spaces[thread], *given, solved[thread::count])
            for thread in range(1, count)
        ]
        self._batch.solve(self._spaces[0], *given, solved[::count])
        for other in others:
            other.result()
        self.solves += len(solved)
        return -self._replies.value[rows]

    def last_replies(self, units: Ints) -> tuple[Floats, States]:
        """Their entries in the coupling rows, and their states, as of the last call of `reply`."""
        replies, rows = self._replies, self._row[units]
        reserve = replies.power if replies.reserve is None else replies.reserve
        return self.coupling.join(replies.power[rows], reserve[rows]), replies.states[rows]

    def last_total(self) -> Floats:
        """What all units' last replies give to each row."""
        total: Floats = self.last_replies(self.everyone)[0].sum(axis=0)
        return total


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
