"""A process and its descendants: their memory, and their end."""

import time
from contextlib import suppress

import psutil

from ucbench.bench.isolation import system

_DYING_S = 5.0


class ProcessTree:
    """Remembers each descendant that it has seen, so that an orphan still belongs to it."""

    def __init__(self, leader: int) -> None:
        self._leader = leader
        self._members: dict[int, psutil.Process] = {}
        self._examined: set[int] = set()
        with suppress(psutil.Error):
            self._members[leader] = psutil.Process(leader)

    def memory_mb(self, worker: int) -> tuple[float, float]:
        """What the worker holds, and what the processes that it has started hold."""
        self._find_descendants()
        own = others = 0
        for process in list(self._members.values()):
            with suppress(psutil.Error):
                if process.pid == worker:
                    own = process.memory_info().rss
                elif process.pid != self._leader:  # on Windows the leader may be a mere launcher
                    others += _own_bytes(process)
        return own / system.MB, others / system.MB

    def kill(self) -> None:
        """Returns once they have ended."""
        self._find_descendants()
        system.kill_group(self._leader)
        members = list(self._members.values())
        for process in members:
            with suppress(psutil.Error):
                process.kill()
        deadline = time.monotonic() + _DYING_S
        while any(map(_is_alive, members)) and time.monotonic() < deadline:
            time.sleep(0.002)

    def _find_descendants(self) -> None:
        # Only new processes are examined: psutil's `children` reads them all, and takes milliseconds.
        running = set(psutil.pids())
        new = {}
        for pid in running - self._examined:
            with suppress(psutil.Error):
                process = psutil.Process(pid)
                new[process] = process.ppid()
        self._examined = running
        self._members = {pid: each for pid, each in self._members.items() if pid in running}
        while found := [process for process, parent in new.items() if self._is_child(process, parent)]:
            for process in found:
                self._members[process.pid] = process
                del new[process]

    def _is_child(self, process: psutil.Process, parent_id: int) -> bool:
        """Windows keeps a dead parent's id, and gives it out again: a matching id alone proves nothing."""
        parent = self._members.get(parent_id)
        try:
            # `is_running` is false where the id has passed to another process.
            return (
                parent is not None and parent.is_running() and parent.create_time() <= process.create_time()
            )
        except psutil.Error:
            return False


def _own_bytes(process: psutil.Process) -> int:
    """A forked process shares its parent's pages, which must not count twice."""
    parent = psutil.Process(process.ppid())
    with suppress(psutil.AccessDenied):
        if process.cmdline() == parent.cmdline():
            # Between `vfork` and `exec` the two are one memory.
            return 0 if process.memory_info() == parent.memory_info() else process.memory_full_info().uss
    return process.memory_info().rss


def _is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False
