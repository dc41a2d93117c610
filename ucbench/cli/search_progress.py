"""Shows on standard error what a long search has found: a line that is redrawn, or a few in a log."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ucbench.solvers.progress import listening

_QUIET_S, _REDRAW_S, _LOG_S = 2.0, 0.25, 5.0
_CLEAR = "\r\x1b[K"


@contextmanager
def showing_search(objective_name: str, currency: str) -> Iterator[None]:
    is_terminal = sys.stderr.isatty()
    begin = time.monotonic()
    due, drawn = begin + _QUIET_S, False

    def show(text: str) -> None:
        nonlocal due, drawn
        if (now := time.monotonic()) >= due:
            due, drawn = now + (_REDRAW_S if is_terminal else _LOG_S), is_terminal
            line = f"after {now - begin:.0f} s: {text}"
            print(_CLEAR + line if is_terminal else f"{line}\n", end="", file=sys.stderr, flush=True)

    def found(objective: float | None, bound: float | None) -> None:
        parts = ["no schedule yet" if objective is None else f"{objective_name} {objective:,.0f} {currency}"]
        if bound is not None:
            parts.append(f"bound {bound:,.0f}")
        if bound is not None and objective is not None:
            parts.append(f"gap {100 * abs(bound - objective) / max(abs(objective), 1):.3g} %")
        show(", ".join(parts))

    try:
        with listening(found, lambda count, total, noun: show(f"{count:,} of {total:,} {noun}")):
            yield
    finally:
        if drawn:
            print(_CLEAR, end="", file=sys.stderr, flush=True)
