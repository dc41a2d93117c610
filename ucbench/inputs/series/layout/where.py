"""The rows that `where` asks for."""

import unicodedata
from dataclasses import replace

import polars as pl

from ucbench.inputs.series.layout.names import named_column
from ucbench.inputs.series.layout.table import Table
from ucbench.inputs.series.messages import listed, quoted
from ucbench.inputs.series.options import Conditions
from ucbench.model.errors import InputError


def rows_where(tables: list[Table], conditions: Conditions, notices: list[str]) -> list[Table]:
    """The tables that have such rows, with those rows only. All tables together settle what a value means."""
    for name, value in conditions:
        cells: dict[Table, pl.Series] = {}
        failures = []
        for table in tables:
            try:
                cells[table] = named_column(table, name, "--where").cells
            except InputError as error:
                failures.append(error)
        if not cells:
            raise failures[0]
        meant = _meant(pl.concat(cells.values()).unique(maintain_order=True), name, value)
        kept = {table: each.is_in(meant) for table, each in cells.items()}
        if without := [table.sheet.name for table in tables if table not in kept or not kept[table].any()]:
            notices.append(f"passed over {quoted(', '.join(without))}, where no row has {name} = {value}")
        tables = [_filtered(table, keep) for table, keep in kept.items() if keep.any()]
    return tables


def _meant(values: pl.Series, name: str, wanted: str) -> list[str]:
    """The value itself or, if no row has it, those that begin with it. Letter case counts last."""
    lower, loosely = (
        values.str.normalize("NFC").str.to_lowercase(),
        unicodedata.normalize("NFC", wanted).lower(),
    )
    for fits in (values == wanted, lower == loosely, lower.str.starts_with(loosely)):
        if fits.any():
            return values.filter(fits).to_list()
    near = lower.str.contains(loosely, literal=True)
    offered = values.filter(near).to_list() + values.filter(~near).to_list()
    raise InputError(f"no row has {quoted(wanted)} in {quoted(name)}; --where takes one of:{listed(offered)}")


def _filtered(table: Table, keep: pl.Series) -> Table:
    columns = [replace(column, cells=column.cells.filter(keep)) for column in table.columns]
    return replace(table, columns=columns, lines=table.lines.filter(keep))
