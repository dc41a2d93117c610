"""Against a scheduler and workers that the tests start themselves, on loopback only."""

import socket
import subprocess
import sys

import psutil
import pytest

import ucbench
from ucbench.bench.execution.cluster import _run_remotely
from ucbench.bench.records.machine import code_digest

pytest.importorskip("distributed")

_WORKER = """
import asyncio, sys
from distributed import Worker

async def serve():
    async with Worker(sys.argv[1], nthreads=1, host="127.0.0.1", dashboard_address="127.0.0.1:0",
                      dashboard=False, local_directory=".") as worker:
        print("ready", flush=True)
        await worker.finished()

asyncio.run(serve())
"""
_SCHEDULER = """
import asyncio
from distributed import Scheduler

async def serve():
    async with Scheduler(host="127.0.0.1", port=0, dashboard_address="127.0.0.1:0",
                         dashboard=False) as scheduler:
        print(scheduler.address, flush=True)
        await scheduler.finished()

asyncio.run(serve())
"""


def serve(lab, code, *arguments):
    """In an empty folder, where the run's relative paths lead nowhere."""
    (lab.folder / "elsewhere").mkdir(exist_ok=True)
    return lab.python(
        "-c", code, *arguments, cwd="elsewhere", stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    )


def test_a_cluster_that_loses_a_worker_gives_a_local_runs_cells_and_keeps_the_limits(lab):
    scheduler = serve(lab, _SCHEDULER)
    address = scheduler.stdout.readline().strip()
    assert "has no workers" in lab.run("dpsp", "--scheduler", address).err
    workers = [serve(lab, _WORKER, address) for _ in range(2)]
    assert [worker.stdout.readline() for worker in workers] == ["ready\n"] * 2

    configs = [lab.config(f"{p_max}.toml", f"u{p_max}", p_max) for p_max in (150, 200, 250)]
    job = ("dpsp,.wait_at_60", "--horizons", "30,60")
    run = lab.start(*job, "--scheduler", address, "--name", "far", configs=configs)
    lab.wait_for(lambda: lab.notes("pids"))
    ancestors = {each.pid for each in psutil.Process(int(lab.notes("pids")[0])).parents()}
    (victim,) = [worker for worker in workers if worker.pid in ancestors]
    victim.kill()
    lab.write("go", "")
    said = run.communicate()[1]
    assert run.returncode == 0, said
    far, near = lab.record("far"), lab.cells(*job, configs=configs)
    assert len(near) == 12 and far.complete and far.parallel
    assert [(c.key, c.status, c.revenue_eur) for c in far.cells] == [
        (c.key, c.status, c.revenue_eur) for c in near
    ]
    assert far.upper_bounds == lab.record().upper_bounds
    assert {cell.host for cell in far.cells} == set(far.machines)

    limits = ("--time-limit", 0.25, "--memory-limit", 100, "--name", "limits")
    assert lab.run(".dawdle,.hang", "--scheduler", address, *limits).code == 0
    assert [cell.status for cell in lab.record("limits").cells] == ["time_limit", "memory_limit"]
    lab.wait_for(lambda: not lab.survivors())

    (lab.folder / "go").unlink()
    lab.write("pids", "")
    run = lab.start(".wait_at_60", "--horizons", 60, "--scheduler", address, "--name", "lost")
    lab.wait_for(lambda: lab.notes("pids"))
    scheduler.kill()
    said = run.communicate()[1]
    assert run.returncode == 2 and "scheduler" in said and "--resume" in said and "Traceback" not in said
    assert not lab.record("lost").complete


def test_a_worker_with_other_source_of_the_same_version_is_refused(tmp_path, monkeypatch):
    def digest(source):
        (tmp_path / "solver.py").write_bytes(source)
        return code_digest.__wrapped__()

    with pytest.raises(ucbench.InputError, match="other code of ucbench"):
        _run_remotely("run", "another digest", task=None)
    monkeypatch.setattr(ucbench, "__file__", str(tmp_path / "__init__.py"))
    assert digest(b"x = 1\n") == digest(b"x = 1\r\n") != digest(b"x = 2\n")


def test_no_scheduler_at_the_address(lab):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
    outcome = lab.run("dpsp", "--scheduler", address)
    assert outcome.code == 2 and f"no Dask scheduler answers at {address}" in outcome.err
    assert not (lab.folder / "results").exists()
    assert "--jobs does not go" in lab.run("dpsp", "--scheduler", address, "--jobs", 2).err
    assert "empty" in lab.run("dpsp", "--scheduler", "").err

    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "distributed", None)
        assert '".[cluster]"' in lab.run("dpsp", "--scheduler", address).err
