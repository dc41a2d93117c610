"""Where a series' unit is stated: by the user, or else in the file."""

import re
from dataclasses import replace

import polars as pl

from ucbench.inputs.series.formats.sheet import Sheet
from ucbench.inputs.series.layout.candidates import Candidate
from ucbench.inputs.series.layout.rows import Rows
from ucbench.inputs.series.layout.table import Table
from ucbench.inputs.series.messages import fix, quoted
from ucbench.inputs.series.values.conversion import WITHOUT_MONEY
from ucbench.inputs.series.values.numbers import BLANKS, UNIT_IN_CELL
from ucbench.inputs.series.values.units import (
    Kind,
    Unit,
    holds_price_word,
    is_unit,
    left_over,
    read_lone_unit,
    read_remark,
    read_unit,
    spells_unit,
)
from ucbench.model.errors import InputError

_MOST_UNITS = 100
_JOINING_WORDS = {"per", "and", "of", "co", "thermal", "th", "el"}


def stated_unit(candidate: Candidate, rows: Rows, kind: Kind, given: str | None) -> Unit:
    """What the user leaves out, such as the measure in `--unit AUD`, is still taken from the file."""
    if given is None:
        return _unit_in_file(candidate, rows, kind)
    unit = _given_unit(given)
    if given.strip() == "1" or (unit.has_measure and (unit.money or kind in WITHOUT_MONEY)):
        return unit
    own = _unit_in_file(candidate, rows, kind)
    if unit.money and own.money and unit.money.size == 1:  # NOK, said of a file in øre
        unit = replace(unit, money=unit.money._replace(size=own.money.size))
    return unit.completed_by(own)


def own_unit(candidate: Candidate, rows: Rows, given: str | None) -> str:
    """As it is written, for a series that is only shown."""
    written = re.findall(r"(?:[(\[]|\bin )([^()\[\]]{1,12})(?:[)\]]|$)|(°.|%)", candidate.label)
    texts = [given, *map("".join, written[::-1]), *(text for _, text in _units_in_rows(rows))]
    return next(filter(None, texts), "")


def _given_unit(text: str) -> Unit:
    unit = read_lone_unit(text)
    strange = [word for word in left_over(text) if word not in _JOINING_WORDS]
    words = unit.unknown_money or unit.unknown_measure or " ".join(strange)
    if words or not (unit or text.strip() == "1"):
        raise InputError(
            f"{quoted(words or text)} in the unit {quoted(text)} is not understood; write an ISO currency "
            "code and what it buys, such as USD/MWh, ct/kWh, USD/MMBtu, EUR/GJ, EUR/t or EUR/MW/h"
        )
    return unit


def _unit_in_file(candidate: Candidate, rows: Rows, kind: Kind) -> Unit:
    """From the column's name, then from its rows, then from the texts around the table."""
    sheet = candidate.table.sheet
    unit = read_unit(" ".join(candidate.header[:4]) if candidate.is_day_per_row else candidate.label)
    if candidate.is_misnamed and not unit.per:
        unit = replace(unit, measures=())  # the MW of a column that the user calls a price
    unit = _completed_by_rows(unit, sheet, _units_in_rows(rows))
    if kind not in WITHOUT_MONEY and not (unit.has_measure and unit.has_money):
        unit = unit.completed_by(_completed_by_rows(Unit(), sheet, _units_in_labels(candidate.table, rows)))
    groups = [value for _, value in candidate.keys if is_unit(value) or read_unit(value).per]
    for text in (
        *groups,
        *filter(spells_unit, (column.name for column in candidate.times.used) if candidate.times else ()),
        sheet.remarks,
        *reversed(candidate.table.title),
        sheet.name,
        *candidate.table.footer,
        candidate.cover_note,
    ):
        if unit.has_measure and (kind in WITHOUT_MONEY or (unit.money and not unit.money.shared)):
            break
        found = read_unit(text) if kind in ("om", "reserve") else read_remark(text)
        # A title may speak of other columns' units too: "Prices and volumes (MWh)".
        if kind != "factor" and (found.per or found.has_money) != (kind in WITHOUT_MONEY):
            unit = unit.completed_by(found)
    return unit


def _completed_by_rows(unit: Unit, sheet: Sheet, stated: list[tuple[int, str]]) -> Unit:
    for line, text in stated:
        found = read_lone_unit(text)
        unit = unit.completed_by(found)
        if unit.contradicts(found):
            raise InputError(
                f"{sheet.place(line)}: the unit {quoted(text)} differs from the one before it; keep the rows "
                f"of one unit with --where, or name the unit of all with {fix('unit', 'UNIT')}"
            )
    return unit


def _units_in_labels(table: Table, rows: Rows) -> list[tuple[int, str]]:
    """From a column that names each row's series, as in `Spot (ct/kWh)`. A note on some rows is none."""
    for column in table.columns:
        if any(map(_names_price_unit, column.sample)):
            labels = pl.DataFrame({"line": table.lines, "text": column.cells})
            own = labels.join(rows.texts.select("line"), on="line", how="semi", maintain_order="left")
            found = own.filter(pl.col("text").is_first_distinct()).head(_MOST_UNITS).rows()
            if all(_names_price_unit(text) for _, text in found):
                return found
    return []


def _names_price_unit(cell: str) -> bool:
    # Times and numbers are passed over first, since reading a unit is slow.
    if not re.search(r"[^\W\d]{2}", cell):
        return False
    unit = read_remark(cell)
    return unit.has_money and (unit.has_measure or holds_price_word(cell))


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
