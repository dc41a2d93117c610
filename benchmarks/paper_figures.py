"""The paper's figures that no record holds: trajectories, schedules and prices."""

from pathlib import Path

import ucbench
from ucbench.cli.output import warn
from ucbench.model.problem import Problem
from ucbench.report.plots.drawing import headline, label
from ucbench.report.plots.price_plot import price_figure
from ucbench.report.plots.schedule_plot import schedule_figure
from ucbench.report.plots.style import BLUE, GREY, ORANGE, PURPLE, VERMILION, new_figure
from ucbench.report.rendering.document import Picture

_EXAMPLES = (
    (6, "derating", "A derating of the maximum power"),
    (9, "begun-ramp", "A ramp begun before the horizon"),
    (12, "clipped-cold-start", "A cold start clipped by the maximum power"),
)


def illustrations(problem: Problem, configs: Path, time_limit_s: float) -> list[Picture]:
    """The examples' windows are dates, so they keep their own prices."""
    schedules = [
        (5, "milp-schedule", "The first week by milp", _first_days(problem, 7), "milp"),
        (8, "dpsp-schedule", "The first two weeks by dpsp", _first_days(problem, 14), "dpsp"),
        *((*each, ucbench.load(configs / f"{each[1]}.toml"), "dpsp") for each in _EXAMPLES),
    ]
    drawn = [_schedule(*each, time_limit_s) for each in schedules]
    return [_trajectories(problem), _prices(problem), *filter(None, drawn)]


def _first_days(problem: Problem, days: int) -> Problem:
    return problem.head(min(problem.steps, round(days * 24 / problem.step_h)))


def _prices_name(problem: Problem) -> str:
    return problem.origin.prices_name + (" (synthetic prices)" if problem.origin.synthetic else "")


def _schedule(
    number: int, name: str, subject: str, problem: Problem, solver: str, time_limit_s: float
) -> Picture | None:
    solution = ucbench.solve(problem, solver, time_limit=time_limit_s)
    if solution.schedule is None:
        warn(f"Fig. {number} is left out: {solver} ended with {solution.status} and no schedule")
        return None
    title = f"Fig. {number}. {subject}"
    caption = (
        f"{title}. {problem.unit.name} on {_prices_name(problem)}: "
        f"{solution.revenue_eur:,.0f} {problem.origin.currency}, {solution.status}."
    )
    return Picture(f"fig{number:02}-{name}", schedule_figure(problem, solution.schedule, title), caption)


def _prices(problem: Problem) -> Picture:
    month, values = _first_days(problem, 31), problem.price_eur_per_mwh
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
    looks = ((VERMILION, "-"), (ORANGE, "--"), (BLUE, "-."))
    curves = [
        (starts, f"{each.name} start", each, look) for each, look in zip(unit.starts, looks, strict=True)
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
