"""Where a file states a series' unit."""

import polars as pl

from ucbench.inputs.series.layout.candidates import Candidate
from ucbench.inputs.series.layout.rows import Rows
from ucbench.inputs.series.messages import quoted
from ucbench.inputs.series.values.numbers import BLANKS, UNIT_IN_CELL
from ucbench.inputs.series.values.units import Kind, Unit, read_unit
from ucbench.model.errors import InputError

_MOST_UNITS = 100


def stated_unit(candidate: Candidate, rows: Rows, kind: Kind) -> Unit:
    """From the column's name, then from its rows, then from the title and the sheet's name."""
    sheet = candidate.table.sheet
    unit = read_unit(" ".join([candidate.name.removeprefix(f"{sheet.name}: "), *candidate.header[:4]]))
    for line, text in _units_in_rows(rows):
        found = read_unit(text)
        unit = unit.completed_by(found)
        if unit.contradicts(found):
            raise InputError(f"{sheet.place(line)}: the unit {quoted(text)} differs from the one before it")
    for text in (sheet.remarks, *reversed(candidate.table.title), sheet.name):
        found = read_unit(text)
        # A title may speak of other columns' units too: "Prices and volumes (MWh)".
        if found.per or found.currency or kind == "power":
            unit = unit.completed_by(found)
    return unit


def _units_in_rows(rows: Rows) -> list[tuple[int, str]]:
    """Each text in a column of units or beside a number, and the line where it first stands."""
    texts = [pl.col("unit")] if "unit" in rows.texts else []
    if rows.texts["value"].str.contains(r"[^\d.,\-]").any():
        texts.append(pl.col("value").str.extract(f"({UNIT_IN_CELL})"))
    found = []
    for text in texts:
        stated = rows.texts.filter(~pl.col("value").is_in(BLANKS)).select("line", text=text).drop_nulls()
        found += stated.filter(pl.col("text").is_first_distinct()).head(_MOST_UNITS).rows()
    return found
