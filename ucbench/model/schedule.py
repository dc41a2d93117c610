"""What a solver decides: a state and a power for each step."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray


class State(IntEnum):
    """The unit passes through these in a cycle. Files spell them in lower case."""

    OFF = 0
    STARTING = 1
    ON = 2
    STOPPING = 3


@dataclass(frozen=True, eq=False)
class Schedule:
    """Start types are not part of it: the downtime decides them.

    `reserve_mw` has a row for each of the problem's reserve products. Without it nothing is offered.
    """

    state: NDArray[np.int8]
    power_mw: NDArray[np.float64]
    reserve_mw: NDArray[np.float64] | None = None
