"""A hash of everything that goes into a kernel's machine code.

numba looks at the kernel's own file alone, and would keep stale code when a part or a constant in another
file changes. This follows the names that the kernel uses, through its parts, to the values that they stand
for. It reads the code that is loaded, so neither a comment nor an edit since the import changes the hash.
"""

import enum
import hashlib
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

_LIBRARIES = sys.stdlib_module_names | {"numba", "numpy", "llvmlite"}  # their versions stand for them
# These steer the compiler in ways that no name in a kernel leads to.
_STEERING = ("kernels.py", "linking.py", "structs.py", "vectors.py")
_COMPILER = b"".join(Path(__file__).with_name(name).read_bytes() for name in _STEERING)


def stamp(function: Callable[..., Any]) -> str:
    return hashlib.sha256(_COMPILER + repr(list(_describe(function, (), set()))).encode()).hexdigest()


def _describe(value: Any, names: tuple[str, ...], seen: set[Any]) -> Iterator[Any]:
    """`names` are those that the code uses, among which are the attributes that it takes from a module."""
    if isinstance(value, ModuleType):
        yield value.__name__
        if _is_own(value.__name__) and (value, names) not in seen:
            seen.add((value, names))
            yield from _describe_names(vars(value), names, seen)
    elif isinstance(value, FunctionType):
        yield value.__module__, value.__qualname__
        if _is_own(value.__module__) and value not in seen:
            seen.add(value)
            yield from _describe_function(value, seen)
    elif isinstance(value, numba.core.dispatcher.Dispatcher):
        yield getattr(value, "compiled_as", None)
        yield from _describe(value.py_func, names, seen)
    elif isinstance(value, numba.core.extending._Intrinsic):
        yield from _describe(value._defn, names, seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_varnames, value.co_argcount
        yield from _describe(value.co_consts, names, seen)
    elif isinstance(value, tuple | list):
        yield [list(_describe(each, names, seen)) for each in value], getattr(value, "_fields", None)
    else:
        yield _describe_constant(value)


def _describe_function(function: FunctionType, seen: set[Any]) -> Iterator[Any]:
    code = function.__code__
    if function.__doc__ is not None and code.co_consts[:1] == (function.__doc__,):
        code = code.replace(co_consts=(None, *code.co_consts[1:]))
    names = tuple(_names(code))
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    yield from _describe((code, function.__defaults__, cells), names, seen)
    yield from _describe_names(function.__globals__, names, seen)


def _describe_names(scope: dict[str, Any], names: tuple[str, ...], seen: set[Any]) -> Iterator[Any]:
    for name in names:
        if name in scope:
            yield from _describe(scope[name], names, seen)


def _describe_constant(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, enum.EnumMeta):
        return list(value.__members__.items())
    if isinstance(value, type):
        return value.__module__, value.__qualname__, getattr(value, "_fields", None)
    if isinstance(value, int | float | str | bytes | enum.Enum | np.generic | np.dtype | numba.types.Type):
        return repr(value)
    if isinstance(value, slice | range | complex):  # newer Pythons keep `a[1:3]`'s slice as a constant
        return repr(value)
    if isinstance(value, frozenset):
        return sorted(map(repr, value))
    return getattr(value, "__name__", type(value).__name__)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _is_own(module: str | None) -> bool:
    return (module or "").partition(".")[0] not in _LIBRARIES
