"""Tables with a row for each cell: `results.csv` for scripts, and the comparison for readers."""

import math
import statistics

from ucbench.bench.records.contradictions import method_name, problem_key
from ucbench.bench.records.record import Cell, Record
from ucbench.report.rendering import wording
from ucbench.report.rendering.table import Column, Table, Value
from ucbench.report.view import View, grouped, prices_label, ratio, solved_time

_FIELDS = (
    *("unit", "prices", "solver", "steps", "status", "revenue_eur", "bound_eur", "time_s", "memory_mb"),
    *("time_min_s", "time_max_s", "samples", "build_s", "solve_s", "price_factor", "gap", "grid_mw"),
    *("currency", "synthetic", "host", "parallel", "reason"),
)


def results_table(record: Record) -> Table:
    view = View.of(record)
    counters = sorted({name for cell in record.cells for name in cell.counters})
    rows = [[*_fields(view, cell), *map(cell.counters.get, counters)] for cell in record.cells]
    titles = [*_FIELDS, *(f"counter_{name}" if name in _FIELDS else name for name in counters)]
    if any(each.config.get("reserve") for each in record.instances):
        titles.append("reserve_eur")
        for row, cell in zip(rows, record.cells, strict=True):
            row.append(None if cell.revenue_eur is None else math.fsum(cell.reserves_eur.values()))
    return Table("Results", [Column(title) for title in titles], rows, "results")


def _fields(view: View, cell: Cell) -> list[Value]:
    instance = view.instance(cell)
    times = [] if cell.time_s is None else cell.times_s
    return [
        *(cell.unit, cell.prices, cell.solver, cell.steps, cell.status, cell.revenue_eur, cell.bound_eur),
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
    several = len(view.instances) > 1
    columns = [
        *([Column("Unit"), Column("Prices")] if several else []),
        *(Column("Steps", wording.whole), Column("Solver"), Column("Status")),
        Column("Time (s)", wording.figure),
        Column("Spread (%)", wording.whole),
        Column("Speed-up", wording.figure),
        Column("Memory (MB)", wording.tenths),
        Column(f"Revenue ({view.currency})", wording.hundredths),
        Column("Lost (%)", wording.thousandths),
    ]
    rows: list[list[Value]] = []
    for _, cells in sorted(grouped(view.cells, problem_key).items()):
        slowest = max((solved_time(cell) or 0.0 for cell in cells), default=0.0)
        rows += [
            [
                *([cell.unit, prices_label(view.instance(cell))] if several else []),
                *(cell.steps, method_name(cell), cell.status, cell.time_s, spread_percent(cell)),
                *(ratio(slowest, solved_time(cell)), cell.memory_mb, cell.revenue_eur),
                view.lost_percent(cell),
            ]
            for cell in sorted(cells, key=lambda cell: view.solvers.index(cell.solver))
        ]
    note = (
        "Time is the median, spread the samples' range over it. Speed-up is against the slowest solver "
        "that finished, revenue lost against the best."
    )
    return view.table("comparison", "The solvers side by side", columns, rows, note)
