"""A price-threshold heuristic: start for prices above the cost of a MWh, and stop for prices below it.

It shows the shape of a solver and no more. It takes the unit to be off at first and its band never to
change; where that is not so, the validator rejects the schedule and names the rule.
"""

import numpy as np

from ucbench import Problem, Schedule, State
from ucbench.solvers import terms


def solve(problem: Problem) -> Schedule:
    unit, steps = problem.unit, problem.steps
    heat = terms.curve_heat(unit.curve, np.array([unit.p_max_mw]))
    cost = (terms.heat_price(problem) * heat + problem.om_eur_per_h) / unit.p_max_mw
    margin = problem.price_eur_per_mwh - problem.markup_eur_per_mwh - cost

    def pays(first: int) -> bool:
        """Whether the mean price over a minimum up time from this step is above the threshold."""
        return bool(margin[first : first + unit.min_up_steps].sum() > 0)

    plan: list[tuple[State, float]] = []
    downtime = problem.initial.steps
    while len(plan) < steps:
        start = [unit.starts[0], *(each for each in unit.starts if each.after_steps <= downtime)][-1]
        if downtime < unit.min_down_steps or not pays(len(plan) + len(start.power_mw)):
            plan.append((State.OFF, 0.0))
            downtime += 1
            continue
        plan += [(State.STARTING, power) for power in start.power_mw]
        power = float(terms.first_on_band(problem.head(1), start)[1][0])
        free = len(plan) + unit.min_up_steps
        while len(plan) < steps:
            power = max(unit.p_min_mw, min(power, unit.p_max_mw))
            plan.append((State.ON, power))
            if len(plan) >= free and power <= terms.stop_limit(unit) and not pays(len(plan)):
                break
            power += unit.ramp_up_mw if pays(len(plan)) else -unit.ramp_down_mw
        plan += [(State.STOPPING, power) for power in unit.stop.power_mw]
        downtime = 0

    states, powers = zip(*plan[:steps], strict=True)
    return Schedule(np.array(states), np.array(powers))
