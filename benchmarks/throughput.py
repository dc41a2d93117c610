"""What `ucbench run` adds to the solves of a large fleet: `dpsp`, once, on 934 FERC units for a year.

Start-up is the wall time of the same command on as many units as there are jobs. The rest of the wall time
is set against the record's summed solve times, divided by the jobs.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from benchmarks.inputs import REAL
from benchmarks.timing import Row, seconds, show
from ucbench.bench.isolation.system import usable_cores
from ucbench.bench.records.record import Record
from ucbench.bench.records.store import find_runs, read_record
from ucbench.report.publish import write_report

ROOT = Path(__file__).resolve().parent.parent
FLEET = REAL / "pglib-uc" / "ferc_2015-01-01_lw.json"
PRICES = ROOT / "prices" / "synthetic-2017.csv"
_NAME = "The FERC fleet after start-up, against its solve times over the cores"
_TRIES = 3


def rows() -> list[Row]:
    if not FLEET.exists():
        return [
            Row(_NAME, None, "times", must=3, note=f"needs ../{FLEET.relative_to(ROOT.parent).as_posix()}")
        ]
    jobs = usable_cores()
    with tempfile.TemporaryDirectory() as scratch:
        fleet = Path(scratch, "fleet")
        _ucbench("import-pglib", FLEET, "--out", fleet)
        few = sorted(fleet.glob("*.toml"))[:jobs]
        start_up_s = min(_run(few, jobs)[0] for _ in range(_TRIES))
        wall_s, record = min((_run([fleet], jobs) for _ in range(_TRIES)), key=lambda pair: pair[0])
        report_s = seconds(lambda: write_report(record, Path(scratch, "report")))
    solving_s = sum(cell.time_s or 0.0 for cell in record.cells)
    note = (
        f"{len(record.cells)} units on synthetic prices, {jobs} jobs, --no-report: {wall_s:.2f} s in all, "
        f"{start_up_s:.2f} s of start-up, {solving_s:.2f} s of solves"
    )
    return [
        Row(_NAME, (wall_s - start_up_s) / (solving_s / jobs), "times", must=3, note=note),
        Row("That run's report, with figures and page", report_s, "s"),
    ]


def _run(configs: Sequence[Path], jobs: int) -> tuple[float, Record]:
    options = ("--solvers", "dpsp", "--repeats", 1, "--jobs", jobs, "--prices", PRICES, "--no-report")
    with tempfile.TemporaryDirectory() as out:
        begun = time.perf_counter()
        _ucbench("run", *configs, *options, "--out", out)
        return time.perf_counter() - begun, read_record(find_runs(Path(out))[0])


def _ucbench(*arguments: object) -> None:
    command = [sys.executable, "-m", "ucbench", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode:
        raise RuntimeError(f"ucbench {arguments[0]} exited with {done.returncode}: {done.stderr}")


if __name__ == "__main__":
    show(rows())
