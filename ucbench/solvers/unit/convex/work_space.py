"""The memory in which one thread solves, and the calls of the kernel in it."""

import enum
import math
import time
from operator import le
from typing import Any, NamedTuple

import numpy as np

from ucbench.jit.structs import Shapes
from ucbench.jit.vectors import LANES
from ucbench.solvers.unit.convex import layout
from ucbench.solvers.unit.convex.jobs import advance
from ucbench.solvers.unit.convex.layout import BLOCK, CHUNK, Model, Work

_NO_STATES, _NO_VALUES = np.empty(0, np.int8), np.empty(0)


class Kind(enum.IntEnum):
    """The kernel is compiled for each. Under an optional rule, a linear curve counts as piecewise."""

    LINEAR = 0
    PIECEWISE = 1
    QUADRATIC = 2


_FUNCTIONS = layout.LINEAR_FUNCTION, layout.PIECEWISE_FUNCTION, layout.QUADRATIC_FUNCTION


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
            resume = not advance(model, work, *arguments, first, scale, resume)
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
        held = self._held[kind] = sizes, like.blank(), _allocate(kind, sizes)
        return held


def _allocate(kind: Kind, sizes: Sizes) -> Work:
    steps, types, chunk = sizes.steps, sizes.types, min(sizes.steps, CHUNK)
    by_stop = ("stop_value", "restart", "least_margin", "certain_loss", "further_loss")
    extras = ("on_gain", "on_fixed", "reserve_pay", "chp_pay", "chp_knee", "chp_slope", "up_to", "down_to")
    scratch: Shapes = {
        "start_value": (np.float64, (types, steps + sizes.longest_start)),
        "start_decision": (np.int32, (types, steps)),
        "gain": (np.float64, (steps,)),
        "constants": (np.float64, (5, chunk)),
        "staying": (np.float64, (sizes.staying,)),
        "ahead": (np.float64, (steps + LANES,)),
        "trajectory": (np.float64, (types, chunk + LANES)),
        "needed": (np.float64, (BLOCK + LANES,)),
        "runs": (np.float64, (2 * BLOCK, max(types, LANES))),
        **dict.fromkeys(("first_lows", "first_highs"), (np.float64, (max(types, LANES),))),
        **dict.fromkeys(by_stop, (np.float64, (chunk,))),
        "maxima": (layout.SLIDING_MAXIMUM, (types,)),
        "waits": (layout.WAIT, (types,)),
        "upper": (np.float64, (types, sizes.widest_downtime)),
        "candidates": (layout.CANDIDATE, (sizes.candidates,)),
        "sharer": (layout.CANDIDATE, (1,)),
        "stop_excess": (np.float64, (sizes.decoupled,)),
        "is_parallel": (np.bool_, (sizes.decoupled,)),
        "free_slots": (np.int64, (sizes.functions,)),
        "functions": (_FUNCTIONS[kind], (sizes.functions,)),
        **dict.fromkeys(("lefts", "slopes"), (np.float64, (sizes.pieces * (1 + (kind is Kind.PIECEWISE)),))),
        "curvatures": (np.float64, (sizes.pieces * (kind is Kind.QUADRATIC),)),
        **dict.fromkeys(extras, (np.float64, (sizes.extra_steps,))),
        # Last, as little of them is touched.
        "decisions": (layout.DECISION, (steps,)),
        "allowed": (np.uint8, (steps,)),
    }
    return Work(scratch, states=_NO_STATES, power=_NO_VALUES, reserve=_NO_VALUES)
