"""What a command prints of a record."""

from ucbench.bench.record import Record
from ucbench.report.results import comparison_table
from ucbench.report.view import View


def print_run(record: Record) -> None:
    for view in View.of(record).by_machine():
        comparison_table(view).print()
