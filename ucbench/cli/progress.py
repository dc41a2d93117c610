"""Progress on standard error: a bar in a terminal, and now and then a line in a log."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import progress
from rich.console import Console

from ucbench.cli.output import printable, warn

_LINE_EVERY_S = 5.0


@contextmanager
def progress_bar(total: int, noun: str, done: int = 0) -> Iterator[Callable[..., None]]:
    """Gives the function `advance(count, text="")`, to call with each piece of finished work."""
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
    task = bar.add_task(noun, total=total, completed=done)
    last_line = 0.0

    def advance(count: int, text: str = "") -> None:
        nonlocal last_line
        bar.update(task, advance=count, description=f"{noun}; {printable(text)}" if text else noun)
        finished = int(bar.tasks[0].completed)
        if bar.disable and ((count and finished == total) or time.monotonic() > last_line + _LINE_EVERY_S):
            last_line = time.monotonic()
            warn(text or "done", label=f"{finished:,} of {total:,} {noun}")

    with bar:
        yield advance
