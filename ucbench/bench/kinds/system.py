"""Many units against a demand."""

import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ucbench.bench.kind import Load
from ucbench.inputs.system.load import is_case, load_system
from ucbench.model.errors import InputError
from ucbench.model.system.problem import System
from ucbench.solvers.registry import find_for_system
from ucbench.solvers.system.solution import SystemSolution, judge_system

if TYPE_CHECKING:
    from ucbench.inputs.series.options import ReadOptions

find, judge = find_for_system, judge_system

_WARM_UP_STEPS = 3
_MOST_TRACE_POINTS = 100


def loader(read_options: "ReadOptions", overrides: dict[str, Any] | None) -> Load:
    def load(config: Path, prices: Path | None, steps: int | None) -> System:
        if prices or read_options != type(read_options)():
            raise InputError(f"{config}: a system has no prices, so --prices and its options do not apply")
        system = load_system(config, steps, overrides=overrides)
        if not is_case(config):
            return system
        # A config is compared by its values, which a case's origin does not hold.
        hashes = {"case" if role == "config" else role: each for role, each in system.origin.hashes.items()}
        return replace(system, origin=replace(system.origin, hashes=hashes))

    return load


def name(problem: System) -> str:
    return problem.name


def warm_up(problem: System) -> System:
    return problem.head(min(problem.steps, _WARM_UP_STEPS))


def fresh(problem: System) -> System:
    return replace(problem, units=tuple(map(replace, problem.units)))


def details(solution: SystemSolution) -> dict[str, Any]:
    points = solution.trace[::-1][:: len(solution.trace) // _MOST_TRACE_POINTS + 1][::-1]
    return {"trace": [(round(float(time_s), 6), *map(_finite, values)) for time_s, *values in points]}


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None
