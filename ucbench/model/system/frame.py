"""A system's schedule and its prices as tables."""

import numpy as np
import polars as pl

from ucbench.model.frame import STATE_NAMES, step_times
from ucbench.model.schedule import State
from ucbench.model.system.problem import Prices, System, SystemSchedule


def system_frame(system: System, schedule: SystemSchedule) -> pl.DataFrame:
    """A row for each step and unit, in order of time. A renewable is always `on`, and holds no reserve."""
    names, renewable = system.names, schedule.renewable_mw
    state = np.vstack((schedule.state, np.full(renewable.shape, State.ON, np.int8)))
    return pl.DataFrame(
        {
            "time": step_times(system.units[0].clock).gather(np.repeat(np.arange(system.steps), len(names))),
            "unit": pl.Series(names).gather(np.tile(np.arange(len(names)), system.steps)),
            "state": pl.Series(STATE_NAMES).gather(state.T.ravel().astype(np.uint32)),
            "power_mw": np.vstack((schedule.power_mw, renewable)).T.ravel(),
            "reserve_mw": np.vstack((schedule.reserve_mw, np.zeros(renewable.shape))).T.ravel(),
        }
    )


def price_frame(system: System, prices: Prices) -> pl.DataFrame:
    return pl.DataFrame(
        {
            "time": step_times(system.units[0].clock),
            "price_eur_per_mwh": np.array(prices.power_eur_per_mwh),
            "reserve_eur_per_mw_h": np.array(prices.reserve_eur_per_mw_h),
        }
    )
