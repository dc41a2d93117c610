"""What `backtest` and `value` share: the options of the rolling horizon, and its progress."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Annotated

import typer

from ucbench.model.errors import InputError

EveryOption = Annotated[
    str, typer.Option(metavar="SPAN", help="The period that is decided at a time: 4h, 1d, 1w or steps.")
]
LookAheadOption = Annotated[
    str, typer.Option(metavar="SPAN", help="How far the forecast reaches beyond that period; 0 for none.")
]


def refuse_system(config: Path, command: str) -> None:
    from ucbench.inputs.system.load import is_system

    if is_system(config):
        raise InputError(f"{config} is a system, and {command} takes one plant; solve --every rolls a system")


@contextmanager
def counting(noun: str) -> Iterator[Callable[[int, int], None]]:
    """Gives the function to call with how many are done, and of how many. Work done at once shows no bar."""
    advance, shown = None, 0

    def show(done: int, total: int) -> None:
        nonlocal advance, shown
        if advance is None and done < total:
            from ucbench.cli.progress import progress_bar

            advance = stack.enter_context(progress_bar(total, noun))
        # A rolling horizon may step back, and the bar then waits for it.
        if advance and done > shown:
            advance(done - shown)
            shown = done

    with ExitStack() as stack:
        yield show
