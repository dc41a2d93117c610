"""Measures `make regress` itself: its false alarms, and how often it catches a slower dpsp.

Both sides are temporary copies of the working tree. In every second run another process keeps a core busy.
"""

import argparse
import io
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

from benchmarks.regress import ROOT, regress

# Appended to the copy's solution.py. After each solve of dpsp it burns a share of the processor time taken.
_SLOWDOWN = """

_quick_solve = solve


def solve(problem, solver="dpsp", **options):
    from time import thread_time

    begun = thread_time()
    solution = _quick_solve(problem, solver, **options)
    # The first call loads the compiled code, which is no part of a solve.
    if solver == "dpsp" and (spent := thread_time() - begun) < 0.1:
        while thread_time() < begun + {factor} * spent:
            pass
    return solution
"""


def _copy(folder: Path) -> Path:
    for name in ("ucbench", "configs", "prices"):
        shutil.copytree(ROOT / name, folder / name)
    return folder


@contextmanager
def _busy_core(wanted: bool) -> Iterator[None]:
    process = subprocess.Popen([sys.executable, "-c", "while True: pass"]) if wanted else None
    try:
        yield
    finally:
        if process:
            process.kill()
            process.wait()


def _run(base: Path, tree: Path, busy: bool) -> tuple[bool, bool, float]:
    """Whether the gate raised the alarm, whether it measured again, and its seconds."""
    begun = time.perf_counter()
    with _busy_core(busy), redirect_stdout(io.StringIO()) as output:
        code = regress(base, tree)
    seconds, text = time.perf_counter() - begun, output.getvalue()
    if "cannot run" in text or "without a comparison" in text:
        sys.exit(text)
    print(f"{tree.name}, {'busy' if busy else 'quiet'}, {seconds:.0f} s\n{text}", file=sys.stderr, flush=True)
    return code == 1, "Measuring again" in text, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=20, help="of unchanged code, and as many of slowed code")
    parser.add_argument("--slowdown", type=float, default=1.5, help="the factor by which dpsp is slowed")
    options = parser.parse_args()
    lines = [
        "| Code | Other core | Runs | Failed the gate | Measured again | Median time (s) |",
        "|---|---|---:|---:|---:|---:|",
    ]
    with tempfile.TemporaryDirectory() as scratch:
        base, same, slowed = (_copy(Path(scratch, name)) for name in ("base", "unchanged", "slowed"))
        with (slowed / "ucbench" / "solvers" / "solution.py").open("a", encoding="utf-8") as file:
            file.write(_SLOWDOWN.format(factor=options.slowdown))
        for tree, code in ((same, "unchanged"), (slowed, f"dpsp {options.slowdown:g} times as slow")):
            results = [_run(base, tree, busy=bool(number % 2)) for number in range(options.runs)]
            for load, some in (("idle", results[::2]), ("busy", results[1::2])):
                if some:
                    failed, again, seconds = zip(*some, strict=True)
                    counts = f"{len(some)} | {sum(failed)} | {sum(again)} | {statistics.median(seconds):.0f}"
                    lines.append(f"| {code} | {load} | {counts} |")
    print("\n".join(lines))


if __name__ == "__main__":
    main()
