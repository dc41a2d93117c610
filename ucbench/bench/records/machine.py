"""The machine and the code that a measurement was taken with."""

import hashlib
import platform
import subprocess
import time
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

import numpy as np
import psutil

import ucbench
from ucbench.bench.isolation import system
from ucbench.bench.records.record import Machine
from ucbench.model.errors import InputError

_LIBRARIES = ("numpy", "numba", "llvmlite", "pulp", "highspy", "polars")
_CONTROL_SAMPLES = 7


def describe_machine() -> Machine:
    return Machine(
        host=platform.node() or "localhost",
        system=f"{platform.system()} {platform.release()} {platform.machine()}",
        cpu=system.processor_name(),
        cores=system.usable_cores(),
        memory_mb=round(psutil.virtual_memory().total / system.MB),
        python=platform.python_version(),
        libraries=_library_versions(),
        control_s=_control_times(),
    )


def _library_versions() -> dict[str, str]:
    versions = {}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def _control_times() -> list[float]:
    """Scalar arithmetic over a year of values, compiled and interpreted, like the solvers' own work.

    Stored runs are compared through this workload, so a change to it needs a new format version.
    """
    values = np.sin(np.arange(35_040.0))
    sums, plain = np.empty_like(values), values.tolist()
    times = []
    for _ in range(_CONTROL_SAMPLES + 1):
        begun = time.perf_counter()
        for _ in range(50):
            np.cumsum(values, out=sums)
        best = 0.0
        for value in plain:
            best = max(best + value, 0.0)
        times.append(time.perf_counter() - begun)
    return times[1:]


@cache
def code_digest() -> str:
    """A hash of the package's source, which tells apart two commits that have the same version."""
    package, digest = Path(ucbench.__file__).parent, hashlib.sha256()
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        # A checkout on Windows may have other line ends.
        digest.update(name.encode() + b"\0" + (package / name).read_bytes().replace(b"\r\n", b"\n") + b"\0")
    return digest.hexdigest()[:12]


def check_same_code(digest: str) -> None:
    """For a cluster's worker, with the `code_digest` of the machine that sent the task."""
    if digest != code_digest():
        raise InputError(
            f"the worker on {platform.node()} has other code of ucbench than this machine (source "
            f"{code_digest()}, not {digest}); install the same commit on both, and restart the worker"
        )


def current_commit() -> str | None:
    """ucbench's own, with "-dirty" where tracked files differ from it. An installed copy has none."""
    root = Path(ucbench.__file__).parent.parent
    if not (root / ".git").exists():
        return None

    def git(*arguments: str) -> str:
        command = ["git", "--no-optional-locks", "-C", str(root), *arguments]
        output = subprocess.check_output(command, stderr=subprocess.DEVNULL, timeout=10)
        return output.decode(errors="replace").strip()

    try:
        return git("rev-parse", "HEAD") + ("-dirty" if git("status", "--porcelain", "-uno") else "")
    except (OSError, subprocess.SubprocessError):
        return None
