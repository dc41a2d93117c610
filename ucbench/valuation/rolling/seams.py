"""What a window inherits from the decisions before it."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.model.history import history_at
from ucbench.model.limits import Limits
from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import NO_MODE, Schedule, State
from ucbench.model.unit import Initial

# A ceiling of exactly 0 would mean an outage, and not a unit that is on with all its band on offer.
_LEAST_CEILING_MW = 1e-9
_ROUND_OFF_MW = 1e-7
_PROHIBITIVE_EUR = 1e9

# For each reserve product, the end of the block that a seam cuts, and the amount that it was given.
Offers = list[tuple[int, float]]


def blank_schedule(problem: Problem) -> Schedule:
    steps = problem.steps
    return Schedule(
        np.zeros(steps, np.int8),
        np.zeros(steps),
        np.zeros((len(problem.reserves), steps)) if problem.reserves else None,
        np.full(steps, NO_MODE, np.int8) if problem.unit.modes else None,
        np.zeros(steps) if problem.chp else None,
    )


def part(schedule: Schedule, first: int, end: int | None) -> Schedule:
    """It shares its memory with the whole."""
    series: list[Any] = [None if each is None else each[..., first:end] for each in vars(schedule).values()]
    return Schedule(*series)


def write(decided: Schedule, first: int, found: Schedule) -> None:
    """Copy a schedule in, from step `first` on. A solver may leave out a series that it has no use for."""
    end = first + len(found.state)
    for name, series in vars(decided).items():
        if series is not None:
            if (own := getattr(found, name)) is None:
                own = np.where(found.state == State.OFF, NO_MODE, 0) if name == "mode" else 0
            series[..., first:end] = own


def entry(problem: Problem, decided: Schedule, seam: int) -> tuple[int, Initial]:
    """The step at which the window after a seam begins, and the state before that step.

    That is the seam itself, unless a start has just ended with a clipped value. The first `on` step depends
    on that value, which a history cannot hold, so the window begins with the start's last step once more.
    """
    initial = history_at(problem, decided, seam)
    if seam and initial.state == State.STARTING:
        planned = problem.unit.starts[initial.start].power_mw
        if initial.steps == len(planned) and problem.p_max_mw[seam - 1] < planned[-1]:
            earlier = tuple(max(steps - 1, 0) for steps in initial.down_steps)
            return seam - 1, replace(initial, steps=initial.steps - 1, down_steps=earlier)
    return seam, initial


def cuts_a_block(problem: Problem, seams: NDArray[np.int64]) -> NDArray[np.bool_]:
    cuts = np.zeros(len(seams), bool)
    for reserve in problem.reserves:
        cuts |= ~np.isin(seams, problem.blocks(reserve))
    return cuts


def standing_offers(problem: Problem, decided: Schedule, seam: int) -> Offers:
    """A product's end is the seam itself where one of its blocks begins there."""
    if decided.reserve_mw is None:
        return []
    ends = (int(edges[np.searchsorted(edges, seam)]) for edges in map(problem.blocks, problem.reserves))
    return [(end, float(offers[seam - 1])) for end, offers in zip(ends, decided.reserve_mw, strict=True)]


def honouring(window: Problem, first: int, seam: int, offers: Offers) -> Problem:
    """The window, which begins at step `first`, with room kept for `standing_offers`.

    The rest of such a block is not for sale again, and a negative price tells the solver so.
    """
    if all(end == seam for end, _ in offers):
        return window
    up, down, reserves = np.zeros(window.steps), np.zeros(window.steps), []
    for reserve, (end, amount) in zip(window.reserves, offers, strict=True):
        rest = slice(seam - first, end - first)
        price: Floats = np.array(reserve.price_eur_per_mw_h)
        price[rest] = -1.0
        reserves.append(replace(reserve, price_eur_per_mw_h=price))
        up[rest] += amount * (reserve.direction != "down")
        down[rest] += amount * (reserve.direction != "up")
    bound, unit = up + down > 0, window.unit
    bands = [_narrowed(window, mode, up, down, bound) for mode in range(len(unit.all_modes))]
    changes: dict[str, Any] = {"mode_limits": tuple(bands)} if unit.modes else vars(bands[0])
    if unit.switches:
        # A must-run allows a switch's trajectory, and an offer does not. `breaks_an_offer` has the last word.
        own = window.switch_cost_eur or (np.zeros(1),) * len(unit.switches)
        changes["switch_cost_eur"] = tuple(
            cost + _PROHIBITIVE_EUR * (bound & bool(switch.power_mw))
            for cost, switch in zip(own, unit.switches, strict=True)
        )
    return replace(window, must_run=window.must_run | bound, reserves=tuple(reserves), **changes)


def _narrowed(window: Problem, mode: int, up: Floats, down: Floats, bound: NDArray[np.bool_]) -> Limits:
    low, high = window.band(mode)
    low, high = low + down, high - up
    # Offers that fitted when they were made can still make the limits cross by round-off.
    fits = bound & (low <= high + _ROUND_OFF_MW)
    least = max(window.unit.all_modes[mode].p_min_mw, _LEAST_CEILING_MW)
    high = np.maximum(high, np.where(fits, least, 0))
    return Limits(p_min_mw=np.where(fits, np.minimum(low, high), low), p_max_mw=high)


def breaks_an_offer(found: Schedule, first: int, seam: int, offers: Offers) -> bool:
    return any(
        amount and (found.state[seam - first : end - first] != State.ON).any() for end, amount in offers
    )
