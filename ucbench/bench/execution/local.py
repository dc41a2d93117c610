"""Does a run's tasks on this machine, with a pool for each job."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, suppress

from ucbench.bench.execution.plan import Task
from ucbench.bench.execution.rounds import run_task
from ucbench.bench.isolation.pool import WorkerPool
from ucbench.bench.records.machine import describe_machine
from ucbench.bench.records.record import Machine
from ucbench.bench.records.store import Entry

# Takes what a machine has finished. Several threads may call it at once.
Save = Callable[[Entry, Machine], None]


def run_locally(tasks: Sequence[Task], save: Save, jobs: int) -> None:
    machine, waiting = describe_machine(), deque(tasks)

    def work(pool: WorkerPool) -> None:
        for task in _drain(waiting):
            for entry in run_task(task, pool):
                save(entry, machine)

    # On the way out the workers are killed first, which lets the threads end, and the pools close last.
    with ExitStack() as stack:
        pools = [stack.enter_context(closing(WorkerPool())) for _ in range(min(jobs, len(tasks)))]
        threads = stack.enter_context(ThreadPoolExecutor(jobs))
        for pool in pools:
            stack.callback(pool.abort)
        running = {threads.submit(work, pool) for pool in pools}
        while running:
            # On Windows Ctrl-C does not end an endless wait.
            done, running = wait(running, timeout=0.2, return_when=FIRST_EXCEPTION)
            for job in done:
                job.result()


def _drain(waiting: deque[Task]) -> Iterator[Task]:
    with suppress(IndexError):
        while True:
            yield waiting.popleft()
