"""A whole `ucbench solve` of a year, once compiled, against importing the two libraries that it needs."""

import compileall
import subprocess
import sys
from functools import partial

from benchmarks.inputs import ROOT
from benchmarks.timing import Row, best_of, show

_ROUNDS = 12


def _python(*arguments: str) -> None:
    subprocess.run([sys.executable, *arguments], cwd=ROOT, check=True, capture_output=True)


def rows() -> list[Row]:
    # An installed package has its bytecode, as the libraries do. A checkout may be kept from writing it.
    compileall.compile_dir(ROOT / "ucbench", quiet=2)
    bare = partial(_python, "-c", "import numba, polars")
    solve = partial(_python, "-m", "ucbench", "solve", "configs/ccgt.toml")
    solve()
    bare_s, solve_s = map(
        min, zip(*((best_of(bare, 1), best_of(solve, 1)) for _ in range(_ROUNDS)), strict=True)
    )
    name = "`ucbench solve` of the synthetic year against `import numba, polars`"
    return [Row(name, solve_s / bare_s, "times", must=2, note=f"{solve_s:.2f} s and {bare_s:.2f} s")]


if __name__ == "__main__":
    show(rows())
