"""A problem's reserve products as arrays, and the two ways between offers and loads."""

from dataclasses import replace
from functools import reduce

import numpy as np

from ucbench.jit.arrays import Records, ix
from ucbench.jit.kernels import kernel, plain
from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import Schedule, State
from ucbench.solvers.unit.general.layout import SEGMENT
from ucbench.solvers.unit.offers.step_offers import PRODUCT, add_offers, write_income
from ucbench.solvers.unit.plant import plant_of


class Market:
    """Arrays are by product and step. `prices` are each block's mean in EUR per MW and step, or 0 if less."""

    def __init__(self, problem: Problem) -> None:
        reserves, self.steps = problem.reserves, problem.steps
        self._plant = plant_of(problem)
        self.blocks = [plain(problem.blocks(each), np.int64) for each in reserves]
        self.shared_edges: Ints = reduce(np.intersect1d, self.blocks)
        self.prices, self.pay = np.empty((2, len(reserves), self.steps))
        for product, (each, blocks) in enumerate(zip(reserves, self.blocks, strict=True)):
            pay = np.maximum(np.add.reduceat(each.price_eur_per_mw_h, blocks[:-1]) * problem.step_h, 0)
            lengths = np.diff(blocks)
            self.pay[product], self.prices[product] = pay.repeat(lengths), (pay / lengths).repeat(lengths)
        most = np.array([each.lots * each.lot_mw for each in reserves])
        self.most = most[:, None].repeat(self.steps, axis=1)
        # A small and dear product's price must move further than a large and cheap one's.
        self.scales = np.sqrt(self.prices.mean(axis=1) / np.maximum(most, 1e-9))
        self._products = np.array(
            [(each.lot_mw, 0, 0, 0, each.direction != "down", each.direction != "up") for each in reserves],
            PRODUCT,
        )
        # Products with the same blocks, from the longest blocks to the shortest.
        keys = [blocks.tobytes() for blocks in self.blocks]
        self._groups = [
            np.array([key == each for each in keys]) for key in sorted(dict.fromkeys(keys), key=len)
        ]
        segments = len(reserves) + sum(each.direction == "both" for each in reserves) + 2
        self._bonus = np.empty((len(self._plant.modes), self.steps, segments), SEGMENT)

    def bonus(self, prices: Floats, most: Floats) -> Records:
        """By mode and step, what the best offers earn at each load. It holds until the next call."""
        lines = np.empty(((len(prices) + 1) ** 2, 2))
        for mode, out in zip(self._plant.modes, self._bonus, strict=True):
            low, high = plain(mode.low, np.float64), plain(mode.high, np.float64)
            write_income(self._products, prices, most, low, high, lines, out)
        return self._bonus

    def headroom(self, schedule: Schedule) -> Floats:
        """What the schedule's own offers leave: a row for up and one for down."""
        load, headroom = schedule.power_mw, np.zeros((2, self.steps))
        if schedule.chp_mw is not None:
            load = load + self._plant.power_loss * schedule.chp_mw
        for number, mode in enumerate(self._plant.modes):
            on = schedule.state == State.ON
            if schedule.mode is not None:
                on &= schedule.mode == number
            np.subtract(mode.high, load, out=headroom[0], where=on)
            np.subtract(load, mode.low, out=headroom[1], where=on)
        if schedule.reserve_mw is not None:
            headroom -= np.array([self._products["up"], self._products["down"]], float) @ schedule.reserve_mw
        return headroom

    def step_offers(self, schedule: Schedule, prices: Floats) -> Floats:
        """The offers behind the bonus."""
        offers, steps = np.zeros_like(prices), plain(np.arange(self.steps + 1), np.int64)
        add_offers(self._products, steps, prices, self.most, False, self.headroom(schedule), offers)
        return offers

    def quantiles(self, offers: Floats, share: float) -> Floats:
        """For each block, the whole lots nearest to that quantile of its steps' offers."""
        chosen = offers.copy()
        for blocks, lot, amounts in zip(self.blocks, self._products["lot"], chosen, strict=True):
            _take_quantiles(blocks, share, lot, amounts)
        return chosen

    def with_offers(self, schedule: Schedule, wanted: Floats) -> Schedule:
        """The schedule with more offers, as far as they fit its loads.

        A long block cannot see what the room would earn in shorter ones. So it first takes no more than is
        `wanted`, and the rest only after they have chosen.
        """
        headroom = self.headroom(schedule)
        offers = np.zeros_like(self.prices) if schedule.reserve_mw is None else schedule.reserve_mw.copy()
        turns = [(group, wanted) for group in self._groups[:-1]]
        for group, most in turns + [(group, self.most) for group in reversed(self._groups)]:
            blocks, prices = self.blocks[group.argmax()], self.prices * group[:, None]
            add_offers(self._products, blocks, prices, most, True, headroom, offers)
        return replace(schedule, reserve_mw=offers)


@kernel
def _take_quantiles(blocks: Ints, share: float, lot: float, amounts: Floats) -> None:
    for block in range(len(blocks) - 1):
        first, end = blocks[ix(block)], blocks[ix(block + 1)]
        for step in range(first + 1, end):  # most amounts are equal, so sorting by insertion is quick
            amount, place = amounts[ix(step)], step
            while place > first and amounts[ix(place - 1)] > amount:
                amounts[ix(place)], place = amounts[ix(place - 1)], place - 1
            amounts[ix(place)] = amount
        amount = np.rint(amounts[ix(first + int(share * (end - first)))] / lot) * lot
        for step in range(first, end):
            amounts[ix(step)] = amount
