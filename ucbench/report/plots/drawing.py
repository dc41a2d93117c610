"""What the figures made from a record have in common: samples, stopped cells, scales and headings."""

import statistics
import textwrap
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from ucbench.bench.records.record import Cell
from ucbench.report.plots.style import BLACK, BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION, plain
from ucbench.report.rendering.document import Picture
from ucbench.report.view import FINISHED, View, grouped, status_word
from ucbench.solvers.registry import BUILT_IN, SYSTEM_SOLVERS

_STOP_MARKERS = {"time_limit": "^", "memory_limit": "d", "not_tried": "."}
_LINE_WIDTH = 88  # characters of a heading that fit a figure


class Look(NamedTuple):
    colour: str
    marker: str


# In the registry's order. A solver of systems alone never meets `dpsp`, whose look it has.
_LOOKS = ((VERMILION, "s"), (PURPLE, "D"), (ORANGE, "v"), (GREEN, "P"), (BLUE, "o"), ("#661100", "X"))
_BUILT_IN = dict.fromkeys(SYSTEM_SOLVERS, (BLUE, "o")) | dict(zip(BUILT_IN, _LOOKS, strict=True))
_OWN_COLOURS = (BLACK, SKY, "#999933", "#332288", "#44AA99", "#882255", "#AAAAAA", "#AA4499")
_OWN_MARKERS = ("p", "*", "<", "h", ">", "d", "8")


def look(view: View, solver: str) -> Look:
    """Ours look the same in every run. Users' solvers take the other colours in the order of the run."""
    if solver in _BUILT_IN:
        return Look(*_BUILT_IN[solver])
    return numbered_look(
        [name for name in View.of(view.record).solvers if name not in _BUILT_IN].index(solver)
    )


def numbered_look(number: int) -> Look:
    return Look(_OWN_COLOURS[number % len(_OWN_COLOURS)], _OWN_MARKERS[number % len(_OWN_MARKERS)])


def label(name: str) -> str:
    """A user's name, short enough to leave room for the plot."""
    return plain(_shortened(name, 40))


def _shortened(text: str, width: int) -> str:
    return text if len(text) <= width else f"{text[: width // 2 - 2]}...{text[-width // 2 + 1 :]}"


def draw_samples(
    view: View,
    axes: Axes,
    solver: str,
    samples: Sequence[tuple[float, Sequence[float]]],
    text: str = "",
    line: str = "",
) -> None:
    """At each position the median of its samples, with a bar from the least to the greatest."""
    samples = [(x, values) for x, values in samples if values]
    if not samples:
        return
    medians = [statistics.median(values) for _, values in samples]
    below = [median - min(values) for median, (_, values) in zip(medians, samples, strict=True)]
    above = [max(values) - median for median, (_, values) in zip(medians, samples, strict=True)]
    axes.errorbar(
        [x for x, _ in samples],
        medians,
        yerr=[below, above] if any(below + above) else None,
        color=look(view, solver).colour,
        marker=look(view, solver).marker,
        markersize=4.5,
        linestyle=line or "none",
        linewidth=1,
        capsize=2,
        label=text or label(solver),
    )


def mark_stopped(view: View, axes: Axes, series: Mapping[str, Sequence[tuple[float, Cell]]]) -> None:
    """Cells that did not finish go above the plot, a row for each solver: a limit is no measurement."""
    stopped = {
        name: [pair for pair in pairs if pair[1].status not in FINISHED] for name, pairs in series.items()
    }
    for row, solver in enumerate(name for name in stopped if stopped[name]):
        for status, pairs in grouped(stopped[solver], lambda pair: status_word(pair[1])).items():
            axes.plot(
                [x for x, _ in pairs],
                [1.03 + 0.045 * row] * len(pairs),
                transform=axes.get_xaxis_transform(),
                clip_on=False,
                linestyle="none",
                marker=_STOP_MARKERS.get(status, "x"),
                markersize=6,
                markerfacecolor="white",
                color=look(view, solver).colour,
                label=f"{label(solver)}: {status.replace('_', ' ')}",
            )


def plain_ticks(axis: Axis) -> None:
    """Numbers as the tables show them. Call it once the data and the scale are set."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:z,.7f}".rstrip("0").rstrip(".")))
    if axis.get_scale() == "log":
        least, most = axis.get_view_interval()
        subs = (1,) if most / least > 100 else (1, 2, 5)
        axis.set_major_locator(LogLocator(subs=subs) if most / least > 5 else MaxNLocator(4))
        axis.set_minor_locator(NullLocator())  # minor ticks take a third of the time to draw a figure


def finish(
    view: View, figure: Figure, name: str, title: str, caption: str, legend_columns: int = 2
) -> Picture:
    """Add the title, the source and one legend for all panels."""
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        handles, texts = axes.get_legend_handles_labels()
        entries |= dict(zip(texts, handles, strict=True))
    if entries:
        # Solvers come before the marks and lines that explain them.
        texts = sorted(entries, key=lambda text: not isinstance(entries[text], tuple))
        handles = [entries[text] for text in texts]
        figure.legend(
            handles, texts, loc="outside lower center", ncols=legend_columns, frameon=False, fontsize=8
        )
    headline(figure, title, view.source)
    return Picture(name + view.suffix, figure, f"{title}. {caption} {view.source}")


def headline(figure: Figure, title: str, source: str) -> None:
    """The source stays with the figure wherever it is copied to."""
    lines = [title, *textwrap.wrap(_shortened(source, 3 * _LINE_WIDTH), _LINE_WIDTH)]
    figure.suptitle("\n".join(map(plain, lines)), fontsize=9.5)
