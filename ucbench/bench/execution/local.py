"""Does a run's tasks on this machine, with a station for each job."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, suppress

from ucbench.bench.execution.plan import Task
from ucbench.bench.execution.rounds import perform
from ucbench.bench.isolation.pool import Station
from ucbench.bench.records.machine import describe_machine
from ucbench.bench.records.record import Machine
from ucbench.bench.records.store import Entry

# Takes what a machine has finished. Several threads may call it at once.
Keep = Callable[[Entry, Machine], None]


def run_locally(tasks: Sequence[Task], keep: Keep, jobs: int) -> None:
    machine, waiting = describe_machine(), deque(tasks)

    def work(station: Station) -> None:
        for task in _drain(waiting):
            for entry in perform(task, station):
                keep(entry, machine)

    # On the way out the workers are killed first, which lets the threads end, and the stations close last.
    with ExitStack() as stack:
        stations = [stack.enter_context(closing(Station())) for _ in range(min(jobs, len(tasks)))]
        threads = stack.enter_context(ThreadPoolExecutor(jobs))
        for station in stations:
            stack.callback(station.abort)
        running = {threads.submit(work, station) for station in stations}
        while running:
            # On Windows Ctrl-C does not end an endless wait.
            done, running = wait(running, timeout=0.2, return_when=FIRST_EXCEPTION)
            for job in done:
                job.result()


def _drain(waiting: deque[Task]) -> Iterator[Task]:
    with suppress(IndexError):
        while True:
            yield waiting.popleft()
