"""How the horizon begins: with the rest of a trajectory, its opening, and then with a run or a downtime."""

from typing import NamedTuple

from ucbench.model.problem import Problem
from ucbench.model.schedule import State
from ucbench.model.unit import Transition
from ucbench.solvers import terms


class History(NamedTuple):
    """A unit that is on may have the choice. Its opening is then a stop, which it makes only to rest."""

    opening_state: int = State.STOPPING
    may_run: bool = False
    entry_step: int = 0  # the run's first step in the horizon
    entry_last: int = 0  # the earliest that may be its last
    entry_low: float = 0.0  # what its first power may be
    entry_high: float = 0.0
    may_rest: bool = True
    off: int = 0  # where the downtime begins, which may be before the horizon


def read_history(problem: Problem) -> tuple[History, Transition]:
    """Returns the opening too, with the cost that is still to be paid."""
    unit, initial, steps = problem.unit, problem.initial, problem.steps
    if initial.state == State.OFF:
        return History(off=-initial.steps), Transition()
    if initial.state == State.STOPPING:
        return History(off=len(unit.stop.power_mw) - initial.steps), _rest(unit.stop, initial.steps)
    if initial.state == State.STARTING:
        opening = _rest(unit.starts[initial.start], initial.steps)
        first = len(opening.power_mw)
        if first >= steps:
            return History(State.STARTING, entry_step=steps, off=steps), opening
        low, high = (side[first] for side in terms.first_on_band(problem, unit.starts[initial.start]))
        last = min(first + unit.min_up_steps, steps) - 1
        return History(State.STARTING, True, first, last, low, high, may_rest=False), opening
    power, to_go = initial.power_mw, unit.min_up_steps - initial.steps
    last = min(max(to_go, 1), steps) - 1
    history = History(State.STOPPING, True, 0, last, power - unit.ramp_down_mw, power + unit.ramp_up_mw)
    if to_go > 0 or power > terms.stop_limit(unit) + terms.SLACK_MW:
        return history._replace(may_rest=False), Transition()
    return history._replace(off=len(unit.stop.power_mw)), _rest(unit.stop, 0, terms.stop_cost(problem)[0])


def _rest(transition: Transition, done: int, cost: float = 0.0) -> Transition:
    heat = None if transition.heat_mw is None else transition.heat_mw[done:]
    return Transition(cost_eur=cost, power_mw=transition.power_mw[done:], heat_mw=heat)
