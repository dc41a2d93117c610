"""The one way in which the solvers' kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first use, and keep the result on disk."""
    return cast(_Function, numba.njit(cache=True, error_model="numpy")(function))
