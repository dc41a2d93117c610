"""A schedule under the prices that it answers, as in the paper's Figs 5, 6 and 8.

Up to five weeks every step is drawn. Beyond that steps would be thinner than a line, so the panels show days,
and one more has each step's power by date and time of day. Each mode has a colour, and district heat a panel.
"""

from collections.abc import Callable
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ucbench.model.calendar import local_seconds
from ucbench.model.load_points import marginal_costs
from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import Schedule, State
from ucbench.model.step_accounts import NO_START, step_accounts
from ucbench.model.unit_checks import under_way
from ucbench.report.plots.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    new_figure,
    own_style,
    plain,
)
from ucbench.report.plots.time_axis import DAY_MINUTES, area, label_time, line, shows_days, step_edges

_START_MARKERS = "^osDvP"
_NAVY, _YELLOW = "#0B3552", "#F0E442"
_TRAJECTORY_COLOURS = {State.STARTING: ORANGE, State.SWITCHING: _YELLOW, State.STOPPING: PURPLE}
_MODE_COLOURS = (SKY, BLUE, "#332288", "#999933", "#882255", GREY)
_LONGEST_NAME = 30


@own_style()
def schedule_figure(problem: Problem, schedule: Schedule, title: str) -> Figure:
    """Synthetic prices are called so, whatever the title."""
    edges, by_day, heat = step_edges(problem), shows_days(problem), [1.5] * bool(problem.chp)
    heights = [2.2, 2.2, *heat, 2.2] if by_day else [2.0, 3.0, *heat]
    figure, panels = new_figure(len(heights), height_in=sum(heights), share_x=True, height_ratios=heights)
    (_draw_days if by_day else _draw_steps)(panels, problem, schedule, edges)
    panels[0].set_ylabel(plain(f"Price ({problem.origin.currency}/MWh)"))
    panels[1].set(ylabel="Power (MW)", ylim=(0, 1.06 * problem.unit.p_max_mw))
    for panel in panels[: 2 + len(heat)]:
        panel.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=5 if problem.unit.modes else 6,
            columnspacing=1.2,
            frameon=False,
            fontsize=8,
            borderaxespad=0.1,
        )
    label_time(panels[-1], problem)
    if problem.origin.synthetic and "synthetic prices" not in title.lower():
        title += " (synthetic prices)"
    figure.suptitle(plain(title), fontsize=11, wrap=True)
    return figure


def _modes(problem: Problem, schedule: Schedule) -> list[tuple[NDArray[np.bool_], str, str]]:
    """Each mode's steps, trajectories included, with its colour and label."""
    running = schedule.state != State.OFF
    if schedule.mode is None or not problem.unit.modes:
        return [(running, BLUE, "")]
    return [
        (running & (schedule.mode == index), colour, plain(mode.name[:_LONGEST_NAME]))
        for index, (mode, colour) in enumerate(zip(problem.unit.modes, cycle(_MODE_COLOURS)))
    ]


def _costs(problem: Problem) -> tuple[Floats, Floats]:
    """The marginal costs at the plant's minimum load and at its full load, whichever modes have those."""
    modes = problem.unit.all_modes
    lowest = min(range(len(modes)), key=lambda index: modes[index].p_min_mw)
    highest = max(range(len(modes)), key=lambda index: modes[index].p_max_mw)
    return marginal_costs(problem, lowest)[0], marginal_costs(problem, highest)[1]


def _draw_heat(
    panel: Axes,
    problem: Problem,
    schedule: Schedule,
    edges: Floats,
    shown: Callable[[Floats], Floats],
    suffix: str,
) -> None:
    if problem.chp:
        heat = shown(np.zeros(problem.steps) if schedule.chp_mw is None else schedule.chp_mw)
        area(panel, edges, 0 * heat, heat, VERMILION, f"Heat delivered{suffix}", 0.6)
        line(panel, edges, shown(problem.chp.demand_mw), BLACK, "Demand")
        panel.set(ylabel="Heat (MW)", ylim=(0, None))


def _draw_costs(panel: Axes, edges: Floats, low: Floats, high: Floats) -> None:
    bent = bool((high != low).any())
    line(panel, edges, high, VERMILION, "Marginal cost at full load" if bent else "Marginal cost", "--")
    if bent:
        line(panel, edges, low, VERMILION, "At minimum load", ":")


def _draw_band(panel: Axes, edges: Floats, low: Floats, high: Floats) -> None:
    line(panel, edges, high, BLACK, "Maximum", "--")
    line(panel, edges, low, BLACK, "Minimum", ":")


def _offered(problem: Problem, schedule: Schedule) -> list[Floats]:
    """The reserve on offer upward and downward, in MW."""
    offers = schedule.reserve_mw
    if offers is None:
        offers = np.zeros((len(problem.reserves), problem.steps))
    sides = ([each.direction in (side, "both") for each in problem.reserves] for side in ("up", "down"))
    return [offers[np.array(products, bool)].sum(axis=0) for products in sides]


def _draw_offers(panel: Axes, edges: Floats, power: Floats, up: Floats, down: Floats) -> None:
    if up.any():
        area(panel, edges, power, power + up, GREEN, "Reserve up", 1)
    if down.any():
        area(panel, edges, power - down, power, _NAVY, "Reserve down", 1)


def _draw_steps(panels: list[Axes], problem: Problem, schedule: Schedule, edges: Floats) -> None:
    prices, power = panels[:2]
    line(prices, edges, problem.price_eur_per_mwh, BLACK, "Price")
    _draw_costs(prices, edges, *_costs(problem))
    zero, on = np.zeros(problem.steps), schedule.state == State.ON
    parts = [
        (on & steps, colour, f"On: {name}" if name else "On")
        for steps, colour, name in _modes(problem, schedule)
    ]
    parts += [
        (schedule.state == each, colour, each.name.capitalize())
        for each, colour in _TRAJECTORY_COLOURS.items()
    ]
    for steps, colour, label in parts:
        if steps.any():
            area(power, edges, zero, np.where(steps, schedule.power_mw, 0.0), colour, label, 0.75)
    _draw_offers(power, edges, schedule.power_mw, *_offered(problem, schedule))
    _draw_band(power, edges, problem.p_min_mw, problem.p_max_mw)
    if problem.must_run.any():
        area(
            power,
            edges,
            zero,
            np.where(problem.must_run, 0.03 * problem.unit.p_max_mw, 0.0),
            VERMILION,
            "Must run",
            1,
        )
    starts = step_accounts(problem, schedule).start
    _draw_clipped(power, schedule, _planned(problem, schedule, starts), edges)
    _mark_starts(power, problem, starts, edges)
    _draw_heat(panels[-1], problem, schedule, edges, np.asarray, "")


def _planned(problem: Problem, schedule: Schedule, starts: NDArray[np.int64]) -> Floats:
    """The powers of the starts' and the stops' trajectories before clipping."""
    unit, initial = problem.unit, problem.initial
    begun = [(step, unit.starts[starts[step]].power_mw) for step in np.flatnonzero(starts != NO_START)]
    stops = {stop.mode: stop.power_mw for stop in unit.stops}
    stopping = np.append(initial.state == State.STOPPING, schedule.state == State.STOPPING)
    for step in np.flatnonzero(stopping[1:] & ~stopping[:-1]):
        begun.append((step, stops[0 if schedule.mode is None else schedule.mode[step]]))
    if initial.state != State.SWITCHING and (transition := under_way(initial, unit)):
        begun.append((np.intp(0), transition.power_mw[initial.steps :]))
    planned = np.zeros(problem.steps)
    for step, values in begun:
        planned[step : step + len(values)] = values[: problem.steps - step]
    return planned


def _draw_clipped(panel: Axes, schedule: Schedule, planned: Floats, edges: Floats) -> None:
    delivered = np.minimum(planned, schedule.power_mw)
    if (planned > delivered + 1e-3).any():
        area(panel, edges, delivered, planned, GREY, "Clipped off", 0.35)


def _mark_starts(panel: Axes, problem: Problem, starts: NDArray[np.int64], edges: Floats) -> None:
    for index in np.unique(starts[starts != NO_START])[: len(_START_MARKERS)]:
        marker = _START_MARKERS[index % len(_START_MARKERS)]
        name, own = problem.unit.starts[index].name[:_LONGEST_NAME], edges[:-1][starts == index]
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
    prices, power, carpet = panels[0], panels[1], panels[-1]
    dates, minutes = np.divmod(local_seconds(problem.clock) / 60, DAY_MINUTES)
    _, firsts, day = np.unique(dates, return_index=True, return_inverse=True)
    day_edges = np.append(edges[firsts], edges[-1])

    def mean(values: Floats) -> Floats:
        return np.bincount(day, weights=values) / np.bincount(day)

    price = problem.price_eur_per_mwh
    lowest, highest = np.minimum.reduceat(price, firsts), np.maximum.reduceat(price, firsts)
    area(prices, day_edges, lowest, highest, GREY, "Price, daily range", 0.35)
    line(prices, day_edges, mean(price), BLACK, "Daily mean")
    _draw_costs(prices, day_edges, *map(mean, _costs(problem)))
    below = np.zeros(len(firsts))
    for steps, colour, name in _modes(problem, schedule):
        above = below + mean(schedule.power_mw * steps)
        area(
            power,
            day_edges,
            below,
            above,
            colour,
            f"In {name}, daily mean" if name else "Power, daily mean",
            0.75,
        )
        below = above
    _draw_heat(panels[2], problem, schedule, day_edges, mean, ", daily mean")
    _draw_offers(power, day_edges, mean(schedule.power_mw), *map(mean, _offered(problem, schedule)))
    _draw_band(power, day_edges, mean(problem.p_min_mw), mean(problem.p_max_mw))

    slots = int(DAY_MINUTES // problem.step_minutes)
    cells = np.full((slots, len(firsts)), np.nan)
    cells[(minutes * slots // DAY_MINUTES).astype(int), day] = schedule.power_mw
    hours = np.linspace(0, 24, slots + 1)
    mesh = carpet.pcolormesh(
        day_edges, hours, cells, cmap="Blues", vmin=0, vmax=problem.unit.p_max_mw, rasterized=True
    )
    carpet.set(ylabel="Hour of the day", yticks=[0, 6, 12, 18, 24])
    carpet.figure.colorbar(mesh, cax=carpet.inset_axes((1.015, 0, 0.02, 1)), label="Power (MW)")
