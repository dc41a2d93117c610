"""How kernels are compiled, and kept on disk.

Only entry points are cached, since their machine code holds that of everything they call.
"""

import hashlib
import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache, NullCache
from numpy.typing import NDArray

from ucbench.jit.linking import Part, Program, pipeline

_Function = TypeVar("_Function", bound=Callable[..., Any])
# Without its runtime numba counts no references, and a cached kernel loads without the compiler.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """A function for Python to call. It works in the arrays that it is given, and allocates none."""
    dispatcher = numba.njit(pipeline_class=pipeline(Program), **_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:
        try:
            dispatcher._cache = _FolderCache(function)
        except RuntimeError:  # neither the package's folder nor the user's cache can be written to
            dispatcher._cache = _NoCache()
    return cast(_Function, dispatcher)


def routine(function: _Function) -> _Function:
    """A part of a kernel that stays a call. Its loops are short, so they are not unrolled."""
    return _part(function, "noinline", "optsize")


def sealed(function: _Function) -> _Function:
    """A `routine` whose array and record arguments never overlap, so that values can stay in registers."""
    return _part(function, "noinline", "optsize", "noalias")


def bulk(function: _Function) -> _Function:
    """A part of a kernel that stays a call, and whose long loops are vectorised."""
    return _part(function, "noinline")


def inline(function: _Function) -> _Function:
    """A part of a kernel that is copied into its callers."""
    return _part(function, "alwaysinline")


def macro(function: _Function) -> _Function:
    """As `inline`, but slower to compile. A part that returns a view of an array needs it."""
    return _part(function, inline="always")


def _part(function: _Function, *attributes: str, inline: str = "never") -> _Function:
    options = {"inline": inline, "pipeline_class": pipeline(Part, *attributes), "no_cpython_wrapper": True}
    return cast(_Function, numba.njit(**options, **_OPTIONS)(function))


def plain(values: NDArray[Any], kind: type[np.generic]) -> NDArray[Any]:
    """A kernel's input: contiguous and read-only. Each other kind of array would be compiled for anew."""
    view = np.ascontiguousarray(values, kind).view()
    view.setflags(write=False)
    return view


_announced: set[str] = set()


def _announce(message: str) -> None:
    if message not in _announced:
        _announced.add(message)
        print(f"notice: {message}", file=sys.stderr, flush=True)


class _FolderCache(FunctionCache):  # type: ignore[misc]
    """numba's cache, stamped with the kernel's whole folder and the one above, where shared constants are.

    numba looks at the kernel's own file alone, and would keep stale code when a file that it calls changes.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        own = Path(inspect.getfile(function)).parent
        folders = Path(__file__).parent, own, own.parent
        sources = [source for folder in folders for source in sorted(folder.glob("*.py"))]
        self._cache_file._source_stamp = hashlib.sha256(b"".join(map(Path.read_bytes, sources))).hexdigest()

    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba's own method would first load its whole compiler, which takes longer than a year's solve.
        try:
            compiled = self._load_overload(signature, context)
        except Exception:  # a pickle that is damaged, or names a class that an update has removed
            compiled = None
            # Such an index would fail the saving too.
            with suppress(OSError):
                self.flush()
        if compiled is None:
            _announce("compiling; this takes up to half a minute, and is kept for later runs")
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # a full disk costs the next run its compile time, and this one nothing
            super().save_overload(signature, compiled)


class _NoCache(NullCache):  # type: ignore[misc]
    def load_overload(self, signature: Any, context: Any) -> None:
        _announce("compiling; set NUMBA_CACHE_DIR to a writable folder to keep the result")


def has_field(name: str) -> Callable[[Any], bool]:
    """A test, for kernels, of whether a record's type has a field. It is settled while compiling."""

    def typed(context: Any, record: Any) -> Any:
        answer = name in record.fields
        return numba.boolean(record), lambda context, *_: context.get_constant(numba.boolean, answer)

    return cast(Callable[[Any], bool], numba.extending.intrinsic(typed))
