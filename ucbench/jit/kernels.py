"""The decorators for kernels and their parts.

Only kernels are cached, since their machine code holds that of every part that they call.
`NUMBA_DISABLE_JIT=1` runs them as plain Python, for a debugger. `NUMBA_BOUNDSCHECK=1` compiles them so that
an index beyond an array's end raises an `IndexError`.
"""

import functools
import gc
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from ucbench.jit.cache import open_cache
from ucbench.jit.linking import Part, Program, pipeline

_Function = TypeVar("_Function", bound=Callable[..., Any])
# Without its runtime numba counts no references, and a cached kernel loads without the compiler.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """A function for Python to call. It allocates no arrays, and other threads run while it does."""
    if numba.config.DISABLE_JIT:
        return cast(_Function, _interpreted(function))
    dispatcher = numba.njit(pipeline_class=pipeline(Program), nogil=True, **_OPTIONS)(function)
    dispatcher._cache = open_cache(function)
    dispatcher._compiler.compile = _collecting_seldom(dispatcher._compiler.compile)
    return cast(_Function, dispatcher)


def _collecting_seldom(compile_: Callable[..., Any]) -> Callable[..., Any]:
    """Python's collector would take an eighth of the compile time, and find little."""

    def call(*arguments: Any) -> Any:
        thresholds = gc.get_threshold()
        gc.set_threshold(100_000, 1000)
        try:
            return compile_(*arguments)
        finally:
            gc.set_threshold(*thresholds)

    return call


def routine(function: _Function) -> _Function:
    """A part of a kernel that stays a call. Its loops are short, so they are not unrolled."""
    return _part(function, "noinline", "optsize")


def sealed(function: _Function) -> _Function:
    """A `routine` whose array and record arguments never overlap, so that values can stay in registers."""
    return _part(function, "noinline", "optsize", "noalias")


def bulk(function: _Function) -> _Function:
    """A part of a kernel that stays a call, and whose long loops are vectorised."""
    return _part(function, "noinline")


def summing(function: _Function) -> _Function:
    """A `bulk` part whose sums may be taken in any order, so that they are vectorised too."""
    return _part(function, "noinline", fastmath={"reassoc"})


def inline(function: _Function) -> _Function:
    """A part of a kernel that is copied into its callers."""
    return _part(function, "alwaysinline")


def _part(function: _Function, *attributes: str, **given: Any) -> _Function:
    options = given | {"pipeline_class": pipeline(Part, *attributes), "no_cpython_wrapper": True}
    part = numba.njit(**options, **_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:
        # numba would compile the part once more for each constant that it is called with.
        template = part.get_call_template
        part.get_call_template = lambda given, named: template(
            tuple(map(numba.types.unliteral, given)), named
        )
    part.compiled_as = (repr(given), *attributes)  # for `stamp`
    return cast(_Function, part)


def plain(values: NDArray[Any], kind: type[np.generic]) -> NDArray[Any]:
    """A kernel's input: contiguous and read-only. Each other kind of array would be compiled for anew."""
    flags = values.flags
    if flags.c_contiguous and not flags.writeable and values.dtype == kind:
        return values
    view = np.ascontiguousarray(values, kind).view()
    view.setflags(write=False)
    return view


def _interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    """As in compiled code, a record's fields are attributes, and infinities raise no warnings."""

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*map(with_attributes, arguments))

    return call


def with_attributes(value: Any) -> Any:
    """The value, with any records in it viewed so that Python takes their fields as attributes."""
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(with_attributes, value))
    if isinstance(value, np.ndarray | np.void) and value.dtype.names:
        return value.view(np.dtype((np.record, value.dtype)))
    return value
