"""Revenues over many units and price files: fleet totals, distributions and the largest losses."""

import math
import statistics
from collections import Counter
from dataclasses import dataclass

from ucbench.bench.records.contradictions import problem_key
from ucbench.bench.records.record import Cell
from ucbench.report.rendering import wording
from ucbench.report.rendering.table import Column, Marked, Table, Value
from ucbench.report.view import View, grouped, instance_names, is_proven, percent_below, status_value

_LARGEST_LOSSES = 10


@dataclass(frozen=True)
class Distribution:
    """One unit's best revenue on each price file."""

    unit: str
    horizon: str
    currency: str
    revenues: list[float]
    proven: int


def totals_table(view: View) -> Table:
    """The paper's Eq. 3: the units do not affect one another, so a fleet earns the sum of their revenues."""
    columns = [Column("Prices"), Column("Horizon"), Column("Solver"), Column("Units summed", wording.whole)]
    columns += [Column("Proven optimal", wording.whole), Column("Total", wording.whole)]
    columns += [Column("Currency"), Column("Units missing")]
    fleets = grouped(view.instances, lambda instance: instance.prices)
    rows: list[list[Value]] = []
    for horizon, all_cells in reversed(view.by_horizon().items()):
        groups = grouped(
            all_cells, lambda c: (c.prices, view.instance(c).currency, view.solvers.index(c.solver))
        )
        for (prices, currency, _), cells in sorted(groups.items()):
            earned = {cell.unit: cell.revenue_eur for cell in cells if cell.revenue_eur is not None}
            missing = [each.unit for each in fleets.get(prices, []) if each.unit not in earned]
            total = math.fsum(earned.values()) if earned else None
            proven = sum(map(is_proven, cells))
            rows.append(
                [instance_names(view.instance(cells[0]))[1], horizon, cells[0].solver, len(earned), proven]
            )
            rows[-1] += [Marked(total, "incomplete") if missing else total, currency]
            rows[-1] += [f"{len(missing):,}: {wording.some(missing, 3)}" if missing else "none"]
    notes = ["The paper's Eq. 3. A unit is missing where the solver has no valid schedule for it."]
    if any(len({each.begin for each in fleet}) > 1 for fleet in fleets.values()):
        notes.append("The units' horizons do not all begin at the same time.")
    return view.table("fleet-total", "Fleet total for each price file", columns, rows, *notes)


def distributions(view: View) -> list[Distribution]:
    """Longest horizon first, and in it the unit with the highest median. Currencies are kept apart."""
    found = []
    for horizon, all_cells in reversed(view.by_horizon().items()):
        earning = (cell for cell in all_cells if cell.revenue_eur is not None)
        groups = grouped(earning, lambda cell: (cell.unit, view.instance(cell).currency))
        each = [_distribution(view, horizon, cells) for cells in groups.values()]
        found += sorted(each, key=lambda one: -statistics.median(one.revenues))
    return found


def _distribution(view: View, horizon: str, cells: list[Cell]) -> Distribution:
    best = {problem_key(cell): view.best_eur(cell) or 0.0 for cell in cells}
    proven = len({cell.prices for cell in cells if is_proven(cell)})
    return Distribution(
        cells[0].unit, horizon, view.instance(cells[0]).currency, sorted(best.values()), proven
    )


def has_scenarios(view: View) -> bool:
    return len({each.unit for each in view.instances}) < len(view.instances)


def distribution_table(view: View) -> Table:
    columns = [Column("Unit"), Column("Horizon"), Column("Currency")]
    titles = ("Price files", "Proven optimal", "Minimum", "Lower quartile", "Median", "Upper quartile")
    columns += [Column(title, wording.whole) for title in (*titles, "Maximum", "Mean")]
    expected = Counter((each.unit, each.currency) for each in view.instances)
    rows: list[list[Value]] = []
    for each in distributions(view) if has_scenarios(view) else []:
        values, files = each.revenues, expected[each.unit, each.currency]
        quartiles = statistics.quantiles(values, method="inclusive") if len(values) > 1 else values * 3
        count: Value = len(values) if len(values) == files else Marked(len(values), f"of {files}")
        rows.append([each.unit, each.horizon, each.currency, count, each.proven])
        rows[-1] += [values[0], *quartiles, values[-1], statistics.fmean(values)]
    note = "Of the best revenue that any solver has on each price file."
    return view.table("revenue-distribution", "Each unit's revenue over the price files", columns, rows, note)


def unit_table(view: View) -> Table:
    """Stands in for the distributions where each unit has one price file."""
    columns = [Column("Unit"), Column("Horizon"), Column("Best revenue", wording.whole), Column("Currency")]
    rows: list[list[Value]] = [
        [
            each.unit,
            each.horizon,
            each.revenues[0] if each.proven else Marked(each.revenues[0], "unproven"),
            each.currency,
        ]
        for each in ([] if has_scenarios(view) else distributions(view))
    ]
    return view.table("unit-revenue", "Each unit's revenue", columns, rows)


def loss_table(view: View) -> Table:
    columns = [
        Column("Solver"),
        *view.naming_columns(),
        Column("Steps", wording.whole),
        Column("Status"),
    ]
    columns += [Column(f"Lost ({view.currency})", wording.whole), Column("Lost (%)", wording.thousandths)]
    losses = [
        (percent, best - cell.revenue_eur, cell)
        for cell in view.cells
        if cell.revenue_eur is not None
        and (best := view.best_eur(cell)) is not None
        and (percent := percent_below(cell.revenue_eur, best)) != 0
    ]
    losses.sort(key=lambda loss: -(loss[0] or math.inf))
    rows: list[list[Value]] = [
        [cell.solver, *view.names(cell), cell.steps, status_value(cell), lost, percent]
        for percent, lost, cell in losses[:_LARGEST_LOSSES]
    ]
    return view.table("worst-revenue", "Worst cases: the most revenue lost against the best", columns, rows)
