"""Does a run's tasks on a Dask cluster. A task carries its problem, so no file system need be shared.

A Dask worker solves nothing itself: it keeps pools like a local job's, so the same limits hold.
"""

import itertools
import logging
import threading
import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import cache
from importlib.util import find_spec
from typing import Any

from ucbench.bench.execution.local import Save
from ucbench.bench.execution.plan import Task
from ucbench.bench.execution.rounds import run_task
from ucbench.bench.isolation.pool import WorkerPool
from ucbench.bench.records.machine import check_same_code, code_digest, describe_machine
from ucbench.bench.records.record import Machine
from ucbench.bench.records.store import Entry
from ucbench.model.errors import InputError

_CONNECT_S = 3
# Every task holds its prices, so the scheduler gets only enough of them to keep the cluster busy.
_TASKS_A_THREAD = 4
_IDLE_S = 10.0  # after which a pool closes, in case its run was killed


@contextmanager
def connect(address: str) -> Iterator[Any]:
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("--scheduler: the address is empty; give one such as tcp://HOST:8786")
    if not find_spec("distributed"):
        raise InputError('--scheduler needs Dask; in ucbench\'s folder run: pip install ".[cluster]"')
    from distributed import Client

    # When the scheduler goes, Dask logs tracebacks from its own threads. Our message says what happened.
    for name in ("distributed", "distributed.client", "asyncio", "tornado"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except OSError:
        raise InputError(f"--scheduler: no Dask scheduler answers at {address}") from None
    except (ValueError, TypeError) as error:
        raise InputError(f"--scheduler: {address} is no address like tcp://HOST:8786: {error}") from None
    with client:
        if not client.nthreads():
            raise InputError(f"--scheduler: the scheduler at {address} has no workers; start one first")
        yield client


def run_on_cluster(tasks: Sequence[Task], save: Save, client: Any) -> None:
    """Dask gives a lost worker's task to another, and only the one result that comes back is kept."""
    from distributed import as_completed

    run, waiting = uuid.uuid4().hex, enumerate(tasks)
    running = as_completed(loop=client.loop)
    try:
        while True:
            room = _TASKS_A_THREAD * max(sum(client.nthreads().values()), 1) - running.count()
            for number, task in itertools.islice(waiting, max(room, 0)):
                key = f"ucbench-{run}-{number}"
                running.add(client.submit(_run_remotely, run, code_digest(), task, key=key))
            if running.is_empty():
                return
            for future in running.next_batch():
                entries, machine = result_of(future)
                for entry in entries:
                    save(entry, machine)
    finally:
        with suppress(Exception):  # out of reach, the pools close by themselves
            client.cancel(list(running.futures))
            client.run(_end_remotely, run, on_error="ignore")


def result_of(future: Any) -> Any:
    """A finished task's result. Raises `InputError` where the task or the cluster has failed."""
    try:
        result = future.result()
    except InputError as error:
        raise InputError(f"--scheduler: {error}") from None
    except CancelledError:
        raise InputError("--scheduler: the scheduler was lost, or has cancelled the run") from None
    except Exception as error:
        raise InputError(
            f"--scheduler: a task failed on the cluster: {type(error).__name__}: {error}"
        ) from None
    future.release()
    return result


# What follows runs in the Dask workers.

_lock = threading.Lock()
_busy: dict[WorkerPool, str] = {}  # with its run
_idle: dict[WorkerPool, tuple[str, threading.Timer]] = {}
_this_machine = cache(describe_machine)


def _run_remotely(run: str, digest: str, task: Task) -> tuple[list[Entry], Machine]:
    check_same_code(digest)
    with _lock:
        machine = _this_machine()
    with _pool(run) as pool:
        return list(run_task(task, pool)), machine


@contextmanager
def _pool(run: str) -> Iterator[WorkerPool]:
    with _lock:
        pool = next((each for each, (owner, _) in _idle.items() if owner == run), None)
        if pool:
            _idle.pop(pool)[1].cancel()
        pool = pool or WorkerPool()
        _busy[pool] = run
    try:
        yield pool
    except BaseException:
        with _lock:
            del _busy[pool]
        pool.close()
        raise
    timer = threading.Timer(_IDLE_S, _close_if_idle, [pool])
    timer.daemon = True
    with _lock:
        _idle[pool] = _busy.pop(pool), timer
    timer.start()


def _close_if_idle(pool: WorkerPool) -> None:
    with _lock:
        idle = _idle.pop(pool, None)
    if idle:
        pool.close()


def _end_remotely(run: str) -> None:
    with _lock:
        busy = [pool for pool, owner in _busy.items() if owner == run]
        idle = [pool for pool, (owner, _) in _idle.items() if owner == run]
    for pool in busy:
        pool.abort()
    for pool in idle:
        _close_if_idle(pool)
