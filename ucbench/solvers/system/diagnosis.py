"""Says why a system has no schedule: the first step that fails, the cause, and the penalty that allows it.

The horizon's end is free, so the steps up to any step of a schedule are a schedule too. The first step that
fails is therefore found by bisection, and its cause by allowing one kind of miss at a time.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ucbench.model.series import Floats
from ucbench.model.status import Status
from ucbench.model.system.problem import Penalties, System, SystemSchedule
from ucbench.solvers.answer import Options
from ucbench.solvers.progress import listening
from ucbench.solvers.registry import DEFAULT_SOLVER, SystemSolver, find

_MOST_SECONDS = 30.0
_ANY_SCHEDULE = 1e9  # as a gap
_DEAR = 1e6  # a penalty beside which the units' costs hardly count
_NOISE_MW = 1e-6
_SHORTAGE, _SURPLUS, _RESERVE = "shortage_eur_per_mwh", "surplus_eur_per_mwh", "reserve_eur_per_mw_h"


class Failure(NamedTuple):
    step: int
    cause: str
    miss: str  # by how much
    penalties: tuple[str, ...]

    def describe(self, system: System) -> str:
        advice = f"; to allow that, give {' and '.join(self.penalties)} under [penalties]"
        return f"{system.show(self.step)}: {self.cause}: {self.miss}{advice * bool(self.penalties)}"


class _Undecided(Exception):
    """The solver found neither a schedule nor a proof in the time that is left."""


def failure_by_limits(system: System) -> Failure | None:
    """The first step that fails on its own limits, whatever the steps around it do."""
    low, high = (each.sum(axis=0) for each in system.renewable_band())
    most = sum(each.p_max_mw for each in system.units)
    least = sum((each.p_min_mw * each.must_run for each in system.units), np.zeros(system.steps))
    demand, allowed = system.demand_mw, system.penalties
    load = least if allowed.shortage_eur_per_mwh is not None else np.maximum(least, demand - high)
    tests: list[tuple[str, str, Floats, Floats, str]] = [
        (_SHORTAGE, "too little capacity", demand, most + high, "the demand is {} above the {} available"),
        (
            _SURPLUS,
            "too much minimum load",
            least + low,
            demand,
            "what must run is {} above the demand of {}",
        ),
        (
            _RESERVE,
            "too little reserve",
            system.reserve_mw,
            most - load,
            "the need is {} above the {} to spare",
        ),
    ]
    failures = []
    for penalty, cause, due, limit, words in tests:
        broken = due > limit + _NOISE_MW * (len(system.names) + np.abs(demand))
        if getattr(allowed, penalty) is None and broken.any():
            step = int(broken.argmax())
            amounts = _megawatts(due[step] - limit[step]), _megawatts(limit[step])
            failures.append(Failure(step, cause, words.format(*amounts), (penalty,)))
    return min(failures, key=lambda each: each.step, default=None)


def why_infeasible(system: System, solver: SystemSolver, time_limit: float | None) -> str:
    """For a system that is known to have no schedule."""
    for unit in system.units:
        answer = find(DEFAULT_SOLVER)(unit, Options())
        if answer.status == Status.INFEASIBLE:
            return f'the unit "{unit.unit.name}" has no schedule of its own: {answer.reason}'
    known = failure_by_limits(system)
    try:
        with listening(None):
            return _first_failure(system, known, _within(solver, time_limit)).describe(system)
    except _Undecided:
        if known:
            return f"{known.describe(system)}. An earlier step may fail too"
        return "no schedule exists, and the step was not found in time; [penalties] will show where it fails"


_Solve = Callable[[System, float], SystemSchedule | None]


def _within(solver: SystemSolver, time_limit: float | None) -> _Solve:
    """Gives a schedule to a gap, or None where none exists. All calls share the time."""
    deadline = time.monotonic() + min(time_limit or _MOST_SECONDS, _MOST_SECONDS)

    def solve(system: System, gap: float) -> SystemSchedule | None:
        if failure_by_limits(system):
            return None
        if (left := deadline - time.monotonic()) <= 0:
            raise _Undecided
        answer = solver(system, Options(gap=gap, time_limit=left))
        if answer.schedule is None and answer.status != Status.INFEASIBLE:
            raise _Undecided
        return answer.schedule

    return solve


def _first_failure(system: System, known: Failure | None, solve: _Solve) -> Failure:
    passes, fails = 0, known.step + 1 if known else system.steps  # numbers of steps
    trial = fails - 1 if known else fails // 2
    while fails - passes > 1:
        if solve(system.head(trial), _ANY_SCHEDULE):
            passes = trial
        else:
            fails = trial
        trial = (passes + fails) // 2
    return known if known and known.step == passes else _cause(system.head(fails), solve)


def _cause(system: System, solve: _Solve) -> Failure:
    """For a system whose last step is the first that fails."""
    forbidden = [name for name in (_RESERVE, _SHORTAGE, _SURPLUS) if getattr(system.penalties, name) is None]
    for names in [*((name,) for name in forbidden), tuple(forbidden)]:
        penalties: Penalties = replace(system.penalties, **dict.fromkeys(names, _DEAR))
        if schedule := solve(replace(system, penalties=penalties), 0.01):
            break
    else:
        raise _Undecided
    surplus = schedule.power_mw.sum(axis=0) + schedule.renewable_mw.sum(axis=0) - system.demand_mw
    misses = {
        _SHORTAGE: (-surplus, "too little capacity", "of the demand is not met"),
        _SURPLUS: (surplus, "too much minimum load", "more than the demand is made"),
        _RESERVE: (
            system.reserve_mw - schedule.reserve_mw.sum(axis=0),
            "too little reserve",
            "of it is missing",
        ),
    }
    needed = tuple(name for name in names if misses[name][0].max() > _NOISE_MW) or names
    amounts, cause, words = misses[needed[0]]
    if needed != (_RESERVE,):
        free = replace(system, units=tuple(each.without_ramps() for each in system.units))
        cause = (
            "ramps" if solve(free, _ANY_SCHEDULE) else f"{cause}, given the units' minimum times and history"
        )
    step = int(amounts.argmax())
    where = f" at step {step}" * (step != system.steps - 1)
    return Failure(
        system.steps - 1, cause, f"at best about {_megawatts(amounts[step])} {words}{where}", needed
    )


def _megawatts(amount: float) -> str:
    return f"{amount:,.6g} MW"
