"""Series over a problem's time, as the backtest's and the valuation's figures draw them."""

from zoneinfo import ZoneInfo

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats, Problem


def days_at(problem: Problem, steps: Ints) -> Floats:
    """When the steps begin, in days since 1970, as Matplotlib counts time."""
    return (problem.clock.begin_s + steps * problem.clock.step_s) / 86_400


def held(values: Floats) -> Floats:
    """With the last value once more, so that the last step is drawn up to its end."""
    return np.append(values, values[-1])


def show_time(axes: Axes, problem: Problem, times: Floats) -> None:
    zone = ZoneInfo(problem.timezone)
    locator = AutoDateLocator(tz=zone)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, tz=zone, show_offset=False))  # type: ignore[no-untyped-call]
    axes.set_xlim(times[0], times[-1])


def legend_above(axes: Axes) -> None:
    axes.legend(
        loc="lower left", bbox_to_anchor=(0, 1), ncols=5, frameon=False, fontsize=8, borderaxespad=0.1
    )
