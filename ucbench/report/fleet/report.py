"""The report on many units or many price files."""

from ucbench.report.fleet import revenues, times
from ucbench.report.rendering import wording
from ucbench.report.rendering.document import Document
from ucbench.report.view import View


def fleet_report(view: View) -> Document:
    parts = view.by_machine()
    return Document(
        findings=fleet_findings(view),
        key_tables=[
            *map(times.summary_table, parts),
            revenues.totals_table(view),
            revenues.distribution_table(view),
        ],
        tables=[
            *map(times.slowest_table, parts),
            revenues.loss_table(view),
            times.prediction_table(view),
            revenues.unit_table(view),
        ],
    )


def fleet_findings(view: View) -> list[str]:
    rankings = filter(None, map(_ranking, view.by_machine()))
    return [*(_outcome(view, solver) for solver in view.solvers), *rankings]


def _outcome(view: View, solver: str) -> str:
    cells = view.series(solver)
    count = f"{sum(map(view.is_solved, cells)):,} of {len(cells):,} problems"
    losses = [view.lost_percent(cell) for cell in cells if cell.objective_eur is not None]
    if len(view.solvers) == 1:  # its own result is the best, whatever it is worth
        sentence = f"{solver} finishes {count}"
    else:
        sentence = f"{solver} solves {count} to within {wording.as_given(100 * view.gap)} % of the best"
        sentence += f" and has the best {view.objective.name} on {losses.count(0):,}" * bool(losses)
    if worst := max(filter(None, losses), default=0):
        sentence += f"; it loses up to {wording.figure(worst)} %"
    if refused := sum(cell.refused for cell in cells):
        sentence += f"; it refuses {refused:,}"
    return f"{sentence}."


def _ranking(view: View) -> str:
    horizon, cells = list(view.by_horizon().items())[-1]
    means, common = times.common_means(view, cells)
    ranking = ", ".join(
        f"{name} {wording.duration(means[name])}" for name in sorted(means, key=means.__getitem__)
    )
    where = f" on {view.machine}" if view.machine else ""
    over = f"{wording.counted(common, 'problem')} of {horizon}{where}"
    return f"Shifted geometric mean time over {over}: {ranking}." if means else ""
