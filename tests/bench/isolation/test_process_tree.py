"""On made-up processes whose ids are given out again, as Windows does. No real process is touched."""

from dataclasses import dataclass

import pytest

from ucbench.bench.isolation import process_tree
from ucbench.bench.isolation.process_tree import ProcessTree


@pytest.fixture
def processes(monkeypatch):
    table = {}

    @dataclass(eq=False)
    class Process:
        pid: int
        parent: int
        created: float

        def __post_init__(self):
            table[self.pid] = self

        def ppid(self):
            return self.parent

        def create_time(self):
            return self.created

        def is_running(self):
            return table.get(self.pid) is self

        def kill(self):
            if self.is_running():
                del table[self.pid]

    monkeypatch.setattr(process_tree.psutil, "pids", lambda: list(table))
    monkeypatch.setattr(process_tree.psutil, "Process", table.__getitem__)
    monkeypatch.setattr(process_tree.system, "kill_group", lambda leader: None)
    return table, Process


def test_a_stranger_whose_dead_parent_had_the_workers_id_is_spared(processes):
    table, start = processes
    start(1, parent=7, created=10)
    start(7, parent=0, created=20)
    start(8, parent=7, created=20)
    start(9, parent=8, created=30)
    ProcessTree(7).kill()
    assert list(table) == [1]


def test_so_is_the_child_of_a_stranger_who_has_got_the_workers_id(processes):
    table, start = processes
    start(7, parent=0, created=20)
    tree = ProcessTree(7)
    start(7, parent=0, created=30)
    start(8, parent=7, created=40)
    tree.kill()
    assert list(table) == [7, 8]
