"""The recursion for a unit that sells reserves: the offer that it holds is part of each `on` state.

Products with the same blocks form a group. An offer is a number with one digit for each group, which says
what that group holds back above and below the power; 0 holds back nothing. A digit can change only where
its group's block begins. The unit comes from, and leaves for, all other states with offer 0.

Where the blocks of all groups begin at once, the values do not depend on the offer. They are kept at such
checkpoints, and the walk works out again those between two checkpoints.
"""

from typing import NamedTuple

import numpy as np

from ucbench.jit.kernels import bulk, inline, kernel, routine
from ucbench.model.problem import Floats
from ucbench.solvers.unit.cdp.recursion import (
    Grid,
    Ints,
    Values,
    best_level,
    best_reachable,
    on_states,
    other_states,
    raise_to,
)


class Offers(NamedTuple):
    up: Floats  # [offer]: MW held back above the power
    down: Floats
    digits: Ints  # [offer, group]
    strides: Ints  # [group]: what one more in its digit adds to an offer
    rows: Ints  # [step, group]: where in `earnings` the block that begins here has its digit 0, or else -1
    earnings: Floats  # EUR for a whole block
    floor: Floats  # [step]: the band in MW, widened by the slack for round-off
    ceiling: Floats
    checkpoints: Ints  # rising steps, from 0 to the horizon's end
    section: Ints  # [step]: the last checkpoint that is not after it
    saved: Floats  # [checkpoint, level, steps on before]
    on: Floats  # [offer held in the step before, level, steps on before], at the step in hand
    replayed: Floats  # [step of a section, offer held in it, level, steps on before]
    replayed_section: Ints  # one number: the section that `replayed` holds
    chosen: Ints  # [step]: the offer of the best schedule


@kernel
def backward_with_offers(grid: Grid, values: Values, offers: Offers, first: int, end: int) -> None:
    """Carry `values` from step `end` back to step `first`."""
    for step in range(end - 1, first - 1, -1):
        _hold_offers(grid, values, offers, step)
        _change_offers(offers, step)
        other_states(grid, values, step, offers.on[0])
        if offers.checkpoints[offers.section[step]] == step:
            _copy(offers.saved[offers.section[step]].reshape(-1), offers.on[0].reshape(-1))
    _copy(values.on.reshape(-1), offers.on[0].reshape(-1))


@bulk
def _copy(target: Floats, source: Floats) -> None:
    for index in range(len(target)):
        target[index] = source[index]


@inline
def _may_follow(offers: Offers, step: int, before: int, offer: int) -> bool:
    """Whether two offers differ only in groups whose blocks begin at this step."""
    fits = True
    for group in range(len(offers.strides)):
        fits &= offers.rows[step, group] >= 0 or offers.digits[before, group] == offers.digits[offer, group]
    return fits


@bulk
def _hold_offers(grid: Grid, values: Values, offers: Offers, step: int) -> None:
    """Value the `on` states of a step, by the offer that is held in it."""
    for offer in range(len(offers.up)):
        low, high = grid.band[step, 0], grid.band[step, 1]
        while low < high and grid.power[low] - offers.down[offer] < offers.floor[step]:
            low += 1
        while low < high and grid.power[high - 1] + offers.up[offer] > offers.ceiling[step]:
            high -= 1
        earned = 0.0
        for group in range(len(offers.strides)):
            if offers.rows[step, group] >= 0:
                earned += offers.earnings[offers.rows[step, group] + offers.digits[offer, group]]
        stop_value = values.begun[-1, step + 1] if _may_follow(offers, step + 1, offer, 0) else -np.inf
        best_reachable(grid.moves, offers.on[offer], values.best)
        on_states(grid, step, (low, high), earned, values.best, stop_value, offers.on[offer])


@bulk
def _change_offers(offers: Offers, step: int) -> None:
    """Where a group's block begins, an offer is worth as much as the best that differs in that digit."""
    for group in range(len(offers.strides)):
        if offers.rows[step, group] < 0:
            continue
        for offer in range(len(offers.up)):
            without = offer - offers.digits[offer, group] * offers.strides[group]
            raise_to(offers.on[without].reshape(-1), offers.on[offer].reshape(-1))
        for offer in range(len(offers.up)):
            without = offer - offers.digits[offer, group] * offers.strides[group]
            _copy(offers.on[offer].reshape(-1), offers.on[without].reshape(-1))


@routine
def _replay(grid: Grid, values: Values, offers: Offers, section: int) -> None:
    first, end = offers.checkpoints[section], offers.checkpoints[section + 1]
    for offer in range(len(offers.up)):
        _copy(offers.on[offer].reshape(-1), offers.saved[section + 1].reshape(-1))
    for step in range(end - 1, first - 1, -1):
        _hold_offers(grid, values, offers, step)
        _copy(offers.replayed[step - first].reshape(-1), offers.on.reshape(-1))
        _change_offers(offers, step)
    offers.replayed_section[0] = section


@routine
def follow_run_with_offers(
    grid: Grid, values: Values, offers: Offers, first: int, least: int, low: int, high: int, power: Floats
) -> int:
    """Write the best run of `least` steps or more, begun on a level from `low` to `high`. Returns its end."""
    held, level = 0, 0
    for step in range(first, len(power)):
        section = offers.section[step]
        if section != offers.replayed_section[0]:
            _replay(grid, values, offers, section)
        on = offers.replayed[step - offers.checkpoints[section]]
        spent = min(grid.min_up - least + step - first, grid.min_up - 1)
        may_stop = step - first >= least and level < grid.may_stop and _may_follow(offers, step, held, 0)
        best, before = -np.inf, held
        for offer in range(len(on)):
            if _may_follow(offers, step, before, offer):
                chosen = best_level(on[offer, :, spent], low, high)
                if on[offer, chosen, spent] > best:
                    best, held, level = on[offer, chosen, spent], offer, chosen
        if may_stop and values.begun[-1, step] > best:
            return step
        power[step], offers.chosen[step] = grid.power[level], held
        low, high = grid.reach[level, 0], grid.reach[level, 1]
    return len(power)
