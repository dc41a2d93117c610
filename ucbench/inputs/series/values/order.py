"""Rows in the order of their times. Two values for one time are refused, with what tells their rows apart."""

from datetime import tzinfo

import numpy as np

from ucbench.inputs.series.formats.sheet import Flags, Integers
from ucbench.inputs.series.layout.candidates import Candidate
from ucbench.inputs.series.layout.doubts import commonest_first
from ucbench.inputs.series.layout.names import with_examples
from ucbench.inputs.series.layout.rows import Rows
from ucbench.inputs.series.layout.times.date_columns import holds_dates
from ucbench.inputs.series.messages import counted, fix, fix_where, listed, quoted
from ucbench.inputs.series.time.zones import foreign_clock_change, shown
from ucbench.inputs.series.values.numbers import looks_like_number
from ucbench.inputs.series.values.units import holds_prices
from ucbench.model.errors import InputError
from ucbench.model.problem import Floats


def in_order(
    seconds: Integers,
    values: Floats,
    exists: Flags,
    rows: Rows,
    parts: list[Candidate],
    zone: tzinfo,
    notices: list[str],
) -> Integers:
    """The rows' indices by time, without repeats."""
    order = np.flatnonzero(exists)
    moves = np.diff(seconds[order])
    if (moves > 0).all():
        return order
    # Among rows of one time, those with a value come first.
    order = order[np.lexsort((np.isnan(values[order]), seconds[order]))]
    is_repeat = np.append(False, np.diff(seconds[order]) == 0)
    repeats = np.flatnonzero(is_repeat & ~np.isnan(values[order]))
    conflicts = repeats[values[order[repeats]] != values[order[repeats - 1]]]
    if conflicts.size:
        first, second = (int(row) for row in order[conflicts[0] - 1 : conflicts[0] + 1])
        raise InputError(
            f"{rows.place(second)}: a duplicate of {shown(seconds[second], zone)} with another value: "
            f"{rows.texts['value'][second]} here, and {rows.texts['value'][first]} in {rows.place(first)}"
            + (_advice(rows, parts, first, second) or foreign_clock_change(int(seconds[second]), zone))
        )
    if repeats.size:
        notices.append(f"left out {counted(repeats.size, 'duplicate row')} with the same time and value")
    elif (moves < 0).any():
        notices.append("the rows are not oldest first, and were sorted by time")
    return np.asarray(order[~is_repeat])


def _advice(rows: Rows, parts: list[Candidate], first: int, second: int) -> str:
    part, other = (parts[rows.sheet_index(row)] for row in (first, second))
    if part is not other:
        names = [each.prefix + each.own_name for each in parts]
        return f"; parts that overlap must agree, or pick one with {fix('column', 'NAME')}:{listed(names)}"
    table, times = part.table, part.times
    assert times is not None
    at, again = (table.lines.search_sorted(rows.texts["line"][row]) for row in (first, second))
    others = [each for each in times.labels + table.columns if each.position != part.position]
    differing = [each for each in others if each not in times.used and each.cells[at] != each.cells[again]]
    texts = [each for each in differing if not each.mostly(looks_like_number)]
    numbers = [each for each in differing if each.mostly(str.isdigit) and holds_prices(each.name) is None]
    advice = ""
    for column in (texts + numbers)[:1]:
        values = commonest_first(column.cells.filter(column.cells != ""))
        advice = (
            f". The rows differ in {quoted(column.label)}: pick those of one series, as with "
            f"{fix_where(column.label, values[0])}, from:{listed(values)}\n"
        )
    is_wide = sum(bool(each.sample) for each in table.columns) > 2
    if is_wide and (times.dates_only or (times.numbered and not texts)):
        advice = (advice or ". ") + (
            f"If a column has the period of the day, name it with {fix('period_column', 'NAME')}, and if "
            "two have the hour and its parts, name both, as in HOUR,MINUTE:" + with_examples(table)
        )
    if not advice and sum(map(holds_dates, table.columns)) > 1:
        advice = f". If another column has the times, name it with {fix('time_column', 'NAME')}:"
        advice += with_examples(table)
    return advice.rstrip()
