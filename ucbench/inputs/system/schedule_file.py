"""A system's schedule from a table with a row for each step and unit."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from ucbench.inputs.config.document.source import shorten
from ucbench.inputs.series.formats.containers import open_sheets
from ucbench.inputs.series.layout.table import find_table
from ucbench.inputs.series.limits import MAX_FILE_BYTES
from ucbench.inputs.text import naming, read_bytes
from ucbench.model.calendar import Ints
from ucbench.model.errors import InputError
from ucbench.model.frame import STATE_NAMES
from ucbench.model.series import Floats
from ucbench.model.system.problem import System, SystemSchedule

_COLUMNS = ("time", "unit", "state", "power_mw", "reserve_mw")
_Place = Callable[[int], str]


def read_system_schedule(
    path: Path, system: System, *, may_end_early: bool
) -> tuple[System, SystemSchedule, list[str]]:
    """The system as far as the schedule goes, the schedule, and notices."""
    content, notices = read_bytes(path, limit_bytes=MAX_FILE_BYTES), list[str]()
    with naming(path):
        table = find_table(open_sheets(content, None, notices)[0])
        cells = [each.cells.fill_null("").str.strip_chars() for each in table.columns]
        filled = np.flatnonzero(np.any([(each != "").to_numpy() for each in cells], axis=0))
        columns = {
            each.name.casefold().replace(" ", "_"): each.cells.gather(filled) for each in table.columns
        }

        def place(row: int) -> str:
            return f"line {table.lines[int(filled[row])]}"

        _check_columns(columns)
        steps = _steps(system, columns, place)
        if may_end_early and (count := int(steps.max()) + 1) < system.steps:
            notices.append(f"the schedule ends after {count} of {system.steps} steps; only those are checked")
            system = system.head(count)
        return system, _schedule(system, columns, steps, place), [f"{path}: {each}" for each in notices]


def schedule_from_frame(system: System, frame: Any) -> SystemSchedule:
    """From a table like `SystemSolution.frame()`: of polars, of pandas, or a dict of columns."""
    columns = {name: pl.Series([str(each) for each in frame[name]]) for name in _COLUMNS if name in frame}
    _check_columns(columns)
    place = "row {}".format
    return _schedule(system, columns, _steps(system, columns, place), place)


def _check_columns(columns: dict[str, pl.Series]) -> None:
    if missing := [name for name in _COLUMNS if name not in columns]:
        raise InputError(f"there is no column {missing[0]}; a system's schedule has {', '.join(_COLUMNS)}")
    if len({len(columns[name]) for name in _COLUMNS}) > 1 or not len(columns["time"]):
        raise InputError("the columns are empty, or differ in length")


def _looked_up(cells: pl.Series, known: dict[str, int], place: _Place, fault: str) -> Ints:
    cells = cells.fill_null("").str.strip_chars()
    found = cells.replace_strict(known, default=None, return_dtype=pl.Int64)
    if found.null_count():
        row = int(found.is_null().arg_true()[0])
        raise InputError(f'{place(row)}: "{shorten(cells[row])}" {fault}')
    return found.to_numpy()


def _steps(system: System, columns: dict[str, pl.Series], place: _Place) -> Ints:
    known: dict[str, int] = {}
    for text in columns["time"].drop_nulls().str.strip_chars().unique():
        try:
            time = datetime.fromisoformat(text)
        except ValueError:
            continue
        time = time if time.tzinfo else time.replace(tzinfo=ZoneInfo(system.timezone))
        step, rest_s = divmod(time.timestamp() - system.begin.timestamp(), system.step_minutes * 60)
        if not rest_s and 0 <= step < system.steps:
            known[text] = int(step)
    span = " to ".join(system.time_at(step).isoformat() for step in (0, system.steps - 1))
    return _looked_up(columns["time"], known, place, f"is not the time of a step; those run from {span}")


def _schedule(system: System, columns: dict[str, pl.Series], steps: Ints, place: _Place) -> SystemSchedule:
    names, count = system.names, len(system.units)
    known = {name.strip(): row for row, name in enumerate(_unescaped(pl.Series(names)))}
    rows = _looked_up(_unescaped(columns["unit"]), known, place, "is no unit or renewable of the system")
    cells = rows * system.steps + steps
    _check_complete(system, cells, place)

    def arranged(values: Any) -> Any:
        table = np.empty(len(cells), values.dtype)
        table[cells] = values
        return table.reshape(len(names), system.steps)

    states = columns["state"].str.to_lowercase().scatter(np.flatnonzero(rows >= count), "on")
    numbers = {name: number for number, name in enumerate(STATE_NAMES)}
    state = arranged(_looked_up(states, numbers, place, "is not off, starting, on or stopping"))
    power, reserve = (arranged(_megawatts(columns[name], name, place)) for name in _COLUMNS[3:])
    if reserve[count:].any():
        name = names[count + int(reserve[count:].any(axis=1).argmax())]
        raise InputError(f'the renewable "{name}" has a reserve_mw, and only units can hold one')
    return SystemSchedule(state[:count].astype(np.int8), power[:count], reserve[:count], power[count:])


def _unescaped(names: pl.Series) -> pl.Series:
    """A file has an apostrophe before what a spreadsheet would run as a formula."""
    return names.str.replace_all(r"""(^|;)'([\s"]*[=+\-@])""", "${1}${2}")


def _check_complete(system: System, cells: Ints, place: _Place) -> None:
    counts = np.bincount(cells, minlength=len(system.names) * system.steps)
    if (counts != 1).any():
        cell = int((counts > 1).argmax() if counts.max() > 1 else counts.argmin())
        row, step = divmod(cell, system.steps)
        what = f'row for "{system.names[row]}" at {system.show(step)}'
        if counts[cell]:
            raise InputError(f"{place(int(np.flatnonzero(cells == cell)[1]))}: this is a second {what}")
        raise InputError(f"there is no {what}")


def _megawatts(cells: pl.Series, name: str, place: _Place) -> Floats:
    # A comma that parts thousands would leave the demand unmet, so it cannot pass unnoticed.
    values = cells.str.strip_chars().str.replace(",", ".").cast(pl.Float64, strict=False).fill_nan(None)
    if values.null_count():
        row = int(values.is_null().arg_true()[0])
        raise InputError(
            f'{place(row)}: "{shorten(cells[row] or "")}" in {name} is not a number; write 0 for none'
        )
    return values.to_numpy()
