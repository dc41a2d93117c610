"""All that depends on the operating system. Where Linux has a better way, psutil serves the others."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

import psutil

MB = 1e6
# Set this variable to take the portable way on Linux too.
PORTABLE_SWITCH = "UCBENCH_PORTABLE"
_LINUX = sys.platform == "linux" and not os.environ.get(PORTABLE_SWITCH)
_libc = ctypes.CDLL(None) if _LINUX else None
_PR_SET_CHILD_SUBREAPER = 36


def detached() -> dict[str, Any]:
    """`Popen` arguments for a process that leads its own group, where Ctrl-C does not reach it."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def kill_group(leader: int) -> None:
    """Also reaches processes whose parent has gone. Windows has no such call."""
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(leader, signal.SIGKILL)


def adopt_orphans() -> None:
    """Keep a descendant in this process's tree when its own parent ends."""
    if _libc:
        _libc.prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def release_free_memory() -> None:
    """Hand back what the allocator keeps for reuse, so that the next solve has to ask for it."""
    if _libc and hasattr(_libc, "malloc_trim"):  # musl has none, and keeps little
        _libc.malloc_trim(0)


def resident_mb() -> float:
    return _status_mb(b"VmRSS:") if _LINUX else psutil.Process().memory_info().rss / MB


def reset_peak() -> bool:
    """Start this process's high-water mark anew, and say whether the system can."""
    if _LINUX:
        with suppress(OSError):
            Path("/proc/self/clear_refs").write_bytes(b"5")
            return True
    return False


def peak_mb() -> float:
    """The most that was resident since a `reset_peak` that succeeded."""
    return _status_mb(b"VmHWM:")


def _status_mb(key: bytes) -> float:
    return int(Path("/proc/self/status").read_bytes().partition(key)[2].split(None, 1)[0]) * 1024 / MB


class Usage(NamedTuple):
    """What this process has used so far."""

    cpu_s: float
    children_cpu_s: float  # of those that have ended
    waits: int  # how often it has given its core up to wait for something
    queued_s: float | None  # for how long this thread was ready to run with no core free


def usage() -> Usage | None:
    """Nothing on Windows, which counts processor time in ticks that are longer than many a solve."""
    if sys.platform == "win32":
        return None
    import resource

    queued_s = None
    if _LINUX:
        with suppress(OSError):
            queued_s = int(Path("/proc/thread-self/schedstat").read_bytes().split()[1]) / 1e9
    own, children = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return Usage(time.process_time(), children.ru_utime + children.ru_stime, own.ru_nvcsw, queued_s)


def try_lock(file: IO[bytes]) -> bool:
    """Take the file's lock unless another holds it. It ends with the file's closing, or the process."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:  # some network drives have no locks, and a run is still welcome there
        pass
    return True


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def processor_name() -> str:
    import platform

    with suppress(OSError, subprocess.SubprocessError):
        if _LINUX:
            for line in Path("/proc/cpuinfo").read_text(encoding="utf-8", errors="replace").splitlines():
                if line.startswith("model name"):
                    return line.partition(":")[2].strip()
        if sys.platform == "darwin":
            return subprocess.check_output(["sysctl", "-n", "machdep.cpu.brand_string"], text=True).strip()
    return platform.processor() or platform.machine()
