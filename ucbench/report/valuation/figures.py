"""A valuation's two figures: the distribution of the margins, and a fan of the prices."""

import numpy as np
from matplotlib.ticker import MaxNLocator

from ucbench.report.plots.drawing import headline, plain_ticks
from ucbench.report.plots.style import BLACK, BLUE, ORANGE, VERMILION, new_figure, own_style, plain
from ucbench.report.rendering.document import Picture
from ucbench.report.valuation.summary import source_line
from ucbench.report.valuation.time_axes import days_at, held, legend_above, show_time
from ucbench.valuation.scenarios.curves import period_means
from ucbench.valuation.valuing import Valuation


@own_style()
def distribution(valuation: Valuation) -> Picture:
    figure, (axes,) = new_figure(height_in=4.2)
    policy, perfect = valuation.results["revenue_eur"], valuation.results["perfect_foresight_eur"]
    bins = np.histogram_bin_edges([policy, perfect], int(np.clip(1.5 * len(policy) ** 0.5, 8, 40))).tolist()
    shares = valuation.scenario_set.probabilities
    axes.hist(policy, bins, weights=100 * shares, color=BLUE, alpha=0.55, label="Policy")
    axes.hist(
        perfect,
        bins,
        weights=100 * shares,
        histtype="step",
        color=ORANGE,
        linewidth=1.6,
        label="Perfect foresight",
    )
    axes.axvline(valuation.policy_eur or 0, color=BLUE, linestyle="--", linewidth=1)
    axes.axvline(valuation.perfect_foresight_eur or 0, color=ORANGE, linestyle="--", linewidth=1)
    axes.axvline(valuation.intrinsic_eur or 0, color=BLACK, linestyle=":", label="Intrinsic")
    axes.axvline(
        valuation.expected_shortfall_eur or 0, color=VERMILION, linewidth=1, label="Expected shortfall"
    )
    axes.set(
        xlabel=plain(f"Margin ({valuation.problem.origin.currency})"), ylabel="Share of the scenarios (%)"
    )
    axes.xaxis.set_major_locator(MaxNLocator(6))
    plain_ticks(axes.xaxis)
    legend_above(axes)
    title = "Margin by scenario"
    headline(figure, title, source_line(valuation))
    return Picture("distribution", figure, f"{title}. The dashed lines are the means.")


@own_style()
def price_fan(valuation: Valuation) -> Picture:
    problem, fan = valuation.problem, valuation.fan()
    figure, (axes,) = new_figure(height_in=4.2)
    times, (lowest, low, median, high, highest) = days_at(problem, fan.edges), map(held, fan.quantiles)
    for band, alpha, label in (((lowest, highest), 0.2, "5 to 95 %"), ((low, high), 0.45, "25 to 75 %")):
        axes.fill_between(times, *band, step="post", color=BLUE, alpha=alpha, linewidth=0, label=label)
    axes.step(times, median, where="post", color=BLACK, linewidth=0.9, label="Median")
    axes.step(times, held(fan.example), where="post", color=VERMILION, linewidth=0.5, label="First scenario")
    if valuation.scenario_set.market and problem.origin.uncertainty and problem.origin.uncertainty.history:
        curve = held(period_means(problem.price_eur_per_mwh, fan.edges))
        axes.step(times, curve, where="post", color=ORANGE, linewidth=1.8, label="Forward curve")
    what = "Price" if len(fan.example) == problem.steps else "Daily mean price"
    axes.set_ylabel(plain(f"{what} ({problem.origin.currency}/MWh)"))
    axes.set_xlabel(f"Time from {problem.time_at(0):%Y-%m-%d} ({problem.timezone})")
    show_time(axes, problem, times)
    legend_above(axes)
    title = "The scenarios' prices" + (" (synthetic)" if valuation.synthetic else "")
    headline(figure, title, source_line(valuation))
    part = f", from the first {fan.scenarios:,} scenarios" if fan.scenarios < valuation.scenarios else ""
    return Picture("prices", figure, f"{title}: quantiles at each time{part}.")
