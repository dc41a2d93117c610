"""A schedule as a table, a row a step."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ucbench.model.calendar import Clock, local_seconds, utc_seconds
from ucbench.model.problem import Problem
from ucbench.model.reserves import Reserve
from ucbench.model.schedule import NO_MODE, Schedule, State
from ucbench.model.schedule import STATE_NAMES as STATE_NAMES
from ucbench.model.step_accounts import step_accounts
from ucbench.model.validation.offers import band_by_step


def offer_column(reserve: Reserve) -> str:
    return f"reserve_{reserve.name}_mw"


def offer_price_column(reserve: Reserve) -> str:
    return f"reserve_{reserve.name}_eur_per_mw_h"


def step_times(clock: Clock) -> pl.Series:
    """When each step begins, in the clock's time zone.

    polars has a table of zones of its own, which may be older or newer than that of `zoneinfo`. Where it
    would show another time of day than the problem has, the same instants are given in UTC.
    """
    micros = np.rint((clock.begin_s + np.arange(clock.steps) * clock.step_s) * 1e6).astype(np.int64)
    utc = pl.Series("time", micros).cast(pl.Datetime("us", "UTC"))
    try:
        zoned = utc.dt.convert_time_zone(clock.timezone)
    except pl.exceptions.ComputeError:
        return utc
    ahead = (zoned.dt.replace_time_zone(None).cast(pl.Int64).to_numpy() - micros) // 10**6
    return zoned if (ahead == local_seconds(clock) - utc_seconds(clock)).all() else utc


def step_time_texts(clock: Clock) -> pl.Series:
    """When each step begins, as files have it: the local time and its offset, both by `zoneinfo`."""
    local = local_seconds(clock)
    offsets, index = np.unique(local - utc_seconds(clock), return_inverse=True)
    suffixes = [
        f"{'-' if each < 0 else '+'}{abs(each) // 3600:02}:{abs(each) // 60 % 60:02}" for each in offsets
    ]
    times = pl.Series("time", local * 1000).cast(pl.Datetime("ms")).dt.strftime("%Y-%m-%dT%H:%M:%S")
    return times + _named(suffixes, index)


def schedule_frame(problem: Problem, schedule: Schedule) -> pl.DataFrame:
    """The band is that after all limits and windows, and while the plant is `on`, that of its mode."""
    low, high = band_by_step(problem, schedule)
    columns: dict[str, Any] = {
        "time": step_times(problem.clock),
        "price_eur_per_mwh": np.array(problem.price_eur_per_mwh),
        "state": _named(STATE_NAMES, schedule.state),
        "power_mw": np.array(schedule.power_mw),
        "p_min_mw": np.array(low),
        "p_max_mw": np.array(high),
    }
    nothing = np.zeros(problem.steps)
    for row, reserve in enumerate(problem.reserves):
        offers = nothing if schedule.reserve_mw is None else schedule.reserve_mw[row]
        columns[offer_column(reserve)] = offers.astype(float)
        columns[offer_price_column(reserve)] = np.array(reserve.price_eur_per_mw_h)
    if problem.unit.modes:
        mode = np.where(schedule.state == State.OFF, NO_MODE, 0 if schedule.mode is None else schedule.mode)
        columns["mode"] = _named([each.name for each in problem.unit.modes], mode)
    if problem.chp:
        columns["chp_mw"] = (nothing if schedule.chp_mw is None else schedule.chp_mw).astype(float)
    accounts = step_accounts(problem, schedule)
    columns |= {name: getattr(accounts, name) + 0.0 for name in ("fuel_mwh", "co2_t", "margin_eur")}
    columns["start"] = _named([each.name for each in problem.unit.starts], accounts.start)
    return pl.DataFrame(columns)


def _named(names: Sequence[str], index: NDArray[Any]) -> pl.Series:
    """An index of -1 gives an empty cell."""
    return pl.Series([*names, None], dtype=pl.String).gather(index.astype(np.int64))
