"""Solvers that behave, or misbehave, in known ways. Most do so only after the short warm-up."""

import ctypes
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import ucbench
from ucbench import Schedule

NOTES = "UCBENCH_TEST_NOTES"
HELD_MB = 200
_HOLD = f"import time; held = b'x' * {HELD_MB}_000_000; time.sleep(%s)"
_kept = []


def note(kind, text):
    with Path(os.environ[NOTES], kind).open("a", encoding="utf-8") as file:
        file.write(f"{text}\n")


def warming_up(problem):
    return problem.steps <= 24


def off(problem):
    return Schedule(np.zeros(problem.steps, np.int8), np.zeros(problem.steps))


def after_warm_up(act):
    def solver(problem):
        if not warming_up(problem):
            act(problem)
        return off(problem)

    return solver


def _turn(name):
    def act(problem):
        note("turns", f"{name} {os.getpid()}")
        time.sleep(0.11)

    return after_warm_up(act)


def _child(seconds, **options):
    child = subprocess.Popen([sys.executable, "-I", "-S", "-c", _HOLD % seconds], **options)
    note("pids", child.pid)
    return child


def _hold(array):
    """Long enough for a poll to see all of it, where the system has no high-water mark."""
    time.sleep(0.3)


first, second = _turn("first"), _turn("second")
tell = after_warm_up(lambda problem: note("solves", f"{problem.unit.name} {problem.steps} {os.getpid()}"))
dawdle = after_warm_up(lambda problem: time.sleep(0.3))
hold_array = after_warm_up(lambda problem: _hold(np.ones(HELD_MB * 125_000)))
hold_in_child = after_warm_up(lambda problem: _child(0.3).wait())
leak = after_warm_up(lambda problem: _kept.append(np.ones(5_000_000)))
crash = after_warm_up(lambda problem: os._exit(3))
fail = after_warm_up(lambda problem: 1 / 0)
chatter = after_warm_up(lambda problem: os.write(1, b"not a reply\n"))


def never_warm(problem):
    time.sleep(600)


def slow_at_first(problem):
    if not _kept:
        _kept.append(time.sleep(1.2))
    return off(problem)


def compile_late(problem):
    """It holds the compiler's lock for longer than a time limit and its second of grace."""
    if problem.unit.name == "late" and not _kept:
        from numba.core.compiler_lock import global_compiler_lock

        with global_compiler_lock:
            _kept.append(np.ones(8_000_000))
            time.sleep(1.5)
        note("late", "compiled")
    return off(problem)


def import_late(problem):
    if problem.unit.name == "late" and "colorsys" not in sys.modules:
        __import__("colorsys")
        time.sleep(0.2)
        note("late", "imported")
    return off(problem)


def import_always(problem):
    sys.modules[f"made_up_{len(sys.modules)}"] = os
    return off(problem)


def boast(problem, options):
    """It stays off, and calls that optimal."""
    note("options", f"{options.gap} {options.time_limit}")
    return ucbench.Answer(off(problem), bound_eur=0, counters={"nodes": 3})


def wrap(problem, options):
    return ucbench.solve(problem, "milp-highs", gap=options.gap)


def by_name(problem):
    """As many MB as the unit's name says, for about a millisecond. The allocator keeps them for reuse."""
    np.ones(int(problem.unit.name.split()[0]) * 125_000)
    return off(problem)


def by_name_in_c(problem):
    size, libc = int(problem.unit.name.split()[0]) * 1_000_000, ctypes.CDLL(None)
    libc.malloc.restype, libc.free.argtypes = ctypes.c_void_p, [ctypes.c_void_p]
    block = libc.malloc(size)
    ctypes.memset(block, 1, size)
    libc.free(block)
    return off(problem)


@after_warm_up
def hold_in_fork(problem):
    if not (pid := os.fork()):
        _kept.append(b"x" * HELD_MB * 1_000_000)
        time.sleep(0.3)
        os._exit(0)
    os.waitpid(pid, 0)


@after_warm_up
def hang(problem):
    """With a child in a session of its own and a temporary file, and never letting another thread run."""
    _child(600, start_new_session=True)
    note("files", tempfile.mkstemp()[1])
    note("pids", os.getpid())
    sum(range(10**15))


@after_warm_up
def crash_later(problem):
    if _kept:
        os._exit(3)
    _kept.append(time.sleep(0.11))


@after_warm_up
def get_killed(problem):
    _child(600)
    os.kill(os.getpid(), 9)


@after_warm_up
def wait_at_60(problem):
    """Waits at a horizon of 60 steps until a file lets it go on."""
    note("solves", problem.steps)
    if problem.steps == 60:
        note("pids", os.getpid())
        while not Path(os.environ[NOTES], "go").exists():
            time.sleep(0.01)


def too_strong(problem):
    return Schedule(np.full(problem.steps, 2, np.int8), np.full(problem.steps, 9999.0))
