"""What a window inherits from the decisions before it."""

from dataclasses import replace

import numpy as np

from ucbench.model.problem import Floats, Problem
from ucbench.model.runs import Runs
from ucbench.model.schedule import Schedule, State
from ucbench.model.unit import Initial

# A ceiling of exactly 0 would mean an outage, and not a unit that is on with all its band on offer.
_LEAST_CEILING_MW = 1e-9


def entry(problem: Problem, decided: Schedule, seam: int) -> tuple[int, Initial]:
    """The step at which the window after a seam begins, and the state before that step.

    That is the seam itself, unless a start has just ended with a clipped value. The first `on` step depends
    on that value, which a history cannot hold, so the window begins with the start's last step once more.
    """
    if seam == 0:
        return 0, problem.initial
    runs = Runs(problem, decided.state[:seam])
    state, steps = State(runs.state[-1]), int(runs.length[-1])
    if state == State.ON:
        return seam, Initial(state=state, steps=steps, power_mw=float(decided.power_mw[seam - 1]))
    if state != State.STARTING:
        return seam, Initial(state=state, steps=steps)
    start = int(runs.start_type[-1])
    planned = problem.unit.starts[start].power_mw
    again = int(steps == len(planned) and problem.p_max_mw[seam - 1] < planned[-1])
    return seam - again, Initial(state=state, steps=steps - again, start=start)


def standing_offers(problem: Problem, decided: Schedule, seam: int) -> list[tuple[int, float]]:
    """For each reserve product, the end of the block that the seam cuts and the amount that it was given.

    The end is the seam itself where a block begins there.
    """
    if decided.reserve_mw is None:
        return []
    ends = (int(edges[np.searchsorted(edges, seam)]) for edges in map(problem.blocks, problem.reserves))
    return [(end, float(offers[seam - 1])) for end, offers in zip(ends, decided.reserve_mw, strict=True)]


def honouring(window: Problem, first: int, seam: int, offers: list[tuple[int, float]]) -> Problem:
    """The window, which begins at step `first`, with room kept for `standing_offers`.

    The rest of such a block is not for sale again, and a negative price tells the solver so.
    """
    if all(end == seam for end, _ in offers):
        return window
    low, high = np.array(window.p_min_mw), np.array(window.p_max_mw)
    bound, reserves = np.zeros(window.steps, bool), []
    for reserve, (end, amount) in zip(window.reserves, offers, strict=True):
        rest = slice(seam - first, end - first)
        price: Floats = np.array(reserve.price_eur_per_mw_h)
        price[rest] = -1.0
        reserves.append(replace(reserve, price_eur_per_mw_h=price))
        bound[rest] |= amount > 0
        high[rest] -= amount * (reserve.direction != "down")
        low[rest] += amount * (reserve.direction != "up")
    # The offers fitted when they were made, so only round-off can have made the limits cross.
    high[bound] = np.maximum(high[bound], max(window.unit.p_min_mw, _LEAST_CEILING_MW))
    low[bound] = np.minimum(low[bound], high[bound])
    return replace(
        window, p_min_mw=low, p_max_mw=high, must_run=window.must_run | bound, reserves=tuple(reserves)
    )
