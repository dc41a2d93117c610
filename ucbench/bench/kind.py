"""All that the harness and the reports know of a kind of problem. A new kind is an entry and a module."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from ucbench.solvers.registry import DEFAULT_SOLVERS, DEFAULT_SYSTEM_GAP, SYSTEM_SOLVERS

if TYPE_CHECKING:
    from ucbench.inputs.series.options import ReadOptions

# Of any kind. Each has `steps`, `step_minutes`, `time_at(step)`, `origin`, and `head(steps)`, which cuts it.
AnyProblem = Any
# From a config, a price file in place of its own, and a number of steps in place of its own.
Load = Callable[[Path, Path | None, int | None], AnyProblem]


@dataclass(frozen=True)
class Objective:
    name: str
    sense: int  # 1 where more is better, and -1 where less is
    verb: str  # what a schedule does
    worse: str  # "it earns less"
    beyond: str  # where a value lies that refutes a bound
    bound: str

    @property
    def key(self) -> str:
        """Its field in solutions, records and `results.csv`."""
        return f"{self.name}_eur"

    def best(self, values: Iterable[float | None]) -> float | None:
        return max((each for each in values if each is not None), key=lambda v: self.sense * v, default=None)


class Problems(Protocol):
    """What a kind's module in `kinds/` does with its problems."""

    def loader(self, read_options: "ReadOptions", overrides: dict[str, Any] | None) -> Load: ...

    def name(self, problem: AnyProblem) -> str: ...

    def warm_up(self, problem: AnyProblem) -> AnyProblem:
        """A small problem, on which a solver imports and compiles most of what it needs for this one."""

    def fresh(self, problem: AnyProblem) -> AnyProblem:
        """A copy for which no solver has prepared anything."""

    def find(self, solver: str) -> Callable[..., Any]: ...

    def judge(self, problem: AnyProblem, solver: str, answer: Any) -> Any:
        """The validator's solution: status, reason, objective, bound, counters and phases."""

    def details(self, solution: Any) -> dict[str, Any]:
        """Those fields of a `Cell` that only this kind has."""


@dataclass(frozen=True, kw_only=True)
class Kind:
    name: str
    noun: str  # for one instance
    data: str  # what may be synthetic
    objective: Objective
    solvers: tuple[str, ...]  # those that a run takes unasked
    gap: float
    is_papers: bool = False  # whether the paper's upper bound, growth fits, tables and claims apply
    shares_workers: bool = False  # whether its solves are so small that a worker should serve many

    @property
    def problems(self) -> Problems:
        """Imported late, since to read a record needs no solver."""
        return import_module(f"ucbench.bench.kinds.{self.name}")


PLANT = Kind(
    name="plant",
    noun="unit",
    data="prices",
    objective=Objective("revenue", 1, "earns", "less", "above", "upper bound"),
    solvers=DEFAULT_SOLVERS,
    gap=0.02,
    is_papers=True,
    shares_workers=True,
)
SYSTEM = Kind(
    name="system",
    noun="system",
    data="data",
    objective=Objective("cost", -1, "costs", "more", "below", "lower bound"),
    solvers=tuple(name for name, entry in SYSTEM_SOLVERS.items() if entry.by_default),
    gap=DEFAULT_SYSTEM_GAP,
)
KINDS = {kind.name: kind for kind in (PLANT, SYSTEM)}
