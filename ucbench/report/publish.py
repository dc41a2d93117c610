"""Writes what is made from a record into the run's folder."""

from pathlib import Path

from ucbench.bench.record import Record
from ucbench.report.results import results_table


def write_report(record: Record, folder: Path, *, figures: bool = True) -> None:
    (folder / "results.csv").write_text(results_table(record).csv(), encoding="utf-8", newline="")
