"""Chooses the offer for one block. `dp` tries every one; `dpsp` predicts one, and rules out others by bounds.

An offer that needs more headroom leaves fewer paths. So the function of one offer, without its pay, bounds
those of all that need at least as much both up and down.
"""

from typing import NamedTuple

from ucbench.jit.arrays import ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.exact.general import pay, piecewise, ramp_free
from ucbench.solvers.exact.general.layout import ALLOWED, BEST, NEVER, OTHER_BEST, TRIAL, Model, Work
from ucbench.solvers.exact.general.steps import best_margin, step_back


class Held(NamedTuple):
    """An interval, the function that follows it, and the joint offer that longer blocks hold in it."""

    first: int
    end: int
    source: int
    offer: int
    up: float
    down: float
    paid: float
    entries: int  # how many ways into a run lead into its first step
    detailed: bool


@inline
def try_offers(model: Model, work: Work, held: Held, bids: bool, unheld: int, best: int) -> int:
    """Raise the function `best` by the offers of the last group, if it `bids`, on top of those that are held.

    `unheld` is the function without any offer. Returns the place of the result.
    """
    offers, state = model.offers, work.state[0]
    number = len(offers.groups) - 1
    group, count = offers.groups[number], 0
    state.offers_open += (group.pairs if bids else 1) - (held.offer == 0)
    most = pay.most_pay(offers, number, held.first, held.end) if bids else 0.0
    if state.predict and _is_hopeless(model, work, held, most, best):
        return best
    if bids:
        pay.price_pairs(offers, work, number, held.first)
    for pair in range(group.first_pair + (held.offer == 0), group.first_pair + (group.pairs if bids else 1)):
        work.open_pairs[ix(count)] = pair
        count += pair == group.first_pair or work.pay[ix(pair)] > ALLOWED

    predicted = bool(state.predict and bids and count)
    state.blocks_predicted += predicted
    trials, missed, corner = 0, False, (-1.0, -1.0)
    while count and not state.halt:
        pair = _predict(model, work, held, count) if predicted and not trials else work.open_pairs[count - 1]
        up, down = offers.pairs[pair].up, offers.pairs[pair].down
        if predicted and trials:
            pair = work.open_pairs[0]
            up, down, least_down = (
                offers.pairs[pair].up,
                offers.pairs[pair].down,
                _least_down(model, work, count),
            )
            if least_down < down and (up, least_down) != corner:
                pair, down, corner = -1, least_down, (up, least_down)
        paid = NEVER if pair < 0 else held.paid + (work.pay[pair] if bids else 0.0)
        offer = held.offer + max(pair - group.first_pair, 0) * group.stride
        raised, lead = _try(model, work, held, offer, held.up + up, held.down + down, paid, best)
        missed, best, trials = missed or (trials > 0 and raised != best), raised, trials + 1
        count = _rule_out(model, work, count, up, down, lead + held.paid) if predicted else count - 1
        if predicted and trials == 1 and held.offer == 0:
            count = _rule_out(model, work, count, 0.0, 0.0, _lead_of_unheld(work, held, unheld, best))
    state.blocks_missed += predicted and missed
    return best


@inline
def _is_hopeless(model: Model, work: Work, held: Held, most_pay: float, best: int) -> bool:
    """Whether all the pay, with the best margins and no ramp in the way, is below every known value."""
    unit = model.unit[0]
    bound = held.paid + most_pay + piecewise.extremes(work.pieces, held.source, unit.lowest, unit.highest)[1]
    for step in range(held.first, held.end):
        bound += _best_held(model, work, held, step)
    known = piecewise.extremes(work.pieces, best, unit.lowest, unit.highest)[0]
    for index in range(held.entries):
        known = min(known, work.entries[ix(index)].value)
    return bound <= max(known, ALLOWED)


@inline
def _best_held(model: Model, work: Work, held: Held, step: int) -> float:
    return best_margin(model, work, step, held.up, held.down)[0] if held.offer else work.margins[ix(step)]


@inline
def _predict(model: Model, work: Work, held: Held, count: int) -> int:
    """The offer that earns most if ramps are left out, and each MW of headroom costs the average."""
    group, lost_up, lost_down = model.offers.groups[len(model.offers.groups) - 1], 0.0, 0.0
    for step in range(held.first, held.end):
        whole = _best_held(model, work, held, step)
        lost_up += whole - best_margin(model, work, step, held.up + group.most_up, held.down)[0]
        lost_down += whole - best_margin(model, work, step, held.up, held.down + group.most_down)[0]
    up_cost, down_cost = lost_up / max(group.most_up, 1e-9), lost_down / max(group.most_down, 1e-9)
    best, choice = NEVER, int(work.open_pairs[0])
    for index in range(count):
        pair = work.open_pairs[ix(index)]
        needs = model.offers.pairs[ix(pair)]
        earned = work.pay[ix(pair)] - up_cost * needs.up - down_cost * needs.down
        if earned > best:
            best, choice = earned, int(pair)
    return choice


@inline
def _least_down(model: Model, work: Work, count: int) -> float:
    least = -NEVER
    for index in range(count):
        least = min(least, model.offers.pairs[ix(work.open_pairs[ix(index)])].down)
    return least


@inline
def _try(
    model: Model, work: Work, held: Held, offer: int, up: float, down: float, paid: float, best: int
) -> tuple[int, float]:
    """Raise `best` and the entries by one offer. Returns the result, and its lead over that without pay."""
    state, function, moves = work.state[0], TRIAL * work.state[0].room, work.state[0].moves
    if held.detailed:
        state.offers_valued += 1
        for step in range(held.end - 1, held.first - 1, -1):
            source, entries = (
                held.source if step == held.end - 1 else function,
                held.entries * (step == held.first),
            )
            step_back(model, work, source, function, step, up, down, offer, entries)
    else:
        ramp_free.cross(model, work, held.source, function, held.first, held.end, up, down, offer)
    lead = piecewise.excess(work.pieces, function, best)
    for index in range(held.entries):
        entry = work.entries[ix(index)]
        if entry.trial_value > ALLOWED:
            lead = max(lead, entry.trial_value - entry.value)
    if paid < ALLOWED or lead + paid <= state.tie:
        state.moves = moves
        return best, lead
    for index in range(held.entries):
        entry = work.entries[ix(index)]
        if entry.trial_value + paid > entry.value + state.tie:
            entry.value, entry.target = entry.trial_value + paid, entry.trial_target
            entry.move, entry.offer = entry.trial_move, offer
    out = (OTHER_BEST if best == BEST * state.room else BEST) * state.room
    piecewise.maximum(work.pieces, model.unit[0], state, best, function, paid, out)
    return out, -paid


@inline
def _lead_of_unheld(work: Work, held: Held, unheld: int, best: int) -> float:
    lead = piecewise.excess(work.pieces, unheld, best)
    for index in range(held.entries):
        entry = work.entries[ix(index)]
        if entry.unheld > ALLOWED:
            lead = max(lead, entry.unheld - entry.value)
    return lead


@routine
def _rule_out(model: Model, work: Work, count: int, up: float, down: float, lead: float) -> int:
    """Close the offers that need at least this headroom, and whose pay does not make up for `lead`."""
    kept, enough = 0, work.state[0].tie - lead
    for index in range(count):
        pair = work.open_pairs[ix(index)]
        needs = model.offers.pairs[ix(pair)]
        work.open_pairs[ix(kept)] = pair
        kept += (needs.up < up) | (needs.down < down) | (work.pay[ix(pair)] > enough)
    return kept
