"""What a group's offers earn in one block. Of the mixes that need the same headroom, the best paid counts."""

from ucbench.jit.arrays import Record, fill, ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.unit.general.layout import ALLOWED, NEVER, Model, Work


@inline
def block_around(model: Model, group: int, step: int) -> tuple[int, int]:
    first, end = step, step + 1
    while not model.begins[ix(first)] >> group & 1:
        first -= 1
    while not model.begins[ix(end)] >> group & 1:
        end += 1
    return first, end


@inline
def _lot_pay(model: Model, product: int, first: int, end: int) -> float:
    total = 0.0
    for step in range(first, end):
        total += model.reserve_prices[ix(product), ix(step)]
    lot: float = model.products[ix(product)].lot
    return total * lot


@inline
def most_pay(model: Model, group: int, first: int, end: int) -> float:
    """A bound that is quick to find: all that pays, whether it fits or not."""
    total = 0.0
    for index in range(len(model.products)):
        if model.products[ix(index)].side // 3 == group:
            total += max(_lot_pay(model, index, first, end), 0.0) * model.products[ix(index)].lots
    return total


@routine
def price_pairs(model: Model, work: Work, number: int, step: int) -> None:
    """Set `pay` and `mix` for a group's pairs, in the block that holds `step`.

    A pair that needs a product whose price is not above 0 gets `NEVER`: less headroom earns as much.
    """
    first, end = block_around(model, number, step)
    if work.paid_block[number] == first:
        return
    work.paid_block[number] = first
    group, (both, up, down) = model.groups[number], _sides(model, number)
    fill(work.side_pay[both.first_total : down.first_total + down.totals], NEVER)
    work.side_pay[both.first_total] = work.side_pay[up.first_total] = work.side_pay[down.first_total] = 0.0
    for index in range(len(model.products)):
        if model.products[index].side // 3 == number:
            _add_product(model, work, index, _lot_pay(model, index, first, end))
    fill(work.pay[group.first_pair : group.first_pair + group.pairs], NEVER)
    for row in range(both.totals * up.totals):
        paid = (
            work.side_pay[both.first_total + row // up.totals]
            + work.side_pay[up.first_total + row % up.totals]
        )
        if paid < ALLOWED:
            continue
        for total in range(down.totals):
            mix = row * down.totals + total
            pair = model.pair_of_mix[ix(group.first_mix + mix)]
            pay = paid + work.side_pay[ix(down.first_total + total)]
            if pair >= 0 and pay > work.pay[ix(pair)]:
                work.pay[ix(pair)], work.mix[ix(pair)] = pay, mix


@inline
def _sides(model: Model, group: int) -> tuple[Record, Record, Record]:
    return model.sides[3 * group], model.sides[3 * group + 1], model.sides[3 * group + 2]


@inline
def _add_product(model: Model, work: Work, index: int, lot_pay: float) -> None:
    """A knapsack's stage: the best pay for each total of a side, with one more product to choose from."""
    product = model.products[index]
    side, first = model.sides[product.side], product.first_step_up
    for total in range(side.totals - 1, -1, -1):
        work.side_choice[ix(first + total)] = 0
        paid, reached = work.side_pay[ix(side.first_total + total)], total
        for lots in range(1, product.lots + 1 if lot_pay > 0 and paid > ALLOWED else 0):
            reached = model.step_up[ix(first + reached)]
            if reached < 0:
                break
            if paid + lots * lot_pay > work.side_pay[ix(side.first_total + reached)]:
                work.side_pay[ix(side.first_total + reached)] = paid + lots * lot_pay
                work.side_choice[ix(first + reached)] = total * (product.lots + 1) + lots


@inline
def write_offer(model: Model, work: Work, number: int, pair: int, first: int, end: int) -> None:
    """Put the mix behind one of a group's pairs into the schedule."""
    price_pairs(model, work, number, first)
    mix = work.mix[model.groups[number].first_pair + pair]
    for side in range(3 * number + 2, 3 * number - 1, -1):
        mix, total = mix // model.sides[side].totals, mix % model.sides[side].totals
        for index in range(len(model.products) - 1, -1, -1):
            product = model.products[index]
            choice = work.side_choice[product.first_step_up + total] if product.side == side else 0
            if choice:
                total = choice // (product.lots + 1)
                fill(
                    work.reserve[index, first - work.first : end - work.first],
                    choice % (product.lots + 1) * product.lot,
                )
