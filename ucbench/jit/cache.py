"""Keeps kernels' machine code on disk.

A file's name holds a hash of all that its content depends on: the source, the arguments' types, the
processor, the libraries' versions and the compiler's settings. It is written under another name and then
renamed. numba's own cache has an index, which can come to point at code for another source or processor
when a write fails or two machines write at once. Here there is none, so any number of machines and
checkouts may share one folder.
"""

import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import CompileResultCacheImpl, NullCache
from numba.core.serialize import dumps

from ucbench.jit.stamp import stamp

_FILES_KEPT = 32  # of one kernel, the newest
_SETTINGS = ("BOUNDSCHECK", "OPT", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "SLP_VECTORIZE")
_announced: set[str] = set()


def open_cache(function: Callable[..., Any]) -> NullCache:
    try:
        return _FileCache(function)
    except RuntimeError:  # neither the package's folder nor the user's cache can be written to
        return _NoCache()


class _FileCache(NullCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self._format = function, CompileResultCacheImpl(function)
        self._name = f"{function.__module__}.{function.__name__}"
        self._folder = Path(self._format.locator.get_cache_path())
        # numba gives each source folder one of its own within the folder that the user names.
        if self._folder.parent == Path(numba.config.CACHE_DIR or os.devnull):
            self._folder = self._folder.parent

    def _path(self, signature: Any, codegen: Any) -> Path:
        versions = sys.version_info[:], numba.__version__, llvmlite.__version__, np.__version__
        settings = [getattr(numba.config, name) for name in _SETTINGS]
        key = stamp(self._function), _spell(signature), codegen.magic_tuple(), versions, settings
        return self._folder / f"{self._name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}.nbc"

    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba's own method would first load its whole compiler, which takes longer than a year's solve.
        path = self._path(signature, context.codegen())
        with suppress(Exception):  # no such file, or a damaged one
            content = path.read_bytes()
            if hashlib.sha256(content[32:]).digest() == content[:32]:
                return self._format.rebuild(context, pickle.loads(content[32:]))
        _announce("compiling; this takes up to half a minute, and is kept for later runs")
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not self._format.check_cachable(compiled):
            return
        path, content = self._path(signature, compiled.codegen), dumps(self._format.reduce(compiled))
        draft = path.with_suffix(f".{uuid.uuid4().hex[:12]}")
        with suppress(OSError):  # a full disk costs the next run its compile time, and this one nothing
            try:
                draft.write_bytes(hashlib.sha256(content).digest() + content)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
            for old in sorted(self._folder.glob(f"{self._name}-*"), key=os.path.getmtime)[:-_FILES_KEPT]:
                old.unlink()


class _NoCache(NullCache):  # type: ignore[misc]
    def load_overload(self, signature: Any, context: Any) -> None:
        _announce("compiling; set NUMBA_CACHE_DIR to a writable folder to keep the result")


def _spell(kind: Any) -> Any:
    """A signature in full. The name of a named tuple's type leaves out its module and its fields' names."""
    if isinstance(kind, numba.types.BaseNamedTuple):
        return kind.instance_class.__module__, kind.name, kind.fields, _spell(kind.types)
    if isinstance(kind, tuple | numba.types.BaseTuple):
        return [_spell(each) for each in kind]
    return str(kind)


def _announce(message: str) -> None:
    if message not in _announced:
        _announced.add(message)
        print(f"notice: {message}", file=sys.stderr, flush=True)
