"""The report on many units or many price files."""

from ucbench.report.fleet import revenues, times
from ucbench.report.rendering import wording
from ucbench.report.rendering.document import Document
from ucbench.report.view import SOLVED, View


def fleet_report(view: View) -> Document:
    parts = view.by_machine()
    return Document(
        findings=[
            *(_outcome(view, solver) for solver in view.solvers),
            *(sentence for part in parts if (sentence := _ranking(part))),
        ],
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


def _outcome(view: View, solver: str) -> str:
    cells = view.series(solver)
    sentence = f"{solver} solves {sum(cell.status in SOLVED for cell in cells):,} of {len(cells):,} problems"
    losses = [view.lost_percent(cell) for cell in cells if cell.revenue_eur is not None]
    if len(view.solvers) > 1 and losses:
        sentence += f" and has the best revenue on {losses.count(0):,}"
    if worst := max(filter(None, losses), default=0):
        sentence += f"; it loses up to {wording.figure(worst)} %"
    return f"{sentence}."


def _ranking(view: View) -> str:
    horizon, cells = list(view.by_horizon().items())[-1]
    means, common = times.common_means(cells)
    ranking = ", ".join(
        f"{name} {wording.duration(means[name])}" for name in sorted(means, key=means.__getitem__)
    )
    where = f" on {view.machine}" if view.machine else ""
    over = f"{wording.counted(common, 'problem')} of {horizon}{where}"
    return f"Shifted geometric mean time over {over}: {ranking}." if means else ""
