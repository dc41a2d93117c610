"""A price series over time, as in the paper's Fig. 13, beside its duration curve."""

from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ucbench.model.problem import Floats
from ucbench.report.plots.style import BLACK, BLUE, GREY, VERMILION, new_figure, own_style, plain

_DAY_MINUTES = 1440
_DAYS_FOR_DAILY_MEANS = 21


@own_style()
def price_figure(
    values: Floats,
    begin: datetime,
    step_minutes: float,
    timezone: str,
    title: str,
    currency: str = "EUR",
    measure: str = "MWh",
    quantity: str = "Price",
) -> Figure:
    figure, (course, duration) = new_figure(1, 2, height_in=3.4)
    course.get_gridspec().set_width_ratios([4, 1])  # type: ignore[union-attr]
    # Matplotlib counts time in days since the Unix epoch.
    edges = (begin.timestamp() / 60 + np.arange(len(values) + 1) * step_minutes) / _DAY_MINUTES
    per_day = max(1, round(_DAY_MINUTES / step_minutes))
    days = len(values) // per_day
    crowded = per_day > 1 and days >= _DAYS_FOR_DAILY_MEANS
    course.plot(
        edges,
        np.append(values, values[-1]),
        drawstyle="steps-post",
        color=BLUE,
        linewidth=0.25 if crowded else 0.9,
        alpha=0.7 if crowded else 1,
        label=f"{quantity}, {step_minutes:g}-minute steps",
    )
    if crowded:
        means = values[: days * per_day].reshape(days, per_day).mean(axis=1)
        course.plot(edges[per_day // 2 :: per_day][:days], means, color=BLACK, lw=0.8, label="24-hour mean")
    mean = float(values.mean())
    course.axhline(mean, color=VERMILION, linewidth=0.9, linestyle="--", label=f"Mean, {mean:,.2f}")
    zone = ZoneInfo(timezone)
    locator = AutoDateLocator(tz=zone)  # type: ignore[no-untyped-call]
    course.xaxis.set_major_locator(locator)
    course.xaxis.set_major_formatter(ConciseDateFormatter(locator, tz=zone, show_offset=False))  # type: ignore[no-untyped-call]
    course.set(
        xlim=(edges[0], edges[-1]),
        xlabel=f"Time from {begin.astimezone(zone):%Y-%m-%d} ({timezone})",
        ylabel=plain(f"{quantity} ({currency}/{measure})".replace("/)", ")").removesuffix(" ()")),
    )

    duration.sharey(course)
    duration.plot(np.linspace(0, 1, len(values)), np.sort(values)[::-1], color=BLUE, linewidth=1.2)
    duration.axhline(0, color=GREY, linewidth=0.6)
    duration.xaxis.set_major_formatter(PercentFormatter(1))
    duration.tick_params(labelleft=False)
    duration.set(xlabel="Time at or above", xticks=[0, 0.5, 1])

    figure.suptitle(plain(title), fontsize=11, wrap=True)
    legend = figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    for line in legend.get_lines():
        line.set_linewidth(1.2)
    return figure
