"""One worker, as its pool sees it: requests, their limits, and what became of them."""

import math
import pickle
import signal
import subprocess
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from ucbench.bench.isolation.messages import Compiling, PackedProblem, Purpose, Reply, Request
from ucbench.bench.isolation.process_tree import ProcessTree
from ucbench.bench.kind import AnyProblem
from ucbench.bench.records.record import Sample
from ucbench.model.status import Status
from ucbench.solvers.answer import Options

STOPPED = (Status.TIME_LIMIT, Status.MEMORY_LIMIT, Status.ERROR)

# A solver is asked to stop a little early, to leave it time to hand over its best schedule and bound.
_REQUESTED_SHARE = 0.95
_HANDOVER_S = 1.0  # for the validator and the reply, before the kill
_COPIED_BYTES_A_S = 5e5  # a large problem takes a while to unpack and to copy, outside the timer
# Imports, the warm-up and compiling are outside the limits, but must end too.
_COMPILE_S, _IMPORT_S, _LEAST_WARM_UP_S = 900.0, 120.0, 5.0
_WARM_UP_ASKED_S = 0.5
_WARM_UP_MB = 1000.0
_MOST_TRIES = 5  # for a sample without compiling; each may get further, and need another kernel
_UNWATCHED_S = 0.01  # a quicker solve is never disturbed by a look at it
_MOST_GROWTH_MB = 32.0


@dataclass
class _Watch:
    """The limits of one request, and what the watching thread has seen of it."""

    seconds: float
    memory_mb: float
    begun: float = field(default_factory=time.monotonic)
    peak_mb: float = 0.0
    saw_children: bool = False
    broken: Status | None = None
    compiling_since: float | None = None
    compiled_s: float = 0.0

    def note(self, message: Compiling) -> None:
        self.compiled_s = self.compile_s()
        self.compiling_since = time.monotonic() if message.has_begun else None

    def compile_s(self) -> float:
        since = self.compiling_since
        return self.compiled_s + (0.0 if since is None else time.monotonic() - since)


class Worker:
    def __init__(self, solver: str, process: "subprocess.Popen[bytes]") -> None:
        self.solver, self.process = solver, process
        self._is_warm, self._tries, self._handover_s = False, _MOST_TRIES, _HANDOVER_S
        self._tree, self._pid = ProcessTree(process.pid), process.pid
        self._arrays: list[bytes] = []
        self._warm_mb = self._baseline_mb = 0.0
        self._watch: _Watch | None = None
        self._dirty = self._killed = False
        self._lock = threading.RLock()

    @property
    def reusable(self) -> bool:
        """Whether another cell would find the worker as a fresh one is."""
        return not (self._dirty or self._killed) and self._baseline_mb < self._warm_mb + _MOST_GROWTH_MB

    def warm_up(self, problem: AnyProblem, options: Options, memory_limit: float | None) -> Reply | None:
        """Wait for the imports and warm up, unless that is done. Returns the failure, if there is one."""
        if self._is_warm:
            return None
        with suppress(EOFError):
            self._pid = self._receive()
        reply = self._exchange(None, _Watch(_IMPORT_S, math.inf))
        if reply.sample.status not in STOPPED:
            limit_s = options.time_limit or math.inf
            asked = replace(options, time_limit=min(limit_s, _WARM_UP_ASKED_S))
            request = Request(Purpose.WARM_UP, asked, self._pack(problem))
            seconds = max(limit_s, _LEAST_WARM_UP_S) + self._handover_s
            reply = self._exchange(request, _Watch(seconds, (memory_limit or math.inf) + _WARM_UP_MB))
        if reply.sample.status in STOPPED:
            self._dirty = True
            return replace(reply, reason=f"{reply.reason}, while warming up")
        self._is_warm, self._warm_mb = True, self._baseline_mb
        return None

    def solve(
        self, purpose: Purpose, problem: AnyProblem | None, options: Options, memory_limit: float | None
    ) -> Reply:
        """Take a sample. Without a problem it is of the last one."""
        seconds, megabytes = options.time_limit or math.inf, memory_limit or math.inf
        request = Request(
            purpose,
            replace(options, time_limit=options.time_limit and options.time_limit * _REQUESTED_SHARE),
            self._pack(problem) if problem else None,
        )
        for _ in range(self._tries):
            watch = _Watch(seconds + self._handover_s, megabytes)
            reply = self._exchange(request, watch)
            if not reply.loaded:
                break
            request, self._warm_mb = replace(request, problem=None), self._baseline_mb
        else:
            # What a solver compiles anew in every call is part of its work.
            self._tries, self._dirty = 1, True
            reply.reason = reply.reason or "it compiles or imports in every call, which its time includes"
        sample = reply.sample
        first = purpose == Purpose.FIRST
        if watch.peak_mb and (watch.broken or (first and (watch.saw_children or not reply.knows_peak))):
            sample.memory_mb = max(sample.memory_mb or 0.0, round(watch.peak_mb - self._baseline_mb, 3))
        if sample.status not in STOPPED:
            _apply_limits(reply, seconds, megabytes)
        if sample.status in STOPPED:
            sample.time_s, self._dirty = None, True
        # What a solver leaves running would take time and memory from the next cell.
        if watch.saw_children:
            with self._lock:
                self._dirty |= self._tree.memory_mb(self._pid)[1] > 0
        return reply

    def enforce_limits(self) -> None:
        """Note the memory of a running request, and enforce its limits. The watching thread calls this."""
        with self._lock:
            watch = self._watch
            if watch is None or self._killed or (elapsed := time.monotonic() - watch.begun) < _UNWATCHED_S:
                return
            own_mb, children_mb = self._tree.memory_mb(self._pid)
            watch.peak_mb = max(watch.peak_mb, own_mb + children_mb)
            watch.saw_children |= children_mb > 0
            compile_s = min(watch.compile_s(), _COMPILE_S)
            if watch.peak_mb - self._baseline_mb > watch.memory_mb + (_WARM_UP_MB if compile_s else 0.0):
                watch.broken = Status.MEMORY_LIMIT
            elif elapsed - compile_s > watch.seconds:
                watch.broken = Status.TIME_LIMIT
            # A dead worker's forked children would hold its pipe open.
            if watch.broken or self.process.poll() is not None:
                self.kill()

    def kill(self) -> None:
        with self._lock:
            if not self._killed:
                self._killed = True
                self._tree.kill()

    def close(self) -> None:
        self.kill()
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with suppress(OSError):
                pipe.close()
        self.process.wait()

    def _pack(self, problem: AnyProblem) -> PackedProblem:
        packed = PackedProblem.pack(problem, self._arrays)
        self._handover_s = _HANDOVER_S + len(packed.pickled) / _COPIED_BYTES_A_S
        return packed

    def _exchange(self, request: Request | None, watch: _Watch) -> Reply:
        assert self.process.stdin
        self._watch = watch
        try:
            if request:
                self.process.stdin.write(pickle.dumps(request))
                self.process.stdin.flush()
            while isinstance(message := self._receive(), Compiling):
                with self._lock:
                    watch.note(message)
            reply: Reply = message
        except (EOFError, OSError, pickle.UnpicklingError):
            return self._failure(watch)
        finally:
            self._watch = None
        self._baseline_mb = reply.baseline_mb or self._baseline_mb
        # The reply may have come between the look and the kill.
        return self._failure(watch) if watch.broken else reply

    def _receive(self) -> Any:
        assert self.process.stdout
        return pickle.load(self.process.stdout)

    def _failure(self, watch: _Watch) -> Reply:
        self.kill()
        if watch.broken:
            return Reply(sample=Sample(status=watch.broken), reason=f"killed at the {_limit(watch.broken)}")
        return Reply(sample=Sample(status=Status.ERROR), reason=_cause_of_death(self.process.wait()))


def _apply_limits(reply: Reply, seconds: float, megabytes: float) -> None:
    """A solve may pass a limit between two looks at it. Its schedule is still a valid one."""
    sample = reply.sample
    if (sample.memory_mb or 0.0) > megabytes:
        sample.status = Status.MEMORY_LIMIT
    elif (sample.time_s or 0.0) > seconds:
        sample.status = Status.TIME_LIMIT
    else:
        return
    reply.reason = f"finished beyond the {_limit(sample.status)}"


def _limit(status: Status) -> str:
    return status.replace("_", " ")


def _cause_of_death(code: int) -> str:
    if code >= 0:
        return f"the worker ended with exit code {code}"
    name = next((each.name for each in signal.Signals if each == -code), f"signal {-code}")
    return f"the worker was killed by {name}" + (", perhaps for want of memory" if name == "SIGKILL" else "")
