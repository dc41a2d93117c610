"""Values that hold for a step each, drawn over the local clock."""

from zoneinfo import ZoneInfo

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from ucbench.model.problem import Floats, Problem

DAY_MINUTES = 1440
_MOST_DAYS_IN_DETAIL = 35  # beyond that a step would be thinner than a line


def step_edges(problem: Problem) -> Floats:
    """Matplotlib counts time in days since the Unix epoch."""
    return (
        problem.begin.timestamp() / 60 + np.arange(problem.steps + 1) * problem.step_minutes
    ) / DAY_MINUTES


def shows_days(problem: Problem) -> bool:
    is_long = problem.steps * problem.step_minutes > _MOST_DAYS_IN_DETAIL * DAY_MINUTES
    return is_long and problem.step_minutes <= DAY_MINUTES / 4


def label_time(panel: Axes, problem: Problem) -> None:
    zone, edges = ZoneInfo(problem.timezone), step_edges(problem)
    locator = AutoDateLocator(tz=zone)  # type: ignore[no-untyped-call]
    panel.xaxis.set_major_locator(locator)
    panel.xaxis.set_major_formatter(ConciseDateFormatter(locator, tz=zone, show_offset=False))  # type: ignore[no-untyped-call]
    panel.set(xlim=(edges[0], edges[-1]), xlabel=f"Time from {problem.time_at(0):%Y-%m-%d} ({zone})")


def line(panel: Axes, edges: Floats, values: Floats, colour: str, label: str, style: str = "-") -> None:
    width = 1.1 if len(values) < 700 or style != "-" else 0.5
    held = np.append(values, values[-1])
    panel.plot(edges, held, drawstyle="steps-post", color=colour, lw=width, linestyle=style, label=label)


def area(
    panel: Axes, edges: Floats, low: Floats, high: Floats, colour: str, label: str, alpha: float
) -> None:
    low, high = (np.append(values, values[-1]) for values in (low, high))
    panel.fill_between(edges, low, high, step="post", color=colour, alpha=alpha, linewidth=0, label=label)
