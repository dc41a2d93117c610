"""What a problem allows and pays in each step, in the form that both formulations and a `Plan` need."""

from dataclasses import dataclass

import numpy as np

from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import State
from ucbench.model.unit import Transition, Unit
from ucbench.solvers import terms
from ucbench.solvers.milp.matrix import Flags


@dataclass(frozen=True, kw_only=True)
class StartData:
    """One start type."""

    length: int  # of its trajectory
    downtimes: tuple[int, int | None] | None  # the shortest and the longest; None if the type cannot occur
    earns: Floats  # with its trajectory, by its first step
    allowed: Flags  # by its first step
    least: Floats  # the band of its first `on` step, by that step
    most: Floats
    may_arrive: Flags  # by its first `on` step, which may lie beyond the horizon


class StepData:
    def __init__(self, problem: Problem) -> None:
        self.problem, unit, initial = problem, problem.unit, problem.initial
        self.low, self.high = _band(problem)
        self.width = np.maximum(self.high - self.low, 0)
        self.may_be_on = (problem.p_max_mw > 0) & (self.low <= self.high + terms.SLACK_MW)
        self.may_be_off = np.broadcast_to(terms.may_be_off(problem), problem.steps)
        self.mw_earns = (problem.price_eur_per_mwh - terms.power_cost(problem)) * problem.step_h
        self.heat_costs = np.broadcast_to(terms.heat_price(problem) * problem.step_h, problem.steps)
        self.starts = [self._start(kind, downtimes) for kind, downtimes in enumerate(_downtimes(unit))]

        # A stop's step is the one after the last `on` step.
        self.stop_limit = terms.stop_limit(unit)
        self.stop_earns = terms.trajectory_values(problem, unit.stop) - terms.stop_cost(problem)
        self.may_stop = np.isfinite(self.stop_earns)
        self.may_stop[1:] &= self.low[:-1] <= self.stop_limit + terms.SLACK_MW
        self.may_stop[0] &= initial.state == State.ON and initial.power_mw <= self.stop_limit + terms.SLACK_MW

        # The history: a trajectory that is under way, and where it or an earlier stop leads.
        self.begun: Transition | None = None
        self.begun_earns = 0.0
        self.begun_arrival: int | None = None
        self.off_since = -initial.steps if initial.state == State.OFF else None
        if initial.state == State.STARTING:
            self.begun = unit.starts[initial.start]
            self.begun_arrival = len(self.begun.power_mw) - initial.steps
            for start in self.starts:
                start.allowed[: self.begun_arrival + 1] = False
        elif initial.state == State.STOPPING:
            self.begun = unit.stop
            self.off_since = len(unit.stop.power_mw) - initial.steps
        if self.begun:
            self.begun_earns = float(terms.trajectory_values(problem, self.begun, initial.steps)[0])

    @property
    def begun_is_possible(self) -> bool:
        arrival, start = self.begun_arrival, self.starts[self.problem.initial.start]
        return bool(np.isfinite(self.begun_earns) and (arrival is None or start.may_arrive[arrival]))

    def margins(self, power: Floats) -> Floats:
        """Eq. 4: what each step earns if it is on at this power, by the true fuel curve."""
        heat = terms.curve_heat(self.problem.unit.curve, power)
        return (
            self.mw_earns * power - self.heat_costs * heat - self.problem.om_eur_per_h * self.problem.step_h
        )

    def _start(self, kind: int, downtimes: tuple[int, int | None] | None) -> StartData:
        """Eq. 14: given its first step, a trajectory is a constant, clipped or not."""
        problem, start = self.problem, self.problem.unit.starts[kind]
        length = len(start.power_mw)
        least, most = terms.first_on_band(problem, start)
        least, most = np.maximum(least, self.low), np.minimum(most, self.high)
        may_arrive = np.append(self.may_be_on & (least <= most + terms.SLACK_MW), np.ones(length + 1, bool))
        earns = terms.trajectory_values(problem, start) - terms.start_cost(problem, kind)
        return StartData(
            length=length,
            downtimes=downtimes,
            earns=earns,
            allowed=np.isfinite(earns)
            & may_arrive[length : length + problem.steps]
            & (downtimes is not None),
            least=np.minimum(least, most),
            most=most,
            may_arrive=may_arrive,
        )


def _band(problem: Problem) -> tuple[Floats, Floats]:
    """The band in each step. In step 0 it includes the ramps from the history."""
    low, high = np.array(problem.p_min_mw, float), np.array(problem.p_max_mw, float)
    if problem.initial.state == State.ON:
        low[0] = max(low[0], problem.initial.power_mw - problem.unit.ramp_down_mw)
        high[0] = min(high[0], problem.initial.power_mw + problem.unit.ramp_up_mw)
    return low, high


def _downtimes(unit: Unit) -> list[tuple[int, int | None] | None]:
    edges = [max(unit.min_down_steps, after) for after in (0, *(s.after_steps for s in unit.starts[1:]))]
    hotter = [
        (edges[k], edges[k + 1] - 1) if edges[k] < edges[k + 1] else None for k in range(len(edges) - 1)
    ]
    return [*hotter, (edges[-1], None)]
