"""Tables as a CSV file, or as a workbook that opens in Excel ready to read.

A column's name gives its unit and its format, as `margin_eur` does. Text is never taken for a formula.
"""

import io
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from ucbench.files import write_file
from ucbench.model.calendar import Clock, local_seconds
from ucbench.model.errors import InputError
from ucbench.model.frame import step_time_texts
from ucbench.report.rendering import escape

_MOST_ROWS = 1_048_574  # Excel's, less the heading and the total
_SHORT = 30  # rows, below which a remark is still in sight
_SYNTHETIC = "These figures rest on synthetic data, not market data."
_MOST_CHARACTERS = 32_767
# The end of a name, its unit with ¤ for the currency, and its decimals. The first that fits holds.
_UNITS = (
    ("_eur_per_mwh", "¤/MWh", 2),
    ("_eur_per_mw_h", "¤/MW/h", 2),
    ("_eur", "¤", 2),
    ("_mwh", "MWh", 1),
    ("_mw", "MW", 1),
    ("_t", "t", 1),
    ("_h", "h", 2),
)
_SPELLING = {"co2": "CO2", "om": "O&M", "chp": "district heat", "switch": "transition", "p": "power"}


@dataclass(frozen=True)
class Sheet:
    title: str
    frame: pl.DataFrame
    total: bool = False  # whether a last row sums the numbers
    keeps_names: bool = False  # whether the headings are the columns' names, for a file that is read again
    clock: Clock | None = None  # of the steps that its column `time` names
    synthetic: bool = False  # whether it says that its figures rest on synthetic data


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


def check_table_name(path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"{path}: the name must end in .csv or .xlsx")


def write_tables(path: Path, sheets: Sequence[Sheet], currency: str) -> None:
    """A workbook gets all the sheets. A CSV file gets the first, without its total."""
    if not is_workbook(path):
        write_file(path, csv_text(_on_the_clock(sheets[0], step_time_texts)))
        return
    for sheet in sheets:
        if sheet.frame.height > _MOST_ROWS:
            raise InputError(
                f"{path}: {sheet.frame.height:,} rows are more than the {_MOST_ROWS:,} that fit a sheet; "
                "let the name end in .csv"
            )
    write_file(path, _workbook(sheets, currency))


def _on_the_clock(sheet: Sheet, times_of: Callable[[Clock], pl.Series]) -> pl.DataFrame:
    """A file shows the problem's own local times, whatever polars' table of zones says."""
    if not (clock := sheet.clock):
        return sheet.frame
    steps = (sheet.frame["time"].dt.epoch("us") / 1e6 - clock.begin_s) / clock.step_s
    return sheet.frame.with_columns(time=times_of(clock).gather(steps.round().cast(pl.Int64)))


def _without_zone(clock: Clock) -> pl.Series:
    return pl.Series(local_seconds(clock) * 1000).cast(pl.Datetime("ms"))


def csv_text(frame: pl.DataFrame) -> str:
    texts = [name for name, kind in frame.schema.items() if kind == pl.String and name != "time"]
    frame = frame.with_columns(
        # Nine decimals hide round-off, such as 224.99999999997, and are inside the validator's tolerance.
        pl.col(pl.Float64).round(9),
        *(_escaped(frame[name]) for name in texts),
    ).rename(escape.spreadsheet)
    return frame.write_csv(datetime_format="%Y-%m-%dT%H:%M:%S%:z", float_scientific=False)


def _escaped(texts: pl.Series) -> pl.Series:
    return texts.replace({each: escape.spreadsheet(each) for each in texts.unique().drop_nulls()})


def _workbook(sheets: Sequence[Sheet], currency: str) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for sheet in sheets:
            _add_sheet(book, sheet, currency)
    return content.getvalue()


def _add_sheet(book: Any, sheet: Sheet, currency: str) -> None:
    from xlsxwriter.utility import xl_range

    page, rows = book.add_worksheet(sheet.title), sheet.frame.height
    head = {"bold": True, "bottom": 1, "bg_color": "#E8EEF4", "text_wrap": True, "valign": "top"}
    for place, column in enumerate(_on_the_clock(sheet, _without_zone)):
        heading, number_format = _describe(column, currency)
        heading = column.name if sheet.keeps_names else heading
        is_number = column.dtype.is_numeric()
        side = {"align": "right"} if is_number else {"align": "left", "indent": int(place > 0)}
        page.write_string(0, place, heading, book.add_format(head | side))
        look = {"num_format": number_format} | side
        _write_cells(page, place, column, book.add_format(look))
        page.set_column(place, place, _width(column, heading))
        if sheet.total:
            total = book.add_format(look | {"bold": True, "top": 1})
            if is_number:  # with its result, for a reader that does not calculate
                cells = xl_range(1, place, rows, place)
                page.write_formula(rows + 1, place, f"=SUM({cells})", total, column.sum())
            else:
                page.write_string(rows + 1, place, "" if place else "Total", total)
    if not sheet.keeps_names:
        page.set_row(0, 32)
    if sheet.synthetic:  # in no cell, where a program would take it for data
        page.insert_textbox(
            rows + 3 if rows < _SHORT else 1,
            0 if rows < _SHORT else sheet.frame.width,
            _SYNTHETIC,
            {"width": 360, "height": 28},
        )
        page.set_header(_SYNTHETIC)
    page.freeze_panes(1, 1)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.repeat_rows(0)


def _write_cells(page: Any, place: int, column: pl.Series, look: Any) -> None:
    if column.dtype.is_temporal():
        # A sheet knows no time zones, so it shows the local clock.
        write = page.write_datetime
        column = column.dt.replace_time_zone(None) if column.dtype == pl.Datetime else column
    elif column.dtype.is_numeric():
        write, column = (
            page.write_number,
            column.cast(pl.Float64).round(9).replace([math.inf, -math.inf], None),
        )
        column = column.fill_nan(None)
    elif column.dtype == pl.Object:  # numbers and texts

        def write(row: int, place: int, value: str | float, look: Any) -> None:
            (page.write_string if isinstance(value, str) else page.write_number)(row, place, value, look)

    else:
        write, column = page.write_string, column.cast(pl.String).str.slice(0, _MOST_CHARACTERS)
    for row, value in enumerate(column.to_list(), 1):
        if value is not None and value != "":
            write(row, place, value, look)


def _describe(column: pl.Series, currency: str) -> tuple[str, str]:
    """A column's heading for people, and its number format."""
    name, unit, decimals = column.name, "", 0 if column.dtype.is_integer() else 2
    for ending, shown, places in _UNITS:
        if name.endswith(ending):
            name, unit, decimals = name.removesuffix(ending), f" ({shown.replace('¤', currency)})", places
            break
    words = " ".join(_SPELLING.get(word, word) for word in name.split("_"))
    heading = words[:1].upper() + words[1:] + unit
    if column.dtype.is_temporal():
        return heading, "yyyy-mm-dd" + " hh:mm" * (column.dtype == pl.Datetime)
    return heading, (
        "#,##0" + f".{'0' * decimals}" * bool(decimals) if column.dtype.is_numeric() else "General"
    )


def _width(column: pl.Series, heading: str) -> int:
    """Wide enough for the total too, which a narrow cell would show as ####."""
    if column.dtype.is_numeric():
        cells = len(f"{column.cast(pl.Float64).abs().fill_nan(None).sum():,.2f}") + 1
    else:
        cells = 16 if column.dtype.is_temporal() else max(map(len, map(str, column.drop_nulls())), default=0)
    return min(max(cells, *map(len, heading.split(" ")), len(heading) // 2 + 2), 110) + 2
