"""The times of stored runs, a row for each horizon and solver."""

from collections.abc import Sequence

from ucbench.bench.records.record import Record
from ucbench.report.comparison.side_by_side import TIME, Group, groups, sources
from ucbench.report.plots.drawing import headline, label, numbered_look, plain_ticks
from ucbench.report.plots.style import new_figure, own_style
from ucbench.report.rendering.document import Picture

_MOST_ROWS = 45


@own_style()
def comparison_pictures(records: Sequence[Record]) -> list[Picture]:
    found = groups(records)
    drawn = (_times(group, f"-{number}" * (len(found) > 1)) for number, group in enumerate(found, 1))
    return list(filter(None, drawn))


def _times(group: Group, suffix: str) -> Picture | None:
    values = {key: group.values(keys, TIME)[0] for key, keys in group.rows.items()}
    timed = [(key, row) for key, row in values.items() if any(isinstance(each, float) for each in row)]
    if not (rows := timed[-_MOST_ROWS:]):
        return None
    figure, (axes,) = new_figure(height_in=1.9 + 0.22 * len(rows))
    for number, record in enumerate(group.records):
        points = {y: x for y, (_, row) in enumerate(rows) if isinstance(x := row[number], float)}
        colour, marker = numbered_look(number)
        text = label(record.name) + " (other machine)" * group.is_unlike(number)
        axes.plot(list(points.values()), list(points), marker, color=colour, markersize=7, label=text)
    names = [
        ", ".join(filter(None, (label(own), f"{steps:,} steps", label(solver))))
        for (own, steps, solver), _ in rows
    ]
    axes.set_yticks(range(len(rows)), names)
    axes.set(xscale="log", xlabel="Time (s, log scale)", ylim=(len(rows) - 0.5, -0.5))
    plain_ticks(axes.xaxis)
    figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=8)
    title = "Time in each run" + f", the last {len(rows)} of {len(timed)} rows" * (len(rows) < len(timed))
    headline(figure, title, sources(group))
    return Picture(f"time-by-run{suffix}", figure, f"{title}. {sources(group)}", is_key=True)
