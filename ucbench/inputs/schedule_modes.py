"""The modes of a user's schedule: read from their column, or worked out from the load."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ucbench.inputs.series.messages import quoted
from ucbench.inputs.series.values.points import Points
from ucbench.model.errors import InputError
from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import NO_MODE, State

Indices = NDArray[np.int8]


def read_modes(cells: pl.Series, problem: Problem, state: Indices, points: Points) -> Indices:
    """What a cell says while the plant is off does not count."""
    names = [mode.name for mode in problem.unit.modes]
    cells = cells.fill_null("")
    known = {cell: _index(cell, names) for cell in cells.unique()}
    mode = np.where(state == State.OFF, NO_MODE, cells.replace_strict(known, return_dtype=pl.Int8).to_numpy())
    if (unknown := np.flatnonzero((mode == NO_MODE) & (state != State.OFF))).size:
        at = int(unknown[0])
        cause = f"{quoted(cells[at])} is not a mode" if cells[at] else f"no mode at {points.time(at)}"
        raise InputError(f"{points.place(at)}: {cause}; write one of {', '.join(map(quoted, names))}")
    return mode.astype(np.int8)


def _index(cell: str, names: list[str]) -> int:
    """A spreadsheet may have changed a name's case, marked it as text, or made a number of it."""
    if cell in names:
        return names.index(cell)
    spellings = {cell.strip().casefold(), cell.removeprefix("'").casefold(), cell.removesuffix(".0")}
    fitting = [index for index, name in enumerate(names) if name.strip().casefold() in spellings]
    return fitting[0] if len(fitting) == 1 else NO_MODE


def infer_modes(
    problem: Problem, state: Indices, load: Floats, points: Points, tolerance_mw: float
) -> Indices:
    """An `on` step is in the mode whose band is nearest, and a trajectory in that of its `on` step."""
    unit, on = problem.unit, state == State.ON
    misses = np.array([np.maximum(each.p_min_mw - load, load - each.p_max_mw) for each in unit.modes])
    is_open = on & ((misses <= tolerance_mw).sum(axis=0) > 1)
    steps, nearest = np.arange(len(state)), np.append(misses.argmin(axis=0), NO_MODE)
    before = np.maximum.accumulate(np.where(on, steps, -1))
    after = np.minimum.accumulate(np.where(on, steps, len(state))[::-1])[::-1]
    left = np.where(before < 0, problem.initial.mode, nearest[before])
    mode = np.where(state == State.STOPPING, left, nearest[after])
    # The horizon may end within a trajectory, whose mode is then known only if there is no choice.
    for at in np.flatnonzero((mode == NO_MODE) & (state != State.OFF)).tolist():
        choices = {each.mode for each in unit.starts}
        if state[at] == State.SWITCHING:
            choices = {each.to_mode for each in unit.switches if each.power_mw and each.from_mode == left[at]}
        is_open[at], mode[at] = len(choices) > 1, min(choices, default=0)
    if is_open.any():
        at = int(is_open.argmax())
        raise InputError(
            f"{points.place(at)}: at {points.time(at)} the plant may be in more than one mode; add a column "
            "named mode"
        )
    return np.where(state == State.OFF, NO_MODE, mode).astype(np.int8)
