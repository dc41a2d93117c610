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
import tempfile
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numba.misc.appdirs import AppDirs

from ucbench.jit.stamp import stamp

_FILES_KEPT = 32  # of one kernel, the newest
_SETTINGS = ("BOUNDSCHECK", "OPT", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "SLP_VECTORIZE")
_announced: set[str] = set()
# The name of each file that this process has asked for, and the folder that holds it, if any does.
kept: dict[str, Path | None] = {}


def open_cache(function: Callable[..., Any]) -> NullCache:
    return _FileCache(function)


class Folders(NamedTuple):
    read: list[Path]
    written: Path | None


@cache
def cache_folders(source: Path) -> Folders:
    """For the kernels in this folder of source files.

    Code goes to the first place that can be written to. Those before it are only read, as in a container.
    """
    places = [Path(numba.config.CACHE_DIR)] if numba.config.CACHE_DIR else []
    places += [source / "__pycache__", Path(AppDirs("numba", appauthor=False).user_cache_dir, "ucbench")]
    for count, place in enumerate(places, 1):
        with suppress(OSError):
            place.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=place).close()
            return Folders(places[:count], place)
    return Folders(places, None)


class _FileCache(NullCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self._name = function, f"{function.__module__}.{function.__name__}"
        self._source = Path(function.__code__.co_filename).absolute().parent

    def _file_name(self, signature: Any, codegen: Any) -> str:
        versions = sys.version_info[:], numba.__version__, llvmlite.__version__, np.__version__
        settings = [getattr(numba.config, name) for name in _SETTINGS]
        key = stamp(self._function), _spell(signature), codegen.magic_tuple(), versions, settings
        return f"{self._name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}.nbc"

    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba's own method would first load its whole compiler, which takes longer than a year's solve.
        name, folders = self._file_name(signature, context.codegen()), cache_folders(self._source)
        for folder in folders.read:
            with suppress(Exception):  # no such file, or a damaged one
                content = (folder / name).read_bytes()
                if hashlib.sha256(content[32:]).digest() == content[:32]:
                    compiled = CompileResult._rebuild(context, *pickle.loads(content[32:]))
                    kept[name] = folder
                    return compiled
        kept[name] = None
        if folders.written:
            _announce("compiling; this takes up to half a minute, and is kept for later runs")
        else:
            _announce("compiling; set NUMBA_CACHE_DIR to a writable folder to keep the result")
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        folder = cache_folders(self._source).written
        if folder is None or compiled.library.has_dynamic_globals:  # addresses hold in this process alone
            return
        path, content = folder / self._file_name(signature, compiled.codegen), dumps(compiled._reduce())
        draft = path.with_suffix(f".{uuid.uuid4().hex[:12]}")
        with suppress(OSError):  # a full disk costs the next run its compile time, and this one nothing
            try:
                draft.write_bytes(hashlib.sha256(content).digest() + content)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
            kept[path.name] = folder
            for old in sorted(folder.glob(f"{self._name}-*"), key=os.path.getmtime)[:-_FILES_KEPT]:
                old.unlink()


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
