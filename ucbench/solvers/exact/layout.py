"""The arrays that the kernels read and work in. The kernels allocate nothing themselves."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.model.problem import Floats
from ucbench.solvers.jit import inline

Record = Any  # one element of a structured array; inside a kernel, a pointer to it
Records = NDArray[Any]

NEVER = -math.inf  # the value of what is not allowed
NONE = -1  # in place of a step or an index


def _record(floats: str, integers: str = "") -> np.dtype[Any]:
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    return np.dtype(fields, align=True)


# A start type that some downtime leads to: `shortest` to `longest` off steps. `limit` is NaN by default.
START_TYPE = _record("cost last_power limit", "length shortest longest")
# a + b * y + c * y^2, from y = `left` up to the next piece.
PIECE = _record("left a b c")
# See `concave`. `time` is the step that the function belongs to.
FUNCTION = _record("level shift a b c peak top", "first end summit home time")
# See `candidates` and `prediction`.
CANDIDATE = _record("offset score bound best_bound", "last slot")
# A start type's queue in `Work.queued`, and its result at the step in hand.
QUEUE = _record("value need", "front back last")
STATE = _record(
    "waiting staying",
    "pending live barred must_run memo_from overflow offered starts stops function_steps predictions hits",
)


class Model(NamedTuple):
    """The problem as the kernels read it, with money in EUR a step. A constant series has one value."""

    steps: int
    price: Floats  # net of the markup
    heat_price: Floats
    upkeep: Floats
    low: Floats
    high: Floats
    must_run: NDArray[np.bool_]
    offsets: Floats  # heat = max(offsets + slopes * p) + gamma * p^2
    slopes: Floats
    kinks: Floats  # line i holds from kinks[i] to kinks[i + 1]
    gamma: float
    p_min: float
    p_max: float
    ramp_up: float  # finite
    ramp_down: float
    stop_limit: float
    stop_cost: float
    stop_length: int
    min_up: int
    types: Records
    # A row for each start type, then the stop, then what is left of a trajectory begun in the history.
    planned: Floats
    burnt: Floats  # NaN where the fuel curve applies
    ranked_from: int  # the first step that may rank above others as a last `on` step; see `prediction`
    checkpoint: int  # functions are compared at the multiples of 2 ** checkpoint


class Work(NamedTuple):
    """The sweep's tables, and the decisions that it leaves for the trace."""

    start_value: Floats  # [type, first step]: the trajectory's value, then the whole start's
    start_last: NDArray[np.int32]  # [type, first step]: the last `on` step of the run that follows
    stop_value: Floats  # [first step]: the trajectory's value
    next_start: NDArray[np.int32]  # [last `on` step]: the first step of the next start
    ahead: Floats  # [step]: the sum of the best margins from there on
    best_power: Floats  # [step]
    staying: Floats  # [step]: see `prediction.note_staying`
    queued: NDArray[np.int32]  # [type, ring]
    queues: Records
    pending: Records
    live: Records
    functions: Records  # the memo's ring, then the slots of the candidates
    pieces: Records
    state: Records
    room: int  # pieces for each function
    memo_size: int


class Entry(NamedTuple):
    """A run that the history has begun: its first step in the horizon, and what that step may be."""

    step: int
    earliest_last: int
    low: float
    high: float


class History(NamedTuple):
    """How the horizon begins: the rest of a trajectory, and then either a run or a downtime."""

    state: int
    remaining: int  # steps of the trajectory
    entry: Entry  # `low` is above `high` where a downtime follows
    may_stop: bool  # whether a unit that is on may stop at step 0
    off: int  # where the downtime begins, after such a stop too


def allocate(shapes: dict[str, tuple[Any, tuple[int, ...]]]) -> dict[str, Any]:
    """Uninitialised arrays, by name, type and shape, in one block.

    The C allocator keeps one large block for the next solve, but hands several back to the system, and
    faulting those in again costs as much as the sweep.
    """
    sizes = [-(-np.dtype(kind).itemsize * math.prod(shape) // 64) * 64 for kind, shape in shapes.values()]
    block, offset, arrays = np.empty(sum(sizes), np.uint8), 0, {}
    for size, (name, (kind, shape)) in zip(sizes, shapes.items(), strict=True):
        arrays[name] = np.ndarray(shape, kind, block, offset)
        offset += size
    return arrays


@inline
def ix(index: int) -> Any:
    """An index that is not negative. numba would otherwise test its sign at every use."""
    return np.uint64(index)


@inline
def at(series: NDArray[Any], step: int) -> Any:
    return series[0] if len(series) == 1 else series[ix(step)]
