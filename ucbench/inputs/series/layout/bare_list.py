"""A list of prices without times, whose start and step the user gives."""

from datetime import datetime, tzinfo

import polars as pl

from ucbench.inputs.series.layout.data_rows import COMMENT
from ucbench.inputs.series.layout.rows import Rows
from ucbench.inputs.series.layout.table import Table
from ucbench.inputs.series.messages import fix, quoted
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.time.dates import FIRST_YEAR, LAST_YEAR
from ucbench.inputs.series.time.zones import DAY, MINUTE
from ucbench.model.errors import InputError


def check_times_given(table: Table, options: ReadOptions) -> None:
    if options.start is None or options.step_minutes is None:
        place, first = table.sheet.place(table.lines[0]), table.sheet.first_cell(table.lines[0])
        raise InputError(
            f"no times were found ({place} begins with {quoted(first)}); for a bare list of prices, "
            f"give {fix('start', '2024-01-01T00:00')} and {fix('step_minutes', '60')}"
        )


def list_rows(rows: Rows) -> Rows:
    """In a bare list an empty line counts as a step, or all later prices would move."""
    value = pl.col("value")
    is_before_end = (value != "").cum_sum(reverse=True) > 0
    return Rows(rows.texts.filter(~value.str.contains(COMMENT)).filter(is_before_end), rows.sheet)


def list_times(options: ReadOptions, zone: tzinfo) -> tuple[int, int]:
    try:
        start = datetime.fromisoformat(str(options.start))
    except ValueError:
        start = datetime.min
    if not FIRST_YEAR <= start.year <= LAST_YEAR:
        raise InputError(f"the start {quoted(str(options.start))} is not a time such as 2024-01-01T00:00")
    if start.tzinfo is None:
        start = start.replace(tzinfo=zone)
        if start.timestamp() != start.replace(fold=1).timestamp():
            raise InputError(
                f"the clock changes at the start {options.start}; add its offset, such as +01:00"
            )
    step = (options.step_minutes or 0) * MINUTE
    if not 1 <= step <= DAY or abs(step - round(step)) > 1e-6:
        raise InputError(
            f"the step must be whole seconds, and a day at most; it is {options.step_minutes} minutes"
        )
    return int(start.timestamp()), round(step)
