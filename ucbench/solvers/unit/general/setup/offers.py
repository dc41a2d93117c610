"""The reserve products as tables for the kernels.

Products with the same blocks form a group, and the groups run from the longest blocks to the shortest. A
group has three sides: its products that go both ways, up and down. A side's products add up to one of its
totals. A total for each side is a mix, and the power feels only its pair: the headroom that it
needs up and down. Totals and pairs are sorted, so number 0 offers nothing.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.model.problem import Floats, Problem
from ucbench.model.reserves import Reserve
from ucbench.solvers.unit.general import layout
from ucbench.solvers.unit.general.layout import NONE
from ucbench.solvers.unit.plant import plant_of

_SIDES = ("both", "up", "down")
_DIGITS = 9  # totals that agree in so many are one
_LIKELY_SHARE = 0.7  # of the most that the offers could earn


def offer_fields(problem: Problem) -> dict[str, Any]:
    """The fields of `Model` that concern the reserves."""
    reserves, widest = problem.reserves, max(mode.p_max - mode.p_min for mode in plant_of(problem).modes)
    width = widest + 10.0**-_DIGITS
    blocks = [problem.blocks(each).tobytes() for each in reserves]
    begins = np.zeros(problem.steps + 1 if reserves else 0, np.int32)
    groups: list[tuple[Any, ...]] = []
    sides: list[tuple[int, int]] = []
    products, stride = np.zeros(len(reserves), layout.PRODUCT), 1
    pairs, pair_of_mix, step_up = _Joined(layout.PAIR), _Joined(np.int32), _Joined(np.int32)
    for number, edges in enumerate(sorted(dict.fromkeys(blocks), key=len)):
        begins[np.frombuffer(edges, np.int64)] |= 1 << number
        totals = []
        for side in _SIDES:
            members = {
                i: each for i, each in enumerate(reserves) if (blocks[i], each.direction) == (edges, side)
            }
            totals.append(_totals(members.values(), width))
            for index, each in members.items():
                first_step_up = step_up.add(_step_up(totals[-1], each.lot_mw))
                products[index] = each.lot_mw, len(sides), each.lots, first_step_up
            sides.append((sum(sides[-1]) if sides else 0, len(totals[-1])))
        needs, numbers = _pairs(*totals, width=width)
        first_pair = pairs.add(needs)
        first_mix = pair_of_mix.add(np.where(numbers == NONE, NONE, numbers + first_pair))
        groups.append((needs["up"].max(), needs["down"].max(), first_pair, len(needs), first_mix, stride))
        stride *= len(needs)
    prices, likely_pay = np.empty((len(reserves), problem.steps)), np.zeros(1)
    for row, each in zip(prices, reserves, strict=True):
        np.multiply(each.price_eur_per_mw_h, problem.step_h, out=row)
        likely_pay = likely_pay + np.maximum(row, 0) * (_LIKELY_SHARE * min(each.max_mw, width))
    return {
        "begins": begins,
        "groups": np.array(groups, layout.GROUP),
        "pairs": pairs.array(),
        "pair_of_mix": pair_of_mix.array(),
        "sides": np.array(sides, layout.SIDE),
        "products": products,
        "step_up": step_up.array(),
        "reserve_prices": prices,
        "likely_pay": likely_pay,
    }


class _Joined:
    """Arrays that are laid end to end."""

    def __init__(self, kind: Any) -> None:
        self._parts = [np.zeros(0, kind)]

    def add(self, part: NDArray[Any]) -> int:
        """Returns where it begins."""
        self._parts.append(part.astype(self._parts[0].dtype))
        return sum(map(len, self._parts[:-1]))

    def array(self) -> NDArray[Any]:
        return np.concatenate(self._parts, dtype=self._parts[0].dtype)


def _totals(products: Iterable[Reserve], width: float) -> Floats:
    totals = np.zeros(1)
    for product in products:
        sums = np.add.outer(totals, np.arange(product.lots + 1) * product.lot_mw).ravel()
        totals = sums[np.unique(sums.round(_DIGITS), return_index=True)[1]]
        totals = totals[totals <= width]
    return totals


def _step_up(totals: Floats, lot: float) -> NDArray[np.int64]:
    """For each total, the number of the one that is a lot higher, or NONE."""
    higher = np.searchsorted(totals, totals + lot - 10.0**-_DIGITS).clip(max=len(totals) - 1)
    return np.where(abs(totals[higher] - totals - lot) <= 10.0**-_DIGITS, higher, NONE)


def _pairs(both: Floats, up: Floats, down: Floats, *, width: float) -> tuple[NDArray[Any], NDArray[np.int64]]:
    """The pairs that fit into the band, and for each mix its pair's number or NONE."""
    (ups, up_of), (downs, down_of) = (_sums(both, side) for side in (up, down))
    cells = (up_of[:, :, None] * len(downs) + down_of[:, None, :]).ravel()
    used, numbers = np.unique(cells, return_inverse=True)
    pairs = np.zeros(len(used), layout.PAIR)
    pairs["up"], pairs["down"] = ups[used // len(downs)], downs[used % len(downs)]
    fits = pairs["up"] + pairs["down"] <= width
    return pairs[fits], np.where(fits, np.cumsum(fits) - 1, NONE)[numbers]


def _sums(one: Floats, other: Floats) -> tuple[Floats, NDArray[np.int64]]:
    """The distinct sums of two totals, and for each two the number of theirs."""
    sums = np.add.outer(one, other).ravel()
    _, first, numbers = np.unique(sums.round(_DIGITS), return_index=True, return_inverse=True)
    return sums[first], numbers.reshape(len(one), len(other))
