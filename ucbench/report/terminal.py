"""What a command prints of a record."""

from ucbench.bench.records.record import Record
from ucbench.report.compose import compose
from ucbench.report.rendering.table import say
from ucbench.report.view import View

_MOST_ROWS = 100
_MOST_ROWS_OF_MANY_PROBLEMS = 20


def print_run(record: Record) -> None:
    """The key tables, and last, where the eye falls, the findings."""
    document = compose(View.of(record))
    rows = _MOST_ROWS if len(record.instances) <= 1 else _MOST_ROWS_OF_MANY_PROBLEMS
    for table in document.key_tables:
        table.head(rows, f"tables/{table.name}.csv").print()
    for line in (*document.findings, *document.cautions):
        say(line)
