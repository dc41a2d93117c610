"""Forward curves: how to tell one from spot prices, and the periods for which it is quoted."""

import numpy as np

from ucbench.model.calendar import Clock, Ints, period_edges
from ucbench.model.problem import Floats, Problem
from ucbench.model.windows import DAY_S

_MOST_BLOCKS_A_DAY = 3  # off-peak, peak and off-peak
# From one week to the next, the same hour's spot price typically moves by a fifth or more.
_LEAST_WEEKLY_MOVE = 0.03


def looks_like_a_curve(prices: Floats, clock: Clock) -> bool:
    """Whether most days have only a few prices, or most hours repeat those of the week before."""
    days = period_edges(clock, "day")
    changes = np.append(False, prices[1:] != prices[:-1])
    changes[days[:-1]] = False
    if np.median(np.add.reduceat(changes, days[:-1], dtype=np.int64)) < _MOST_BLOCKS_A_DAY:
        return True
    week = round(7 * DAY_S / clock.step_s)
    if not 0 < 2 * week <= clock.steps:
        return False
    moves = np.abs(prices[week:] - prices[:-week])
    return bool(np.median(moves) < _LEAST_WEEKLY_MOVE * np.abs(prices).mean())


def quoted_periods(problem: Problem) -> Ints:
    """Each period's first step, and then the horizon's end.

    A period is a stretch of one price. It ends with the month, unless the file quotes longer ones.
    """
    clock, prices, uncertainty = problem.clock, problem.price_eur_per_mwh, problem.origin.uncertainty
    ends = period_edges(clock, "month")
    if uncertainty and uncertainty.quote_edges_s:
        steps = np.ceil((np.array(uncertainty.quote_edges_s) - clock.begin_s) / clock.step_s)
        ends = np.clip([0, *steps, clock.steps], 0, clock.steps).astype(np.int64)
    return np.union1d(ends, np.flatnonzero(prices[1:] != prices[:-1]) + 1)


def period_means(values: Floats, edges: Ints) -> Floats:
    means: Floats = np.add.reduceat(values, edges[:-1], axis=-1) / np.diff(edges)
    return means
