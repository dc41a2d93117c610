"""The shortest stay in a mode. Ramps and other clocks often make it longer than its minimum up time."""

import math
from itertools import product

import numpy as np

from ucbench.solvers.unit.milp.step_data import EdgeData, ModeData, StepData
from ucbench.solvers.unit.plant import OFF

_SLACK_MW = 1e-6


def shortest_stay(data: StepData, mode: ModeData) -> int:
    """The fewest `on` steps from an edge into the mode to one out of it. The more, the tighter the rows."""
    if not data.switches:
        return mode.min_up
    pairs = product(data.entries(mode), data.exits(mode))
    stay = min((_stay(data, mode, *pair) for pair in pairs), default=math.inf)
    return mode.min_up if math.isinf(stay) else max(mode.min_up, min(int(stay), data.plant.steps))


def _stay(data: StepData, mode: ModeData, entry: EdgeData, leave: EdgeData) -> float:
    firsts = np.flatnonzero(entry.allowed) if entry.done is None else np.array([-entry.done])
    arrivals = firsts[firsts + entry.length < data.plant.steps] + entry.length
    if not (arrivals.size and leave.allowed.any()):
        return math.inf
    rise = leave.last_low[leave.allowed].min() - entry.most[arrivals].max()
    fall = entry.least[arrivals].min() - leave.last_high[leave.allowed].max()
    stay = 1 + max(_steps(rise, mode.given.ramp_up), _steps(fall, mode.given.ramp_down))
    if (other := entry.given.source) != leave.given.target:
        return stay
    rest = (
        data.plant.min_up if other == OFF else data.plant.modes[other].min_down - entry.length - leave.length
    )
    return max(stay, rest)


def _steps(change_mw: float, ramp: float) -> float:
    if change_mw <= _SLACK_MW:
        return 0
    return max(math.ceil((change_mw - _SLACK_MW) / ramp), 1) if ramp else math.inf
