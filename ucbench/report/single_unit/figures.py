"""Time and memory against the horizon: an overview, and the paper's Figs 7, 10, 14 and 15."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ucbench.report.plots.drawing import draw_samples, finish, label, look, mark_stopped, plain_ticks
from ucbench.report.plots.style import GREY, new_figure, own_style
from ucbench.report.rendering.document import Picture
from ucbench.report.single_unit.fits import Growth, growth
from ucbench.report.single_unit.published import CAVEAT, PUBLISHED
from ucbench.report.view import FINISHED, MILPS, View, finished_time
from ucbench.solvers.registry import BUILT_IN, WITH_PREDICTION, solver_info

_MOST_LINEAR_SPAN = 30
_SAMPLES = (
    "Points are medians, and bars span the samples. Marks above the plot are cells that did not finish."
)


@own_style()
def horizon_pictures(view: View) -> list[Picture]:
    timed = [solver for solver in view.solvers if any(map(finished_time, view.series(solver)))]
    others = [solver for solver in view.solvers if solver not in MILPS]
    wanted = [
        ("fig07-milp-time", "Fig. 7. Time of the MILP", view.among(MILPS), "MILP"),
        ("fig10-dpsp-time", f"Fig. 10. Time of {WITH_PREDICTION}", view.among([WITH_PREDICTION]), "DP+SP"),
        ("fig14-dp-time", "Fig. 14. Time of the methods other than MILP", others, ""),
    ]
    pictures = [_time_picture(view, *each) for each in wanted if set(each[2]) & set(timed)]
    return [_overview(view), *pictures, _memory_picture(view, others)] if timed else []


def _overview(view: View) -> Picture:
    figure, (axes,) = new_figure(height_in=4.4)
    labels = {s: label(s) + (f": {solver_info(s).label}" if s in BUILT_IN else "") for s in view.solvers}
    _draw_times(view, axes, labels)
    _frame(view, axes, view.solvers, "Time (s, log scale)")
    return replace(
        finish(view, figure, "time-against-horizon", "Time against the horizon", _SAMPLES), is_key=True
    )


def _draw_times(view: View, axes: Axes, labels: dict[str, str]) -> None:
    axes.set(xscale="log", yscale="log")
    for solver, text in labels.items():
        samples = [(cell.steps, cell.times_s) for cell in view.series(solver) if finished_time(cell)]
        draw_samples(view, axes, solver, samples, text, line="-")


def _time_picture(view: View, name: str, title: str, solvers: list[str], published: str) -> Picture:
    """The times of the tables, and beside them the growth fits, which are of another measurement."""
    fits = {solver: fit for solver in solvers if (fit := growth(view, solver)).is_shown}
    figure, (times, *fitted) = new_figure(1, 1 + bool(fits), height_in=4.0 + 0.15 * len(solvers))
    _draw_times(view, times, {solver: _legend(solver, fits.get(solver)) for solver in solvers})
    caption = _SAMPLES
    if published:
        steps, seconds = zip(*((steps, row[0]) for steps, row in PUBLISHED[published].items()), strict=True)
        text = f"the paper's {published}: another unit on other hardware"
        times.plot(steps, seconds, color=GREY, marker=".", linewidth=0.8, label=text)
        caption += f" {CAVEAT}."
    _frame(view, times, solvers, "Time (s, log scale)")
    for axes in fitted:
        for solver, fit in fits.items():
            _draw_growth(view, axes, solver, fit)
        prices = " on mixed weeks" * all(fit.is_extra for fit in fits.values())
        horizons = [steps for fit in fits.values() for steps, _ in fit.points]
        axes.set(xlabel="Horizon (steps)", ylabel=f"Net time{prices} (s)")
        if max(horizons) > _MOST_LINEAR_SPAN * min(horizons):
            axes.set(xscale="log", yscale="log", xlabel="Horizon (steps, log scale)")
        else:
            axes.set(xlim=(0, None), ylim=(0, None))
            axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
        plain_ticks(axes.xaxis)
        plain_ticks(axes.yaxis)
        caption += (
            " On the right is the net time, which is the least sample's without any wait for a free core, "
            "with a power law (dotted) and a straight line (dashed). Hollow points are extra horizons, "
            "whose weeks mix all seasons."
        )
    return finish(view, figure, name, title, caption, legend_columns=1)


def _legend(solver: str, fit: Growth | None) -> str:
    if not (fit and fit.power and fit.line):
        return label(solver)
    return (
        f"{label(solver)}: exponent {fit.power.slope:.2f}, R² {fit.power.r_squared:.3f} (dotted); "
        f"straight line, R² {fit.line.r_squared:.3f} (dashed)"
    )


def _draw_growth(view: View, axes: Axes, solver: str, fit: Growth) -> None:
    assert fit.line
    (colour, marker), (steps, seconds) = look(view, solver), zip(*fit.points, strict=True)
    face = "white" if fit.is_extra else colour
    axes.plot(steps, seconds, marker, color=colour, markersize=4, markerfacecolor=face, markeredgewidth=0.7)
    between = np.linspace(steps[0], steps[-1], 50).tolist()
    within = [each for each in between if fit.line.at(each) >= min(seconds) / 2]
    axes.plot(within, list(map(fit.line.at, within)), "--", color=colour, linewidth=1)
    axes.plot(between, list(map(fit.power_at, between)), ":", color=colour)


def _memory_picture(view: View, others: list[str]) -> Picture:
    # A MILP's memory would flatten the others' on a common scale.
    groups = [
        solvers
        for solvers in (others, view.among(MILPS))
        if any(finished_time(cell) for solver in solvers for cell in view.series(solver))
    ]
    figure, panels = new_figure(1, len(groups))
    for axes, solvers in zip(panels, groups, strict=True):
        if any(cell.status not in FINISHED for solver in solvers for cell in view.series(solver)):
            # This leaves room for the marks of all cells that did not finish. A memory of 0 has no logarithm.
            positive = all(cell.memory_mb for solver in solvers for cell in view.series(solver))
            axes.set(xscale="log", yscale="log" if positive else "linear")
        for solver in solvers:
            samples = [
                (cell.steps, [each.memory_mb for each in cell.samples if each.memory_mb is not None])
                for cell in view.series(solver)
                if cell.status in FINISHED
            ]
            draw_samples(view, axes, solver, samples, line="-")
        _frame(view, axes, solvers, "Peak memory (MB)")
    return finish(
        view, figure, "fig15-memory", "Fig. 15. Memory above the warmed-up worker", _SAMPLES, legend_columns=4
    )


def _frame(view: View, axes: Axes, solvers: list[str], y_label: str) -> None:
    series = {solver: [(cell.steps, cell) for cell in view.series(solver)] for solver in solvers}
    scale = ", log scale" if axes.get_xscale() == "log" else ""
    axes.set(xlabel=f"Horizon (steps{scale})", ylabel=y_label)
    if axes.get_xscale() == "linear":
        longest = max(cell.steps for pairs in series.values() for _, cell in pairs)
        axes.set_xlim(-0.03 * longest, 1.05 * longest)
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    if axes.get_yscale() == "linear":
        axes.set_ylim(bottom=0)
    mark_stopped(view, axes, series)
    plain_ticks(axes.xaxis)
    plain_ticks(axes.yaxis)
