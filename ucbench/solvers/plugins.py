"""Users' own solvers: a plain function from a `Problem` to a schedule."""

import copy
import sys
import traceback
from collections.abc import Callable
from contextlib import redirect_stdout
from importlib import import_module, invalidate_caches
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.model.errors import InputError
from ucbench.model.problem import Problem
from ucbench.model.schedule import Schedule, State
from ucbench.model.status import Status
from ucbench.solvers.answer import Answer, Options

Function = Callable[[Problem], object]

_STATES: dict[object, int] = {key: int(state) for state in State for key in (state.name.lower(), int(state))}


def import_function(name: str, target: str) -> Function:
    """The function that `target` names as `module:function`. `name` is what the user called it."""
    module_name, _, function_name = target.rpartition(":")
    if module_name.endswith(".py") or "/" in module_name or "\\" in module_name:
        path = PureWindowsPath(module_name.removesuffix(".py"))
        dotted = path.name if path.anchor or ".." in path.parts else ".".join(path.parts)
        raise InputError(
            f"solver {name!r}: name a module, not a file, as in {dotted}:{function_name}. "
            "It is looked for in the current folder, on PYTHONPATH and among the installed packages"
        )
    try:
        with redirect_stdout(sys.stderr):
            module = _import_also_from_here(module_name)
    except (Exception, SystemExit) as error:
        raise InputError(f"solver {name!r}: cannot import {module_name!r}: {_describe(error)}") from error
    found: Any = module
    for part in function_name.split("."):
        found = getattr(found, part, None)
    if not callable(found):
        place = getattr(module, "__file__", None) or module_name
        raise InputError(f"solver {name!r}: {place} has no function {function_name!r}")
    function: Function = found
    return function


def _import_also_from_here(module_name: str) -> object:
    """The current folder comes first for this import and last from then on, so that it hides no library."""
    here = str(Path.cwd())
    invalidate_caches()
    sys.path.insert(0, here)
    try:
        return import_module(module_name)
    finally:
        sys.path.remove(here)
        if here not in sys.path:
            sys.path.append(here)


def run_function(function: Function, problem: Problem, options: Options) -> Answer:
    """It works on a copy and returns only a schedule, so it has no say in how that is judged."""
    try:
        # Standard output is for results, which a script may be reading.
        with redirect_stdout(sys.stderr):
            returned = function(copy.deepcopy(problem))
    except MemoryError:
        return Answer(Status.MEMORY_LIMIT, reason="the solver ran out of memory")
    except (Exception, SystemExit) as error:
        return Answer(Status.ERROR, reason=f"the solver raised {_describe(error)}")
    if returned is None:
        return Answer(Status.NO_SOLUTION, reason="the solver returned None")
    try:
        return Answer(Status.FEASIBLE, _as_schedule(problem, returned))
    except ValueError as error:
        return Answer(Status.ERROR, reason=f"the solver's answer is not a schedule: {error}")


def _as_schedule(problem: Problem, returned: Any) -> Schedule:
    try:
        plain = isinstance(returned, Schedule)
        state, power = (getattr(returned, key) if plain else returned[key] for key in ("state", "power_mw"))
    except Exception as error:  # each kind of table has its own error for a missing column
        kind = type(returned).__name__
        raise ValueError(f"it is a {kind}; return a Schedule, or a table with state and power_mw") from error
    try:
        return Schedule(_as_states(state), np.array(power, dtype=float), _as_offers(problem, returned))
    except TypeError as error:
        raise ValueError(
            f"state, power_mw and any offers must each hold one value a step ({error})"
        ) from error


def _as_offers(problem: Problem, returned: Any) -> NDArray[np.float64] | None:
    """A table offers what its columns `reserve_NAME_mw` say, and none of a product that has no column."""
    if isinstance(returned, Schedule):
        return None if returned.reserve_mw is None else np.array(returned.reserve_mw, dtype=float)
    if not problem.reserves:
        return None
    from ucbench.model.frame import offer_column

    offers = np.zeros((len(problem.reserves), problem.steps))
    columns = getattr(getattr(returned, "dtype", None), "names", None) or returned
    for row, reserve in zip(offers, problem.reserves, strict=True):
        if (name := offer_column(reserve)) in columns:
            amounts = np.array(returned[name], dtype=float)
            if amounts.shape != row.shape:
                raise ValueError(f"{name} has {amounts.size} values for {problem.steps} steps")
            row[:] = amounts
    return offers


def _as_states(given: Any) -> NDArray[np.int8]:
    values = np.asarray(given)
    if values.dtype.kind in "iu" and ((values >= 0) & (values < len(State))).all():
        return values.astype(np.int8)
    states = values.tolist()
    for step, state in enumerate(states):
        # True would pass for 1, which is `starting`.
        if isinstance(state, bool) or state not in _STATES:
            raise ValueError(f"step {step} has the state {state!r}, and not off, starting, on or stopping")
    return np.array([_STATES[state] for state in states], np.int8)


def _describe(error: BaseException) -> str:
    """The error with its place: the last line of the user's file on the way to it."""
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if frame.filename != __file__ and "importlib" not in frame.filename
    ]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {error}{place}"
