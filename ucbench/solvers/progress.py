"""How long work tells whoever is waiting how far it has come."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# Takes the objective of the best schedule and the proven bound, each None while there is none.
Listener = Callable[[float | None, float | None], None]
# Takes the parts that are done, the number of all, and what they are called.
PartListener = Callable[[int, int, str], None]

_listeners: ContextVar[tuple[Listener | None, PartListener | None]] = ContextVar(
    "listeners", default=(None, None)
)


def report(objective: float | None, bound: float | None) -> None:
    """A search calls this each round. It costs nothing while nobody listens."""
    if listener := _listeners.get()[0]:
        listener(objective, bound)


def report_done(count: int, total: int, noun: str) -> None:
    if listener := _listeners.get()[1]:
        listener(count, total, noun)


@contextmanager
def listening(listener: Listener | None, to_parts: PartListener | None = None) -> Iterator[None]:
    """Hear the work of this thread. A search passes None to silence those that it runs on parts."""
    token = _listeners.set((listener, to_parts))
    try:
        yield
    finally:
        _listeners.reset(token)
