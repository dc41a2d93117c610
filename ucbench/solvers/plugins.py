"""Users' own solvers: a plain function from a problem to a schedule, and perhaps a bound."""

import copy
import inspect
import math
import sys
import traceback
from collections.abc import Callable, Mapping
from contextlib import redirect_stdout, suppress
from dataclasses import KW_ONLY, dataclass, field, replace
from importlib import import_module, invalidate_caches
from numbers import Real
from pathlib import Path, PureWindowsPath
from typing import Any, TypeVar

from ucbench.model.errors import InputError
from ucbench.model.problem import Problem
from ucbench.model.status import Status
from ucbench.model.system.problem import System
from ucbench.solvers import answer
from ucbench.solvers.own_schedules import as_schedule
from ucbench.solvers.solution import Solution
from ucbench.solvers.system.solution import SystemAnswer, SystemSolution

Function = Callable[..., object]

OWN_CLAIM = "the solver's own claim"
_ROUND_OFF_EUR = 0.005
_ROUND_OFF_SHARE = 1e-7  # a MILP solver may write its bound to eight digits
_Solution = TypeVar("_Solution", Solution, SystemSolution)


@dataclass(frozen=True, eq=False)
class Answer:
    """What your own solver returns where it has more to tell than a schedule.

    Args:
        schedule: In any form that a solver may return it, or None.
        bound_eur: What no schedule can beat: the most revenue of a plant, or the least cost of a system.
        counters: Counts of the work done, by name. A run records them, and the gate watches them.

    >>> import ucbench
    >>> ucbench.Answer({"state": ["off"], "power_mw": [0]}, bound_eur=120.0).bound_eur
    120.0
    """

    schedule: Any
    bound_eur: float | None = None
    _: KW_ONLY
    counters: Mapping[str, int] = field(default_factory=dict)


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


def run_function(
    function: Function, problem: Problem | System, options: answer.Options, *, is_copy: bool = False
) -> Any:
    """It works on a copy, so it has no say in how its schedule is judged. `settled` weighs its bound."""
    make = answer.Answer if isinstance(problem, Problem) else SystemAnswer
    given = problem if is_copy else copy.deepcopy(problem)
    try:
        # Standard output is for results, which a script may be reading.
        with redirect_stdout(sys.stderr):
            returned = _call(function, given, options)
    except MemoryError:
        return make(Status.MEMORY_LIMIT, reason="the solver ran out of memory")
    except (Exception, SystemExit) as error:
        return make(Status.ERROR, reason=f"the solver raised {_describe(error)}")
    try:
        return make(**_facts(given, returned))
    except (ValueError, InputError) as error:
        return make(Status.ERROR, reason=f"the solver's answer is not a schedule: {error}")


def _call(function: Function, problem: Problem | System, options: answer.Options) -> object:
    """A second parameter with a default is the function's own setting, unless it is named `options`."""
    others: list[inspect.Parameter] = []
    with suppress(ValueError, TypeError):  # a compiled function may have no signature
        others = list(inspect.signature(function).parameters.values())[1:]
    for number, each in enumerate(others):
        is_needed = number == 0 and each.default is each.empty
        if (is_needed or each.name == "options") and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            by_place = each.kind is each.POSITIONAL_ONLY
            return function(problem, options) if by_place else function(problem, **{each.name: options})
    return function(problem)


def _facts(problem: Problem | System, returned: Any) -> dict[str, Any]:
    """The fields of the answer that the validator is given."""
    facts: dict[str, Any] = {}
    if isinstance(returned, Solution | SystemSolution):
        facts = _passed_on(problem, returned)
        returned = returned.schedule
    elif isinstance(returned, Answer):
        facts = {"bound_eur": _bound(returned.bound_eur), "counters": _counters(returned.counters)}
        returned = returned.schedule
    if returned is None:
        return {"status": Status.NO_SOLUTION, "reason": "the solver returned None"} | facts
    return {"status": Status.FEASIBLE, "schedule": as_schedule(problem, returned)} | facts


def _passed_on(problem: Problem | System, solution: Solution | SystemSolution) -> dict[str, Any]:
    """What was proven of a changed problem, as of one at forecast prices, says nothing of this one."""
    facts: dict[str, Any] = {"counters": _counters(solution.counters), "phases_s": solution.phases_s}
    is_same = problem is (solution.problem if isinstance(solution, Solution) else solution.system)
    if is_same:
        facts["bound_eur"] = _bound(solution.bound_eur)
        if isinstance(solution, SystemSolution):
            facts |= {"prices": solution.prices, "trace": solution.trace}
    is_unproven = solution.status not in (Status.OPTIMAL, Status.WITHIN_GAP, Status.INFEASIBLE)
    if is_unproven or (is_same and solution.status == Status.INFEASIBLE):
        facts |= {"status": Status(solution.status), "reason": solution.reason}
    return facts


def _bound(given: object) -> float | None:
    if given is None:
        return None
    if not isinstance(given, Real) or math.isnan(given):
        raise ValueError(f"bound_eur is {given!r}, and must be a number or None")
    return float(given) if math.isfinite(given) else None


def _counters(given: Any) -> dict[str, int]:
    try:
        return {str(name): int(count) for name, count in given.items()}
    except (AttributeError, TypeError, ValueError, OverflowError):
        raise ValueError("counters must be a dict of whole numbers") from None


def settled(solution: _Solution, gap: float) -> _Solution:
    """A user's solver's judged solution, with the status that its bound claims for it."""
    own = solution.revenue_eur if isinstance(solution, Solution) else solution.cost_eur
    if own is None or (bound := solution.bound_eur) is None:
        return solution
    room = bound - own if isinstance(solution, Solution) else own - bound
    if room < -_ROUND_OFF_EUR - _ROUND_OFF_SHARE * abs(own):
        reason = f"the bound is given as {bound:.2f}, and its own schedule beats that with {own:.2f}"
        return replace(
            solution, status=Status.ERROR, reason=reason, schedule=None, accounts=None, bound_eur=None
        )
    if room <= _ROUND_OFF_EUR:
        return replace(solution, status=Status.OPTIMAL, reason=OWN_CLAIM, bound_eur=own)
    if room <= gap * max(abs(own), 1.0):
        return replace(solution, status=Status.WITHIN_GAP, reason=OWN_CLAIM)
    return solution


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
