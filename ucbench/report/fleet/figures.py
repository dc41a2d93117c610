"""Figures over many problems: performance profiles, and the spread of times and of revenues."""

import math

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ucbench.report.fleet.revenues import distributions, has_scenarios
from ucbench.report.fleet.times import performance_ratios
from ucbench.report.plots.drawing import finish, label, look, plain_ticks
from ucbench.report.plots.style import BLACK, SKY, new_figure, own_style, plain
from ucbench.report.rendering import wording
from ucbench.report.rendering.document import Picture
from ucbench.report.view import View, grouped

_MOST_UNITS = 25
_BOXES = "Boxes span the quartiles around the median, and whiskers the whole range."


@own_style()
def fleet_pictures(view: View) -> list[Picture]:
    return [*time_pictures(view), *filter(None, [_revenues(view)])]


@own_style()
def time_pictures(view: View) -> list[Picture]:
    drawn = [draw(part) for draw in (_profile, _times) for part in view.by_machine()]
    return list(filter(None, drawn))


def _profile(view: View) -> Picture | None:
    ratios = performance_ratios(view)
    if len(ratios) < 2:
        return None
    figure, (axes,) = new_figure()
    end = 2 * max((ratio for values in ratios.values() for ratio in values if ratio < math.inf), default=1)
    for solver, values in ratios.items():
        solved = [ratio for ratio in values if ratio < math.inf]
        shares = [100 * count / len(values) for count in range(len(solved) + 1)]
        axes.step(
            [1, *solved, end],
            [*shares, shares[-1]],
            where="post",
            color=look(view, solver).colour,
            marker=look(view, solver).marker,
            markevery=[len(solved) // 2, len(solved) + 1],
            label=label(solver),
        )
    axes.set(xscale="log", xlabel="Time over the fastest solver's (ratio)", ylabel="Problems solved (%)")
    axes.set_ylim(-2, 103)
    plain_ticks(axes.xaxis)
    title = f"Performance profile over {wording.counted(len(values), 'problem')}"
    caption = (
        "The share of problems that a solver solves within a multiple of the fastest solver's time. "
        f"Solved means within {wording.as_given(100 * view.gap)} % of the best {view.objective.name}. "
        "A curve ends at the share solved."
    )
    return finish(view, figure, "performance-profile", title, caption, legend_columns=5)


def _times(view: View) -> Picture | None:
    horizon, cells = list(view.by_horizon().items())[-1]
    own = grouped(cells, lambda cell: cell.solver)
    times = {
        name: list(filter(None, map(view.solved_time, own[name]))) for name in view.solvers if name in own
    }
    if len(view.instances) < 2 or not any(times.values()):
        return None
    figure, (axes,) = new_figure(height_in=1.6 + 0.45 * len(times))
    names = [f"{label(name)}\n{len(values):,} of {len(own[name]):,} solved" for name, values in times.items()]
    _boxes(axes, names, list(times.values()), [look(view, name).colour for name in times])
    axes.set(xscale="log", xlabel="Time (s)")
    plain_ticks(axes.xaxis)
    return finish(view, figure, "time-distribution", f"Time of the solved cells, {horizon}", _BOXES)


def _revenues(view: View) -> Picture | None:
    found = distributions(view) if has_scenarios(view) else []
    if not found:
        return None
    alike = [each for each in found if (each.horizon, each.currency) == (found[0].horizon, found[0].currency)]
    shown = alike[:_MOST_UNITS]
    figure, (axes,) = new_figure(height_in=1.8 + 0.22 * len(shown))
    _boxes(axes, [label(each.unit) for each in shown], [each.revenues for each in shown], [SKY] * len(shown))
    axes.set_xlabel(plain(f"Best revenue ({shown[0].currency})"))
    axes.xaxis.set_major_locator(MaxNLocator(4))
    plain_ticks(axes.xaxis)
    title = f"Revenue over the price files, {shown[0].horizon}"
    if len(alike) > len(shown):
        title += f": the {len(shown)} highest medians of {len(alike):,} units"
    return finish(view, figure, "revenue-distribution", title, _BOXES)


def _boxes(axes: Axes, names: list[str], values: list[list[float]], colours: list[str]) -> None:
    drawn = axes.boxplot(
        values,
        orientation="horizontal",
        whis=(0, 100),
        widths=0.6,
        patch_artist=True,
        medianprops={"color": BLACK},
    )
    for box, colour in zip(drawn["boxes"], colours, strict=True):
        box.set_facecolor(colour)
    axes.set_yticks(range(1, len(names) + 1), names)
    axes.invert_yaxis()
