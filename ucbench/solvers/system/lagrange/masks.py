"""Branching decisions: for each unit and step, the bits of the states that it may have."""

import numpy as np
from numpy.typing import NDArray

from ucbench.solvers.unit.batch import FREE, MAY_BE_OFF, MAY_BE_ON, MAY_FOLLOW_TRAJECTORY

Masks = NDArray[np.uint8]
States = NDArray[np.int8]

ANY_STATE = FREE
_BIT_OF_STATE = np.array([MAY_BE_OFF, MAY_FOLLOW_TRAJECTORY, MAY_BE_ON, MAY_FOLLOW_TRAJECTORY], np.uint8)


def mask_of(states: States) -> Masks:
    """What allows these states alone."""
    return _BIT_OF_STATE.take(states, mode="clip")
