"""Tables that any kind of record can have: cells without a result, reserve revenue, and use of the caps."""

from ucbench.bench.records.contradictions import method_name
from ucbench.bench.records.record import Cell
from ucbench.model.status import Status
from ucbench.report.rendering import wording
from ucbench.report.rendering.table import Column, Table, Value
from ucbench.report.view import FINISHED, View, ratio, status_value


def unsolved_table(view: View) -> Table:
    cells = [cell for cell in view.cells if cell.status not in FINISHED or cell.status == Status.INFEASIBLE]
    cells.sort(key=lambda cell: (cell.status != Status.ERROR, view.solvers.index(cell.solver), cell.steps))
    columns = [*_naming_columns(view), Column("Status"), Column("Reason")]
    rows: list[list[Value]] = [[*_names(view, c), status_value(c), " ".join(c.reason.split())] for c in cells]
    return view.table(
        _file_name(view, "unsolved"),
        "Cells that hit a limit, were refused or have no schedule",
        columns,
        rows,
    )


def reserve_table(view: View) -> Table:
    columns = [*_naming_columns(view), Column("Product"), Column(f"Earned ({view.currency})", wording.whole)]
    columns += [Column("Share of the revenue (%)", wording.tenths)]
    rows: list[list[Value]] = [
        [*_names(view, cell), product, earned, ratio(100 * earned, cell.revenue_eur)]
        for cell in _longest_first(view)
        for product, earned in cell.reserves_eur.items()
    ]
    return view.table(_file_name(view, "reserves"), "Revenue from reserves", columns, rows)


def cap_table(view: View) -> Table:
    columns = [*_naming_columns(view), Column("Sum"), Column("Per"), Column("Periods", wording.whole)]
    columns += [
        Column("Allowed", wording.as_given),
        Column("Most used", lambda used: wording.as_given(round(used, 1))),
    ]
    columns += [Column(f"Highest price ({view.currency})", wording.hundredths)]
    rows: list[list[Value]] = [
        [*_names(view, cell), cap.sum, cap.per, cap.periods, cap.limit, cap.most_used, cap.highest_price_eur]
        for cell in _longest_first(view)
        for cap in cell.caps
    ]
    note = (
        "What is allowed and used is of one period. The price is what one more unit would earn, "
        "where the solver tells. A period that the horizon cuts gets the whole cap."
    )
    return view.table(_file_name(view, "caps"), "Use of the caps", columns, rows, note)


def _longest_first(view: View) -> list[Cell]:
    return sorted(view.cells, key=lambda cell: -cell.steps)


def _naming_columns(view: View) -> list[Column]:
    return [*view.naming_columns(), Column("Solver"), Column("Steps", wording.whole)]


def _names(view: View, cell: Cell) -> list[Value]:
    return [*view.names(cell), method_name(cell), cell.steps]


def _file_name(view: View, name: str) -> str:
    """The paper's evaluation puts the tables of a run and of a sensitivity study into one folder."""
    return f"sensitivity-{name}" if view.record.kind == "sensitivity" else name
