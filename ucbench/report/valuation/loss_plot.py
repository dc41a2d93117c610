"""Where a backtest lost its money: the loss over the horizon, and the costliest days step by step."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ucbench.model.calendar import Ints, period_edges
from ucbench.model.load_points import marginal_costs
from ucbench.model.problem import Floats
from ucbench.report.plots.drawing import headline, plain_ticks
from ucbench.report.plots.style import BLACK, BLUE, GREY, ORANGE, VERMILION, new_figure, own_style, plain
from ucbench.report.rendering.wording import whole
from ucbench.report.valuation.time_axes import days_at, held, legend_above, show_time
from ucbench.valuation.backtesting import Backtest

_DAYS_IN_DETAIL = 7
_POINTS = 400  # of the loss's curve, where the horizon has fewer days than that


@own_style()
def loss_figure(result: Backtest) -> Figure:
    """For a backtest that has a schedule."""
    problem, currency = result.problem, result.problem.origin.currency
    days = period_edges(problem.clock, "day")
    marks = (
        days
        if len(days) > _POINTS // 4
        else np.union1d(days, np.linspace(0, problem.steps, _POINTS, dtype=int))
    )
    earned, best = result.revenue_until(marks[1:])
    lost = np.append(0, best - earned)
    detail = _costliest_steps(result, days, lost[np.searchsorted(marks, days)])

    figure, (overview, prices, power) = new_figure(3, height_in=7.2, height_ratios=[3, 2, 3])
    times = days_at(problem, marks)
    overview.plot(times, lost, color=VERMILION, linewidth=1.3, label="Optimum less backtest, summed so far")
    if len(detail) <= problem.steps:
        label = f"The costliest {_DAYS_IN_DETAIL} days, shown below"
        overview.axvspan(*days_at(problem, detail[[0, -1]]), color=GREY, alpha=0.25, linewidth=0, label=label)
    overview.set_ylabel(plain(f"Lost ({currency})"))
    plain_ticks(overview.yaxis)
    show_time(overview, problem, times)
    _draw_prices(prices, result, detail)
    _draw_power(power, result, detail)
    for panel in (overview, prices, power):
        legend_above(panel)
    figure.align_ylabels()
    headline(figure, _title(result), _source(result))
    return figure


def _costliest_steps(result: Backtest, days: Ints, lost: Floats) -> Ints:
    """The edges of the steps in the days to show. `lost` is the loss up to each of the `days`' edges."""
    assert result.schedule is not None and result.optimum.schedule is not None
    # While only one schedule runs, a start may be paid and not yet earned back. That is no loss or gain yet.
    agree = np.r_[True, (result.schedule.state == result.optimum.schedule.state)[days[1:-1] - 1], True]
    settled = np.interp(days, days[agree], lost[agree])
    length = min(_DAYS_IN_DETAIL, len(days) - 1)
    first = int(np.argmax(settled[length:] - settled[:-length]))
    return np.arange(days[first], days[first + length] + 1)


def _title(result: Backtest) -> str:
    money = f"{whole(result.revenue_eur or 0)} of {whole(result.perfect_foresight_eur or 0)}"
    share = "" if result.share is None else f" ({100 * result.share:.1f} %)"
    return f"{result.problem.unit.name[:40]}: {money} {result.problem.origin.currency}{share}"


def _source(result: Backtest) -> str:
    origin = result.problem.origin
    prices = origin.prices_name + (" (synthetic)" if origin.synthetic else "")
    return (
        f"Decided every {result.every} by {result.solver}, with a look-ahead of {result.look_ahead} and the "
        f"forecast {result.forecast}. Prices: {prices}."
    )


def _draw_prices(panel: Axes, result: Backtest, edges: Ints) -> None:
    problem, times = result.problem, days_at(result.problem, edges)
    price, cost = (held(each[edges[:-1]]) for each in (problem.price_eur_per_mwh, marginal_costs(problem)[1]))
    panel.step(times, price, where="post", color=BLACK, linewidth=0.7, label="True price")
    panel.step(times, cost, "--", where="post", color=VERMILION, linewidth=1, label="Marginal cost")
    panel.set_ylabel(plain(f"Price ({problem.origin.currency}/MWh)"))
    show_time(panel, problem, times)


def _draw_power(panel: Axes, result: Backtest, edges: Ints) -> None:
    assert result.schedule is not None and result.optimum.schedule is not None
    problem, times = result.problem, days_at(result.problem, edges)
    made, best = (held(each.power_mw[edges[:-1]]) for each in (result.schedule, result.optimum.schedule))
    both: Floats = np.minimum(made, best)
    for low, high, colour, label in (
        (0 * both, both, "#CCCCCC", "Both"),
        (both, made, ORANGE, "Only the backtest"),
        (both, best, BLUE, "Only the optimum"),
    ):
        panel.fill_between(times, low, high, step="post", color=colour, linewidth=0, label=label)
    panel.set(ylabel="Power (MW)", ylim=(0, 1.06 * problem.unit.p_max_mw or 1))
    panel.set_xlabel(f"Time from {problem.time_at(int(edges[0])):%Y-%m-%d} ({problem.timezone})")
    show_time(panel, problem, times)
