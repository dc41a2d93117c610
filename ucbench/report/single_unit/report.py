"""The report on one unit and one price file over several horizons."""

from ucbench.report.rendering import wording
from ucbench.report.rendering.document import Document
from ucbench.report.results import comparison_table
from ucbench.report.single_unit import tables
from ucbench.report.single_unit.claims import claims_table
from ucbench.report.single_unit.published import published_table
from ucbench.report.view import SOLVED, View, grouped, percent_below, solved_time


def horizon_report(view: View) -> Document:
    parts = view.by_machine()
    timed = (tables.milp_table, tables.dpsp_table, tables.cost_table)
    key = (claims_table, tables.prediction_table, comparison_table)
    return Document(
        findings=[
            *_revenue(view),
            *(sentence for part in parts for sentence in _speed(part)),
            *_unfinished(view),
        ],
        key_tables=[make(part) for make in key for part in parts],
        tables=[
            *(make(part) for make in timed for part in parts),
            *(tables.revenue_table(view), tables.distance_table(view)),
            *(make(part) for make in (tables.growth_table, published_table) for part in parts),
        ],
    )


def _revenue(view: View) -> list[str]:
    earned = [cell for cell in view.cells if cell.revenue_eur is not None]
    if not earned:
        return ["No solver has a valid schedule."]
    best = max(earned, key=lambda cell: (cell.steps, cell.revenue_eur))
    cells = [cell for cell in earned if cell.steps == best.steps]
    losses = {cell.solver: percent_below(cell.revenue_eur, best.revenue_eur) for cell in cells}
    proven = any(cell.status == "optimal" and losses[cell.solver] == 0 for cell in cells)
    winners = ", ".join(solver for solver, loss in losses.items() if loss == 0)
    others = [f"; {solver} earns {wording.figure(loss)} % less" for solver, loss in losses.items() if loss]
    return [
        f"Over {view.horizon(best)} the {'proven optimum' if proven else 'best revenue found'} is "
        f"{best.revenue_eur:z,.2f} {view.currency} ({winners}){''.join(others)}."
    ]


def _unfinished(view: View) -> list[str]:
    stopped = (cell for solver in view.solvers for cell in view.series(solver) if cell.status not in SOLVED)
    return [
        f"{solver} ends with {status} at {wording.some((f'{cell.steps:,}' for cell in cells), 4)} steps."
        for (solver, status), cells in grouped(stopped, lambda cell: (cell.solver, cell.status)).items()
    ]


def _speed(view: View) -> list[str]:
    """The fastest solver at the longest horizon, and each other at the longest that both finished."""
    times = {(cell.steps, cell.solver): time for cell in view.cells if (time := solved_time(cell))}
    if not times:
        return []
    steps, fastest = max(times, key=lambda key: (key[0], -times[key]))
    where = f" on {view.machine}" if view.machine else ""
    sentences = [f"{fastest} solves {steps:,} steps in {wording.duration(times[steps, fastest])}{where}."]
    for solver in view.solvers:
        both = [steps for steps, name in times if name == solver != fastest and (steps, fastest) in times]
        if both:
            time = times[max(both), solver]
            sentences.append(
                f"{solver} takes {wording.duration(time)} for {max(both):,} steps, "
                f"{wording.figure(time / times[max(both), fastest])} times as long as {fastest}."
            )
    return sentences
