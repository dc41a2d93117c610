"""The memory in which one thread solves, and the calls of the kernel in it."""

import enum
import math
import time
from collections.abc import Callable
from functools import lru_cache
from operator import le
from typing import Any, NamedTuple

import numpy as np

from ucbench.jit.structs import Shapes
from ucbench.jit.vectors import LANES
from ucbench.solvers.unit.convex import work as parts
from ucbench.solvers.unit.convex.functions.pieces import FUNCTION
from ucbench.solvers.unit.convex.jobs import advance
from ucbench.solvers.unit.convex.model import CHUNK, STRIDE, Model
from ucbench.solvers.unit.convex.work import Work

_BY_STOP = (
    "stops.value",
    "downtimes.value",
    "bounds.least_margin",
    "bounds.certain_loss",
    "bounds.further_loss",
)
_OPTIONAL = (
    *(
        f"series.{name}"
        for name in ("on_gain", "on_fixed", "reserve_pay", "chp_pay", "chp_knee", "chp_slope")
    ),
    *("shared.rises_to", "shared.falls_to"),
)
_SET_BY_JOBS = {"result.states": np.empty(0, np.int8)} | dict.fromkeys(
    ("result.power", "result.reserve", "shared.peaks"), np.empty(0)
)


class Kind(enum.IntEnum):
    """The kernel is compiled for each. Under an optional rule, a linear curve counts as piecewise."""

    LINEAR = 0
    PIECEWISE = 1
    QUADRATIC = 2


class Sizes(NamedTuple):
    """What a `Work` must have room for. More room changes no result."""

    steps: int
    extra_steps: int  # with a price of reserve, a cost of ramping or district heat
    types: int
    longest_start: int
    widest_downtime: int
    staying: int
    decoupled: int
    candidates: int
    functions: int
    pieces: int

    def scaled(self, scale: int) -> "Sizes":
        return self._replace(
            candidates=scale * self.candidates,
            functions=scale * self.functions,
            pieces=scale**2 * self.pieces,
        )


class WorkSpace:
    """It serves one thread, and any units: it grows to the largest that it has seen."""

    def __init__(self) -> None:
        self._held: dict[Kind, tuple[Sizes, Model, Work]] = {}

    def run(
        self, like: Model, kind: Kind, sizes: Sizes, arguments: tuple[Any, ...], limit_s: float = math.inf
    ) -> Work | None:
        """Do the jobs; None once the time is up. Ctrl-C takes effect in the kernel's pauses too.

        `arguments` are those of `advance`, from `jobs` to `predict`. `like` is any one of their models.
        """
        deadline, (_, model, work) = time.monotonic() + limit_s, self._fit(like, kind, sizes)
        first, scale, resume = 0, 1, False
        while True:
            resume = not advance(model, work, first, scale, resume, *arguments)
            if not (resume or work.overflow):
                return work
            if time.monotonic() > deadline:
                return None
            if not resume:
                first, scale = work.done, 2 * (scale if work.done == first else 1)
                _, model, work = self._fit(like, kind, sizes.scaled(scale))

    def _fit(self, like: Model, kind: Kind, sizes: Sizes) -> tuple[Sizes, Model, Work]:
        held = self._held.get(kind)
        if held and (held[0] is sizes or all(map(le, sizes, held[0]))):
            return held
        if held:
            sizes = Sizes(*map(max, sizes, held[0]))
        held = self._held[kind] = sizes, like.blank(is_plain=kind is Kind.LINEAR), _blueprint(kind, sizes)()
        return held


@lru_cache(maxsize=32)
def _blueprint(kind: Kind, sizes: Sizes) -> Callable[[], Work]:
    steps, types, chunk, lanes = sizes.steps, sizes.types, min(sizes.steps, CHUNK), max(sizes.types, LANES)
    has_kinks, is_quadratic = kind is Kind.PIECEWISE, kind is Kind.QUADRATIC
    floats = {
        "starts.value": (types, steps + sizes.longest_start),
        "starts.trajectory": (types, chunk + LANES),
        "starts.runs": (2 * STRIDE, lanes),
        "series.constants": (5, chunk),
        "series.gain": (steps,),
        "bounds.ahead": (steps + LANES,),
        "bounds.staying": (sizes.staying,),
        "bounds.needed": (STRIDE + LANES,),
        "downtimes.upper": (types, sizes.widest_downtime),
        "decoupling.excess": (sizes.decoupled,),
        "pool.curvatures": (sizes.pieces * is_quadratic,),
        **dict.fromkeys(("pool.lefts", "pool.slopes"), (sizes.pieces * (1 + has_kinks),)),
        **dict.fromkeys(("starts.lows", "starts.highs"), (lanes,)),
        **dict.fromkeys(_BY_STOP, (chunk,)),
        **dict.fromkeys(_OPTIONAL, (sizes.extra_steps,)),
    }
    scratch: Shapes = {name: (np.float64, shape) for name, shape in floats.items()} | {
        "starts.decision": (np.int32, (types, steps)),
        "downtimes.maxima": (parts.SLIDING_MAXIMUM, (types,)),
        "bounds.waits": (parts.WAIT, (types,)),
        "candidates.records": (parts.CANDIDATE, (sizes.candidates,)),
        "candidates.free_slots": (np.int64, (sizes.functions,)),
        "shared.incumbent": (parts.CANDIDATE, (1,)),
        "decoupling.is_parallel": (np.bool_, (sizes.decoupled,)),
        "pool.functions": (FUNCTION, (sizes.functions,)),
        # Last, as little of them is touched.
        "candidates.decisions": (parts.DECISION, (steps,)),
        "series.allowed": (np.uint8, (steps,)),
    }
    return Work.blueprint(
        scratch, **_SET_BY_JOBS, **{"pool.has_kinks": has_kinks, "pool.is_quadratic": is_quadratic}
    )
