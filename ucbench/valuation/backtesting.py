"""`ucbench.backtest`: one series of prices, decided period by period and settled at the true prices."""

import os
import time
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ucbench.model.calendar import Ints, period_edges
from ucbench.model.problem import Floats, Problem
from ucbench.model.series import number_series
from ucbench.model.status import Status
from ucbench.model.step_accounts import step_accounts
from ucbench.model.windows import GivenSpan
from ucbench.solvers.answer import Answer, Options
from ucbench.solvers.progress import listening
from ucbench.solvers.registry import DEFAULT_SOLVER, find
from ucbench.solvers.solution import Solution, judge, solve
from ucbench.valuation.rolling.forecasts import LAST_DAY, RULES, Forecast, given_forecast
from ucbench.valuation.rolling.loop import Dispatcher, Progress, Rolled, roll

if TYPE_CHECKING:
    import polars as pl

    from ucbench.inputs.series.reader import PriceSeries


@dataclass(frozen=True, kw_only=True, eq=False)
class Backtest(Solution):
    """The stitched schedule as a `Solution`, beside the `optimum` that foresight would have allowed."""

    optimum: Solution = field(repr=False)
    forecast: str  # a rule's name, a file's, or "given"
    every: str
    look_ahead: str
    decisions: int
    extended_windows: int  # those that had to reach beyond the look-ahead, to keep out of a dead end
    seconds: float  # for all windows, with any compiling
    notices: tuple[str, ...] = ()  # about the forecast's file

    @property
    def perfect_foresight_eur(self) -> float | None:
        return self.optimum.revenue_eur

    @property
    def share(self) -> float | None:
        """The revenue over the optimum's, where that is above 0."""
        return share_of(self.revenue_eur, self.perfect_foresight_eur)

    def revenue_until(self, ends: Ints) -> tuple[Floats, Floats]:
        """What the backtest and the optimum have earned before each of these steps, which are above 0."""
        if self.schedule is None or self.optimum.schedule is None:
            raise ValueError(f"there is no schedule: the status is {self.status}. {self.reason}".strip())
        earned, best = (
            step_accounts(self.problem, each).margin_eur.cumsum()[ends - 1]
            for each in (self.schedule, self.optimum.schedule)
        )
        return earned, best

    def days(self) -> "pl.DataFrame":
        """A row for each local day: what the backtest and the optimum earned, and the difference."""
        import polars as pl

        edges = period_edges(self.problem.clock, "day")
        earned, best = (np.diff(each, prepend=0) for each in self.revenue_until(edges[1:]))
        dates = [self.problem.time_at(first).date() for first in edges[:-1].tolist()]
        return pl.DataFrame(
            {"date": dates, "revenue_eur": earned, "perfect_foresight_eur": best, "lost_eur": best - earned}
        )


def backtest(
    problem: Problem,
    forecast: "str | os.PathLike[str] | ArrayLike | PriceSeries" = LAST_DAY,
    *,
    every: GivenSpan = "1d",
    look_ahead: GivenSpan = "1d",
    solver: str = DEFAULT_SOLVER,
    progress: Progress | None = None,
    **options: Any,
) -> Backtest:
    """What the plant earns if each period is decided without knowing the prices of later ones.

    Args:
        problem: The unit and the true prices.
        forecast: What is expected beyond the period: `"last-day"`, `"last-week"`, `"perfect"`, the name
            of a price file, a series or a frame with its times, or an array with a price for each step.
        every: The period, as a duration (`"4h"`, `"1d"`, `"1w"`, a `timedelta`) or a number of steps.
        look_ahead: How far the forecast reaches beyond the period, likewise. It may be 0.
        solver: What solves each window: any name that `ucbench.solve` takes. The optimum is `dpsp`'s.
        progress: Is called with the number of periods that are decided, and the number of all.
        **options: The solver's options, as for `ucbench.solve`. A time limit holds for each window,
            and for the optimum.

    Returns:
        A result with the status `feasible`, or else the status and the reason of what found no schedule.

    Raises:
        InputError: An argument is wrong, the forecast does not cover the horizon, or the solver does not
            cover the problem.

    >>> import ucbench
    >>> problem = ucbench.load("configs/ccgt.toml", steps=1344)
    >>> result = ucbench.backtest(problem, forecast="last-day", look_ahead="1d")
    >>> result.decisions, 0.9 < result.share <= 1
    (14, True)
    """
    find(solver)  # an unknown name is refused even where no window is solved
    dispatcher = Dispatcher.of(problem, every, look_ahead, solver, Options(**options))
    known = dispatcher.windows.known
    expected, name, notices = _forecast(problem, forecast, min(int(known[0]), problem.steps - 1))
    optimum = solve(problem, gap=dispatcher.options.gap, time_limit=dispatcher.options.time_limit)
    begun = time.perf_counter()
    if optimum.status in (Status.INFEASIBLE, Status.ERROR):
        rolled = Rolled(judge(problem, solver, Answer(optimum.status, reason=optimum.reason)), 0)
    else:
        with listening(None):
            rolled = roll(problem, replace(dispatcher, forecast=expected), progress)
    return Backtest(
        **vars(replace(rolled.solution, bound_eur=optimum.bound_eur)),
        optimum=_improved(optimum, rolled.solution),
        forecast=name,
        every=str(dispatcher.every),
        look_ahead=str(dispatcher.look_ahead),
        decisions=len(known),
        extended_windows=rolled.extended,
        seconds=time.perf_counter() - begun,
        notices=notices,
    )


def _improved(optimum: Solution, found: Solution) -> Solution:
    """A search that has stopped at a gap may have been beaten, and foresight could have done the same."""
    if optimum.accounts is None or found.accounts is None or optimum.status == Status.OPTIMAL:
        return optimum
    if found.accounts.revenue_eur <= optimum.accounts.revenue_eur:
        return optimum
    return replace(optimum, schedule=found.schedule, accounts=found.accounts)


def share_of(earned: float | None, optimum: float | None) -> float | None:
    return earned / optimum if earned is not None and optimum is not None and optimum > 0 else None


def _forecast(problem: Problem, given: Any, needed_from: int) -> tuple[Forecast, str, tuple[str, ...]]:
    """The forecast, its name, and notices."""
    if isinstance(given, str) and given in RULES:
        return Forecast(given), given, ()

    from ucbench.valuation.price_files import forecast_series, notices_of, on_horizon

    if (series := forecast_series(problem, given)) is None:
        return given_forecast(number_series("forecast", given, problem.steps)), "given", ()
    name = series.path + (" (synthetic)" if series.synthetic else "")
    return given_forecast(on_horizon(problem, series, needed_from)), name, notices_of([series])
