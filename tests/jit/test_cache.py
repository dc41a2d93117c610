import subprocess
import sys
import tempfile

import numba
import pytest

from tests.helpers import ROOT
from ucbench.jit import cache
from ucbench.jit.kernels import kernel
from ucbench.jit.stamp import stamp

UNCALLED = """
import importlib, pathlib
from ucbench.bench.compiling import exercises
from ucbench.jit import cache

for solve in exercises().values():
    solve()
for path in pathlib.Path("ucbench").rglob("*.py"):
    if "\\n@kernel" in path.read_text(encoding="utf-8"):
        for name, value in vars(importlib.import_module(".".join(path.with_suffix("").parts))).items():
            if isinstance(getattr(value, "_cache", None), cache._FileCache):
                print(path, name, "called" if value.signatures else "NOT CALLED")
"""


def double(value):
    return 2 * value


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(cache, "kept", {})
    cache.cache_folders.cache_clear()
    yield tmp_path
    cache.cache_folders.cache_clear()


def test_a_cache_that_cannot_be_written_to_is_still_read(folder, monkeypatch):
    def refuse(**_):
        raise PermissionError  # as a read-only mode would, but for root too

    assert kernel(double)(2) == 4
    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    cache.cache_folders.cache_clear()
    again = kernel(double)
    assert again(3) == 6 and again.stats.cache_hits and list(cache.kept.values()) == [folder]
    assert again(1.5) == 3 and list(cache.kept.values()) == [folder, None]


def test_compile_reaches_every_kernel():
    done = subprocess.run([sys.executable, "-c", UNCALLED], cwd=ROOT, capture_output=True, encoding="utf-8")
    assert done.returncode == 0 and done.stdout.count("called") > 10, done.stderr
    assert "NOT CALLED" not in done.stdout, "add a problem that calls it to ucbench/bench/compiling.py"


def test_compile_fails_where_it_could_not_keep_the_code(cli, folder, monkeypatch):
    monkeypatch.setattr("ucbench.bench.compiling.exercises", lambda: {"double": lambda: kernel(double)(1)})
    outcome = cli("compile")
    assert outcome.code == 0 and str(folder) in outcome.out and len(list(folder.glob("*.nbc"))) == 1
    cache.kept["unsaved"] = None
    assert cli("compile").code == 2


@pytest.mark.parametrize("constants", [(slice(1, 3), slice(1, 4)), (range(2), range(3)), (1j, 2j)])
def test_each_kind_of_constant_counts_in_the_stamp(constants):
    def stamp_with(constant):
        return stamp(type(double)(double.__code__.replace(co_consts=(None, constant)), globals()))

    one, other = constants
    assert stamp_with(one) == stamp_with(one) != stamp_with(other)
