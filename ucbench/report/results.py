"""Tables with a row for each cell: `results.csv` for scripts, and the comparison for readers."""

import math
import statistics

from ucbench.bench.records.contradictions import method_name, problem_key
from ucbench.bench.records.record import Cell, Record
from ucbench.report.rendering import wording
from ucbench.report.rendering.table import Column, Table, Value
from ucbench.report.view import View, finished_time, grouped, is_own, ratio, status_value

_FIELDS = (
    *("unit", "prices", "solver", "steps", "status", "objective", "bound_eur", "time_s", "memory_mb"),
    *("time_min_s", "time_max_s", "samples", "build_s", "solve_s", "price_factor", "gap", "grid_mw"),
    *("currency", "synthetic", "host", "parallel", "reason"),
)
_LAST_FIELDS = ("proven_gap", "solved", "refused")


def results_table(record: Record) -> Table:
    view = View.of(record)
    counters = sorted({name for cell in record.cells for name in cell.counters})
    rows = [[*_fields(view, cell), *map(cell.counters.get, counters)] for cell in record.cells]
    titles = [view.objective.key if name == "objective" else name for name in _FIELDS]
    titles += [f"counter_{name}" if name in (*titles, *_LAST_FIELDS) else name for name in counters]
    if any(each.config.get("reserve") for each in record.instances):
        titles.append("reserve_eur")
        for row, cell in zip(rows, record.cells, strict=True):
            row.append(None if cell.revenue_eur is None else math.fsum(cell.reserves_eur.values()))
    for row, cell in zip(rows, record.cells, strict=True):
        row += [ratio(view.gap_percent(cell.objective_eur, cell.bound_eur), 100)]
        row += [str(view.is_solved(cell)).lower(), str(cell.refused).lower()]
    return Table("Results", [Column(title) for title in (*titles, *_LAST_FIELDS)], rows, "results")


def _fields(view: View, cell: Cell) -> list[Value]:
    instance = view.instance(cell)
    times = [] if cell.time_s is None else cell.times_s
    return [
        *(cell.unit, cell.prices, cell.solver, cell.steps, cell.status, cell.objective_eur, cell.bound_eur),
        *(cell.time_s, cell.memory_mb, min(times, default=None), max(times, default=None), len(times)),
        *(phase_s(cell, "build"), phase_s(cell, "solve")),
        *(cell.varied.get(name) for name in ("price_factor", "gap", "grid_mw")),
        *(instance.currency, str(instance.synthetic).lower(), cell.host, str(view.record.parallel).lower()),
        cell.reason,
    ]


def phase_s(cell: Cell, phase: str) -> float | None:
    """The median time of a MILP's "build" or "solve"."""
    times = [each.phases_s[phase] for each in cell.samples if phase in each.phases_s]
    return statistics.median(times) if times and cell.time_s is not None else None


def spread_percent(cell: Cell) -> float | None:
    times = cell.times_s
    return ratio(100 * (max(times) - min(times)), cell.time_s) if len(times) > 1 else None


def comparison_table(view: View) -> Table:
    """The solvers side by side on each problem. The view is of one kind of machine."""
    columns = [
        *view.naming_columns(),
        *(Column("Steps", wording.whole), Column("Solver"), Column("Status")),
        Column("Time (s)", wording.figure),
        Column("Spread (%)", wording.whole),
        Column("Speed-up", wording.figure),
        Column("Memory (MB)", wording.tenths),
        view.money(show=wording.hundredths),
        Column("Lost (%)", wording.thousandths),
        Column("Proven gap (%)", wording.thousandths),
    ]
    rows: list[list[Value]] = []
    for _, cells in sorted(grouped(view.cells, problem_key).items()):
        slowest = max((finished_time(cell) or 0.0 for cell in cells), default=0.0)
        rows += [
            [
                *view.names(cell),
                *(cell.steps, method_name(cell), status_value(cell), cell.time_s, spread_percent(cell)),
                *(ratio(slowest, finished_time(cell)), cell.memory_mb, cell.objective_eur),
                *(view.lost_percent(cell), view.gap_percent(cell.objective_eur, cell.bound_eur)),
            ]
            for cell in sorted(cells, key=lambda cell: view.solvers.index(cell.solver))
        ]
    note = (
        "Time is the median, spread the samples' range over it. Speed-up is against the slowest solver that "
        f"finished, and the loss against the best {view.objective.name}. The proven gap is the distance of "
        "the solver's own bound."
    )
    if any(is_own(cell) and cell.bound_eur is not None for cell in view.cells):
        note += " For a user's solver that is its own claim."
    return view.table("comparison", "The solvers side by side", columns, rows, note)
