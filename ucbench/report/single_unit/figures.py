"""Time and memory against the horizon: an overview, and the paper's Figs 7, 10, 14 and 15."""

import math
from dataclasses import replace
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ucbench.report.plots.drawing import draw_samples, finish, label, mark_stopped, plain_ticks
from ucbench.report.plots.style import GREY, new_figure, solver_colour, solver_marker
from ucbench.report.rendering.document import Picture
from ucbench.report.single_unit.fits import (
    LEAST_POINTS,
    longer_points,
    power_law,
    straight_line,
    timed_points,
)
from ucbench.report.single_unit.published import CAVEAT, PUBLISHED
from ucbench.report.view import MILPS, SOLVED, View, solved_time
from ucbench.solvers.registry import BUILT_IN, WITH_PREDICTION, solver_info

_SAMPLES = (
    "Points are medians, and bars span the samples. Marks above the plot are cells that did not finish."
)


def horizon_pictures(view: View) -> list[Picture]:
    others = [solver for solver in view.solvers if solver not in MILPS]
    wanted = [
        ("fig07-milp-time", "Fig. 7. Time of the MILP", view.among(MILPS), "MILP"),
        ("fig10-dpsp-time", f"Fig. 10. Time of {WITH_PREDICTION}", view.among([WITH_PREDICTION]), "DP+SP"),
        ("fig14-dp-time", "Fig. 14. Time of the methods other than MILP", others, ""),
    ]
    pictures = [_time_picture(view, *each) for each in wanted if each[2]]
    return [_overview(view), *pictures, _memory_picture(view, others)]


def _overview(view: View) -> Picture:
    """The times of the tables. Extra horizons appear only where a solver would have too short a line."""
    figure, (axes,) = new_figure(height_in=4.4)
    axes.set(xscale="log", yscale="log")
    for solver in view.solvers:
        cells = {cell.steps: cell for cell in view.series(solver) if solved_time(cell)}
        if len(cells) < LEAST_POINTS:
            cells = {cell.steps: cell for cell in view.extra_series(solver) if solved_time(cell)} | cells
        known = f": {solver_info(solver).label}" if solver in BUILT_IN else ""
        samples = [(steps, cells[steps].times_s) for steps in sorted(cells)]
        draw_samples(axes, solver, samples, label(solver) + known, line="-")
    _frame(view, axes, view.solvers, "Time (s, log scale)")
    return replace(
        finish(view, figure, "time-against-horizon", "Time against the horizon", _SAMPLES), is_key=True
    )


def _time_picture(view: View, name: str, title: str, solvers: list[str], published: str) -> Picture:
    figure, (linear, logarithmic) = new_figure(1, 2, height_in=4.0 + 0.15 * len(solvers))
    logarithmic.set(xscale="log", yscale="log")
    for solver in solvers:
        _draw_growth(view, solver, linear, logarithmic)
    caption = (
        "The fits are a straight line (dashed) and a power law over the longer horizons (dotted). "
        f"The times are without any wait for a free core. {_SAMPLES}"
    )
    if any(map(view.extra_series, solvers)):
        caption += " Hollow points are extra horizons."
    if published:
        steps, times = zip(*((steps, row[0]) for steps, row in PUBLISHED[published].items()), strict=True)
        text = f"the paper's {published}: another unit on other hardware"
        logarithmic.plot(steps, times, color=GREY, marker=".", linewidth=0.8, label=text)
        caption += f" {CAVEAT}."
    for axes in (linear, logarithmic):
        _frame(view, axes, solvers, "Time (s)")
    return finish(view, figure, name, title, caption, legend_columns=1)


def _draw_growth(view: View, solver: str, linear: Axes, logarithmic: Axes) -> None:
    points = timed_points(view.growth_series(solver))
    longer = longer_points(points)
    line, power = straight_line(points), power_law(longer)
    text = f"{label(solver)}: too few horizons for a fit"
    if line and power:
        text = (
            f"{label(solver)}: exponent {power.slope:.2f}, R² {power.r_squared:.3f} (dotted); "
            f"straight line, R² {line.r_squared:.3f} (dashed)"
        )
        ends = [points[0][0], points[-1][0]]
        colour = solver_colour(solver)
        linear.plot(ends, [line.at(steps) for steps in ends], "--", color=colour, linewidth=1)
        ends = [longer[0][0], longer[-1][0]]
        logarithmic.plot(ends, [math.exp(power.at(math.log(steps))) for steps in ends], ":", color=colour)
    asked = [(cell.steps, cell.net_times_s) for cell in view.series(solver) if cell.status in SOLVED]
    hollow: dict[str, Any] = {"marker": solver_marker(solver), "ms": 4, "mfc": "white", "mew": 0.7}
    for axes in (linear, logarithmic):
        draw_samples(axes, solver, asked, text)
        if extra := timed_points(view.extra_series(solver)):
            axes.plot(*zip(*extra, strict=True), linestyle="none", color=solver_colour(solver), **hollow)


def _memory_picture(view: View, others: list[str]) -> Picture:
    # A MILP's memory would flatten the others' on a common scale.
    groups = [solvers for solvers in (others, view.among(MILPS)) if solvers]
    figure, panels = new_figure(1, len(groups))
    for axes, solvers in zip(panels, groups, strict=True):
        if any(cell.status not in SOLVED for solver in solvers for cell in view.series(solver)):
            # This leaves room for the marks of all cells that did not finish. A memory of 0 has no logarithm.
            positive = all(cell.memory_mb for solver in solvers for cell in view.series(solver))
            axes.set(xscale="log", yscale="log" if positive else "linear")
        for solver in solvers:
            samples = [
                (cell.steps, [each.memory_mb for each in cell.samples if each.memory_mb is not None])
                for cell in view.series(solver)
                if cell.status in SOLVED
            ]
            draw_samples(axes, solver, samples, line="-")
        _frame(view, axes, solvers, "Peak memory (MB)")
    return finish(
        view, figure, "fig15-memory", "Fig. 15. Memory above the warmed-up worker", _SAMPLES, legend_columns=4
    )


def _frame(view: View, axes: Axes, solvers: list[str], y_label: str) -> None:
    series = {solver: [(cell.steps, cell) for cell in view.series(solver)] for solver in solvers}
    scale = ", log scale" if axes.get_xscale() == "log" else ""
    axes.set(xlabel=f"Horizon (steps{scale})", ylabel=y_label)
    if axes.get_xscale() == "linear":
        # Far-off horizons that nobody finished would squeeze the others into a corner.
        cells = [cell for pairs in series.values() for _, cell in pairs]
        cells += [cell for solver in solvers for cell in view.extra_series(solver)]
        finished = max((cell.steps for cell in cells if cell.status in SOLVED), default=math.inf)
        longest = max(cell.steps for cell in cells if cell.steps <= 2 * finished)
        series = {name: [pair for pair in pairs if pair[0] <= longest] for name, pairs in series.items()}
        axes.set_xlim(-0.03 * longest, 1.05 * longest)
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    if axes.get_yscale() == "linear":
        axes.set_ylim(bottom=0)
    mark_stopped(axes, series)
    plain_ticks(axes.xaxis)
    plain_ticks(axes.yaxis)
