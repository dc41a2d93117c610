"""The states of a user's schedule: read from their column, or worked out from the power."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ucbench.inputs.series.layout.table import Column, Table
from ucbench.inputs.series.messages import quoted
from ucbench.inputs.series.values.points import Points
from ucbench.model.errors import InputError
from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import Schedule, State
from ucbench.model.validator import validate

States = NDArray[np.int8]

_SPELLINGS = {
    State.OFF: "off offline aus",
    State.STARTING: "starting start startup start-up anfahren",
    State.ON: "on online running an ein",
    State.STOPPING: "stopping stop shutdown shut-down abfahren",
    State.SWITCHING: "switching switch transition",
}
_WORDS = {word: int(state) for state, words in _SPELLINGS.items() for word in words.split()}
_FLAGS = dict.fromkeys(("0", "0.0", "false"), int(State.OFF)) | dict.fromkeys(
    ("1", "1.0", "true"), int(State.ON)
)


def find_state_column(table: Table) -> Column | None:
    # A start type or a mode may have the name of a state.
    others = [column for column in table.columns if column.name not in ("start", "mode")]
    worded = [column for column in others if column.mostly(lambda cell: cell.lower() in _WORDS)]
    named = [column for column in table.columns if column.is_named(r"\b(state|status|zustand)\b")]
    named = [column for column in named if column.sample]
    found = [column for column in worded if column in named] or worded or named
    if len(found) > 1:
        raise InputError(f"both {quoted(found[0].name)} and {quoted(found[1].name)} hold states; keep one")
    return found[0] if found else None


def read_states(cells: pl.Series, problem: Problem, points: Points) -> States:
    # 0 and 1 do not say to which of them a trajectory counts.
    words = _WORDS if any(_trajectories(problem)) else _WORDS | _FLAGS
    state = cells.str.to_lowercase().replace_strict(words, default=None, return_dtype=pl.Int8)
    if state.null_count():
        at = state.is_null().arg_true()[0]
        raise InputError(
            f"{points.place(at)}: {quoted(cells[at])} is not a state; write {_names(problem)}, or leave the "
            "column out"
        )
    return state.to_numpy()


def infer_states(problem: Problem, points: Points, tolerance_mw: float, heat: Floats | None) -> States:
    """Each stretch with power is a start's trajectory, then `on`, then the stop's trajectory."""
    unit, power = problem.unit, points.values
    if len(unit.modes) > 1 and any(_trajectories(problem)) and power.any():
        raise _ambiguous(
            problem, points, int((power != 0).argmax()), "the plant may be on, or on a trajectory"
        )
    idle = np.abs(power) <= tolerance_mw
    may_run_idle = (problem.p_min_mw <= tolerance_mw) & (problem.p_max_mw > 0) & ~problem.must_run
    if any(min(values, default=np.inf) <= tolerance_mw for values in _trajectories(problem)):
        may_run_idle = problem.p_max_mw > 0
    if (open_steps := np.flatnonzero(idle & may_run_idle)).size:
        raise _ambiguous(problem, points, int(open_steps[0]), "the unit may be off, or running at 0 MW")
    running = ~idle | (problem.must_run & (problem.p_min_mw <= tolerance_mw))
    state = np.where(running, State.ON, State.OFF).astype(np.int8)
    _mark_trajectories(problem, state)
    return _with_last_stop(problem, state, points, tolerance_mw, heat)


def _trajectories(problem: Problem) -> list[tuple[float, ...]]:
    unit = problem.unit
    return [transition.power_mw for transition in (*unit.starts, *unit.stops, *unit.switches)]


def _names(problem: Problem) -> str:
    return (
        "off, starting, on, switching or stopping"
        if problem.unit.switches
        else "off, starting, on or stopping"
    )


def _ambiguous(problem: Problem, points: Points, at: int, cause: str) -> InputError:
    return InputError(
        f"{points.place(at)}: at {points.time(at)} {cause}; add a column named state, with {_names(problem)}"
    )


def _mark_trajectories(problem: Problem, state: States) -> None:
    unit, initial = problem.unit, problem.initial
    stop_steps = len(unit.stop.power_mw)
    off_since = -initial.steps if initial.state == State.OFF else 0
    if initial.state == State.STOPPING:
        off_since = stop_steps - initial.steps
        state[:off_since] = State.STOPPING
    edges = np.flatnonzero(np.diff(state == State.ON, prepend=False, append=False))
    for first, end in edges.reshape(-1, 2).tolist():
        if first == 0 and initial.state == State.ON:
            start_steps = 0
        elif first == 0 and initial.state == State.STARTING:
            start_steps = len(unit.starts[initial.start].power_mw) - initial.steps
        else:
            reached = [start for start in unit.starts if start.after_steps <= first - off_since]
            start_steps = len([unit.starts[0], *reached][-1].power_mw)
        if end < len(state):
            state[max(first, end - stop_steps) : end] = State.STOPPING
        state[first : min(first + start_steps, end)] = State.STARTING
        off_since = end


def _with_last_stop(
    problem: Problem, state: States, points: Points, tolerance_mw: float, heat: Floats | None
) -> States:
    """No `off` step shows a stop that the horizon's end cuts off, so each place for one is tried."""
    power, readings = points.values, [state]
    for first in range(max(0, len(state) - len(problem.unit.stop.power_mw)), len(state)):
        if (state[first:] == State.ON).all() and _follows_stop(problem, power, first, tolerance_mw):
            readings.append(np.where(np.arange(len(state)) < first, state, np.int8(State.STOPPING)))
    if len(readings) == 1:
        return state
    verdicts = [
        validate(problem, Schedule(reading, power, chp_mw=heat), tolerance_mw) for reading in readings
    ]
    if len({round(each.accounts.revenue_eur, 2) for each in verdicts if each.accounts}) > 1:
        raise _ambiguous(
            problem, points, int(np.argmax(readings[1] != state)), "the unit may be on, or stopping"
        )
    return readings[int(np.argmin([len(verdict.violations) for verdict in verdicts]))]


def _follows_stop(problem: Problem, power: Floats, first: int, tolerance_mw: float) -> bool:
    due = np.minimum(problem.unit.stop.power_mw[: len(power) - first], problem.p_max_mw[first:])
    return bool((np.abs(power[first:] - due) <= tolerance_mw).all())
