"""Many units or scenarios in one compiled loop, with no Python between them and no set-up for each call."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.kernels import plain
from ucbench.model.errors import InputError
from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import Schedule
from ucbench.solvers.unit.choose import why_not_convex
from ucbench.solvers.unit.convex.model import (
    FREE,
    JOB,
    MAY_BE_OFF,
    MAY_BE_ON,
    MAY_FOLLOW_TRAJECTORY,
    Allowed,
    States,
)
from ucbench.solvers.unit.convex.setup import set_up
from ucbench.solvers.unit.convex.solver import NO_LIMITS, NO_PRICES, NO_RESULTS
from ucbench.solvers.unit.convex.work_space import Kind, Sizes, WorkSpace

__all__ = ["FREE", "MAY_BE_OFF", "MAY_BE_ON", "MAY_FOLLOW_TRAJECTORY", "Batch", "Schedules", "WorkSpace"]


class Schedules(NamedTuple):
    """A row for each unit or scenario, and a column for each step."""

    value: Floats  # the optimum; -inf where there is no schedule, and then the rest of the row means nothing
    states: States
    power: Floats  # as sold
    reserve: Floats | None = None  # the most spinning reserve that each schedule can hold
    chp: Floats | None = None

    @classmethod
    def empty(cls, rows: int, steps: int, reserve: bool = False, chp: bool = False) -> Self:
        optional = (np.zeros((rows, steps)) if wanted else None for wanted in (reserve, chp))
        return cls(np.empty(rows), np.empty((rows, steps), np.int8), np.empty((rows, steps)), *optional)

    def schedule(self, row: int) -> Schedule:
        """It shares its memory with this row."""
        return Schedule(self.states[row], self.power[row], chp_mw=None if self.chp is None else self.chp[row])


class Batch:
    """Problems of one length, set up for the convex kernel. Their own prices of power are not used.

    Threads may share a batch and its results, if each has its own `WorkSpace` and rows. A row's result
    depends neither on the other rows of a call nor on earlier calls.
    """

    def __init__(self, problems: Sequence[Problem], predict: bool = True) -> None:
        """Raises an `InputError` that names a unit which the kernel does not cover, and the reason."""
        self.steps, self._predict = problems[0].steps, predict
        for problem in problems:
            if reason := why_not_convex(problem):
                raise InputError(f"{problem.unit.name}: a batch does not cover {reason}")
            if problem.steps != self.steps:
                raise ValueError("the problems of a batch must have the same number of steps")
        self._setups = setups = [set_up(problem, self.steps) for problem in problems]
        self._jobs = np.frombuffer(bytearray(b"".join([each.jobs.tobytes() for each in setups])), JOB)
        self._sizes = Sizes(*map(max, zip(*(each.sizes for each in setups), strict=True)))
        self._sizes = self._sizes._replace(extra_steps=self.steps)
        self._is_quadratic = np.array([each.kind is Kind.QUADRATIC for each in setups])
        self._kinds = {each.kind for each in setups}
        self.has_chp = any(problem.chp for problem in problems)

    def __len__(self) -> int:
        return len(self._jobs)

    def solve(
        self,
        space: WorkSpace,
        out: Schedules,
        prices: Floats,
        reserve_prices: Floats | None = None,
        allowed: Allowed | None = None,
        rows: NDArray[np.integer[Any]] | slice | None = None,
    ) -> None:
        """Find the exact optimum of some rows. Other threads run meanwhile.

        Args:
            space: Where to work.
            out: The results. It has a row for each problem, or any number if there is one problem.
            prices: Of power, per MWh. This and the next two have a row for each of `out`, or one for all.
            reserve_prices: Of a system's spinning reserve, per MW and hour. None may be below 0.
            allowed: For each step, the sum of those of `MAY_BE_OFF`, `MAY_BE_ON` and
                `MAY_FOLLOW_TRAJECTORY` that hold. The unit's own rules apply too.
            rows: Those to solve; by default all. No other row of `out` is written to.
        """
        count, has_reserve = len(out.value), reserve_prices is not None or out.reserve is not None
        if self.has_chp and (has_reserve or out.chp is None):
            raise ValueError("district heat needs `chp` in the results, and rules out spinning reserve")
        if len(self) not in (1, count):
            raise ValueError(f"the results have {count} rows, for {len(self)} problems")
        inputs = (
            self._input(prices, np.float64, count),
            NO_PRICES if reserve_prices is None else self._input(reserve_prices, np.float64, count),
            NO_LIMITS if allowed is None else self._input(allowed, np.uint8, count),
        )
        if inputs[1].min(initial=0.0) < 0:
            raise ValueError("a price of reserve is below 0")
        results = [NO_RESULTS if each is None else self._result(each, count) for each in out[1:]]
        chosen = np.arange(count)[slice(None) if rows is None else rows]
        for kind, group in self._groups(chosen, has_reserve):
            arguments = self._jobs, plain(group, np.int64), *inputs, out.value, *results, self._predict
            space.run(self._setups[0].model, kind, self._sizes, arguments)

    def _groups(self, rows: NDArray[Any], has_reserve: bool) -> list[tuple[Kind, NDArray[Any]]]:
        """Each kind is compiled by itself, so linear curves go with piecewise ones."""
        other = Kind.PIECEWISE if has_reserve or Kind.PIECEWISE in self._kinds else Kind.LINEAR
        if Kind.QUADRATIC not in self._kinds:
            return [(other, rows)]
        if len(self._kinds) == 1:
            return [(Kind.QUADRATIC, rows)]
        return [(Kind.QUADRATIC, rows[self._is_quadratic[rows]]), (other, rows[~self._is_quadratic[rows]])]

    def _input(self, values: NDArray[Any], kind: type[np.generic], count: int) -> NDArray[Any]:
        matrix = plain(np.atleast_2d(values), kind)
        if matrix.shape not in ((1, self.steps), (count, self.steps)):
            raise ValueError(f"an input has the shape {values.shape}, for {count} rows of {self.steps} steps")
        return matrix

    def _result(self, values: NDArray[Any], count: int) -> NDArray[Any]:
        if values.shape != (count, self.steps) or not values.flags.c_contiguous:
            raise ValueError(f"a result must be a contiguous array of the shape {count, self.steps}")
        return values
