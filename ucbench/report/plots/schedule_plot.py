"""A schedule under the prices that it answers, as in the paper's Figs 5, 6 and 8.

Up to five weeks every step is drawn. Beyond that steps would be thinner than a line, so the panels show days,
and a third has each step's power by date and time of day.
"""

from zoneinfo import ZoneInfo

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from ucbench.model.frame import schedule_frame
from ucbench.model.load_points import marginal_costs
from ucbench.model.problem import Floats, Problem
from ucbench.model.runs import Runs
from ucbench.model.schedule import Schedule, State
from ucbench.report.plots.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    VERMILION,
    new_figure,
    plain,
)

_DAY_MINUTES = 1440
_MOST_DAYS_IN_DETAIL = 35
_START_MARKERS = "^osDvP"
_NAVY = "#0B3552"
_STATE_COLOURS = {State.ON: BLUE, State.STARTING: ORANGE, State.STOPPING: PURPLE}


def schedule_figure(problem: Problem, schedule: Schedule, title: str) -> Figure:
    """Synthetic prices are called so, whatever the title."""
    # Matplotlib counts time in days since the Unix epoch.
    edges = (
        problem.begin.timestamp() / 60 + np.arange(problem.steps + 1) * problem.step_minutes
    ) / _DAY_MINUTES
    if edges[-1] - edges[0] > _MOST_DAYS_IN_DETAIL and problem.step_minutes <= _DAY_MINUTES / 4:
        figure, panels = new_figure(3, height_in=6.6, share_x=True)
        _draw_days(panels, problem, schedule, edges)
    else:
        figure, panels = new_figure(2, height_in=5.0, share_x=True, height_ratios=[2, 3])
        _draw_steps(panels, problem, schedule, edges)
    panels[0].set_ylabel(plain(f"Price ({problem.origin.currency}/MWh)"))
    panels[1].set(ylabel="Power (MW)", ylim=(0, 1.06 * problem.unit.p_max_mw))
    for panel in panels[:2]:
        panel.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=6,
            columnspacing=1.2,
            frameon=False,
            fontsize=8,
            borderaxespad=0.1,
        )
    zone = ZoneInfo(problem.timezone)
    locator = AutoDateLocator(tz=zone)  # type: ignore[no-untyped-call]
    panels[-1].xaxis.set_major_locator(locator)
    panels[-1].xaxis.set_major_formatter(ConciseDateFormatter(locator, tz=zone, show_offset=False))  # type: ignore[no-untyped-call]
    panels[-1].set(xlim=(edges[0], edges[-1]), xlabel=f"Time from {problem.time_at(0):%Y-%m-%d} ({zone})")
    if problem.origin.synthetic and "synthetic prices" not in title.lower():
        title += " (synthetic prices)"
    figure.suptitle(plain(title), fontsize=11, wrap=True)
    return figure


def _line(panel: Axes, edges: Floats, values: Floats, colour: str, label: str, style: str = "-") -> None:
    width = 1.1 if len(values) < 700 or style != "-" else 0.5
    held = np.append(values, values[-1])
    panel.plot(edges, held, drawstyle="steps-post", color=colour, lw=width, linestyle=style, label=label)


def _area(
    panel: Axes, edges: Floats, low: Floats, high: Floats, colour: str, label: str, alpha: float
) -> None:
    low, high = (np.append(values, values[-1]) for values in (low, high))
    panel.fill_between(edges, low, high, step="post", color=colour, alpha=alpha, linewidth=0, label=label)


def _draw_costs(panel: Axes, edges: Floats, low: Floats, high: Floats) -> None:
    bent = bool((high != low).any())
    _line(panel, edges, high, VERMILION, "Marginal cost at full load" if bent else "Marginal cost", "--")
    if bent:
        _line(panel, edges, low, VERMILION, "At minimum load", ":")


def _draw_band(panel: Axes, edges: Floats, low: Floats, high: Floats) -> None:
    _line(panel, edges, high, BLACK, "Maximum", "--")
    _line(panel, edges, low, BLACK, "Minimum", ":")


def _offered(problem: Problem, schedule: Schedule) -> list[Floats]:
    """The reserve on offer upward and downward, in MW."""
    offers = schedule.reserve_mw
    if offers is None:
        offers = np.zeros((len(problem.reserves), problem.steps))
    sides = ([each.direction in (side, "both") for each in problem.reserves] for side in ("up", "down"))
    return [offers[np.array(products, bool)].sum(axis=0) for products in sides]


def _draw_offers(panel: Axes, edges: Floats, power: Floats, up: Floats, down: Floats) -> None:
    if up.any():
        _area(panel, edges, power, power + up, GREEN, "Reserve up", 1)
    if down.any():
        _area(panel, edges, power - down, power, _NAVY, "Reserve down", 1)


def _draw_steps(panels: list[Axes], problem: Problem, schedule: Schedule, edges: Floats) -> None:
    prices, power = panels
    _line(prices, edges, problem.price_eur_per_mwh, BLACK, "Price")
    _draw_costs(prices, edges, *marginal_costs(problem))
    zero = np.zeros(problem.steps)
    for state, colour in _STATE_COLOURS.items():
        if (within := schedule.state == state).any():
            _area(
                power,
                edges,
                zero,
                np.where(within, schedule.power_mw, 0.0),
                colour,
                state.name.capitalize(),
                0.75,
            )
    _draw_offers(power, edges, schedule.power_mw, *_offered(problem, schedule))
    _draw_band(power, edges, problem.p_min_mw, problem.p_max_mw)
    if problem.must_run.any():
        _area(
            power,
            edges,
            zero,
            np.where(problem.must_run, 0.03 * problem.unit.p_max_mw, 0.0),
            VERMILION,
            "Must run",
            1,
        )
    runs = Runs(problem, schedule.state)
    _draw_clipped(power, problem, runs, edges)
    _mark_starts(power, problem, runs, edges)


def _draw_clipped(panel: Axes, problem: Problem, runs: Runs, edges: Floats) -> None:
    planned = np.zeros(problem.steps)
    for transition, steps, positions in runs.trajectories:
        planned[steps] = np.array(transition.power_mw)[positions]
    delivered = np.minimum(planned, problem.p_max_mw)
    if (planned > delivered).any():
        _area(panel, edges, delivered, planned, GREY, "Clipped off", 0.35)


def _mark_starts(panel: Axes, problem: Problem, runs: Runs, edges: Floats) -> None:
    times = edges[runs.end[runs.ended_off]]
    for index in np.unique(runs.new_start_types)[: len(_START_MARKERS)]:
        marker = _START_MARKERS[index % len(_START_MARKERS)]
        name, own = problem.unit.starts[index].name[:30], times[runs.new_start_types == index]
        label = plain(name.capitalize() if "start" in name.lower() else f"Start: {name}")
        panel.plot(
            own,
            np.zeros(len(own)),
            marker,
            color=BLACK,
            mfc="white",
            ms=5,
            clip_on=False,
            zorder=5,
            label=label,
        )


def _draw_days(panels: list[Axes], problem: Problem, schedule: Schedule, edges: Floats) -> None:
    prices, power, carpet = panels
    clock = schedule_frame(problem, schedule)["time"].dt.replace_time_zone(None)
    dates, minutes = np.divmod(clock.dt.epoch("s").to_numpy() / 60, _DAY_MINUTES)
    _, firsts, day = np.unique(dates, return_index=True, return_inverse=True)
    day_edges = np.append(edges[firsts], edges[-1])

    def mean(values: Floats) -> Floats:
        return np.bincount(day, weights=values) / np.bincount(day)

    price = problem.price_eur_per_mwh
    lowest, highest = np.minimum.reduceat(price, firsts), np.maximum.reduceat(price, firsts)
    _area(prices, day_edges, lowest, highest, GREY, "Price, daily range", 0.35)
    _line(prices, day_edges, mean(price), BLACK, "Daily mean")
    _draw_costs(prices, day_edges, *map(mean, marginal_costs(problem)))
    _area(power, day_edges, np.zeros(len(firsts)), mean(schedule.power_mw), BLUE, "Power, daily mean", 0.75)
    _draw_offers(power, day_edges, mean(schedule.power_mw), *map(mean, _offered(problem, schedule)))
    _draw_band(power, day_edges, mean(problem.p_min_mw), mean(problem.p_max_mw))

    slots = int(_DAY_MINUTES // problem.step_minutes)
    cells = np.full((slots, len(firsts)), np.nan)
    cells[(minutes * slots // _DAY_MINUTES).astype(int), day] = schedule.power_mw
    hours = np.linspace(0, 24, slots + 1)
    mesh = carpet.pcolormesh(
        day_edges, hours, cells, cmap="Blues", vmin=0, vmax=problem.unit.p_max_mw, rasterized=True
    )
    carpet.set(ylabel="Hour of the day", yticks=[0, 6, 12, 18, 24])
    carpet.figure.colorbar(mesh, cax=carpet.inset_axes((1.015, 0, 0.02, 1)), label="Power (MW)")
