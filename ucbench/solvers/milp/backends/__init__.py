"""The solvers that a model is handed to. Each is a `matrix.Backend`."""

from collections.abc import Callable

# Hears of a search's progress: its seconds so far, its best cost and its bound, each infinite until it has
# one.
Watch = Callable[[float, float, float], None]
