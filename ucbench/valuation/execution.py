"""Batches of scenarios on this machine's cores or on a Dask cluster. A result depends on neither."""

import os
import pickle
import subprocess
import sys
import threading
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from queue import SimpleQueue
from typing import Any

from ucbench.bench.isolation.system import detached
from ucbench.solvers.progress import listening
from ucbench.valuation.judging import Batch, Judged, judge_batch

# A batch may hold its prices, so only enough are handed out to keep every thread busy.
_BATCHES_A_THREAD = 3
_SHORT_S = 0.2  # work that ends within this starts no process; and nobody waits longer to notice Ctrl-C
_SERVE = "import sys; sys.path[:] = sys.argv[1:]; from ucbench.valuation.execution import serve; serve()"


@dataclass(frozen=True)
class Workers:
    threads: int
    batch_size: int  # enough scenarios to outweigh the cost of handing them out
    submit: Callable[[Batch], Any]
    result: Callable[[Any], Judged]

    def judge(self, batches: Iterable[Batch]) -> Iterator[Judged]:
        """In the order of the batches."""
        running: deque[Any] = deque()
        for batch in batches:
            running.append(self.submit(batch))
            if len(running) >= _BATCHES_A_THREAD * self.threads:
                yield self.result(running.popleft())
        while running:
            yield self.result(running.popleft())


@contextmanager
def on_this_machine(jobs: int, in_processes: bool) -> Iterator[Workers]:
    """Threads share the cores while the work is compiled code. Python code needs processes for that."""
    pool = _Pool()
    threads = [
        threading.Thread(target=pool.work, args=[in_processes and number > 0], daemon=True)
        for number in range(jobs)
    ]
    try:
        for thread in threads:
            thread.start()
        yield Workers(jobs, 8, pool.submit, _result)
    finally:
        pool.close()
        deadline = time.monotonic() + _SHORT_S
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join(max(deadline - time.monotonic(), 0))


def _result(future: "Future[Judged]") -> Judged:
    while not wait([future], _SHORT_S).done:
        pass
    return future.result()


class _Pool:
    """Threads that take batches from one queue. Each judges them itself, or has a process of its own do it.

    The standard pools would wait for the running batches after Ctrl-C, keep all work waiting while their
    processes start, and run the caller's script again in each.
    """

    def __init__(self) -> None:
        self._queue = SimpleQueue[tuple[Batch, Future[Judged]] | None]()
        self._closed, self._lock = threading.Event(), threading.Lock()
        self._processes: list[subprocess.Popen[bytes]] = []

    def submit(self, batch: Batch) -> "Future[Judged]":
        future = Future[Judged]()
        self._queue.put((batch, future))
        return future

    def close(self) -> None:
        with self._lock:
            self._closed.set()
        self._queue.put(None)
        for process in self._processes:
            process.kill()

    def work(self, in_process: bool) -> None:
        with self._process(in_process) as process, listening(self._go_on):
            while (task := self._queue.get()) and not self._closed.is_set():
                batch, future = task
                try:
                    # What fails in a process is done again here, where a true error can be raised.
                    future.set_result((process and _ask(process, batch)) or judge_batch(batch, self._go_on))
                except BaseException as error:
                    future.set_exception(error)
        self._queue.put(None)  # for the next thread

    def _go_on(self, *_: object) -> None:
        if self._closed.is_set():
            raise CancelledError

    @contextmanager
    def _process(self, wanted: bool) -> "Iterator[subprocess.Popen[bytes] | None]":
        """One that is ready for a batch, so that none waits for it to start."""
        process = None
        if wanted and not self._closed.wait(_SHORT_S):
            with self._lock, suppress(OSError):
                if not self._closed.is_set():
                    process = subprocess.Popen(
                        [sys.executable, "-c", _SERVE, *map(str, sys.path)],
                        stdin=subprocess.PIPE,
                        stdout=subprocess.PIPE,
                        stderr=subprocess.DEVNULL,
                        **detached(),
                    )
                    self._processes.append(process)
        if process is None:
            yield None
            return
        with suppress(OSError), process:
            assert process.stdout
            yield process if process.stdout.read(1) else None


def _ask(process: "subprocess.Popen[bytes]", batch: Batch) -> Judged | None:
    assert process.stdin and process.stdout
    try:
        process.stdin.write(pickle.dumps(batch))
        process.stdin.flush()
        judged: Judged = pickle.load(process.stdout)
    except (OSError, EOFError, pickle.UnpicklingError):
        return None
    return judged


def serve() -> None:
    """A process's side: judge the batches from standard input until that closes."""
    with os.fdopen(os.dup(1), "wb") as replies:
        os.dup2(2, 1)  # what a library prints must not get among the replies
        replies.write(b"!")
        while True:
            replies.flush()
            pickle.dump(judge_batch(pickle.load(sys.stdin.buffer)), replies)


@contextmanager
def on_cluster(address: str) -> Iterator[Workers]:
    """A batch carries all that it needs, so no file system need be shared."""
    from ucbench.bench.execution.cluster import connect, result_of
    from ucbench.bench.records.machine import code_digest

    with connect(address) as client:

        def submit(batch: Batch) -> Any:
            return client.submit(_judge_remotely, code_digest(), batch, key=f"ucbench-{uuid.uuid4().hex}")

        yield Workers(sum(client.nthreads().values()), 32, submit, result_of)


def _judge_remotely(digest: str, batch: Batch) -> Judged:
    from ucbench.bench.records.machine import check_same_code

    check_same_code(digest)
    return judge_batch(batch)
