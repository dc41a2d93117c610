"""Small problems that between them call every kernel, so that all machine code is in the cache."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import ucbench
from ucbench.inputs.examples import EXAMPLES, example_folder
from ucbench.model.errors import InputError
from ucbench.solvers.registry import Family, solvers_of

_STEPS = 192


def exercises() -> dict[str, Callable[[], object]]:
    """By name. Each example that `init` writes is among them, so a new rule's example brings its kernels."""
    plants = [name for name in EXAMPLES if name.startswith("configs/") and name.count("/") == 1]
    return {name: partial(_plant, name, {}) for name in plants}


def _plant(config: str, overrides: dict[str, Any]) -> None:
    problem = ucbench.load(example_folder() / config, overrides=overrides)
    problem = problem.head(min(problem.steps, _STEPS))
    for solver in solvers_of(Family.DP):
        with suppress(InputError):  # it does not cover this problem
            ucbench.solve(problem, solver)
