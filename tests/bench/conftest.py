import math
import os
import subprocess
import sys
import time
from datetime import UTC, datetime, timedelta
from functools import cache

import psutil
import pytest

from tests.bench.solvers import NOTES
from tests.helpers import ROOT
from ucbench.bench.records.machine import describe_machine
from ucbench.bench.records.store import read_record

_this_machine = cache(describe_machine)

CONFIG = """name = "{name}"
prices = "prices.csv"
[unit]
p_min_mw = 100
p_max_mw = {p_max}
ramp_up_mw_per_min = 0.5
ramp_down_mw_per_min = 0.5
[fuel]
alpha_mw = 0
beta = 2
[costs]
fuel_eur_per_mwh = 10
[[start]]
name = "hot"
cost_eur = 500
"""


class Lab:
    """A current folder with a unit, hourly prices, and the notes that the test solvers leave."""

    def __init__(self, folder, cli):
        self.folder, self.cli, self.processes = folder, cli, []
        self.prices("prices.csv")
        self.config("unit.toml")

    def write(self, path, text):
        (self.folder / path).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / path).write_text(text, encoding="utf-8")
        return path

    def config(self, path, name="unit", p_max=200, more=""):
        return self.write(path, CONFIG.format(name=name, p_max=p_max) + more)

    def prices(self, path, level=25, hours=200, begin=datetime(2024, 1, 1, tzinfo=UTC)):
        rows = (
            f"{(begin + timedelta(hours=hour)).isoformat()},{level + 20 * math.sin(hour / 4):.2f}\n"
            for hour in range(hours)
        )
        return self.write(path, "time,price\n" + "".join(rows))

    def arguments(self, solvers, more, configs=("unit.toml",)):
        """`.name` is one of the test solvers. Later options outrank the earlier ones."""
        names = [f"tests.bench.solvers:{each[1:]}" if each[0] == "." else each for each in solvers.split(",")]
        usual = ("--name", "r", "--repeats", "1", "--horizons", "48", "--no-report")
        return ["run", *configs, "--solvers", ",".join(names), *usual, *map(str, more)]

    def run(self, solvers, *more, configs=("unit.toml",)):
        return self.cli(*self.arguments(solvers, more, configs))

    def cells(self, solvers, *more, code=0, configs=("unit.toml",)):
        outcome = self.run(solvers, *more, configs=configs)
        assert outcome.code == code, outcome.err
        return self.record().cells

    def record(self, name="r"):
        return read_record(self.folder / "results" / name)

    def start(self, solvers, *more, configs=("unit.toml",), **options):
        return self.python("-m", "ucbench", *self.arguments(solvers, more, configs), **options)

    def python(self, *arguments, **options):
        pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "encoding": "utf-8"}
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        self.processes.append(
            subprocess.Popen([sys.executable, *arguments], env=environment, **pipes | options)
        )
        return self.processes[-1]

    def notes(self, kind):
        path = self.folder / kind
        return path.read_text(encoding="utf-8").splitlines() if path.exists() else []

    def survivors(self):
        """Of the processes that the solvers have noted."""
        assert self.notes("pids")
        return [pid for pid in map(int, self.notes("pids")) if _is_alive(pid)]

    def wait_for(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.02)


def _is_alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.fixture
def lab(tmp_path, cli, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("ucbench.bench.execution.local.describe_machine", _this_machine)
    monkeypatch.setenv(NOTES, str(tmp_path))
    lab = Lab(tmp_path, cli)
    yield lab
    for process in lab.processes:
        with process:
            process.kill()
