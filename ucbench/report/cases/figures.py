"""Each solver's best objective and bound against time."""

import math
from dataclasses import replace

from matplotlib.axes import Axes

from ucbench.bench.records.contradictions import problem_key
from ucbench.bench.records.record import Cell, subject
from ucbench.report.plots.drawing import finish, label, look, plain_ticks
from ucbench.report.plots.style import GREY, new_figure, own_style, plain
from ucbench.report.rendering.document import Picture
from ucbench.report.view import View, grouped, instance_names

_PANELS, _MOST_FIGURES = 6, 10
_LINEAR_PERCENT, _MOST_PERCENT = 0.01, 100.0  # the scale is logarithmic between them


@own_style()
def trace_pictures(view: View) -> list[Picture]:
    groups = sorted(grouped(view.cells, problem_key).items())
    problems = [cells for _, cells in groups if view.best_eur(cells[0]) and any(map(_points, cells))]
    pages = [problems[first : first + _PANELS] for first in range(0, len(problems), _PANELS)]
    return [
        replace(_picture(view, page, f"-{number}" * (len(pages) > 1)), is_key=number == 1)
        for number, page in enumerate(pages[:_MOST_FIGURES], 1)
    ]


def _picture(view: View, problems: list[list[Cell]], suffix: str) -> Picture:
    columns, name = min(len(problems), 2), view.objective.name
    rows = math.ceil(len(problems) / columns)
    figure, panels = new_figure(rows, columns, height_in=1.6 + 2.5 * rows)
    for axes, cells in zip(panels, problems, strict=False):
        _draw(view, axes, cells)
    for axes in panels[len(problems) :]:
        axes.remove()
    for axes in panels[: len(problems) : columns]:
        axes.set_ylabel(f"Against the best {name} (%)")
    panels[0].plot([], [], "--", color=GREY, label=view.objective.bound)
    caption = (
        f"Solid lines are the {name} of a solver's best schedule so far, and dashed ones its bound, in the "
        "sample with the median time. Markers are its answer."
    )
    title = f"{name.capitalize()} and bound against time"
    return finish(view, figure, f"{name}-against-time{suffix}", title, caption, legend_columns=4)


def _points(cell: Cell) -> list[tuple[float, float | None, float | None]]:
    """They end in the cell's answer, at the tables' time or, after a limit, at the trace's last."""
    end_s = cell.time_s or max((point[0] for point in cell.trace), default=None)
    if not end_s:
        return []
    return [
        *(point for point in cell.trace if 0 < point[0] < end_s),
        (end_s, cell.objective_eur, cell.bound_eur),
    ]


def _draw(view: View, axes: Axes, cells: list[Cell]) -> None:
    best = view.best_eur(cells[0]) or 1.0
    axes.set_xscale("log")
    axes.set_yscale("symlog", linthresh=_LINEAR_PERCENT, linscale=0.6)
    axes.axhline(0, color=GREY, linewidth=0.6)
    for cell in (cell for cell in cells if _points(cell)):
        times, *values = zip(*_points(cell), strict=True)
        colour, marker = look(view, cell.solver)
        for line, series in zip(("-", "--"), values, strict=True):
            percents = [math.nan if eur is None else 100 * (eur - best) / abs(best) for eur in series]
            axes.step(
                times,
                percents,
                line,
                where="post",
                color=colour,
                linewidth=1.2,
                marker=marker,
                markevery=[len(times) - 1],
                markersize=5,
                markerfacecolor=colour if line == "-" else "white",
                label=label(cell.solver) if line == "-" else None,
            )
    low, high = axes.get_ylim()
    axes.set_ylim(
        max(min(low, -_LINEAR_PERCENT), -_MOST_PERCENT), min(max(high, _LINEAR_PERCENT), _MOST_PERCENT)
    )
    where = f"{label(subject(*instance_names(view.instance(cells[0]))))}, {cells[0].steps:,} steps"
    axes.set_title(
        f"{where}\n" + plain(f"best: {best:,.0f} {view.instance(cells[0]).currency}"), fontsize=8.5
    )
    axes.set_xlabel("Time (s, log scale)")
    plain_ticks(axes.xaxis)
    plain_ticks(axes.yaxis)
