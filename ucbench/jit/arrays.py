"""Work space for kernels, which allocate nothing themselves, and how they index it."""

import math
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from ucbench.jit.kernels import inline

Record = Any  # one element of a structured array; inside a kernel, a pointer to it
Records = NDArray[Any]

_HUGE_PAGE = 2**21
_Index: Any = int if numba.config.DISABLE_JIT else np.uint64


def record(floats: str, integers: str = "") -> np.dtype[Any]:
    """A record's type, from the names of its 64-bit floats and integers."""
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    return np.dtype(fields, align=True)


def allocate(shapes: dict[str, tuple[Any, tuple[int, ...]]]) -> dict[str, Any]:
    """Uninitialised arrays, by name, type and shape, in one block.

    Faulting memory in by small pages costs as much as a solve. The C allocator often keeps one large
    block for the next solve, but hands several back. For the other times a large block begins on a huge page,
    which numpy asks Linux for from 4 MiB on. The padding is never touched.
    """
    sizes = [-(-np.dtype(kind).itemsize * math.prod(shape) // 64) * 64 for kind, shape in shapes.values()]
    padding = _HUGE_PAGE if sum(sizes) >= _HUGE_PAGE else 0
    block, arrays = np.empty(sum(sizes) + padding, np.uint8), {}
    offset = -block.ctypes.data % padding if padding else 0
    for size, (name, (kind, shape)) in zip(sizes, shapes.items(), strict=True):
        arrays[name] = np.ndarray(shape, kind, block, offset)
        offset += size
    return arrays


@inline
def ix(index: int) -> Any:
    """An index that is not negative. numba would otherwise test its sign at every use."""
    return _Index(index)


@inline
def at(series: NDArray[Any], step: int) -> Any:
    """A series' value in a step. One that is constant has a single element."""
    return series[min(ix(step), ix(len(series) - 1))]


@inline
def fill(values: NDArray[Any], value: float) -> None:
    for index in range(len(values)):
        values[ix(index)] = value
