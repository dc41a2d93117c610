"""A price-threshold heuristic: start for prices above the cost of a MWh, and stop for prices below it.

It shows the shape of a solver and no more. It takes the unit's band never to change; where that is not so,
the validator rejects the schedule and names the rule.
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

    # The states follow each other in a cycle. Any may be under way at first, as in a backtest's windows.
    plan: list[tuple[State, float]] = []
    state, spent, power = problem.initial.state, problem.initial.steps, problem.initial.power_mw
    start = unit.starts[problem.initial.start]
    while len(plan) < steps:
        if state == State.OFF:
            start = [unit.starts[0], *(each for each in unit.starts if each.after_steps <= spent)][-1]
            if spent < unit.min_down_steps or not pays(len(plan) + len(start.power_mw)):
                plan.append((state, 0.0))
                spent += 1
                continue
        elif state == State.ON:
            if spent < unit.min_up_steps or power > terms.stop_limit(unit) or pays(len(plan)):
                if spent or (problem.initial.state == State.ON and not plan):
                    power += unit.ramp_up_mw if pays(len(plan)) else -unit.ramp_down_mw
                else:
                    power = float(terms.first_on_band(problem.head(1), start)[1][0])
                power = max(unit.p_min_mw, min(power, unit.p_max_mw))
                plan.append((state, power))
                spent += 1
                continue
        else:
            trajectory = (start if state == State.STARTING else unit.stop).power_mw
            plan += [(state, value) for value in trajectory[spent:]]
        state, spent = State((state + 1) % len(State)), 0

    states, powers = zip(*plan[:steps], strict=True)
    return Schedule(np.array(states), np.array(powers))
