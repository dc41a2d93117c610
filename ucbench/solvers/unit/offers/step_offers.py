"""The best offers for a given headroom, and what they earn as a function of the load.

With any amounts allowed, the best offers of one step solve a linear program with two rows, the headroom up
and the headroom down. Each pair of prices for those rows bounds the income by a line in the load. The lowest
of the lines that belong to the dual's vertices is the income itself.
"""

import math

from ucbench.jit.arrays import Records, at, ix, record
from ucbench.jit.kernels import inline, kernel, routine
from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats

# `price` and `most` hold for the step or the block at hand, and `amount` is the result.
PRODUCT = record("lot price most amount", "up down")
_WHOLE = 1e-10  # MW by which round-off may leave a lot short


@routine
def _choose(products: Records, up: float, down: float, whole_lots: bool) -> None:
    """Set the amounts that earn most in this headroom. In whole lots of several sizes, they come close."""
    for product in products:
        product.amount = 0.0
    free_up, free_down = _fill(products, 1, up, False), _fill(products, 0, down, False)
    # A product that goes both ways displaces the cheapest on each side for as long as that pays.
    while True:
        best = _dearest(products, 1, 1, math.inf)
        if best < 0:
            break
        both = products[best]
        above, cost_above, room_above = _next_room(products, 1, free_up)
        below, cost_below, room_below = _next_room(products, 0, free_down)
        if both.price <= cost_above + cost_below:
            break
        amount = min(both.most - both.amount, min(room_above, room_below))
        both.amount = both.most if amount == both.most - both.amount else both.amount + amount
        free_up, free_down = max(free_up - amount, 0.0), max(free_down - amount, 0.0)
        for displaced in (above, below):
            if displaced >= 0:
                products[displaced].amount -= amount
    if whole_lots:
        for product in products:
            product.amount = _whole(product.amount, product.lot) * product.up * product.down
            up, down = up - product.amount, down - product.amount
        _fill(products, 1, up, True)
        _fill(products, 0, down, True)


@inline
def _whole(amount: float, lot: float) -> float:
    return max(math.floor((amount + _WHOLE) / lot), 0) * lot


@routine
def _fill(products: Records, up: int, room: float, whole_lots: bool) -> float:
    """Give one side's room to the products that go that way alone, dearest first. Returns what is left."""
    while room > 0:
        best = _dearest(products, up, 1 - up, room + _WHOLE if whole_lots else math.inf)
        if best < 0:
            break
        product = products[best]
        product.amount = min(product.most, _whole(room, product.lot) if whole_lots else room)
        room -= product.amount
    return max(room, 0.0)


@inline
def _dearest(products: Records, up: int, down: int, largest_lot: float) -> int:
    best, price = -1, 0.0
    for index in range(len(products)):
        each = products[ix(index)]
        is_open = each.amount < each.most if up and down else each.amount == 0 < each.most
        if each.up == up and each.down == down and is_open and each.price > price and each.lot < largest_lot:
            best, price = index, each.price
    return best


@inline
def _next_room(products: Records, up: int, free: float) -> tuple[int, float, float]:
    """The cheapest room on one side: the product that holds it or -1, its price, and how much there is."""
    if free > 0:
        return -1, 0.0, free
    best, price, room = -1, math.inf, 0.0
    for index in range(len(products)):
        each = products[ix(index)]
        if each.up == up and each.down != up and each.amount > 0 and each.price < price:
            best, price, room = index, each.price, each.amount
    return best, price, room


@kernel
def write_income(
    products: Records, prices: Floats, most: Floats, low: Floats, high: Floats, lines: Floats, out: Records
) -> None:
    """For each step, the income as segments of the load. `prices` and `most` are by product and step.

    `lines` has room for a value at the band's lower end and a slope, for each two of the products and none.
    """
    for step in range(len(out)):
        lowest, width, is_news = at(low, step), max(at(high, step) - at(low, step), 0.0), step == 0
        for index in range(len(products)):
            product, price, amount = (
                products[ix(index)],
                prices[ix(index), ix(step)],
                most[ix(index), ix(step)],
            )
            is_news |= product.price != price or product.most != amount
            product.price, product.most = price, amount
        if is_news or lowest != at(low, step - 1) or at(high, step) != at(high, step - 1):
            _lower_envelope(lines, _write_lines(products, width, lines), lowest, width, out[step])
        else:
            for index in range(out.shape[1]):
                out[step, index] = out[step - 1, index]


@inline
def _write_lines(products: Records, width: float, lines: Floats) -> int:
    """At a vertex, a side's price is 0 or a product's, or the two add up to that of a product for both."""
    count = 0
    for first in range(-1, len(products)):
        one = products[ix(max(first, 0))]
        if first >= 0 and (not one.up or one.price <= 0 or one.most <= 0):
            continue
        for second in range(-1, len(products)):
            other = products[ix(max(second, 0))]
            if second >= 0 and (not other.down or other.price <= 0 or other.most <= 0):
                continue
            up, down = one.price * (first >= 0), other.price * (second >= 0)
            if first >= 0 and one.down:
                up = -1.0 if second >= 0 and other.up else up - down
            elif second >= 0 and other.up:
                down -= up
            if up >= 0 and down >= 0:
                value = up * width
                for each in products:
                    value += each.most * max(each.price - up * each.up - down * each.down, 0.0)
                lines[ix(count), 0], lines[ix(count), 1] = value, down - up
                count += 1
    return count


@inline
def _lower_envelope(lines: Floats, count: int, lowest: float, width: float, out: Records) -> None:
    """Where there are too few segments the last line goes on, which still bounds the income."""
    line = 0
    for index in range(1, count):
        if (lines[ix(index), 0], lines[ix(index), 1]) < (lines[ix(line), 0], lines[ix(line), 1]):
            line = index
    written, left = 0, 0.0
    while True:
        value, slope, right, following = lines[ix(line), 0], lines[ix(line), 1], width, -1
        for index in range(count):
            fall = slope - lines[ix(index), 1]
            if fall > 0 and lines[ix(index), 0] - value < right * fall:
                right, following = (lines[ix(index), 0] - value) / fall, index
        if following < 0 or written == len(out) - 1:
            break
        if right > left + _WHOLE:
            segment, written, left = out[ix(written)], written + 1, right
            segment.right, segment.offset, segment.slope = lowest + right, value - slope * lowest, slope
        line = following
    for index in range(written, len(out)):
        segment = out[ix(index)]
        segment.right, segment.offset, segment.slope = math.inf, value - slope * lowest, slope


@kernel
def add_offers(
    products: Records,
    blocks: Ints,
    prices: Floats,
    most: Floats,
    whole_lots: bool,
    headroom: Floats,
    offers: Floats,
) -> None:
    """Raise `offers` towards `most` by what earns most in each block, and take that from the `headroom`.

    The headroom has a row for up and one for down, and the other arrays one for each product.
    """
    for block in range(len(blocks) - 1):
        first, end, up, down = blocks[ix(block)], blocks[ix(block + 1)], math.inf, math.inf
        for step in range(first, end):
            up, down = min(up, headroom[0, ix(step)]), min(down, headroom[1, ix(step)])
        if up <= 0 and down <= 0:
            continue
        for index in range(len(products)):
            product, place = products[ix(index)], (ix(index), ix(first))
            product.price, product.most = prices[place], most[place] - offers[place]
        _choose(products, up, down, whole_lots)
        for index in range(len(products)):
            product = products[ix(index)]
            for step in range(first, end if product.amount > _WHOLE else first):
                offers[ix(index), ix(step)] += product.amount
                headroom[0, ix(step)] -= product.amount * product.up
                headroom[1, ix(step)] -= product.amount * product.down
