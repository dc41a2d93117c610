"""Says what each solver is, and finds it by name. Each is imported only when it is asked for.

The runner, the gate and the reports know a solver only by its entry here, so a new one is one entry.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import Enum
from functools import cache, partial
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, cast

from ucbench.model.errors import InputError

if TYPE_CHECKING:
    from ucbench.model.problem import Problem
    from ucbench.model.system.problem import System
    from ucbench.solvers.answer import Answer, Options
    from ucbench.solvers.system.solution import SystemAnswer

Solver = Callable[["Problem", "Options"], "Answer"]
SystemSolver = Callable[["System", "Options"], "SystemAnswer"]

ENTRY_POINTS = "ucbench.solvers"


class Family(Enum):
    """In the order in which reports show them."""

    MILP = "MILP"
    DP = "dynamic program"  # compiled, with its data in arrays, and no round-off but that of sums
    OWN = "a user's own"


@dataclass(frozen=True, kw_only=True)
class SolverInfo:
    """What can be known of a solver without importing it."""

    name: str
    label: str  # what it is, in a few words
    family: Family
    target: str = ""  # its function, as module:function
    exact: bool = False  # whether it proves its result, to the gap if it reads one
    by_default: bool = True  # whether `run` takes it unasked
    options: tuple[str, ...] = ()  # the fields of `Options` that it reads, beside the time limit
    extended_options: tuple[str, ...] = ()  # those that it reads only with caps, minimums or reserves
    counterpart: str = ""  # the paper's method whose published figures stand beside its own
    skips_after_limit: bool = False  # whether its longer horizons are left out once it has hit a limit

    def options_read(self, *, extended: bool) -> tuple[str, ...]:
        """`extended` says whether the problem has caps, minimums or reserves."""
        return self.options + (self.extended_options if extended else ())


# A solver's place here gives it its colour in figures, so a new one goes last.
_ENTRIES = (
    SolverInfo(
        name="milp",
        label="a strong MILP, through PuLP",
        family=Family.MILP,
        target="ucbench.solvers.unit.milp.solver:solve_cbc",
        exact=True,
        options=("gap", "milp_backend"),
        counterpart="MILP",
    ),
    SolverInfo(
        name="milp-highs",
        label="a strong MILP, with HiGHS",
        family=Family.MILP,
        target="ucbench.solvers.unit.milp.solver:solve_highs",
        exact=True,
        options=("gap",),
        counterpart="MILP",
    ),
    SolverInfo(
        name="cdp",
        label="the classic DP on a power grid",
        family=Family.DP,
        target="ucbench.solvers.unit.cdp.solver:solve_cdp",
        options=("grid_mw",),
        extended_options=("gap",),
        counterpart="cDP",
    ),
    SolverInfo(
        name="dp",
        label="the exact DP",
        family=Family.DP,
        target="ucbench.solvers.unit.choose:solve_dp",
        exact=True,
        extended_options=("gap",),
    ),
    SolverInfo(
        name="dpsp",
        label="the exact DP with state prediction",
        family=Family.DP,
        target="ucbench.solvers.unit.choose:solve_dpsp",
        exact=True,
        extended_options=("gap",),
        counterpart="DP+SP",
    ),
    SolverInfo(
        name="milp-paper",
        label="the paper's own MILP, in one piece",
        family=Family.MILP,
        target="ucbench.solvers.unit.milp.paper.solver:solve_paper",
        exact=True,
        by_default=False,
        options=("gap", "milp_backend"),
        counterpart="MILP",
        skips_after_limit=True,
    ),
)
BUILT_IN = {entry.name: entry for entry in _ENTRIES}
DEFAULT_SOLVERS = tuple(entry.name for entry in _ENTRIES if entry.by_default)

DEFAULT_SYSTEM_SOLVER, DEFAULT_SYSTEM_GAP = "lagrange", 0.001
_SYSTEM_ENTRIES = (
    SolverInfo(
        name="lagrange",
        label="the decomposition on the exact DP",
        family=Family.DP,
        target="ucbench.solvers.system.lagrange.solver:solve_lagrange",
        exact=True,
        options=("gap",),
    ),
    replace(BUILT_IN["milp-highs"], target="ucbench.solvers.system.milp.solver:solve_highs", counterpart=""),
    replace(BUILT_IN["milp"], target="ucbench.solvers.system.milp.solver:solve_cbc", counterpart=""),
)
SYSTEM_SOLVERS = {entry.name: entry for entry in _SYSTEM_ENTRIES}

# The solvers that the paper's claims are about.
WITH_PREDICTION, WITHOUT_PREDICTION, CLASSIC_DP, PAPER_MILP = "dpsp", "dp", "cdp", "milp-paper"
DEFAULT_SOLVER = WITH_PREDICTION  # where one solver is wanted, and none is named


def solver_info(name: str) -> SolverInfo:
    """A built-in solver's entry. Any other name is taken for a user's own solver, which proves nothing."""
    known = BUILT_IN.get(name) or SYSTEM_SOLVERS.get(name)
    return known or SolverInfo(name=name, label="a user's own solver", family=Family.OWN)


def solvers_of(family: Family) -> tuple[str, ...]:
    return tuple(entry.name for entry in _ENTRIES if entry.family is family)


def solvers_reading(option: str) -> tuple[str, ...]:
    """The built-in solvers that read this field of `Options` on any problem."""
    return tuple(entry.name for entry in _ENTRIES if option in entry.options)


@cache
def _imported(target: str) -> tuple[ModuleType, str]:
    module, function = target.split(":")
    return import_module(module), function


def find(name: str) -> Solver:
    """A built-in solver, one registered as an entry point, or `module:function`.

    Raises `InputError` where there is none. A registered solver cannot take a built-in one's name.
    """
    if name in BUILT_IN:
        solver: Solver = getattr(*_imported(BUILT_IN[name].target))
        return solver
    if name in SYSTEM_SOLVERS:
        raise InputError(f"{name} solves systems; for one plant choose from {', '.join(BUILT_IN)}")

    from ucbench.solvers.plugins import run_function

    return partial(run_function, _own(name, BUILT_IN))


def find_for_system(name: str) -> SystemSolver:
    """As `find`, among the solvers of systems."""
    if name in SYSTEM_SOLVERS:
        solver: SystemSolver = getattr(*_imported(SYSTEM_SOLVERS[name].target))
        return solver
    if name in BUILT_IN:
        raise InputError(f"{name} solves one plant; for a system choose from {', '.join(SYSTEM_SOLVERS)}")

    from ucbench.solvers.plugins import run_function

    own: Any = partial(run_function, _own(name, SYSTEM_SOLVERS))
    return cast(SystemSolver, own)


def _own(name: str, built_in: Iterable[str]) -> Callable[..., object]:
    from ucbench.solvers.plugins import import_function

    return import_function(name, name if ":" in name else _registered(name, *built_in))


@cache  # reading every installed package's metadata takes longer than many a solve
def _registered(name: str, *built_in: str) -> str:
    from difflib import get_close_matches
    from importlib.metadata import entry_points

    entries = entry_points(group=ENTRY_POINTS)
    targets = sorted({f"{entry.module}:{entry.attr or ''}" for entry in entries.select(name=name)})
    if len(targets) > 1:
        raise InputError(f"solver {name!r} is registered twice; name one of {' and '.join(targets)}")
    if not targets:
        names = list(dict.fromkeys([*built_in, *sorted(entries.names)]))
        nearest = "".join(f" (did you mean {each!r}?)" for each in get_close_matches(name.lower(), names, 1))
        raise InputError(
            f"unknown solver {name!r}{nearest}; choose from {', '.join(names)}, or give module:function"
        )
    return targets[0]
