"""The published cases of pglib-uc, and the check of a solution against their best known results."""

import csv
import math
import tarfile
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import ucbench
from benchmarks.inputs import REAL
from ucbench.model.system.problem import System
from ucbench.solvers.system.solution import SystemSolution

ARCHIVE = REAL / "pglib-uc" / "cases.tar.xz"
GAPS = {"ca": 0.001, "ferc": 0.001, "rts_gmlc": 0.01}  # by family
_PUBLISHED_TO = 1e-7  # the share by which a MILP solver's tolerances may move a published figure


@dataclass(frozen=True)
class Case:
    name: str  # with its family in front
    path: Path
    best_cost: float  # infinite where none is published
    best_bound: float

    @property
    def family(self) -> str:
        return self.name.partition("/")[0]

    def check(self, solution: SystemSolution) -> None:
        cost, bound = solution.cost_eur, solution.bound_eur
        if cost is None or bound is None:
            raise SystemExit(f"{self.name}: {solution.status}: {solution.reason}")
        if cost < self.best_bound * (1 - _PUBLISHED_TO) or bound > self.best_cost * (1 + _PUBLISHED_TO):
            raise SystemExit(f"{self.name}: a cost of {cost} and a bound of {bound} contradict best.csv")


@contextmanager
def unpacked() -> Iterator[list[Case]]:
    """Every case in the archive."""
    with (ARCHIVE.parent / "best.csv").open(encoding="utf-8") as file:
        best = {row["case"]: row for row in csv.DictReader(file)}
    with tempfile.TemporaryDirectory() as folder, tarfile.open(ARCHIVE) as archive:
        archive.extractall(folder, filter="data")
        cases = []
        for path in sorted(Path(folder).rglob("*.json")):
            known = best.get(name := f"{path.parent.name}/{path.stem}", {})
            cases.append(
                Case(
                    name, path, float(known.get("best_cost") or math.inf), float(known.get("best_bound") or 0)
                )
            )
        yield cases


def timed(
    system: System, gap: float, limit_s: float, solver: str = "lagrange"
) -> tuple[float, SystemSolution]:
    """The seconds of a whole solve, with set-up and validator; infinite unless the gap is proven."""
    unprepared = replace(system, units=tuple(each.head(each.steps) for each in system.units))
    begun = time.perf_counter()
    solution = ucbench.solve(unprepared, solver, gap=gap, time_limit=limit_s)
    seconds = time.perf_counter() - begun
    return seconds if solution.gap is not None and solution.gap <= gap else math.inf, solution
