"""The paper's figures that no record holds: trajectories, schedules and prices."""

from collections.abc import Sequence
from itertools import cycle

from ucbench.bench.illustrations import Illustration, first_days
from ucbench.model.problem import Problem
from ucbench.report.plots.drawing import headline, label
from ucbench.report.plots.price_plot import price_figure
from ucbench.report.plots.schedule_plot import schedule_figure
from ucbench.report.plots.style import BLUE, GREEN, GREY, ORANGE, PURPLE, VERMILION, new_figure, own_style
from ucbench.report.rendering.document import Picture

_START_LOOKS = ((VERMILION, "-"), (ORANGE, "--"), (BLUE, "-."), (GREEN, ":"))


@own_style()
def paper_pictures(problem: Problem, schedules: Sequence[Illustration]) -> list[Picture]:
    """A figure whose solver found no schedule is left out."""
    return [_trajectories(problem), _prices(problem), *filter(None, map(_schedule, schedules))]


def _prices_name(problem: Problem) -> str:
    return problem.origin.prices_name + (" (synthetic prices)" if problem.origin.synthetic else "")


def _schedule(illustration: Illustration) -> Picture | None:
    number, name, subject, solution = illustration
    if solution.schedule is None:
        return None
    problem, title = solution.problem, f"Fig. {number}. {subject}"
    caption = (
        f"{title}. {problem.unit.name} on {_prices_name(problem)}: "
        f"{solution.revenue_eur:,.0f} {problem.origin.currency}, {solution.status.replace('_', ' ')}."
    )
    return Picture(f"fig{number:02}-{name}", schedule_figure(problem, solution.schedule, title), caption)


def _prices(problem: Problem) -> Picture:
    month, values = first_days(problem, 31), problem.price_eur_per_mwh
    title, currency = f"Fig. 13. The first month of {_prices_name(problem)}", problem.origin.currency
    figure = price_figure(
        month.price_eur_per_mwh, month.begin, month.step_minutes, month.timezone, title, currency
    )
    caption = (
        f"{title}. All {problem.steps:,} prices range from {values.min():.2f} to {values.max():.2f} "
        f"{currency}/MWh, with a mean of {values.mean():.2f}; the paper's, from -102.34 to 168.85 EUR/MWh "
        "with a mean of 34.53."
    )
    return Picture("fig13-prices", figure, caption)


def _trajectories(problem: Problem) -> Picture:
    unit = problem.unit
    figure, (starts, stop) = new_figure(1, 2, height_in=3.4)
    curves = [
        (starts, f"{each.name} start", each, look) for each, look in zip(unit.starts, cycle(_START_LOOKS))
    ]
    for axes, name, transition, (colour, line) in [*curves, (stop, "stop", unit.stop, (PURPLE, "-"))]:
        hours = [step * problem.step_h for step in range(len(transition.power_mw) + 1)]
        axes.stairs(
            transition.power_mw,
            hours,
            baseline=None,
            color=colour,
            linestyle=line,
            linewidth=1.6,
            label=label(name),
        )
    for axes, event in ((starts, "start"), (stop, "stop")):
        axes.axhline(
            unit.p_min_mw, color=GREY, linestyle=":", label="minimum power" if axes is stop else None
        )
        axes.set(xlabel=f"Time since the {event} began (h)", ylabel="Power (MW)")
    stop.sharex(starts)
    stop.sharey(starts)
    starts.autoscale_view()
    starts.set_ylim(bottom=0)
    figure.legend(loc="outside lower center", ncols=5, frameon=False, fontsize=8)
    title = "Fig. 2. Start and stop trajectories"
    headline(figure, title, unit.name)
    return Picture("fig02-trajectories", figure, f"{title} of {unit.name}.")
