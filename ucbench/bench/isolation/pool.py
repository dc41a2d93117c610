"""The workers of one job, and the thread that watches them. One thread uses a pool; any may abort it."""

import os
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from typing import Any

from ucbench.bench.isolation import system
from ucbench.bench.isolation.worker import Worker

_POLL_EVERY_S = 0.01
_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class Aborted(Exception):
    """The run is being stopped, so what its workers last said is no result."""


class WorkerPool:
    def __init__(self) -> None:
        self._workers: list[Worker] = []
        self._idle: dict[str, Worker] = {}
        self._aborted = threading.Event()
        scratch = tempfile.mkdtemp(prefix="ucbench-")
        self._environment = {
            **dict.fromkeys(_ONE_THREAD, "1"),
            **os.environ,
            # A killed solver cannot delete its files.
            **dict.fromkeys(("TMPDIR", "TEMP", "TMP"), scratch),
            "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
        }
        # Dask sets this for its workers. It makes every solve fetch its pages anew, which slows quick ones.
        self._environment.pop("MALLOC_TRIM_THRESHOLD_", None)
        self._cleanup = self._spawn("cleanup", scratch, stdout=subprocess.DEVNULL)
        threading.Thread(target=self._watch, name="ucbench-watch", daemon=True).start()

    def acquire(self, kind: str, solver: str, *, reuse: bool) -> Worker:
        """A fresh worker or, with `reuse`, one that was put aside. A pool serves one kind of problem."""
        if reuse and solver in self._idle:
            if (worker := self._idle.pop(solver)).process.poll() is None:
                return worker
            self.discard(worker)
        worker = Worker(solver, self._spawn("worker_process", kind, solver, stdout=subprocess.PIPE))
        self._workers.append(worker)
        self._tell_cleanup(f"+{worker.process.pid}")
        self.check()  # an abort that came just before has missed this worker
        return worker

    def release(self, worker: Worker) -> None:
        if worker.reusable and worker.solver not in self._idle:
            self._idle[worker.solver] = worker
        else:
            self.discard(worker)

    def discard(self, worker: Worker) -> None:
        worker.close()
        self._workers.remove(worker)
        self._tell_cleanup(f"-{worker.process.pid}")

    def check(self) -> None:
        if self._aborted.is_set():
            raise Aborted

    def abort(self) -> None:
        self._aborted.set()
        for worker in list(self._workers):
            worker.kill()

    def close(self) -> None:
        self.abort()
        for worker in list(self._workers):
            self.discard(worker)
        self._cleanup.communicate()

    def _spawn(self, module: str, *arguments: str, **pipes: Any) -> "subprocess.Popen[bytes]":
        command = [sys.executable, "-P", "-u", "-m", f"{__package__}.{module}", *arguments]
        return subprocess.Popen(
            command, stdin=subprocess.PIPE, env=self._environment, **pipes, **system.detached()
        )

    def _tell_cleanup(self, line: str) -> None:
        assert self._cleanup.stdin
        with suppress(OSError):  # without it the pool still ends its workers, unless it is killed
            os.write(self._cleanup.stdin.fileno(), f"{line}\n".encode())

    def _watch(self) -> None:
        while not self._aborted.wait(_POLL_EVERY_S):
            for worker in list(self._workers):
                worker.enforce_limits()
