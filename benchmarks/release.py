"""The release that speeds are compared with, unpacked from this repository's history.

`UCBENCH_RELEASE` names it, as a tag or a commit; `python -m benchmarks --release NAME` sets that.
"""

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

COMMIT = os.environ.get("UCBENCH_RELEASE") or "a release"
MISSING = "needs git, and `--release` with a tag or commit of this checkout"


def unpack() -> Path | None:
    """The folder that holds the release's package; None without git or that commit.

    It is kept, and with it what numba has compiled.
    """
    try:
        command = [
            "git",
            "-C",
            str(ROOT),
            "rev-parse",
            "--verify",
            "--end-of-options",
            f"{COMMIT}^{{commit}}",
        ]
        commit = subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return None
    folder = ROOT / "build" / "release" / commit[:12]
    if not folder.is_dir():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as name:
            archive = Path(name, "release.zip")
            command = ["git", "-C", str(ROOT), "archive", f"--output={archive}", commit, "ucbench"]
            subprocess.run(command, check=True, capture_output=True)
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
