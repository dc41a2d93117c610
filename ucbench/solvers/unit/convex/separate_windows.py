"""Many windows of one problem in one compiled loop, each with an outage, and a history of its own or any."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.arrays import Records
from ucbench.jit.kernels import plain
from ucbench.model.problem import Floats, Problem
from ucbench.solvers.unit.convex.model import FREE, JOB, MAY_BE_OFF, NONE, Allowed, States
from ucbench.solvers.unit.convex.setup import set_up
from ucbench.solvers.unit.convex.solver import NO_LIMITS, NO_PRICES, NO_RESULTS
from ucbench.solvers.unit.convex.work_space import WorkSpace

Ints = NDArray[np.int64]


class Windows(NamedTuple):
    """Each runs from `first` up to `end`. The unit is off from `out` up to `back`, which both rise."""

    first: Ints
    out: Ints
    back: Ints
    end: Ints


class SeparateWindows:
    """It serves one thread. A window without a schedule has the value -inf."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._setup, self._space = problem, set_up(problem, problem.steps), WorkSpace()
        self.earliest = self._setup.sizes.longest_start + 1  # the first step at which `bounds` may begin

    def solve(self, windows: Windows, clock: Ints, load: Floats) -> tuple[Floats, States, Floats]:
        """Each window's optimum, and the states and loads of all, one after the other.

        Before its window the unit has been on at `load` for `clock` steps, or off for `-clock` steps. A
        window from step 0 has the problem's own history.
        """
        jobs, is_on = self._jobs(windows.first, windows.end), clock > 0
        entered = {"power": np.where(is_on, load, np.inf), "arrival": -np.abs(clock), "was_on": is_on}
        entered["edge"] = np.where(is_on, 0, self._setup.sizes.types)
        for name, values in entered.items():
            jobs[name] = np.where(windows.first > 0, values, jobs[name])
        jobs["written"] = np.cumsum(jobs["steps"]) - jobs["steps"]
        return self._run(jobs, windows, int(jobs["steps"].sum()), predict=True)

    def bounds(self, windows: Windows) -> Floats:
        """No history lets a window earn more, if a start that leads into the window counts in full."""
        lead = (self.earliest - 1) * (windows.first > 0)
        jobs = self._jobs(windows.first - lead, windows.end)
        for name, value in (("edge", NONE), ("arrival", self.earliest - 1), ("was_on", False)):
            jobs[name][windows.first > 0] = value
        if ((windows.first > 0) & (windows.first < self.earliest)).any():
            raise ValueError("a start must fit before each window")
        # Prediction passes over starts that only some histories could do without.
        return self._run(jobs, windows, int(jobs["steps"].max(initial=0)), predict=False)[0]

    def _jobs(self, first: Ints, end: Ints) -> Records:
        if not ((first >= 0) & (first < end) & (end <= self._problem.steps)).all():
            raise ValueError("each window must lie within the problem")  # the kernel checks no index
        jobs = np.empty(len(first), JOB)
        jobs[:] = self._setup.jobs
        jobs["first"], jobs["steps"], jobs["kept"] = first, end - first, end - first
        return jobs

    def _run(
        self, jobs: Records, windows: Windows, steps: int, predict: bool
    ) -> tuple[Floats, States, Floats]:
        problem, setup, values = self._problem, self._setup, np.empty(len(jobs))
        states, power = np.zeros((1, steps), np.int8), np.zeros((1, steps))
        chp = np.zeros((1, steps)) if problem.chp else NO_RESULTS
        prices = plain(problem.price_eur_per_mwh, np.float64)[None]
        # The windows of one call share what is allowed, so none of them may reach another's outage.
        has_outages, apart = (windows.out < windows.back).any(), 1
        if has_outages:
            passed = np.searchsorted(windows.back, jobs["first"], side="right")
            apart = int((np.searchsorted(windows.out, windows.end) - passed).max())
        for offset in range(apart):
            rows, allowed = plain(np.arange(offset, len(jobs), apart), np.int64), NO_LIMITS
            if has_outages:
                allowed = _allowed(problem.steps, windows.out[rows], windows.back[rows])
            arguments = (
                jobs,
                rows,
                prices,
                NO_PRICES,
                allowed,
                values,
                states,
                power,
                NO_RESULTS,
                chp,
                predict,
            )
            self._space.run(setup.model, setup.kind, setup.sizes, arguments)
        return values, states[0], power[0] + problem.chp.power_loss * chp[0] if problem.chp else power[0]


def _allowed(steps: int, outs: Ints, backs: Ints) -> Allowed:
    allowed = np.full((1, steps), FREE, np.uint8)
    for out, back in zip(outs.tolist(), backs.tolist(), strict=True):
        allowed[0, out:back] = MAY_BE_OFF
    return plain(allowed, np.uint8)
