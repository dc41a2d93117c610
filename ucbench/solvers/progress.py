"""How a long search tells whoever is waiting what it has found so far."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# Takes the objective of the best schedule and the proven bound, each None while there is none.
Listener = Callable[[float | None, float | None], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def report(objective: float | None, bound: float | None) -> None:
    """A search calls this each round. It costs nothing while nobody listens."""
    if listener := _listener.get():
        listener(objective, bound)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """Hear the searches of this thread. A search passes None to silence those that it runs on parts."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
