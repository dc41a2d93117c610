"""How the benchmarks time a call and print their rows."""

import statistics
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One measured figure and its targets. `value` is empty where it could not be measured."""

    name: str
    value: float | None
    unit: str
    must: float | None = None
    aim: float | None = None
    higher_is_better: bool = False
    note: str = ""

    def reaches(self, target: float | None) -> bool:
        if self.value is None or target is None:
            return False
        return self.value >= target if self.higher_is_better else self.value <= target

    @property
    def verdict(self) -> str:
        if self.value is None:
            return "not measured"
        if self.reaches(self.aim):
            return "aim met"
        if self.must is None:
            return ""
        return "met" if self.reaches(self.must) else "MISSED"


def seconds(function: Callable[[], object]) -> float:
    begun = time.perf_counter()
    function()
    return time.perf_counter() - begun


def medians(samplers: Mapping[str, Callable[[], float]], rounds: int) -> dict[str, float]:
    """Each case's median sample. The cases take turns, so that a machine's slow spell hits them alike.

    A sampler returns one measurement, such as `lambda: seconds(call)`. A first round warms up and is dropped.
    """
    taken = [{name: sample() for name, sample in samplers.items()} for _ in range(rounds + 1)]
    return {name: statistics.median(turn[name] for turn in taken[1:]) for name in samplers}


def show(rows: Iterable[Row]) -> None:
    """Print a Markdown table, each row as soon as it is there."""
    print(
        "| Measure | Result | Must reach | Aim | Verdict | Note |\n|---|---:|---:|---:|---|---|", flush=True
    )
    for row in rows:
        result = "" if row.value is None else f"{_number(row.value)} {row.unit}"
        cells = (row.name, result, _number(row.must), _number(row.aim), row.verdict, row.note)
        print(f"| {' | '.join(cells)} |", flush=True)


def _number(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
