"""What a solver decides: a state and a power for each step."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import EnumType, IntEnum
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

NO_MODE = -1


class _Cycle(EnumType):
    """Programs step through the cycle by `(state + 1) % len(State)`, so only its four states are counted."""

    def __len__(cls) -> int:
        return 4

    def __iter__(cls) -> Iterator[Any]:
        return islice(super().__iter__(), len(cls))


class State(IntEnum, metaclass=_Cycle):
    """The unit passes through the first four in a cycle, which `len(State)` counts and a loop visits.

    `SWITCHING` lies beside the cycle, between two modes. Files spell the states in lower case.
    """

    OFF = 0
    STARTING = 1
    ON = 2
    STOPPING = 3
    SWITCHING = 4


STATE_NAMES = [name.lower() for name in State.__members__]


@dataclass(frozen=True, eq=False)
class Schedule:
    """Start types are not part of it: the downtime decides them.

    `power_mw` is the power sold. With district heat, the rules act on the load, which is
    `power_mw + power_loss * chp_mw`. Without `chp_mw` no heat is delivered.

    `reserve_mw` has a row for each of the problem's reserve products. Without it nothing is offered.

    `mode` holds indices into `Unit.modes`, and `NO_MODE` while the plant is off. In a trajectory it is the
    mode entered, and in a stop the one left. Only a plant with several modes needs it.
    """

    state: NDArray[np.int8]
    power_mw: NDArray[np.float64]
    reserve_mw: NDArray[np.float64] | None = None
    mode: NDArray[np.int8] | None = None
    chp_mw: NDArray[np.float64] | None = None
