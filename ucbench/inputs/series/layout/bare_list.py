"""A list of prices without times, whose start and step the user gives."""

from datetime import datetime, tzinfo

from ucbench.inputs.series.layout.names import with_examples
from ucbench.inputs.series.layout.table import Table
from ucbench.inputs.series.messages import fix, quoted
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.time.dates import FIRST_YEAR, LAST_YEAR
from ucbench.inputs.series.time.periods import whole_step
from ucbench.model.errors import InputError


def check_times_given(table: Table, options: ReadOptions) -> None:
    if options.start is None or options.step_minutes is None:
        place, first = table.sheet.place(table.lines[0]), table.sheet.first_cell(table.lines[0])
        advice = ""
        if sum(bool(column.sample) for column in table.columns) > 1:
            advice = (
                f". If the date is in one of these columns, name it with {fix('time_column', 'NAME')}, "
                f"and if it is split over several, name them all, as in YEAR,MONTH,DAY:{with_examples(table)}"
            )
        raise InputError(
            f"no times were found ({place} begins with {quoted(first)}); for a bare list of prices, "
            f"give {fix('start', '2024-01-01T00:00')} and {fix('step_minutes', '60')}{advice}"
        )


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
    return int(start.timestamp()), whole_step(options.step_minutes)
