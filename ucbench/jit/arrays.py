"""Work space for kernels, which allocate nothing themselves, and how they index it."""

from collections.abc import Callable, Iterable
from itertools import accumulate, repeat
from typing import Any

import numba
import numpy as np
from numba.mviewbuf import memoryview_get_buffer
from numpy.typing import NDArray

from ucbench.jit.kernels import inline

Record = Any  # one element of a structured array; inside a kernel, a pointer to it
Records = NDArray[Any]

_HUGE_PAGE, _LINE = 2**21, 64


def record(floats: str, integers: str = "") -> np.dtype[Any]:
    """A record's type, from the names of its 64-bit floats and integers."""
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    return np.dtype(fields, align=True)


def allocate(sizes: Iterable[int]) -> tuple[NDArray[np.uint8], list[int]]:
    """One uninitialised block with room for arrays of so many bytes, and the address of each.

    Faulting memory in by small pages costs as much as a solve. The C allocator often keeps one large
    block for the next solve, but hands several back. For the other times a large block begins on a huge page,
    which numpy asks Linux for from 4 MiB on. The padding is never touched.
    """
    padded = [(size + _LINE - 1) & -_LINE for size in sizes]
    total = sum(padded)
    alignment = _HUGE_PAGE if total >= _HUGE_PAGE else _LINE
    block = np.empty(total + alignment, np.uint8)
    first = (addresses_of([block])[0] + alignment - 1) & -alignment
    return block, list(accumulate(padded[:-1], initial=first))


def addresses_of(buffers: Iterable[Any]) -> list[int]:
    """Where their data lie. This way is several times as fast as `ctypes.data`."""
    return list(map(memoryview_get_buffer, buffers, repeat(True)))


def _interpreted_index(index: int) -> int:
    """Python would count a negative one from the end, where compiled code reads before the beginning."""
    return int(index) % 2**63


# `ix(index)` is an index that is not negative. numba would otherwise test its sign at every use.
ix: Callable[[int], Any] = _interpreted_index if numba.config.DISABLE_JIT else np.uint64


@inline
def at(series: NDArray[Any], step: int) -> Any:
    """A series' value in a step. One that is constant has a single element."""
    return series[min(ix(step), ix(len(series) - 1))]


@inline
def fill(values: NDArray[Any], value: float) -> None:
    for index in range(len(values)):
        values[ix(index)] = value
