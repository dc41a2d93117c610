"""A solve that is told to end leaves nothing behind."""

import os
import signal
import subprocess
import sys

import psutil
import pytest

from tests.helpers import ROOT

_PROGRAM = """
import sys, numpy, pulp
from ucbench.solvers.milp.backends.cbc import Cbc
from ucbench.solvers.system.milp.algebra import Model
pulp.PULP_CBC_CMD.pulp_cbc_path = sys.argv[1]
model = Model(1)
model.pay(model.variables(1.0))
model.equal(model.variables(1.0), model.variables(1.0))
Cbc().branch(model.reduced().matrix, 60, 0)
"""


@pytest.mark.skipif(os.name != "posix", reason="the stand-in is a script")
def test_sigterm_ends_cbc_and_removes_its_folder(tmp_path):
    stand_in, pipe, folder = tmp_path / "cbc", tmp_path / "pid", tmp_path / "temporary"
    stand_in.write_text(f"#!/bin/sh\necho $$ > '{pipe}'\nexec sleep 30\n", encoding="utf-8")
    stand_in.chmod(0o755)
    folder.mkdir()
    os.mkfifo(pipe)
    environment = os.environ | {"TMPDIR": str(folder)}
    with subprocess.Popen([sys.executable, "-c", _PROGRAM, stand_in], env=environment, cwd=ROOT) as solve:
        reader = ["cat", pipe]  # waits for the stand-in, and unlike `open` can be given a time-out
        cbc = psutil.Process(int(subprocess.check_output(reader, timeout=60)))
        assert list(folder.iterdir())
        solve.terminate()
        assert solve.wait(20) == -signal.SIGTERM
    assert not cbc.is_running()
    assert not list(folder.iterdir())
