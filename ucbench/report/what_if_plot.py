"""What each variant adds to the margin, and what an outage costs by its first day."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from ucbench.report.plots.style import BLACK, BLUE, GREEN, GREY, VERMILION, new_figure, own_style, plain
from ucbench.report.plots.time_axis import label_time
from ucbench.what_if.study import Study
from ucbench.what_if.variants import Case

_DAY_S = 86_400
_ROW_IN, _MOST_CASES_IN, _OUTAGES_IN = 0.38, 20.0, 3.0


@own_style()
def study_figure(study: Study) -> Figure:
    problem, currency = study.problem, study.problem.origin.currency
    heights = [min(0.8 + _ROW_IN * len(study.cases), _MOST_CASES_IN)] * bool(study.cases)
    heights += [_OUTAGES_IN] * bool(study.outages)
    figure, panels = new_figure(len(heights), height_in=sum(heights) + 0.5, height_ratios=heights)
    if study.cases:
        _draw_cases(panels[0], study.cases, currency)
    if study.outages:
        _draw_outages(panels[-1], study, currency)
    title = f"{problem.unit.name}: a base margin of {study.base.optimum.revenue_eur:z,.0f} {currency}"
    figure.suptitle(plain(title + " (synthetic prices)" * problem.origin.synthetic), fontsize=11, wrap=True)
    return figure


def _draw_cases(panel: Axes, cases: Sequence[Case], currency: str) -> None:
    differences = [case.difference_eur or 0.0 for case in cases]
    doubts = [case.uncertainty_eur or 0.0 for case in cases]
    colours = [BLUE if each >= 0 else VERMILION for each in differences]
    rows = range(len(cases))
    bars = panel.barh(rows, differences, 0.6, color=colours, xerr=doubts if any(doubts) else None)
    labels = [
        "no schedule" if case.difference_eur is None else f"{case.difference_eur:+z,.0f}" for case in cases
    ]
    panel.bar_label(bars, labels, padding=4, fontsize=8)
    panel.axvline(0, color=BLACK, linewidth=0.8)
    panel.set_yticks(
        rows, [plain(textwrap.fill(case.name, 36, max_lines=2, placeholder="...")) for case in cases]
    )
    low, high = min(0.0, *differences), max(0.0, *differences)
    room = 0.4 * (high - low) or 1.0  # for the figures beside the bars
    panel.set(xlim=(low - room * (low < 0 or not high), high + room), ylim=(len(cases) - 0.4, -0.6))
    panel.set_xlabel(f"Margin against the base ({currency})")
    panel.xaxis.set_major_formatter(EngFormatter())
    panel.grid(visible=False, axis="y")


def _draw_outages(panel: Axes, study: Study, currency: str) -> None:
    days = np.array([each.begin.timestamp() / _DAY_S for each in study.outages])
    costs = np.array([each.cost_eur for each in study.outages], dtype=float)
    doubts = np.array([each.uncertainty_eur for each in study.outages], dtype=float)
    panel.plot(days, costs, color=BLUE, linewidth=1.2, marker="." if len(days) < 60 else None)
    if np.nansum(doubts):
        panel.fill_between(days, costs - doubts, costs + doubts, color=GREY, alpha=0.4, linewidth=0)
    marks = ("Best", GREEN, "o"), ("Worst", VERMILION, "s")
    for (word, colour, marker), each in zip(marks, study.best_and_worst, strict=False):
        label = f"{word}: from {each.begin:%Y-%m-%d}, {each.cost_eur:z,.0f} {currency}"
        point = each.begin.timestamp() / _DAY_S, each.cost_eur or 0.0
        panel.plot(*point, marker, color=colour, label=label, clip_on=False)
    label_time(panel, study.problem)
    panel.set(xlabel="First day of the outage", ylabel=f"Cost of {study.outage} out ({currency})")
    panel.set_ylim(bottom=min(0.0, np.nanmin(costs, initial=0.0)))
    panel.yaxis.set_major_formatter(EngFormatter())
    if study.best_and_worst:
        panel.figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=9)
