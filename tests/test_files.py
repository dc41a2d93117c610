"""An output replaces its target whole or not at all."""

import subprocess
import sys

import pytest

from tests.helpers import ROOT
from ucbench.files import replacing, write_file

LIMITED = """
import resource, sys
from ucbench.cli.app import main
for output in sys.argv[1:]:
    resource.setrlimit(resource.RLIMIT_FSIZE, (4096, resource.RLIM_INFINITY))
    try:
        main(["solve", "configs/ccgt.toml", "--steps=300", "--by=day", output])
    except SystemExit as stop:
        print("code", stop.code)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="limits the size of files the way POSIX does")
def test_a_write_that_fails_leaves_the_old_file_and_nothing_else(tmp_path):
    outputs = {"schedule": tmp_path / "a.csv", "plot": tmp_path / "b.svg", "accounts": tmp_path / "c.xlsx"}
    for path in outputs.values():
        path.write_text("old")
    options = [f"--{name}={path}" for name, path in outputs.items()]
    done = subprocess.run([sys.executable, "-c", LIMITED, *options], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.count("code 2") == 3
    assert all(f"error: {path}: File too large" in done.stderr for path in outputs.values())
    assert {path: path.read_text() for path in tmp_path.iterdir()} == dict.fromkeys(outputs.values(), "old")


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


@pytest.mark.skipif(sys.platform == "win32", reason="uses links and modes")
def test_a_link_and_the_permissions_stay(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.write_text("old")
    target.chmod(0o640)
    link.symlink_to(target)
    write_file(link, "new")
    assert (link.is_symlink(), target.read_text(), target.stat().st_mode & 0o777) == (True, "new", 0o640)
