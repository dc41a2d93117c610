"""What a valid schedule earns, makes and burns in each period of the local calendar."""

from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.model.calendar import period_edges
from ucbench.model.problem import Problem
from ucbench.model.schedule import Schedule, State
from ucbench.model.step_accounts import NO_START, step_accounts

_NAMES = {"horizon": "horizon", "year": "%Y", "month": "%Y-%m", "week": "%G-W%V", "day": "%Y-%m-%d"}
# In the order of the columns, each with the rule without which it is left out.
_SUMS = {
    "margin_eur": None,
    "sales_eur": None,
    "reserve_eur": "reserves",
    "chp_eur": "chp",
    "fuel_eur": None,
    "co2_eur": None,
    "markup_eur": None,
    "om_eur": None,
    "start_eur": None,
    "stop_eur": None,
    "switch_eur": "modes",
    "ramp_eur": "ramping",
    "shortfall_eur": "minimums",
    "energy_mwh": None,
    "chp_mwh": "chp",
    "fuel_mwh": None,
    "co2_t": None,
    "hours": None,
}


def period_name(problem: Problem, step: int, per: str, day_begins_h: float = 0.0) -> str:
    return (problem.time_at(step) - timedelta(hours=day_begins_h)).strftime(_NAMES[per])


def period_accounts(
    problem: Problem, schedule: Schedule, per: str
) -> tuple[list[str], dict[str, NDArray[Any]]]:
    """The periods' names, and their sums by name. Each adds up to the validator's total."""
    steps, firsts = step_accounts(problem, schedule), period_edges(problem.clock, per)[:-1]
    sums = {name: getattr(steps, name) for name, rule in _SUMS.items() if not rule or rule in problem.rules}
    sums["starts"] = (steps.start != NO_START).astype(np.int64)
    if problem.unit.modes and schedule.mode is not None:
        for index, mode in enumerate(problem.unit.modes):
            sums[f"hours_in_{mode.name}"] = (
                steps.hours * (schedule.state == State.ON) * (schedule.mode == index)
            )
    names = [period_name(problem, step, per) for step in firsts.tolist()]
    return names, {name: np.add.reduceat(values, firsts) for name, values in sums.items()}
