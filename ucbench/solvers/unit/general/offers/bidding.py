"""Chooses the offer for one block. `dp` tries every one; `dpsp` predicts one, and rules out others by bounds.

An offer that needs more headroom leaves fewer paths. So the layer of one offer, without its pay, bounds
those of all that need at least as much both up and down.
"""

from typing import NamedTuple

from ucbench.jit.arrays import ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.unit.general.functions import layers
from ucbench.solvers.unit.general.functions.margins import best_margin
from ucbench.solvers.unit.general.graph import ramp_free
from ucbench.solvers.unit.general.graph.steps import spend, step_back
from ucbench.solvers.unit.general.layout import ALLOWED, BEST, NEVER, OTHER_BEST, TRIAL, Model, Work
from ucbench.solvers.unit.general.offers import pay


class Held(NamedTuple):
    """An interval, the layer that follows it, and the joint offer that longer blocks hold in it."""

    first: int
    end: int
    source: int
    offer: int
    up: float
    down: float
    paid: float
    entries: int  # how many entries lead into its first step
    detailed: bool


@inline
def try_offers(model: Model, work: Work, held: Held, bids: bool, unheld: int, best: int) -> int:
    """Raise the layer `best` by the offers of the last group, if it `bids`, on top of those that are held.

    `unheld` is the layer without any offer. Returns the place of the result.
    """
    number = len(model.groups) - 1
    # Pair 0 offers nothing, and with nothing held that is the layer `unheld`.
    first, count = model.groups[number].first_pair, 0
    pairs = range(first + (held.offer == 0), first + (model.groups[number].pairs if bids else 1))
    work.skipped += len(pairs) * work.predict
    most = pay.most_pay(model, number, held.first, held.end) if bids else 0.0
    if work.predict and _is_hopeless(model, work, held, most, best):
        return best
    pay.price_pairs(model, work, number, held.first)
    spend(work, len(model.pair_of_mix) // 8)
    for pair in pairs:
        work.open_pairs[ix(count)] = pair
        count += work.pay[ix(pair)] > ALLOWED
    if work.predict and bids and count:
        return _search(model, work, held, count, unheld, best)
    for index in range(count - 1, -1, -1):
        best = _try_pair(model, work, held, int(work.open_pairs[ix(index)]), best)[0]
    return best


@inline
def _search(model: Model, work: Work, held: Held, count: int, unheld: int, best: int) -> int:
    """Try the predicted one of the `count` open pairs, and then others until none is open."""
    pairs = model.pairs
    pair = _predict(model, work, held, count)
    best, lead = _try_pair(model, work, held, pair, best)
    count = _rule_out(model, work, count, pairs[pair].up, pairs[pair].down, held.paid, lead)
    if held.offer == 0:
        for index in range(held.entries):
            work.entries[ix(index)].trial_value = work.entries[ix(index)].unheld
        count = _rule_out(model, work, count, 0.0, 0.0, 0.0, _lead(work, held, unheld, best))
    missed, corner = False, (-1.0, -1.0)
    while count and not work.halt[0]:
        # The least headroom of the open pairs bounds them all. Where that is no news, the first is tried.
        pair = int(work.open_pairs[0])
        up, down = pairs[pair].up, _least_down(model, work, count)
        if down < pairs[pair].down and (up, down) != corner:
            corner, moves = (up, down), work.moves_used
            lead, work.moves_used = _find_lead(model, work, held, held.offer, up, down, best), moves
        else:
            before, down = best, pairs[pair].down
            best, lead = _try_pair(model, work, held, pair, best)
            missed |= best != before
        count = _rule_out(model, work, count, up, down, held.paid, lead)
    work.predictions += 1
    work.misses += missed
    return best


@inline
def _is_hopeless(model: Model, work: Work, held: Held, most_pay: float, best: int) -> bool:
    """Whether all the pay, with no headroom for it and no ramp in the way, is below every known value."""
    trial, moves = TRIAL * work.room, work.moves_used
    ramp_free.cross(model, work, held.source, trial, held.first, held.end, held.up, held.down, held.offer)
    work.moves_used = moves
    return _lead(work, held, trial, best) + held.paid + most_pay <= 0


@inline
def _predict(model: Model, work: Work, held: Held, count: int) -> int:
    """The best offer for the likely mode without ramps, if each MW of headroom costs the average."""
    group, lost_up, lost_down = model.groups[len(model.groups) - 1], 0.0, 0.0
    mode = work.likely_modes[ix(work.stretch - 1)] % len(model.modes)
    for step in range(held.first, held.end):
        whole = ramp_free.best_step(model, work, mode, step, held.up, held.down)[0]
        lost_up += whole - best_margin(model, work, mode, step, held.up + group.most_up, held.down)[0]
        lost_down += whole - best_margin(model, work, mode, step, held.up, held.down + group.most_down)[0]
    up_cost, down_cost = lost_up / max(group.most_up, 1e-9), lost_down / max(group.most_down, 1e-9)
    best, choice = NEVER, int(work.open_pairs[0])
    for index in range(count):
        pair = work.open_pairs[ix(index)]
        needs = model.pairs[ix(pair)]
        earned = work.pay[ix(pair)] - up_cost * needs.up - down_cost * needs.down
        if earned > best:
            best, choice = earned, int(pair)
    return choice


@inline
def _least_down(model: Model, work: Work, count: int) -> float:
    least = -NEVER
    for index in range(count):
        least = min(least, model.pairs[ix(work.open_pairs[ix(index)])].down)
    return least


@routine
def _find_lead(model: Model, work: Work, held: Held, offer: int, up: float, down: float, best: int) -> float:
    """Put some more headroom on trial, without pay."""
    layer, source = TRIAL * work.room, held.source
    up, down = held.up + up, held.down + down
    if held.detailed:
        for step in range(held.end - 1, held.first - 1, -1):
            entries = held.entries > 0 and step == held.first
            step_back(model, work, source, layer, step, up, down, offer, entries)
            source = layer
    else:
        ramp_free.cross(model, work, source, layer, held.first, held.end, up, down, offer)
    return _lead(work, held, layer, best)


@inline
def _lead(work: Work, held: Held, layer: int, best: int) -> float:
    """The most by which a layer leads `best`, or the path on trial for an entry leads its best one."""
    lead = layers.excess(work, layer, best)
    for index in range(held.entries):
        entry = work.entries[ix(index)]
        if entry.trial_value > ALLOWED:
            lead = max(lead, entry.trial_value - entry.value)
    return lead


@routine
def _try_pair(model: Model, work: Work, held: Held, pair: int, best: int) -> tuple[int, float]:
    """Raise `best` and the entries by one offer. Returns the result, and its lead over that without pay."""
    needs, group = model.pairs[ix(pair)], model.groups[len(model.groups) - 1]
    offer, paid = held.offer + (pair - group.first_pair) * group.stride, held.paid + work.pay[ix(pair)]
    if work.halt[0]:
        return best, NEVER
    moves, lead = work.moves_used, _find_lead(model, work, held, offer, needs.up, needs.down, best)
    work.evaluated += held.detailed
    work.skipped -= held.detailed and work.predict
    if lead + paid <= work.tie:
        work.moves_used = moves
        return best, lead
    for index in range(held.entries):
        entry = work.entries[ix(index)]
        if entry.trial_value + paid > entry.value + work.tie:
            entry.value, entry.target = entry.trial_value + paid, entry.trial_target
            entry.move, entry.offer = entry.trial_move, offer
    out = (OTHER_BEST if best == BEST * work.room else BEST) * work.room
    layers.maximum(model, work, best, TRIAL * work.room, paid, out)
    return out, -paid


@routine
def _rule_out(model: Model, work: Work, count: int, up: float, down: float, paid: float, lead: float) -> int:
    """Close the offers that need at least this headroom, and whose pay does not make up for `lead`."""
    kept, tie = 0, work.tie
    spend(work, count // 8)
    for index in range(count):
        pair = work.open_pairs[ix(index)]
        needs = model.pairs[ix(pair)]
        work.open_pairs[ix(kept)] = pair
        kept += (needs.up < up) | (needs.down < down) | (work.pay[ix(pair)] + paid + lead > tie)
    return kept
