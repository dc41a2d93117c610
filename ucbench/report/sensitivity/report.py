"""The report on a sensitivity study: time and revenue against the price factor, the gap and the grid."""

from typing import NamedTuple

from ucbench.bench.records.record import Cell
from ucbench.report.rendering import wording
from ucbench.report.rendering.document import Document
from ucbench.report.rendering.table import Column, Table, Value
from ucbench.report.results import spread_percent
from ucbench.report.view import View, finished_time, status_value
from ucbench.solvers.registry import CLASSIC_DP


class Setting(NamedTuple):
    key: str  # in `Cell.varied`
    label: str
    subject: str
    figure_name: str


PRICE_FACTOR = Setting("price_factor", "Price factor", "the price factor", "fig11-price-factor")
GAP = Setting("gap", "Relative gap", "the gap", "gap")
GRID = Setting("grid_mw", "Grid (MW)", f"{CLASSIC_DP}'s grid", "grid")
SETTINGS = (PRICE_FACTOR, GAP, GRID)


def sweeps(view: View, setting: Setting) -> dict[str, list[Cell]]:
    """For each solver that was given the setting, its cells by rising value."""
    cells = sorted((c for c in view.cells if setting.key in c.varied), key=lambda c: c.varied[setting.key])
    return {name: own for name in view.solvers if (own := [cell for cell in cells if cell.solver == name])}


def sensitivity_report(view: View) -> Document:
    parts = [(part, setting) for setting in SETTINGS for part in view.by_machine()]
    return Document(
        findings=[
            sentence
            for part, setting in parts
            for cells in sweeps(part, setting).values()
            if (sentence := _finding(part, setting, cells))
        ],
        key_tables=[_table(part, setting) for part, setting in parts],
    )


def _table(view: View, setting: Setting) -> Table:
    columns = [Column("Solver"), Column(setting.label, wording.as_given), Column("Steps", wording.whole)]
    columns += [Column("Status"), Column("Time (s)", wording.figure), Column("Spread (%)", wording.whole)]
    columns += [
        Column(f"Revenue ({view.currency})", wording.hundredths),
        Column("Lost (%)", wording.thousandths),
    ]
    rows: list[list[Value]] = [
        [
            *(
                solver,
                cell.varied[setting.key],
                cell.steps,
                status_value(cell),
                cell.time_s,
                spread_percent(cell),
            ),
            *(cell.revenue_eur, view.lost_percent(cell)),
        ]
        for solver, cells in sweeps(view, setting).items()
        for cell in cells
    ]
    name, title = (
        f"sensitivity-{setting.key.replace('_', '-')}",
        f"Time and revenue against {setting.subject}",
    )
    return view.table(name, title, columns, rows, "Revenue is lost against the best on the same prices.")


def _finding(view: View, setting: Setting, cells: list[Cell]) -> str:
    timed = sorted((time, cell.varied[setting.key]) for cell in cells if (time := finished_time(cell)))
    if len(timed) < 2:
        return ""
    (least, easiest), (most, hardest) = timed[0], timed[-1]
    sentence = (
        f"Against {setting.subject}, {cells[0].solver} takes from {wording.duration(least)} (at {easiest:g}) "
        f"to {wording.duration(most)} (at {hardest:g})"
    )
    if loss := max(view.lost_percent(cell) or 0.0 for cell in cells):
        sentence += f" and loses up to {wording.figure(loss)} % of the revenue"
    if unfinished := len(cells) - len(timed):
        sentence += f"; it did not finish {unfinished} of {len(cells)} cells"
    return f"{sentence}."
