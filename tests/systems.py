"""Small systems that can be solved by hand."""

import numpy as np

from tests.helpers import make_problem, make_unit
from ucbench.model.schedule import State
from ucbench.model.system.problem import Penalties, Renewable, System, SystemSchedule
from ucbench.model.unit import Initial


def on_at(power_mw):
    return Initial(state=State.ON, power_mw=power_mw)


def make_system(demand, *units, reserve=0, wind=None, **penalties):
    """A unit is a dict of changes to `make_unit`, with `initial` and `series` for `make_problem`."""
    problems = []
    for name, changes in zip("ABCDEF", units or [{}], strict=False):
        changes = dict(changes)
        initial, series = changes.pop("initial", None), changes.pop("series", {})
        problems.append(make_problem([0] * len(demand), make_unit(name=name, **changes), initial, **series))
    renewables = () if wind is None else (Renewable(name="wind", p_max_mw=wind),)
    return System(
        units=problems,
        demand_mw=demand,
        reserve_mw=reserve,
        renewables=renewables,
        penalties=Penalties(**penalties),
    )


def make_schedule(power, reserve=None, wind=None, state=None):
    power = np.array(power, float)
    return SystemSchedule(
        np.array(np.where(power > 0, State.ON, State.OFF) if state is None else state, np.int8),
        power,
        np.zeros_like(power) if reserve is None else np.array(reserve, float),
        np.zeros((0, power.shape[1])) if wind is None else np.array([wind], float),
    )
