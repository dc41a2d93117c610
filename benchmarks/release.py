"""The release that the speed targets are measured against, unpacked from this repository's history."""

import os
import subprocess
import tempfile
import zipfile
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
