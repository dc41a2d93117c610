"""Trend lines through a solver's net times."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from ucbench.bench.execution.growth import FIT_LEAST_SPAN, FIT_LEAST_STEPS, week_steps
from ucbench.bench.records.record import Cell
from ucbench.report.view import View, finished_time

# Two points lie on any line, so they can confirm none.
LEAST_POINTS = 3
_LEAST_RISE = 1.2  # over the single week's time; less than that is mostly noise
# The 95 % quantile of Student's t for 1, 2, ... degrees of freedom. The last serves all beyond, erring wide.
_T_95 = (6.314, 2.920, 2.353, 2.132, 2.015, 1.943, 1.895, 1.860, 1.833, 1.812)

Points = Sequence[tuple[float, float]]


@dataclass(frozen=True)
class Line:
    slope: float
    intercept: float
    r_squared: float
    margin: float  # half the width of the slope's 90 % confidence interval

    def at(self, x: float) -> float:
        return self.intercept + self.slope * x


def timed_points(cells: Sequence[Cell]) -> Points:
    """Steps and least net seconds of the cells that finished with a schedule.

    Waiting for a core would bend a fit: a solve that is shorter than a time slice mostly escapes it.
    A shared core only ever slows a sample down, and medians scatter twice as much for that.
    """
    return [
        (c.steps, min(each.net_time_s for each in c.samples if each.net_time_s))
        for c in cells
        if finished_time(c) and c.net_time_s and c.revenue_eur is not None
    ]


@dataclass(frozen=True)
class Growth:
    """The one fit that tables, claims and figures show for a solver."""

    points: Points
    left_out: int
    power: Line | None
    line: Line | None
    is_extra: bool  # whether the points are extra horizons, and not the cells of the tables
    base: tuple[float, float] = (0.0, 0.0)  # the steps and seconds from which the power law counts

    def power_at(self, steps: float) -> float:
        assert self.power
        return self.base[1] + math.exp(self.power.at(math.log(steps - self.base[0])))

    @property
    def is_long_enough(self) -> bool:
        """Whether the horizons can carry a verdict."""
        first, last = self.points[0][0], self.points[-1][0]
        return first >= FIT_LEAST_STEPS and last >= FIT_LEAST_SPAN * first

    @property
    def is_shown(self) -> bool:
        """A solver that hit a limit early has short extra horizons, which may still show a steep growth."""
        return self.power is not None and (self.is_extra or self.is_long_enough)


def growth(view: View, solver: str) -> Growth:
    """Over the horizons that are long enough, if there are three.

    Where they are whole weeks, the power law is fitted to what they add to the first alone. That cancels a
    call's fixed cost, which lowers an exponent, and the easier ends of a horizon, which raise it.
    """
    cells, is_extra, base = view.growth_series(solver), bool(view.extra_series(solver)), (0.0, 0.0)
    points, week = timed_points(cells), week_steps(view.instance(cells[0]).step_minutes)
    if is_extra and points and points[0][0] == week and all(steps % week == 0 for steps, _ in points):
        single, *points = points
        base = single if all(seconds > _LEAST_RISE * single[1] for _, seconds in points) else base
    longer = [point for point in points if point[0] >= FIT_LEAST_STEPS]
    points = longer if len(longer) >= LEAST_POINTS else points
    power = power_law([(steps - base[0], seconds - base[1]) for steps, seconds in points])
    left_out = len(cells) - len(points) - bool(base[0])
    return Growth(points, left_out, power, straight_line(points), is_extra, base)


def straight_line(points: Points) -> Line | None:
    """Ordinary least squares."""
    if len({x for x, _ in points}) < LEAST_POINTS:
        return None
    xs, ys = zip(*points, strict=True)
    slope, intercept = statistics.linear_regression(xs, ys)
    residual = math.fsum((y - intercept - slope * x) ** 2 for x, y in points)
    total = statistics.pvariance(ys) * len(points)
    freedom = len(points) - 2
    error = math.sqrt(residual / freedom / (statistics.pvariance(xs) * len(points)))
    quantile = _T_95[min(freedom, len(_T_95)) - 1]
    return Line(slope, intercept, 1 - residual / total if total else 1.0, quantile * error)


def power_law(points: Points) -> Line | None:
    """The straight line through the logarithms. Its slope is the growth exponent."""
    return straight_line([(math.log(x), math.log(y)) for x, y in points])
