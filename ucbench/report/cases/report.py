"""Time, objective and proven gap for each case, and the solvers over all of them."""

from ucbench.bench.records.contradictions import problem_key
from ucbench.report.findings import findings
from ucbench.report.fleet.report import fleet_findings
from ucbench.report.fleet.times import summary_table
from ucbench.report.rendering import wording
from ucbench.report.rendering.document import Document
from ucbench.report.rendering.table import Column, Table, Value
from ucbench.report.results import comparison_table
from ucbench.report.view import View, grouped, is_own


def cases_report(view: View) -> Document:
    parts, several = view.by_machine(), len(view.instances) > 1
    return Document(
        findings=fleet_findings(view) if several else findings(view),
        key_tables=[*map(comparison_table, parts), *(map(summary_table, parts) if several else ())],
        tables=[_best_table(view)],
    )


def _best_table(view: View) -> Table:
    name, sense = view.objective.name, view.objective.sense
    columns = [*view.naming_columns(), Column("Steps", wording.whole)]
    columns += [view.money(f"Best {name}", wording.hundredths), Column("Found by")]
    columns += [view.money("Best bound", wording.hundredths), Column("Bound by")]
    columns += [Column("Gap between them (%)", wording.thousandths)]
    rows: list[list[Value]] = []
    for key, cells in sorted(grouped(view.cells, problem_key).items()):
        best = view.best_eur(cells[0])
        finders = ", ".join(cell.solver for cell in cells if view.lost_percent(cell) == 0)
        bounded = [cell for cell in cells if cell.bound_eur is not None]
        prover = min(bounded, key=lambda cell: sense * (cell.bound_eur or 0.0), default=None)
        bound, by = (
            (prover.bound_eur, prover.solver + " (own claim)" * is_own(prover)) if prover else (None, None)
        )
        rows.append([*view.names(cells[0]), key.steps, best, finders or None, bound, by])
        rows[-1].append(view.gap_percent(best, bound))
    return view.table("best", f"The best {name} and bound of each problem", columns, rows)
