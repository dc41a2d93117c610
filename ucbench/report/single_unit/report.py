"""The report on one unit and one price file over several horizons."""

from ucbench.report.findings import findings
from ucbench.report.rendering.document import Document
from ucbench.report.results import comparison_table
from ucbench.report.single_unit import tables
from ucbench.report.single_unit.claims import claims_table
from ucbench.report.single_unit.published import published_table
from ucbench.report.view import View


def horizon_report(view: View) -> Document:
    parts = view.by_machine()
    timed = (tables.milp_table, tables.dpsp_table, tables.cost_table)
    key = (claims_table, tables.prediction_table, comparison_table)
    return Document(
        findings=findings(view),
        key_tables=[make(part) for make in key for part in parts],
        tables=[
            *(make(part) for make in timed for part in parts),
            *(tables.revenue_table(view), tables.distance_table(view)),
            *(make(part) for make in (tables.growth_table, published_table) for part in parts),
        ],
    )
