"""What a user waits for: imports, and the compiler."""

import os
import subprocess
import sys

import pytest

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
PART = "from ucbench.jit.kernels import inline\n\n@inline\ndef bonus():\n    return {}\n"


def python(*arguments, **variables):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    environment = inherited | {"PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": "1"} | variables
    done = subprocess.run(
        [sys.executable, *arguments], env=environment, capture_output=True, encoding="utf-8"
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
