"""What a pool and its worker say to each other, as pickles over the worker's standard input and output."""

import pickle
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from ucbench.bench.kind import AnyProblem
from ucbench.bench.records.record import Sample
from ucbench.solvers.answer import Options


class Purpose(Enum):
    WARM_UP = "warm up"
    FIRST = "take a cell's first sample, with its memory"
    REPEAT = "take a sample of the time alone"


@dataclass(frozen=True)
class Request:
    purpose: Purpose
    options: Options
    problem: "PackedProblem | None" = None  # else the problem is that of the last request


@dataclass(frozen=True)
class PackedProblem:
    """A pickled problem, without the arrays that the worker has already: a fleet shares its prices."""

    pickled: bytes
    arrays: list[bytes | None]

    @staticmethod
    def pack(problem: AnyProblem, held: list[bytes]) -> "PackedProblem":
        """`held` is the arrays of the last problem, and is brought up to date; so too in `unpack`."""
        buffers: list[pickle.PickleBuffer] = []
        pickled = pickle.dumps(problem, protocol=5, buffer_callback=buffers.append)
        before, held[:] = dict(enumerate(held)), [bytes(each) for each in buffers]
        return PackedProblem(
            pickled, [None if each == before.get(n) else each for n, each in enumerate(held)]
        )

    def unpack(self, held: list[bytes]) -> AnyProblem:
        held[:] = [held[n] if each is None else each for n, each in enumerate(self.arrays)]
        return pickle.loads(self.pickled, buffers=held)


@dataclass(frozen=True)
class Compiling:
    """Sent before a reply, when the compiler begins and when it ends. The limits rest meanwhile."""

    has_begun: bool


@dataclass(kw_only=True)
class Reply:
    sample: Sample
    reason: str = ""
    counters: dict[str, int] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)  # further fields of its cell
    refused: bool = False
    loaded: bool = False  # code was compiled or imported meanwhile, so it is no sample
    # What the warm worker held before the cell, and whether it knows its own peak since.
    baseline_mb: float = 0.0
    knows_peak: bool = False
