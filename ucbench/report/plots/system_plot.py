"""A system's dispatch, its units' commitment and its prices.

However many units there are, the stack has at most a few bands: each is a stretch of the merit order.
"""

from collections.abc import Callable

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from ucbench.model.calendar import Ints, period_edges
from ucbench.model.load_points import marginal_costs
from ucbench.model.series import Floats
from ucbench.model.system.problem import Prices, System, SystemSchedule
from ucbench.report.plots.style import BLACK, GREEN, GREY, PURPLE, VERMILION, new_figure, own_style, plain
from ucbench.report.plots.time_axis import area, label_time, line, shows_days, step_edges

_MOST_BANDS = 7
_MOST_NAMED = 16
_NOISE_MW = 1e-3
_Mean = Callable[[Floats], Floats]


@own_style()
def system_figure(system: System, schedule: SystemSchedule, prices: Prices | None, title: str) -> Figure:
    first = system.units[0]
    by_day = shows_days(first)
    cuts = period_edges(first.clock, "day") if by_day else np.arange(system.steps + 1)
    edges = step_edges(first)[cuts]

    def mean(values: Floats) -> Floats:
        means: Floats = np.add.reduceat(values, cuts[:-1], axis=-1) / np.diff(cuts)
        return means

    ratios = [3, 2, 1.5][: 3 if prices else 2]
    figure, panels = new_figure(len(ratios), width_in=8.4, height_in=7.2, share_x=True, height_ratios=ratios)
    costs = np.array([marginal_costs(each)[1].mean() for each in system.units])
    order = np.argsort(costs, kind="stable")
    _draw_dispatch(panels[0], system, schedule, _bands(system, schedule, order, costs), edges, mean)
    _draw_commitment(panels[1], system, mean(schedule.power_mw), order, edges)
    daily = ", daily mean" * by_day
    panels[0].set_ylabel(f"Power{daily} (MW)")
    if prices:
        line(panels[2], edges, mean(prices.power_eur_per_mwh), BLACK, "Power")
        if system.reserve_mw.any():
            line(panels[2], edges, mean(prices.reserve_eur_per_mw_h), VERMILION, "Reserve", "--")
        panels[2].set_ylabel(plain(f"Price{daily}\n({system.origin.currency}/MWh)"))
    for panel in panels[::2]:
        panel.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=8, reverse=True)
    label_time(panels[-1], first)
    figure.suptitle(plain(title + " (synthetic data)" * system.origin.synthetic), fontsize=11, wrap=True)
    return figure


def _bands(system: System, schedule: SystemSchedule, order: Ints, costs: Floats) -> list[tuple[str, Ints]]:
    """A label and the units for each band. Where units must share, the bands have about equal capacity."""
    running = order[schedule.power_mw[order].any(axis=1)]
    if len(running) <= _MOST_BANDS:
        return [(system.names[index][:28], np.array([index])) for index in running]
    peak = schedule.power_mw[running].max(axis=1)
    band = ((np.cumsum(peak) - peak) / peak.sum() * _MOST_BANDS).astype(int)
    groups = [running[band == each] for each in np.unique(band)]
    money = f"{system.origin.currency}/MWh"
    return [
        (f"{len(units)} unit{'s' * (len(units) > 1)}, up to {costs[units[-1]]:.3g} {money}", units)
        for units in groups
    ]


def _draw_dispatch(
    panel: Axes,
    system: System,
    schedule: SystemSchedule,
    bands: list[tuple[str, Ints]],
    edges: Floats,
    mean: _Mean,
) -> None:
    shades = colormaps["cividis"](np.linspace(0.05, 0.95, len(bands)))
    renewable = schedule.renewable_mw.sum(axis=0)
    layers = [
        *(
            (label, schedule.power_mw[units].sum(axis=0), to_hex(shade), 1.0)
            for (label, units), shade in zip(bands, shades, strict=True)
        ),
        ("Renewables", renewable, GREEN, 0.85),
        ("Shortage", (system.demand_mw - schedule.power_mw.sum(axis=0) - renewable).clip(0), PURPLE, 1.0),
        ("Curtailed", system.renewable_band()[1].sum(axis=0) - renewable, GREEN, 0.25),
    ]
    below = np.zeros(len(edges) - 1)
    for label, power, colour, alpha in layers:
        if power.max() > _NOISE_MW:
            area(panel, edges, below, below + mean(power), colour, plain(label), alpha)
            below = below + mean(power)
    line(panel, edges, mean(system.demand_mw), BLACK, "Demand")
    panel.set_ylim(bottom=0)


def _draw_commitment(panel: Axes, system: System, power: Floats, order: Ints, edges: Floats) -> None:
    share = 100 * power[order] / np.array([[system.units[index].unit.p_max_mw] for index in order])
    rows = np.arange(len(order) + 1) + 0.5
    mesh = panel.pcolormesh(edges, rows, share, cmap="Blues", vmin=0, vmax=100, rasterized=True)
    if len(order) <= _MOST_NAMED:
        panel.set_yticks(rows[:-1] + 0.5, [plain(system.names[index][:18]) for index in order], fontsize=8)
    else:
        panel.set_ylabel("Units, cheapest first")
    panel.spines[["top", "right"]].set(visible=True, color=GREY)
    panel.figure.colorbar(mesh, cax=panel.inset_axes((1.03, 0, 0.025, 1)), label="Load (% of the maximum)")
