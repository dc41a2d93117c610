"""Times over many problems: shares solved, shifted geometric means, profiles and the slowest cells.

Every view here is of one kind of machine.
"""

import math
import statistics
from collections.abc import Iterable, Sequence

from ucbench.bench.records.contradictions import problem_key
from ucbench.bench.records.record import Cell
from ucbench.report.rendering import wording
from ucbench.report.rendering.table import Column, Table, Value
from ucbench.report.view import View, grouped, ratio
from ucbench.solvers.registry import WITH_PREDICTION, WITHOUT_PREDICTION

# The shift keeps the quickest problems from ruling the mean. The customary 10 s would drown every DP's time.
SHIFT_S = 0.001
_SLOWEST_EACH = 3


def shifted_geometric_mean(times_s: Sequence[float]) -> float | None:
    return statistics.geometric_mean(time + SHIFT_S for time in times_s) - SHIFT_S if times_s else None


def common_means(view: View, cells: list[Cell]) -> tuple[dict[str, float], int]:
    """Each solver's mean over the problems that all of them solved, and the number of those.

    A solver that solved nothing is left out, or there would be no such problem.
    """
    timed = [cell for cell in cells if view.solved_time(cell)]
    solvers = {cell.solver for cell in timed}
    common = [group for group in grouped(timed, problem_key).values() if len(group) == len(solvers)]
    own = grouped((cell for group in common for cell in group), lambda cell: cell.solver)
    means = {
        name: shifted_geometric_mean([c.time_s or 0.0 for c in group]) or 0.0 for name, group in own.items()
    }
    return means, len(common)


def performance_ratios(view: View) -> dict[str, list[float]]:
    """Dolan and Moré's ratios: a solver's time over the best on each problem, infinite where it failed."""
    ratios: dict[str, list[float]] = {solver: [] for solver in view.solvers}
    for cells in grouped(view.cells, problem_key).values():
        # A cell that is outstanding, or ran on another kind of machine, is no failure.
        if len(cells) == len(ratios):
            times = {cell.solver: view.solved_time(cell) or math.inf for cell in cells}
            for solver, time in times.items():
                ratios[solver].append(time / min(times.values()) if time < math.inf else math.inf)
    return {solver: sorted(values) for solver, values in ratios.items() if values}


def summary_table(view: View) -> Table:
    columns = [Column("Horizon"), Column("Solver"), Column("Cells", wording.whole)]
    columns += [Column("Solved (%)", wording.tenths), Column("Mean time (s)", wording.figure)]
    columns += [Column("Longest time (s)", wording.figure), Column("Solved by all", wording.whole)]
    columns += [Column("Mean time on those (s)", wording.figure), Column("Speed-up", wording.figure)]
    columns += [Column("Most memory (MB)", wording.tenths), Column("Most lost (%)", wording.thousandths)]
    rows: list[list[Value]] = []
    for horizon, cells in view.by_horizon().items():
        means, common = common_means(view, cells)
        by_solver = grouped(cells, lambda cell: cell.solver)
        for solver in filter(by_solver.__contains__, view.solvers):
            own, mean = by_solver[solver], means.get(solver)
            times = [time for cell in own if (time := view.solved_time(cell))]
            rows.append([horizon, solver, len(own), _share_solved(view, own), shifted_geometric_mean(times)])
            rows[-1] += [max(times, default=None), common if times else None, mean]
            rows[-1] += [ratio(max(means.values(), default=None), mean)]
            rows[-1] += [_most(cell.memory_mb for cell in own), _most(map(view.lost_percent, own))]
    note = (
        f"Means are shifted geometric means (shift {SHIFT_S * 1000:g} ms) over solved cells: those that "
        f"ended within the limits, and within {wording.as_given(100 * view.gap)} % of the best "
        f"{view.objective.name} or with proof that there is no schedule. Only the means over "
        "the problems solved by all may be compared; the speed-up is against the slowest of them."
    )
    return view.table("summary", "The solvers over all problems", columns, rows, note)


def _most(values: Iterable[float | None]) -> float | None:
    return max((value for value in values if value is not None), default=None)


def _share_solved(view: View, cells: list[Cell]) -> float:
    share = 100 * sum(map(view.is_solved, cells)) / len(cells)
    # One failure in thousands must not be rounded away.
    return 99.9 if 99.9 < share < 100 else share


def slowest_table(view: View) -> Table:
    columns = [Column("Solver"), *view.naming_columns(), Column("Steps", wording.whole)]
    columns += [Column("Time (s)", wording.figure), Column("Over its median", wording.figure)]
    rows: list[list[Value]] = []
    for solver in view.solvers:
        cells = sorted(filter(view.solved_time, view.series(solver)), key=lambda cell: -(cell.time_s or 0.0))
        for cell in cells[:_SLOWEST_EACH]:
            median = statistics.median(each.time_s or 0.0 for each in cells if each.steps == cell.steps)
            rows.append([solver, *view.names(cell), cell.steps, cell.time_s, ratio(cell.time_s, median)])
    note = "The median is that solver's over all problems of as many steps."
    return view.table("worst-time", "Worst cases: each solver's slowest solved cells", columns, rows, note)


def prediction_table(view: View) -> Table:
    columns = [Column("Horizon"), Column("Solver")]
    columns += [Column(title, wording.whole) for title in ("Cells", "Evaluated", "Skipped", "Predictions")]
    columns += [Column("Right (%)", wording.tenths)]
    names = ("transitions_evaluated", "transitions_skipped", "predictions", "predictions_right")
    rows: list[list[Value]] = []
    for horizon, cells in view.by_horizon().items():
        for solver in view.among((WITHOUT_PREDICTION, WITH_PREDICTION)):
            if own := [cell for cell in cells if cell.solver == solver and cell.counters]:
                *counts, right = (sum(cell.counters.get(name, 0) for cell in own) for name in names)
                rows.append([horizon, solver, len(own), *counts, ratio(100 * right, counts[-1])])
    note = "Transitions and predictions, summed over the cells."
    title = f"State prediction: {WITHOUT_PREDICTION} beside {WITH_PREDICTION}"
    return view.table("prediction", title, columns, rows, note)
