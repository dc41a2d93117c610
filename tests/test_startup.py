"""What a user waits for: imports, and the compiler."""

import os
import subprocess
import sys

import pytest

import ucbench
from tests.helpers import ROOT
from ucbench.cli.app import COMMANDS

KERNEL = """
from part import bonus
from ucbench.jit.kernels import kernel

@kernel
def total(value):
    return value + bonus()

print(total(1))
"""
TUPLE_KERNEL = """
from part import NAME
from ucbench.jit.kernels import kernel

@kernel
def double(one):
    return 2 * one.x

print(double(NAME(1)))
"""
OVERRUN = """
import numpy as np
from ucbench.jit.arrays import ix
from ucbench.jit.kernels import kernel, sealed

@sealed
def read(values, index):
    return values[ix(index)]

@kernel
def get(values, index):
    return read(values, index)

for index in (4, -1):
    try:
        print(get(np.arange(9)[2:6], index))
    except IndexError:
        print("caught")
"""
WAITS_FOR_A_THREAD = """
import threading
import numpy as np
from ucbench.jit.kernels import kernel

@kernel
def wait(flags):
    for turn in range(2**34):
        flags[1 + (turn & 1)] = 1
        if flags[(turn >> 40) * 3]:
            return True
    return False

wait(np.ones(3))
flags = np.zeros(3)
threading.Timer(0.05, flags.fill, [1]).start()
print(wait(flags))
"""
SOLVE = """
import ucbench
print(round(ucbench.solve(ucbench.load("configs/ccgt.toml", steps=300)).revenue_eur, 2))
"""
PART = "from ucbench.jit.kernels import inline\n\n@inline\ndef bonus():\n    return {}\n"


def python(*arguments, **variables):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    environment = inherited | {"PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": "1"} | variables
    done = subprocess.run(
        [sys.executable, *arguments], env=environment, cwd=ROOT, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stderr
    return done


def test_help_imports_no_heavy_library():
    done = python("-X", "importtime", "-m", "ucbench", "--help", PYTHONIOENCODING="utf-8")
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numba", "numpy", "polars", "pulp", "matplotlib"}
    assert all(command in done.stdout for command in COMMANDS)


@pytest.fixture
def kernel(tmp_path):
    folder = tmp_path / "package"
    folder.mkdir()
    (folder / "part.py").write_text(PART.format(10), encoding="utf-8")
    (folder / "kernel.py").write_text(KERNEL, encoding="utf-8")
    return folder / "kernel.py"


def test_a_kernel_is_compiled_once_and_again_when_one_of_its_parts_changes(kernel):
    first, second = python(kernel), python(kernel)
    assert (first.stdout, second.stdout) == ("11\n", "11\n")
    assert "compiling" in first.stderr
    assert second.stderr == ""
    kernel.with_name("part.py").write_text(PART.format(20), encoding="utf-8")
    assert python(kernel).stdout == "21\n"


def test_a_damaged_cache_is_compiled_anew(kernel):
    python(kernel)
    for cached in kernel.parent.glob("__pycache__/*.nb?"):
        cached.write_bytes(cached.read_bytes()[:40])
    assert python(kernel).stdout == "11\n"
    assert python(kernel).stderr == ""


def test_a_cache_that_names_a_class_of_an_earlier_version_is_compiled_anew(kernel):
    part = kernel.with_name("part.py")
    for name in ("Before", "After"):
        kernel.write_text(TUPLE_KERNEL.replace("NAME", name), encoding="utf-8")
        part.write_text(
            f"import collections\n{name} = collections.namedtuple('{name}', 'x')", encoding="utf-8"
        )
        assert python(kernel).stdout == "2\n"


@pytest.mark.skipif(sys.platform != "linux", reason="moves the user's cache the way Linux does")
def test_a_folder_that_cannot_be_written_to(kernel, tmp_path):
    # A file in the cache folder's place stops root too, which a read-only mode would not.
    blocked = kernel.with_name("__pycache__")
    blocked.touch()
    runs = [python(kernel, XDG_CACHE_HOME=str(tmp_path / "cache")) for _ in range(2)]
    assert [(run.stdout, "compiling" in run.stderr) for run in runs] == [("11\n", True), ("11\n", False)]
    nowhere = python(kernel, XDG_CACHE_HOME=str(blocked))
    assert nowhere.stdout == "11\n"
    assert "NUMBA_CACHE_DIR" in nowhere.stderr


def test_a_constant_from_any_module_counts_and_nothing_else_there_does(kernel):
    far = kernel.parent / "far" / "away"
    far.mkdir(parents=True)
    part = "from far.away import constants\n" + PART.format("constants.BONUS")
    kernel.with_name("part.py").write_text(part, encoding="utf-8")
    runs = []
    for source in ("BONUS = 10", "OTHER = 5\nBONUS = 10  # a comment", "BONUS = 30"):
        (far / "constants.py").write_text(source, encoding="utf-8")
        runs.append(python(kernel))
    assert [run.stdout for run in runs] == ["11\n", "11\n", "31\n"]
    assert ["compiling" in run.stderr for run in runs] == [True, False, True]


def test_a_write_that_fails_leaves_no_old_code_for_new_source(kernel):
    python(kernel)
    kernel.with_name("part.py").write_text(PART.format(20), encoding="utf-8")
    full_disk = "import pathlib\ndef full(*_): raise OSError(28, 'full')\npathlib.Path.write_bytes = full\n"
    kernel.write_text(full_disk + KERNEL, encoding="utf-8")
    assert python(kernel).stdout == "21\n"
    kernel.write_text(KERNEL, encoding="utf-8")
    again = python(kernel)
    assert (again.stdout, "compiling" in again.stderr) == ("21\n", True)


def test_unlike_processors_share_a_folder_and_no_file(kernel, tmp_path):
    shared = {"NUMBA_CACHE_DIR": str(tmp_path / "shared")}
    python(kernel, **shared)
    (own,) = (tmp_path / "shared").glob("*.nbc")
    written = own.stat().st_mtime_ns
    assert "compiling" in python(kernel, NUMBA_CPU_NAME="generic", **shared).stderr
    assert len(list((tmp_path / "shared").glob("*.nb?"))) == 2
    assert own.stat().st_mtime_ns == written


def test_checked_bounds_catch_an_overrun_beside_a_cache_of_unchecked_code(kernel):
    kernel.write_text(OVERRUN, encoding="utf-8")
    assert python(kernel).stdout == "6\n1\n"
    assert python(kernel, NUMBA_BOUNDSCHECK="1").stdout == "caught\ncaught\n"


def test_other_threads_run_while_a_kernel_does(kernel):
    kernel.write_text(WAITS_FOR_A_THREAD, encoding="utf-8")
    assert python(kernel).stdout == "True\n"


def test_kernels_run_as_plain_python():
    compiled = ucbench.solve(ucbench.load(ROOT / "configs" / "ccgt.toml", steps=300)).revenue_eur
    done = python("-c", SOLVE, NUMBA_DISABLE_JIT="1")
    assert compiled > 0
    assert (float(done.stdout), done.stderr) == (round(compiled, 2), "")
