"""How the solvers' kernels are compiled, and kept on disk.

Only entry points are cached, since their machine code holds that of everything they call.
"""

import hashlib
import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from pickle import UnpicklingError
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache, NullCache

from ucbench.solvers.linking import Part, Program, pipeline

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """A cached function that may allocate arrays."""
    return _cached(function, allocates=True)


def lean_kernel(function: _Function) -> _Function:
    """A cached function that works in arrays it is given. It counts no references, and loads sooner."""
    return _cached(function, allocates=False)


def routine(function: _Function) -> _Function:
    """A part of a lean kernel that stays a call. Its loops are short, so they are not unrolled."""
    return _part(function, "noinline", "optsize")


def sealed(function: _Function) -> _Function:
    """A `routine` whose array and record arguments never overlap, so that values can stay in registers."""
    return _part(function, "noinline", "optsize", "noalias")


def bulk(function: _Function) -> _Function:
    """A part of a lean kernel that stays a call, and whose long loops are vectorised."""
    return _part(function, "noinline")


def inline(function: _Function) -> _Function:
    """A part of a lean kernel that is copied into its callers."""
    return _part(function, "alwaysinline")


def macro(function: _Function) -> _Function:
    """As `inline`, but slower to compile. A part that returns a view of an array needs it."""
    return _part(function, inline="always")


def _part(function: _Function, *attributes: str, inline: str = "never") -> _Function:
    compile_part = numba.njit(
        error_model="numpy",
        inline=inline,
        pipeline_class=pipeline(Part, *attributes),
        _nrt=False,
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
    )
    return cast(_Function, compile_part(function))


def _cached(function: _Function, allocates: bool) -> _Function:
    options = (
        {} if allocates else {"pipeline_class": pipeline(Program), "_nrt": False, "no_cfunc_wrapper": True}
    )
    dispatcher = numba.njit(error_model="numpy", **options)(function)
    if not numba.config.DISABLE_JIT:
        try:
            dispatcher._cache = _FolderCache(function, allocates)
        except RuntimeError:  # neither the package's folder nor the user's cache can be written to
            dispatcher._cache = _NoCache()
    return cast(_Function, dispatcher)


_announced: set[str] = set()


def _announce(message: str) -> None:
    if message not in _announced:
        _announced.add(message)
        print(f"notice: {message}", file=sys.stderr, flush=True)


class _FolderCache(FunctionCache):  # type: ignore[misc]
    """numba's cache, stamped with the kernel's whole folder.

    numba looks at the kernel's own file alone, and would keep stale code when a file that it calls changes.
    """

    def __init__(self, function: Callable[..., Any], allocates: bool) -> None:
        super().__init__(function)
        self._allocates = allocates
        own = Path(inspect.getfile(function)).parent
        shared = [Path(__file__).with_name(name) for name in ("jit.py", "linking.py", "terms.py")]
        sources = [*shared, *sorted(own.glob("*.py"))]
        self._cache_file._source_stamp = hashlib.sha256(b"".join(map(Path.read_bytes, sources))).hexdigest()

    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba first loads its whole compiler, which only code that allocates has any need of.
        load = super().load_overload if self._allocates else self._load_overload
        try:
            compiled = load(signature, context)
        except (OSError, EOFError, UnpicklingError):  # a damaged index would fail the saving too
            compiled = None
            with suppress(OSError):
                self.flush()
        if compiled is None:
            _announce("compiling the solver; this happens once, and takes up to a minute")
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # a full disk costs the next run its compile time, and this one nothing
            super().save_overload(signature, compiled)


class _NoCache(NullCache):  # type: ignore[misc]
    def load_overload(self, signature: Any, context: Any) -> None:
        _announce("compiling the solver; set NUMBA_CACHE_DIR to a writable folder to keep the result")
