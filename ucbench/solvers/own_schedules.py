"""Makes a schedule of what a user's solver returns: one of our classes, or any table."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import NO_MODE, STATE_NAMES, Schedule
from ucbench.model.system.problem import System, SystemSchedule


def as_schedule(problem: Problem | System, returned: Any) -> Schedule | SystemSchedule:
    """Raises a `ValueError` that says what is wrong with its form. Its content is the validator's matter."""
    try:
        return _of_plant(problem, returned) if isinstance(problem, Problem) else _of_system(problem, returned)
    except TypeError as error:
        raise ValueError(
            f"state, power_mw and any offers must each hold one value a step ({error})"
        ) from None


def _of_plant(problem: Problem, returned: Any) -> Schedule:
    if isinstance(returned, Schedule):
        given = vars(returned)
    else:
        given = {name: _column(returned, name) for name in ("state", "power_mw", "mode", "chp_mw")}
        if not _has(returned, "state") or not _has(returned, "power_mw"):
            kind = type(returned).__name__
            raise ValueError(f"it is a {kind}; return a Schedule, or a table with state and power_mw")
        given["reserve_mw"] = _offers(problem, returned)
    # A table may have columns of these names for ends of its own.
    mode = given["mode"] if problem.unit.modes else None
    chp_mw = given["chp_mw"] if problem.chp else None
    return Schedule(
        _states(given["state"]),
        _floats(given["power_mw"]),
        None if given["reserve_mw"] is None else _floats(given["reserve_mw"]),
        None if mode is None else _modes(problem, mode),
        None if chp_mw is None else _floats(chp_mw),
    )


def _of_system(system: System, returned: Any) -> SystemSchedule:
    if isinstance(returned, SystemSchedule):
        powers = map(_floats, (returned.power_mw, returned.reserve_mw, returned.renewable_mw))
        return SystemSchedule(np.array([_states(row) for row in returned.state]), *powers)
    if not all(_has(returned, name) for name in ("unit", "power_mw")):
        kind = type(returned).__name__
        raise ValueError(f"it is a {kind}; return a SystemSchedule, or a table like a solution's frame()")
    from ucbench.inputs.system.schedule_file import schedule_from_frame

    return schedule_from_frame(system, returned)


def _has(table: Any, name: str) -> bool:
    try:
        table[name]
    except Exception:  # each kind of table has its own error for a missing column
        return False
    return True


def _column(table: Any, name: str) -> Any:
    return table[name] if _has(table, name) else None


def _floats(given: Any) -> Floats:
    return np.array(given, dtype=float)


def _offers(problem: Problem, table: Any) -> Floats | None:
    """A table offers what its columns `reserve_NAME_mw` say, and none of a product that has no column."""
    if not problem.reserves:
        return None
    from ucbench.model.frame import offer_column

    offers = np.zeros((len(problem.reserves), problem.steps))
    for row, reserve in zip(offers, problem.reserves, strict=True):
        if _has(table, name := offer_column(reserve)):
            amounts = _floats(table[name])
            if amounts.shape != row.shape:
                raise ValueError(f"{name} has {amounts.size} values for {problem.steps} steps")
            row[:] = amounts
    return offers


def _states(given: Any) -> NDArray[np.int8]:
    return _coded("state", given, {name: number for number, name in enumerate(STATE_NAMES)})


def _modes(problem: Problem, given: Any) -> NDArray[np.int8]:
    # pandas has NaN for a missing name.
    named = ["" if each is None or each != each else each for each in given]
    codes = {mode.name: number for number, mode in enumerate(problem.unit.modes)}
    return _coded("mode", np.array(named, dtype=object), codes | {"": NO_MODE})


def _coded(column: str, given: Any, codes: dict[str, int]) -> NDArray[np.int8]:
    """Each value is a name or its number."""
    values, least, most = np.asarray(given), min(codes.values()), max(codes.values())
    if values.dtype.kind in "iu" and ((values >= least) & (values <= most)).all():
        return values.astype(np.int8)
    known: dict[object, int] = {key: code for name, code in codes.items() for key in (name, code)}
    listed = values.tolist()
    for step, value in enumerate(listed):
        # True would pass for 1, which is `starting`.
        if isinstance(value, bool) or value not in known:
            names = ", ".join(filter(None, codes))
            raise ValueError(f"step {step} has the {column} {value!r}, which is none of {names}")
    return np.array([known[value] for value in listed], np.int8)
