"""Turns a solver's numbers into a schedule that keeps the rules exactly, and not just to its tolerances."""

import numpy as np

from ucbench.model.problem import Floats
from ucbench.model.schedule import Schedule, State
from ucbench.model.unit import Unit
from ucbench.solvers import terms
from ucbench.solvers.milp.formulation import Formulation

_ROUND_OFF_MW = 1e-7


def read_schedule(model: Formulation, values: Floats) -> tuple[Schedule, float] | None:
    """The schedule of an integral answer and its revenue; None if only the solver's tolerance allowed it."""
    problem, program, commitment = model.problem, model.program, model.commitment
    on = program.read(commitment.on, values) > 0.5
    low, high = model.low.copy(), model.high.copy()
    for arrivals, (least, most) in zip(commitment.arrivals, commitment.entry_bands, strict=True):
        first = program.read(arrivals, values) > 0.5
        low[first], high[first] = least[first], most[first]
    last = np.flatnonzero(on[:-1] & ~on[1:])
    high[last] = np.minimum(high[last], terms.stop_limit(problem.unit))

    wanted = (model.low + program.read(model.above, values)).round(9)
    power = _nearest_powers(problem.unit, on.tolist(), low.tolist(), high.tolist(), wanted.tolist())
    if power is None:
        return None
    transitions = [commitment.begun, *commitment.stops, *(s for starts in commitment.starts for s in starts)]
    revenue = float(model.margins(power)[on].sum()) + program.earned(transitions, values)
    schedule = Schedule(np.where(on, State.ON, State.OFF).astype(np.int8), power)
    _write_trajectories(model, values, schedule)
    return schedule, revenue


def _nearest_powers(
    unit: Unit, on: list[bool], low: list[float], high: list[float], wanted: list[float]
) -> Floats | None:
    """Narrow each band to what can reach the next, then go forward within the bands and the ramps."""
    for t in range(len(on) - 2, -1, -1):
        if on[t] and on[t + 1]:
            low[t] = max(low[t], low[t + 1] - unit.ramp_up_mw)
            high[t] = min(high[t], high[t + 1] + unit.ramp_down_mw)
    power = np.zeros(len(on))
    for t in np.flatnonzero(on).tolist():
        least, most = low[t], high[t]
        if least > most + _ROUND_OFF_MW:
            return None
        if t and on[t - 1]:
            least = max(least, power[t - 1] - unit.ramp_down_mw)
            most = min(most, power[t - 1] + unit.ramp_up_mw)
        power[t] = min(max(wanted[t], least), most)
    return power


def _write_trajectories(model: Formulation, values: Floats, schedule: Schedule) -> None:
    problem, commitment = model.problem, model.commitment
    unit, initial = problem.unit, problem.initial

    def write(state: State, first: int, planned: tuple[float, ...]) -> None:
        ceiling = problem.p_max_mw[first : first + len(planned)]
        schedule.state[first : first + len(planned)] = state
        schedule.power_mw[first : first + len(planned)] = np.minimum(planned[: len(ceiling)], ceiling)

    if initial.state in (State.STARTING, State.STOPPING):
        begun = unit.starts[initial.start] if initial.state == State.STARTING else unit.stop
        write(initial.state, 0, begun.power_mw[initial.steps :])
    for start, chosen in zip(unit.starts, commitment.starts, strict=True):
        for first in np.flatnonzero(model.program.read(chosen, values) > 0.5).tolist():
            write(State.STARTING, first, start.power_mw)
    for first in np.flatnonzero(model.program.read(commitment.stops, values) > 0.5).tolist():
        write(State.STOPPING, first, unit.stop.power_mw)
