"""Keeps work space from one call to the next, where a thread works on one unit at changing prices."""

import threading
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar
from weakref import WeakKeyDictionary

from ucbench.model.problem import Problem

_Built = TypeVar("_Built")


class _Identity:
    """What a problem shares with the copies that `with_prices` makes of it, and with no other."""


class LastBuilt(threading.local, Generic[_Built]):
    """For each thread, what was built for the problem that it saw last, while that problem is alive.

    Unlike `Problem.prepared`, this may be written to, and a thousand solved problems hold one work space.
    """

    def __init__(self) -> None:
        self._kept = WeakKeyDictionary[_Identity, _Built]()

    def get(self, problem: Problem, build: Callable[[], _Built], variant: Hashable = None) -> _Built:
        """`build` may depend on `variant` and on the problem, but not on its prices of power."""
        identity = problem.prepared((_Identity, variant), _Identity)
        built = self._kept.get(identity)
        if built is None:
            self._kept.clear()  # first, so that its memory can be used again
            built = self._kept[identity] = build()
        return built
