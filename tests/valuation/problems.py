"""Problems, and ways to change their future, for the tests of the rolling horizon."""

from dataclasses import replace
from datetime import datetime
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np

import ucbench
from tests.helpers import ROOT, make_problem
from tests.solvers.instances import random_problem

CONFIG = ROOT / "configs" / "ccgt.toml"
FAMILIES = {
    "plain": {},
    "data sheet": {"sheet": True},
    "reserves": {"reserves": True},
    "caps": {"caps": True},
    "all": {"sheet": True, "reserves": True, "caps": True},
    "plant": {"modes": True, "chp": True, "ramping": True, "reserves": True},
    "plant with quotas": {"modes": True, "chp": True, "ramping": True, "caps": True, "minimums": True},
}
_COSTS = ("fuel_eur_per_mwh", "co2_eur_per_t", "markup_eur_per_mwh", "om_eur_per_h", "vom_eur_per_mwh")


@cache
def reference(days=365):
    return ucbench.load(CONFIG, steps=96 * days)


def hourly(days):
    return ucbench.load(CONFIG, steps=24 * days, overrides={"step_minutes": 60})


def in_vienna(prices, *begin, **given):
    time = datetime(*begin, tzinfo=ZoneInfo("Europe/Vienna"))
    return replace(make_problem(prices, **given), begin=time, timezone="Europe/Vienna")


def random_backtest(seed, **family):
    """A problem, and arguments of `backtest` with periods and look-aheads that are shorter than its rules."""
    rng = np.random.default_rng(seed)
    problem = random_problem(seed, int(rng.integers(8, 41)), **family)
    forecast = str(rng.choice(["last-day", "last-week", "perfect"]))
    return problem, {
        "forecast": forecast,
        "every": int(rng.integers(1, 7)),
        "look_ahead": int(rng.integers(4)),
    }


def with_other_future(problem, first, seed):
    """Every price from step `first` on is another."""
    rng = np.random.default_rng(seed)

    def changed(series, low, high):
        return np.concatenate((series[:first], rng.uniform(low, high, problem.steps - first)))

    start_costs = problem.start_cost_eur or [np.zeros(problem.steps)] * len(problem.unit.starts)
    return replace(
        problem,
        price_eur_per_mwh=changed(problem.price_eur_per_mwh, *sorted(rng.uniform(-200, 300, 2))),
        **{name: changed(getattr(problem, name), 0, rng.uniform(1, 60)) for name in _COSTS},
        start_cost_eur=tuple(changed(each, 0, 2000) for each in start_costs),
        stop_cost_eur=changed(problem.stop_cost_eur, 0, 2000),
        switch_cost_eur=tuple(changed(np.zeros(problem.steps), 0, 2000) for _ in problem.unit.switches),
        chp=problem.chp
        and replace(problem.chp, price_eur_per_mwh=changed(problem.chp.price_eur_per_mwh, 0, 90)),
        reserves=tuple(
            replace(each, price_eur_per_mw_h=changed(each.price_eur_per_mw_h, -50, 200))
            for each in problem.reserves
        ),
    )


def decisions(schedule, end):
    offers = () if schedule.reserve_mw is None else schedule.reserve_mw
    others = (each for each in (schedule.mode, schedule.chp_mw) if each is not None)
    return np.array([schedule.state, schedule.power_mw, *offers, *others])[:, :end]
