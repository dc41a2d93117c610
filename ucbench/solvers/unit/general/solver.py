"""`dp` and `dpsp` for any plant without caps: the same sweep without and with state prediction."""

import math
import time
from dataclasses import replace

from ucbench.jit.arrays import Records
from ucbench.model.problem import Floats, Problem
from ucbench.model.reuse import LastBuilt
from ucbench.model.schedule import Schedule
from ucbench.model.status import Status
from ucbench.model.unit import Initial
from ucbench.solvers.answer import Answer, Options
from ucbench.solvers.diagnosis import explain_infeasible
from ucbench.solvers.unit.general.setup.work import NO_BONUS
from ucbench.solvers.unit.general.space import Request, Space
from ucbench.solvers.unit.general.tangents import solve_with_tangents
from ucbench.solvers.unit.plant import read_history

_WINDOW_GAP = 1e-4  # for quadratic curves

_spaces = LastBuilt[Space]()


def solve(
    problem: Problem, options: Options, predict: bool, bonus: Records | None = None, effort: float = math.inf
) -> Answer:
    """The optimum without regard to caps and minimums. With a quadratic curve it is proven to `options.gap`.

    Args:
        bonus: `SEGMENT`s by mode and step, of which the last reaches to infinity. An `on` step earns them on
            top, and the bound includes that.
        effort: About how many pieces of functions may be worked out. A sweep that is on course to need more
            ends early, with the status `no_solution`.
    """
    deadline = time.monotonic() + (options.time_limit or math.inf)
    space = _spaces.get(problem, lambda: Space(problem))
    extra = NO_BONUS if bonus is None else _checked_bonus(space, bonus)
    request = Request(
        problem.price_eur_per_mwh, 0, problem.steps, space.plant.history, predict, deadline, extra, effort
    )
    answer = _solve(space, request, options.gap)
    return (
        replace(answer, reason=explain_infeasible(problem)) if answer.status == Status.INFEASIBLE else answer
    )


class WindowSolver:
    """Solves windows of one problem, each with a free end and with no set-up. It serves one thread.

    `prices` always has a value for each of the problem's steps. A window may have any length, and both its
    ends must be edges of all reserve blocks.
    """

    has_chain = False

    def __init__(self, problem: Problem, longest: int, predict: bool) -> None:
        self._problem, self._space, self._predict = problem, Space(problem), predict

    def solve(self, prices: Floats, first: int, end: int, initial: Initial) -> Schedule | None:
        """The best schedule of the steps from `first` up to `end`, or None if there is none."""
        return self.answer(prices, first, end, initial).schedule

    def answer(self, prices: Floats, first: int, end: int, initial: Initial) -> Answer:
        """The same with its value. Raises `MemoryError` where a solve would end with `memory_limit`."""
        begins = self._space.model.begins
        if not 0 <= first < end <= len(prices) == self._space.plant.steps:
            raise ValueError(f"the steps from {first} up to {end} are no window of the problem or its prices")
        if len(begins) and not begins[first] == begins[end] == begins[0]:
            raise ValueError(f"the window from step {first} up to {end} cuts a reserve block")
        history = read_history(self._problem, initial, first)
        answer = _solve(self._space, Request(prices, first, end, history, self._predict), _WINDOW_GAP)
        if answer.status == Status.MEMORY_LIMIT:
            raise MemoryError(answer.reason)
        return answer


def _solve(space: Space, request: Request, gap: float) -> Answer:
    if any(mode.curve.gamma for mode in space.plant.modes):
        return solve_with_tangents(space, request, gap)
    return space.sweep(request, space.model.curves)


def _checked_bonus(space: Space, bonus: Records) -> Records:
    """The kernel checks no index."""
    if (
        bonus.shape[:2] != (len(space.plant.modes), space.plant.steps)
        or bonus["right"][..., -1].min() < math.inf
    ):
        raise ValueError("the bonus needs segments up to infinity for each mode and step")
    view = bonus.view()
    view.setflags(write=False)
    return view
