"""A schedule as a table, a row a step."""

import numpy as np
import polars as pl

from ucbench.model.problem import Problem
from ucbench.model.reserves import Reserve
from ucbench.model.schedule import STATE_NAMES as STATE_NAMES
from ucbench.model.schedule import Schedule


def offer_column(reserve: Reserve) -> str:
    return f"reserve_{reserve.name}_mw"


def offer_price_column(reserve: Reserve) -> str:
    return f"reserve_{reserve.name}_eur_per_mw_h"


def schedule_frame(problem: Problem, schedule: Schedule) -> pl.DataFrame:
    """`time` is when a step begins, on the problem's clock. The band is that after all limits and windows."""
    seconds = problem.begin.timestamp() + np.arange(problem.steps) * (problem.step_minutes * 60)
    time = pl.Series(np.rint(seconds * 1e6).astype(np.int64)).cast(pl.Datetime("us", "UTC"))
    offers, reserves = schedule.reserve_mw, {}
    for row, reserve in enumerate(problem.reserves):
        reserves[offer_column(reserve)] = (
            np.zeros(problem.steps) if offers is None else offers[row].astype(float)
        )
        reserves[offer_price_column(reserve)] = np.array(reserve.price_eur_per_mw_h)
    return pl.DataFrame(
        {
            "time": time.dt.convert_time_zone(problem.timezone),
            "price_eur_per_mwh": np.array(problem.price_eur_per_mwh),
            "state": pl.Series(STATE_NAMES).gather(schedule.state.astype(np.uint32)),
            "power_mw": np.array(schedule.power_mw),
            "p_min_mw": np.array(problem.p_min_mw),
            "p_max_mw": np.array(problem.p_max_mw),
            **reserves,
        }
    )
