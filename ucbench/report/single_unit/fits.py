"""Trend lines through a solver's median net times."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from ucbench.bench.execution.growth import FIT_LEAST_SPAN, FIT_LEAST_STEPS
from ucbench.bench.records.record import Cell
from ucbench.report.view import View, finished_time

# Two points lie on any line, so they can confirm none.
LEAST_POINTS = 3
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
    """Steps and net seconds of the cells that finished with a schedule. Those that hit a limit stay out.

    Waiting for a core would bend a fit: a solve that is shorter than a time slice mostly escapes it.
    """
    return [
        (c.steps, c.net_time_s)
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
    """Over the horizons that are long enough, if there are three."""
    cells = view.growth_series(solver)
    points = timed_points(cells)
    longer = [point for point in points if point[0] >= FIT_LEAST_STEPS]
    points = longer if len(longer) >= LEAST_POINTS else points
    is_extra = bool(view.extra_series(solver))
    return Growth(points, len(cells) - len(points), power_law(points), straight_line(points), is_extra)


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
