"""The mark by which the synthetic prices are known, under any name and in any layout.

Each synthetic price in cents leaves a remainder by three that depends on its time alone. That moves a price
by a cent at most, and it survives renaming, `ucbench prices --to`, a spreadsheet, and cutting out a day.
"""

import numpy as np
from numpy.typing import NDArray

from ucbench.model.problem import Floats

# Market prices fit by chance with probability 1/3 each: less than 1e-11 for 29 of 32.
_FEWEST_STEPS, _MOST_STEPS, _SHARE = 32, 960, 0.9


def _remainders(seconds: NDArray[np.int64]) -> NDArray[np.int64]:
    scrambled = (seconds // 900 % 65521 + 12345) ** 3 % 65521
    return scrambled % 3


def mark(seconds: NDArray[np.int64], prices: Floats) -> Floats:
    """The nearest prices that carry the mark. `seconds` count from the Unix epoch."""
    remainders = _remainders(seconds)
    marked: Floats = (np.rint((prices * 100 - remainders) / 3) * 3 + remainders) / 100
    return marked


def is_marked(first_second: int, step_seconds: int, prices: Floats) -> bool:
    prices = prices[:_MOST_STEPS]
    seconds = first_second + step_seconds * np.arange(len(prices))
    fitting = np.rint(prices * 100) % 3 == _remainders(seconds)
    return len(prices) >= _FEWEST_STEPS and bool(fitting.mean() >= _SHARE)
