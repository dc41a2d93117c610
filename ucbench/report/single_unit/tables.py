"""One unit on one price file, over several horizons: the counterparts of the paper's tables."""

from ucbench.bench.records.record import Cell
from ucbench.report.rendering import wording
from ucbench.report.rendering.table import Column, Table, Value
from ucbench.report.results import phase_s
from ucbench.report.single_unit.fits import growth
from ucbench.report.view import (
    MILPS,
    View,
    finished_time,
    grouped,
    is_proven,
    memory_value,
    objective_value,
    percent_below,
    ratio,
    status_value,
    time_value,
)
from ucbench.solvers.registry import WITH_PREDICTION, WITHOUT_PREDICTION

_HORIZON = (Column("Horizon"), Column("Steps", wording.whole))
_TIME = Column("Time (s)", wording.figure)
_MEMORY_NOTE = "Memory is the peak of the solver's processes above the warmed-up worker."


def _horizons(view: View) -> list[tuple[list[Value], dict[str, Cell]]]:
    """For each horizon the first two values of its row, and its cells by solver."""
    return [
        ([view.horizon(cells[0]), steps], {cell.solver: cell for cell in cells})
        for steps, cells in sorted(grouped(view.cells, lambda cell: cell.steps).items())
    ]


def milp_table(view: View) -> Table:
    columns = [Column("Solver"), *_HORIZON, Column("Status"), _TIME]
    columns += [Column("Build (s)", wording.figure), Column("Solve (s)", wording.figure)]
    columns += [view.money(), view.money("Bound"), Column("Gap (%)", wording.thousandths)]
    rows: list[list[Value]] = [
        [
            *(solver, view.horizon(cell), cell.steps, status_value(cell), cell.time_s),
            *(phase_s(cell, "build"), phase_s(cell, "solve"), cell.revenue_eur, cell.bound_eur),
            view.gap_percent(cell.revenue_eur, cell.bound_eur),
        ]
        for solver in view.among(MILPS)
        for cell in view.series(solver)
        if not cell.refused
    ]
    note = "The gap is the bound's distance from the revenue, as a share of the revenue."
    return view.table("table1-milp", "Table 1. Time and revenue of the MILP", columns, rows, note)


def dpsp_table(view: View) -> Table:
    columns = [*_HORIZON, _TIME, Column("Memory (MB)", wording.tenths), view.money()]
    rows: list[list[Value]] = [
        [view.horizon(cell), cell.steps, time_value(cell), memory_value(cell), objective_value(cell)]
        for cell in view.series(WITH_PREDICTION)
    ]
    title = f"Table 2. Time, memory and revenue of {WITH_PREDICTION}"
    return view.table("table2-dpsp", title, columns, rows, _MEMORY_NOTE)


def cost_table(view: View) -> Table:
    solvers = view.solvers
    columns = [*_HORIZON, *(Column(f"{solver} time (s)", wording.figure) for solver in solvers)]
    columns += [Column(f"{solver} memory (MB)", wording.tenths) for solver in solvers]
    rows = [
        [*lead, *(value(cells.get(solver)) for value in (time_value, memory_value) for solver in solvers)]
        for lead, cells in _horizons(view)
    ]
    title = "Table 3. Time and memory of each solver"
    return view.table("table3-time-memory", title, columns, rows, _MEMORY_NOTE)


def revenue_table(view: View) -> Table:
    columns = [*_HORIZON, *(view.money(solver) for solver in view.solvers)]
    rows = [
        [*lead, *(objective_value(cells.get(s)) for s in view.solvers)] for lead, cells in _horizons(view)
    ]
    return view.table("table4-revenue", "Table 4. Revenue of each solver", columns, rows)


def distance_table(view: View) -> Table:
    optimum = {cell.steps: cell.revenue_eur for cell in view.cells if is_proven(cell)}
    relaxed = {(each.unit, each.prices, each.steps): each.revenue_eur for each in view.record.upper_bounds}
    columns = [Column("Solver"), *_HORIZON, view.money(), view.money("Upper bound")]
    columns += [Column("Below the upper bound (%)", wording.thousandths)]
    columns += [view.money("Optimum"), Column("Below the optimum (%)", wording.thousandths)]
    rows: list[list[Value]] = []
    for solver in view.solvers:
        cell = max(view.series(solver), key=lambda cell: (cell.revenue_eur is not None, cell.steps))
        if cell.revenue_eur is None:
            continue
        rows.append([solver, view.horizon(cell), cell.steps, objective_value(cell)])
        for reference in (relaxed.get((cell.unit, cell.prices, cell.steps)), optimum.get(cell.steps)):
            rows[-1] += [reference, percent_below(cell.revenue_eur, reference)]
    note = (
        "Each solver at the longest horizon for which it has a schedule. The upper bound is "
        "gradient-free: the optimum without ramp and limit_mw rules. The optimum is shown where a solver "
        "proved it. For another unit's year the paper has its cDP 0.40 % and its DP+SP 0.49 % from its "
        "estimate of the bound."
    )
    if any(each.extended for each in view.instances):
        note += (
            " The upper bound keeps the caps and reserves, and is a proven one even where it is no optimum."
        )
    title = "Table 5. Distance from the upper bound and from the optimum"
    return view.table("table5-distance", title, columns, rows, note)


def prediction_table(view: View) -> Table:
    plain, predicting = WITHOUT_PREDICTION, WITH_PREDICTION
    columns = [Column("Steps", wording.whole), Column(f"{plain} time (s)", wording.figure)]
    columns += [Column(f"{predicting} time (s)", wording.figure), Column("Speed-up", wording.figure)]
    counts = (f"{plain} evaluated", f"{predicting} evaluated", f"{predicting} skipped", "Predictions")
    columns += [*(Column(title, wording.whole) for title in counts), Column("Right (%)", wording.tenths)]
    rows = [
        _prediction_row(cells.get(plain), cells[predicting])
        for _, cells in _horizons(view)
        if predicting in cells and cells[predicting].counters
    ]
    note = "Transitions evaluated and skipped, and how often the first prediction was right."
    return view.table("prediction", f"State prediction: {plain} beside {predicting}", columns, rows, note)


def _prediction_row(plain: Cell | None, cell: Cell) -> list[Value]:
    count = cell.counters.get
    return [
        *(cell.steps, time_value(plain), time_value(cell), ratio(finished_time(plain), finished_time(cell))),
        plain.counters.get("transitions_evaluated") if plain else None,
        *(count("transitions_evaluated"), count("transitions_skipped"), count("predictions")),
        ratio(100 * count("predictions_right", 0), count("predictions")),
    ]


def growth_table(view: View) -> Table:
    columns = [Column("Solver"), Column("Horizons fitted", wording.whole), Column("Left out", wording.whole)]
    columns += [Column("Exponent", wording.hundredths), Column("90 % margin", wording.hundredths)]
    columns += [Column("R²", wording.thousandths), Column("R² of a straight line", wording.thousandths)]
    columns += [
        Column("Exponent of the longer horizons", only_in_csv=True)
    ]  # scripts may know it by this name
    columns += [
        Column("From (steps)", wording.whole),
        Column("To (steps)", wording.whole),
        Column("Horizons"),
    ]
    rows: list[list[Value]] = []
    for solver in view.solvers:
        fit = growth(view, solver)
        power, points = fit.power, fit.points
        if power and fit.line and fit.is_shown:
            rows.append([solver, len(points), fit.left_out, power.slope, power.margin, power.r_squared])
            rows[-1] += [fit.line.r_squared, power.slope, points[0][0], points[-1][0]]
            rows[-1] += ["extra" if fit.is_extra else "as asked"]
    note = (
        "Least squares of log net time on log steps. Net time is the least sample's, without any wait for a "
        "free core. Extra horizons mix all seasons in each week, and the fit takes what they add to their "
        "first week. So the seasons and a call's fixed cost cancel, unlike on the horizons asked for."
    )
    return view.table("growth", "Growth of net time with the horizon", columns, rows, note)
