"""The release that the speed targets are measured against, unpacked from this repository's history."""

import json
import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.inputs import ROOT

COMMIT = "49f2640"
MISSING = f"needs git, and commit {COMMIT} in this checkout"


def unpack() -> Path | None:
    """The folder that holds the release's package; None without git or that commit.

    It is kept, and with it what numba has compiled.
    """
    folder = ROOT / "build" / "release" / COMMIT
    if not folder.is_dir():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as name:
            archive = Path(name, "release.zip")
            command = ["git", "-C", str(ROOT), "archive", f"--output={archive}", COMMIT, "ucbench"]
            try:
                subprocess.run(command, check=True, capture_output=True)
            except (OSError, subprocess.CalledProcessError):
                return None
            with zipfile.ZipFile(archive) as content:
                content.extractall(Path(name, "tree"))
            Path(name, "tree").rename(folder)
    return folder


def environment(tree: Path) -> dict[str, str]:
    """For a `python -P` that imports `ucbench` from `tree`, and `benchmarks` from this checkout."""
    return os.environ | {"PYTHONPATH": os.pathsep.join((str(tree), str(ROOT)))}


@contextmanager
def on_one_core() -> Iterator[None]:
    """This thread, and the processes that it starts. A virtual machine's cores can differ in speed."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


@contextmanager
def timer(tree: Path) -> Iterator[Callable[[Path, Path, int, str, bool], float]]:
    """Times `dpsp` in a process that runs the package in `tree`; see `release_timer`."""
    command = [sys.executable, "-P", "-m", "benchmarks.release_timer"]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, env=environment(tree), stdin=pipe, stdout=pipe, text=True) as process:

        def time(config: Path, prices: Path, steps: int, curve: str, is_fresh: bool) -> float:
            assert process.stdin
            assert process.stdout
            print(
                json.dumps([str(config), str(prices), steps, curve, is_fresh]), file=process.stdin, flush=True
            )
            return float(process.stdout.readline())

        yield time
