"""A run's progress on standard error: a bar in a terminal, and now and then a line in a log."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import progress
from rich.console import Console

from ucbench.bench.records.contradictions import method_name
from ucbench.bench.records.record import Cell
from ucbench.cli.output import printable, warn

_LINE_EVERY_S = 5.0


@contextmanager
def cell_progress(done: int, total: int) -> Iterator[Callable[[Cell], None]]:
    """Gives the function to call with each finished cell."""
    console = Console(stderr=True)
    bar = progress.Progress(
        progress.SpinnerColumn("line"),
        progress.BarColumn(bar_width=24),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
        console=console,
        refresh_per_second=4,  # drawing takes processor time from the solves
        transient=True,
        redirect_stdout=False,
        disable=not console.is_terminal,
    )
    task = bar.add_task("cells", total=total, completed=done)
    last_line = 0.0

    def advance(cell: Cell) -> None:
        nonlocal last_line
        text = f"{method_name(cell)} on {cell.unit}, {cell.steps:,} steps: {cell.status}"
        bar.update(task, advance=1, description=f"cells; last {printable(text)}")
        finished = int(bar.tasks[0].completed)
        if bar.disable and (finished == total or time.monotonic() > last_line + _LINE_EVERY_S):
            last_line = time.monotonic()
            warn(text, label=f"{finished} of {total} cells")

    with bar:
        yield advance
