"""What a user waits for: a whole `ucbench solve` of a year, the first time and once it is compiled."""

import compileall
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks import release
from benchmarks.inputs import ROOT
from benchmarks.timing import Row, medians, seconds, show

_ROUNDS = 9
_SOLVE = ("-m", "ucbench", "solve", "configs/ccgt.toml")


def _python(tree: Path, *arguments: str, **variables: str) -> float:
    command, environment = [sys.executable, "-P", *arguments], release.environment(tree) | variables
    return seconds(
        partial(subprocess.run, command, cwd=ROOT, env=environment, check=True, capture_output=True)
    )


def _first_solve(tree: Path) -> float:
    with tempfile.TemporaryDirectory() as empty:
        return _python(tree, *_SOLVE, NUMBA_CACHE_DIR=empty)


def rows() -> list[Row]:
    # An installed package has its bytecode, as the libraries do. A checkout may be kept from writing it.
    compileall.compile_dir(ROOT / "ucbench", quiet=2)
    cases = {
        "bare": partial(_python, ROOT, "-c", "import numba, polars"),
        "solve": partial(_python, ROOT, *_SOLVE),
    }
    with release.on_one_core():
        took, tree = medians(cases, _ROUNDS), release.unpack()
        first_s, before_s = _first_solve(ROOT), _first_solve(tree) if tree else None
    name = "`ucbench solve` of the synthetic year"
    times = f"{took['solve']:.2f} s and {took['bare']:.2f} s"
    before = f"{before_s:.0f} s, one sample each" if before_s else release.MISSING
    return [
        Row(f"{name} against `import numba, polars`", took["solve"] / took["bare"], "times", 2, note=times),
        Row(f"The first {name}, which compiles", first_s, "s", 30, 15),
        Row(
            f"The same against {release.COMMIT}",
            before_s and first_s / before_s,
            "times",
            1,
            0.5,
            note=before,
        ),
    ]


if __name__ == "__main__":
    show(rows())
