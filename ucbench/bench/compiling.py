"""Small problems that between them call every kernel, so that all machine code gets into the cache."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import ucbench
from ucbench.inputs.examples import EXAMPLES, example_folder
from ucbench.inputs.system.load import is_system
from ucbench.model.errors import InputError
from ucbench.solvers.registry import CLASSIC_DP, DEFAULT_SOLVER

_STEPS, _SYSTEM_STEPS = 288, 12
# What the examples lack, as changes to the plain one. The cap binds, or its search would not begin.
_VARIANTS: dict[str, dict[str, Any]] = {
    "a quadratic curve": {"fuel.curve": "quadratic"},
    "a cost of ramping": {"costs.ramp_eur_per_mw": 1},
    "daily hours": {"cap": [{"per": "day", "hours": 12}]},
    "many reserve products": {
        "steps": 96,
        "reserve": [
            {
                "name": str(n),
                "direction": way,
                "max_mw": 30,
                "lot_mw": 1,
                "block_h": hours,
                "price_eur_per_mw_h": n,
            }
            for n, way, hours in ((14, "both", 24), (9, "up", 4), (6, "down", 4), (3, "up", 1))
        ],
    },
}


def exercises() -> dict[str, Callable[[], object]]:
    """By name. Each example that `init` writes is among them, so a new rule's example brings its kernels."""
    folder, found = example_folder(), dict[str, Callable[[], object]]()
    for name in (each for each in EXAMPLES if each.endswith(".toml")):
        if is_system(folder / name):
            found[name] = partial(_system, name)
        elif name.count("/") == 1:  # deeper ones are a system's units
            found[name] = partial(_plant, name, {})
    return found | {
        name: partial(_plant, "configs/ccgt.toml", changes) for name, changes in _VARIANTS.items()
    }


def _plant(config: str, overrides: dict[str, Any]) -> None:
    problem = ucbench.load(example_folder() / config, overrides=overrides)
    problem = problem.head(min(problem.steps, _STEPS))
    for solver in (DEFAULT_SOLVER, CLASSIC_DP):  # `dp` has the kernels of `dpsp`, and the MILPs have none
        with suppress(InputError):  # it does not cover this problem
            ucbench.solve(problem, solver, gap=0.005)


def _system(config: str) -> None:
    ucbench.solve(ucbench.load_system(example_folder() / config, _SYSTEM_STEPS), gap=0.01)
