"""Columns by the names that users give them, and the rows that `where` asks for."""

import re
import unicodedata
from dataclasses import replace

import polars as pl

from ucbench.inputs.series.layout.table import Column, Table
from ucbench.inputs.series.messages import listed, quoted
from ucbench.inputs.series.options import Conditions
from ucbench.model.errors import InputError


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def without_accents(name: str) -> str:
    """Ö, Ø and Oe all become o, and an underscore a space."""
    letters = unicodedata.normalize("NFKD", folded(name.replace("_", " ")).replace("ø", "o"))
    return re.sub(r"(?<=[aou])e", "", "".join(each for each in letters if not unicodedata.combining(each)))


def named_column(table: Table, wanted: str, flag: str) -> Column:
    """By its whole name, else by its number from 1, else by a unique part of its name."""
    found = _fitting(table, wanted)
    if len(found) != 1:
        numbered = [f"{each.label} (number {each.position + 1})" for each in found]
        cause = f"several columns:{listed(numbered)}" if found else f"no column:{with_examples(table)}"
        raise InputError(f"{flag} {quoted(wanted)} fits {cause}")
    return found[0]


def named_columns(table: Table, wanted: str | None, flag: str) -> list[Column]:
    """One column, or several with commas between them, as in `Year,Month,Day`."""
    if wanted is None:
        return []
    names = [wanted] if _fitting(table, wanted) else wanted.split(",")
    return [named_column(table, name, flag) for name in names]


def _fitting(table: Table, wanted: str) -> list[Column]:
    part, bare, columns = folded(wanted), without_accents(wanted), table.columns
    return (
        [each for each in columns if each.label == wanted.strip()]
        or [each for each in columns if part in map(folded, (each.label, *each.header)) and part]
        or [each for each in columns if part == str(each.position + 1)]
        or [each for each in columns if bare and bare in without_accents(each.name)]
    )


def with_examples(table: Table, most: int = 40) -> str:
    """One column to a line, with its first cell."""
    columns = [each for each in table.columns if each.sample]
    lines = [f"{quoted(each.label, 200)}, such as {quoted(each.sample[0], 40)}" for each in columns[:most]]
    return "".join(f"\n  {line}" for line in lines + ["and more"] * (len(columns) > most))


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
    lower = values.str.normalize("NFC").str.to_lowercase()
    loosely = unicodedata.normalize("NFC", wanted).lower()
    for fits in (values == wanted, lower == loosely, lower.str.starts_with(loosely)):
        if fits.any():
            return values.filter(fits).to_list()
    near = lower.str.contains(loosely, literal=True)
    offered = values.filter(near).to_list() + values.filter(~near).to_list()
    raise InputError(f"no row has {quoted(wanted)} in {quoted(name)}; --where takes one of:{listed(offered)}")


def _filtered(table: Table, keep: pl.Series) -> Table:
    columns = [replace(column, cells=column.cells.filter(keep)) for column in table.columns]
    return replace(table, columns=columns, lines=table.lines.filter(keep))
