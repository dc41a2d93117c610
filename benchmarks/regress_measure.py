"""Measures two source trees in turn, finely enough that a machine's moods hit both alike.

A process can be slow for its whole life, so each side has several, and each process counts as one run.
"""

import json
import random
import re
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from ucbench.bench.gate.runs import Measurement, measurements, pooled
from ucbench.bench.records.record import Cell, Instance, Record, Sample
from ucbench.model.status import Status

WORKERS_A_SIDE = 6  # the rank test then forgives two swapped pairs
_ROUNDS = 12
_CASE_BUDGET_S = 1.0
_PATIENCE_S = 180  # for one answer, compiling included
_PRICES = "synthetic-2017"


class Case(NamedTuple):
    curve: str
    solver: str
    steps: int

    @property
    def unit(self) -> str:
        return f"ccgt, {self.curve}"


CASES = (
    Case("linear", "dpsp", 35040),
    Case("quadratic", "dpsp", 35040),
    Case("linear", "dp", 8064),
    Case("linear", "cdp", 2688),
    Case("linear", "milp", 48),
)


class Worker:
    """A process that runs one tree's code, and the cells that it has measured."""

    def __init__(self, tree: Path, requests: dict[Case, dict[str, Any]]) -> None:
        self.cells: dict[Case, Cell] = {}
        self._requests = requests
        self._log = tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace")  # noqa: SIM115
        self._process = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("regress_probe.py")), str(tree)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            encoding="utf-8",
        )

    def warm_up(self) -> None:
        for case in self._requests:
            answer = self._ask(case, trace_memory=False)
            answer.pop("time_s", None)
            self.cells[case] = Cell(
                unit=case.unit, prices=_PRICES, solver=case.solver, steps=case.steps, **answer
            )

    def sample(self, case: Case, *, trace_memory: bool = False) -> None:
        cell = self.cells[case]
        if cell.status != Status.ERROR:
            answer = self._ask(case, trace_memory)
            cell.status, cell.reason = answer["status"], answer["reason"]
            cell.samples.append(
                Sample(status=cell.status, time_s=answer.get("time_s"), memory_mb=answer.get("memory_mb"))
            )

    def close(self) -> None:
        self._kill()
        self._process.communicate()
        self._log.close()

    def _kill(self) -> None:
        with suppress(psutil.NoSuchProcess):
            for child in psutil.Process(self._process.pid).children(recursive=True):
                child.kill()
        self._process.kill()

    def _ask(self, case: Case, trace_memory: bool) -> dict[str, Any]:
        assert self._process.stdin and self._process.stdout
        watchdog = threading.Timer(_PATIENCE_S, self._kill)
        watchdog.daemon = True
        watchdog.start()
        with suppress(OSError):  # a dead worker shows below
            print(
                json.dumps(self._requests[case] | {"trace_memory": trace_memory}),
                file=self._process.stdin,
                flush=True,
            )
        line = self._process.stdout.readline()
        watchdog.cancel()
        if not line:
            self._log.seek(0)
            last_words = "".join(self._log.read().strip().splitlines()[-1:])
            return {"status": Status.ERROR, "reason": f"the worker died or hung: {last_words}"}
        answer: dict[str, Any] = json.loads(line)
        return answer | {"status": Status(answer["status"])}


def measure(base: Path, tree: Path, cases: Sequence[Case]) -> tuple[list[Measurement], list[Measurement]]:
    """The base's cells and the tree's, both on the tree's inputs."""
    with ExitStack() as stack:
        requests = _requests(tree, cases, Path(stack.enter_context(tempfile.TemporaryDirectory())))
        threads = stack.enter_context(ThreadPoolExecutor(2))
        workers: list[Worker] = []
        for _ in range(WORKERS_A_SIDE):
            # A pair at a time, so that only the first worker of a side has to compile.
            for folder in (base, tree):
                workers.append(Worker(folder, requests))
                stack.callback(workers[-1].close)
            list(threads.map(Worker.warm_up, workers[-2:]))
            if any(all(cell.status == Status.ERROR for cell in w.cells.values()) for w in workers[-2:]):
                break
        else:
            _take_turns(workers, cases)
    return _pooled("base", workers[::2]), _pooled("working tree", workers[1::2])


def _requests(tree: Path, cases: Sequence[Case], scratch: Path) -> dict[Case, dict[str, Any]]:
    text = re.sub(r"(?m)^curve\b.*", "", (tree / "configs" / "ccgt.toml").read_text(encoding="utf-8"))
    requests = {}
    for case in cases:
        config = scratch / f"{case.curve}.toml"
        config.write_text(text.replace("[fuel]", f'[fuel]\ncurve = "{case.curve}"'), encoding="utf-8")
        prices = tree / "prices" / f"{_PRICES}.csv"
        requests[case] = {
            "config": str(config),
            "prices": str(prices),
            "solver": case.solver,
            "steps": case.steps,
        }
    return requests


def _take_turns(workers: list[Worker], cases: Sequence[Case]) -> None:
    spent_s = dict.fromkeys(cases, 0.0)
    for _ in range(_ROUNDS):
        for case in (case for case in cases if spent_s[case] < _CASE_BUDGET_S):
            begun = time.perf_counter()
            for worker in random.sample(workers, len(workers)):
                worker.sample(case)
            spent_s[case] += time.perf_counter() - begun
    # Traced allocations are the same in every process.
    for worker in workers[:2]:
        for case in cases:
            worker.sample(case, trace_memory=True)


def _pooled(name: str, workers: list[Worker]) -> list[Measurement]:
    records = []
    for worker in workers:
        instances = [Instance(unit=case.unit, prices=_PRICES, synthetic=True) for case in worker.cells]
        records.append(Record(name=name, instances=instances, cells=list(worker.cells.values())))
    return pooled(measurements(records))
