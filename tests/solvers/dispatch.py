"""The brute force's best loads, heat and offers for given states and modes, by a small program for HiGHS."""

from itertools import pairwise
from typing import NamedTuple

import highspy
import numpy as np

from ucbench.model.caps import Minimum
from ucbench.model.schedule import State
from ucbench.model.unit import PiecewiseCurve


class Slot(NamedTuple):
    """A step `on` or `switching`, with the loads that it allows."""

    step: int
    mode: int
    low: float
    high: float
    ramps: tuple[float, float] | None = None  # down and up, if the step before is `on` too
    pays_ramping: bool = False
    is_on: bool = True


def best_dispatch(problem, slots, settled=None):
    """The load, the heat and the offers for the whole horizon, 0 outside the slots, or None if none fit.

    Caps and minimums apply only with `settled`, which is what counts for each whatever the dispatch.
    """
    program = _Program(problem)
    if not all(map(program.add_slot, slots)):
        return None
    program.add_offers()
    if settled is not None and not program.add_quotas(settled):
        return None
    return program.solve()


def use_by_dispatch(problem, schedule):
    """What the loads of the `on` steps, and all heat, add to each cap and minimum."""
    chp = np.zeros(problem.steps) if schedule.chp_mw is None else schedule.chp_mw
    load, amounts = schedule.power_mw + _loss(problem) * chp, []
    for step, state in enumerate(schedule.state):
        curve = problem.unit.all_modes[0 if schedule.mode is None else schedule.mode[step]].curve
        amounts.append(
            (load[step], _heat(curve, load[step]), chp[step]) if state == State.ON else (0, 0, chp[step])
        )
    return np.array(
        [
            sum(
                np.dot(_weights(problem, quota.sum, step), amounts[step])
                for step in range(period.first, period.end)
            )
            for quota, period in _periods(problem)
        ]
    )


def _periods(problem):
    return [(each.cap, each) for each in problem.cap_periods] + [
        (each.minimum, each) for each in problem.minimum_periods
    ]


def _loss(problem):
    return problem.chp.power_loss if problem.chp else 0.0


def _heat(curve, power):
    if isinstance(curve, PiecewiseCurve):
        return np.interp(power, *zip(*curve.points, strict=True))
    return curve.alpha_mw + curve.beta * power + curve.gamma_per_mw * power**2


def _weights(problem, kind, step):
    """What a MW of load, of the curve's fuel and of district heat add to a sum."""
    fuel = problem.step_h * problem.heat_factor[step]
    weights = {
        "energy_mwh": (problem.step_h, 0, -problem.step_h * _loss(problem)),
        "fuel_mwh": (0, fuel, 0),
        "co2_t": (0, fuel * problem.co2_t_per_mwh, 0),
    }
    return weights.get(kind, (0, 0, 0))


class _Program:
    def __init__(self, problem):
        self.problem, self.highs = problem, highspy.Highs()
        self.highs.silent()
        for name, value in (("mip_rel_gap", 0), ("mip_abs_gap", 1e-7), ("mip_feasibility_tolerance", 1e-8)):
            self.highs.setOptionValue(name, float(value))
        self.highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
        self.power, self.heat, self.chp, self.lots, self.modes = {}, {}, {}, {}, {}

    def column(self, low, high, cost=0.0, whole=False):
        self.highs.addCol(cost, low, high, 0, [], [])
        index = self.highs.getNumCol() - 1
        if whole:
            self.highs.changeColIntegrality(index, highspy.HighsVarType.kInteger)
        return index

    def row(self, low, high, terms):
        self.highs.addRow(low, high, len(terms), list(terms), [float(each) for each in terms.values()])

    def add_slot(self, slot):
        """The costs are those of an hour."""
        problem, step = self.problem, slot.step
        if slot.low > slot.high + 1e-9:
            return False
        price = (
            problem.price_eur_per_mwh[step] - problem.markup_eur_per_mwh[step] - problem.vom_eur_per_mwh[step]
        )
        fuel = problem.fuel_eur_per_mwh[step] + problem.co2_eur_per_t[step] * problem.co2_t_per_mwh
        self.power[step] = self.column(min(slot.low, slot.high), slot.high, -price)
        if slot.is_on:
            self.modes[step], self.heat[step] = (
                slot.mode,
                self.column(-1e6, 1e6, fuel * problem.heat_factor[step]),
            )
            self.add_curve(step, slot.low)
        if slot.ramps:
            self.add_ramps(slot)
        return not problem.chp or self.add_chp(slot, price)

    def add_ramps(self, slot):
        problem, now = self.problem, self.power[slot.step]
        before = self.power[slot.step - 1] if slot.step else self.column(*[problem.initial.power_mw] * 2)
        cost = slot.pays_ramping * problem.ramp_eur_per_mw / problem.step_h
        down, up = (self.column(0, ramp, cost) for ramp in slot.ramps)
        self.row(0, 0, {before: 1, up: 1, down: -1, now: -1})

    def add_chp(self, slot, price):
        chp, step = self.problem.chp, slot.step
        least = chp.demand_mw[step] * chp.must_supply
        most = min(chp.demand_mw[step], chp.max_mw, self.problem.unit.all_modes[slot.mode].chp_max_mw)
        if least > most:
            return False
        self.chp[step] = self.column(least, most, price * chp.power_loss - chp.price_eur_per_mwh[step])
        self.row(0, np.inf, {self.power[step]: 1, self.chp[step]: -chp.power_loss - chp.power_to_heat})
        return True

    def curve(self, step):
        return self.problem.unit.all_modes[self.modes[step]].curve

    def add_curve(self, step, lowest):
        curve = self.curve(step)
        if not isinstance(curve, PiecewiseCurve):
            self.add_tangent(step, lowest)
            return
        # The segments fill up in order: a binary lets the next one begin once this one is full.
        power, heat, before = {self.power[step]: 1}, {self.heat[step]: 1}, None
        for (left, left_heat), (right, right_heat) in pairwise(curve.points):
            share = self.column(0, 1)
            power[share], heat[share] = left - right, left_heat - right_heat
            if before is not None:
                full = self.column(0, 1, whole=True)
                self.row(0, 1, {before: 1, full: -1})
                self.row(0, 1, {full: 1, share: -1})
            before = share
        for terms, value in zip((power, heat), curve.points[0], strict=True):
            self.row(value, value, terms)

    def add_tangent(self, step, at):
        curve = self.curve(step)
        offset, slope = curve.alpha_mw - curve.gamma_per_mw * at**2, curve.beta + 2 * curve.gamma_per_mw * at
        self.row(
            offset, np.inf if curve.gamma_per_mw else offset, {self.heat[step]: 1, self.power[step]: -slope}
        )

    def add_offers(self):
        problem = self.problem
        for product, reserve in enumerate(problem.reserves):
            for first, end in pairwise(problem.blocks(reserve).tolist()):
                if all(step in self.modes for step in range(first, end)):
                    earned = reserve.lot_mw * reserve.price_eur_per_mw_h[first:end].sum()
                    lots = self.column(0, reserve.lots, -earned, whole=True)
                    self.lots |= {(product, step): lots for step in range(first, end)}
        for step, mode in self.modes.items():
            up, down, (low, high) = {self.power[step]: 1}, {self.power[step]: 1}, problem.band(mode)
            for product, reserve in enumerate(problem.reserves):
                if (product, step) in self.lots:
                    up[self.lots[product, step]] = reserve.lot_mw * (reserve.direction != "down")
                    down[self.lots[product, step]] = -reserve.lot_mw * (reserve.direction != "up")
            self.row(-np.inf, high[step], up)
            self.row(low[step], np.inf, down)

    def add_quotas(self, settled):
        problem = self.problem
        for (quota, period), used in zip(_periods(problem), settled, strict=True):
            terms, left = {}, period.limit - used
            for step in range(period.first, period.end):
                load, fuel, chp = _weights(problem, quota.sum, step)
                terms |= {self.power[step]: load, self.heat[step]: fuel} if step in self.modes else {}
                terms |= {self.chp[step]: chp} if step in self.chp else {}
            if getattr(quota, "shortfall_eur", None) is not None:
                terms[self.column(0, np.inf, quota.shortfall_eur / problem.step_h)] = 1
            low, high = (left, np.inf) if isinstance(quota, Minimum) else (-np.inf, left)
            if any(terms.values()):
                self.row(low, high, terms)
            elif not low - 1e-9 <= 0 <= high + 1e-9:
                return False
        return True

    def solve(self):
        """A quadratic curve gets a tangent wherever the solution's heat lies below it, until none does.

        That is exact unless a minimum on fuel pays for burning more than the curve.
        """
        problem = self.problem
        while True:
            self.highs.run()
            if self.highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
                return None
            assert self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
            values = self.highs.getSolution().col_value
            below = [
                step
                for step in self.modes
                if getattr(self.curve(step), "gamma_per_mw", 0)
                and _heat(self.curve(step), values[self.power[step]]) - values[self.heat[step]] > 2e-7
            ]
            if not below:
                break
            for step in below:
                self.add_tangent(step, values[self.power[step]])
        (power, chp), offers = np.zeros((2, problem.steps)), np.zeros((len(problem.reserves), problem.steps))
        for series, columns in (power, self.power), (chp, self.chp):
            series[list(columns)] = [values[column] for column in columns.values()]
        for (product, step), column in self.lots.items():
            offers[product, step] = round(values[column]) * problem.reserves[product].lot_mw
        return power, chp, offers
