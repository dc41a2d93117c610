"""The brute force's best powers and offers for given `on` runs, from a small program for HiGHS."""

from itertools import pairwise

import highspy
import numpy as np

from ucbench.model.schedule import State
from ucbench.model.unit import PiecewiseCurve


def best_dispatch(problem, runs, settled=None):
    """The power and the offers for the whole horizon, 0 outside the runs, or None if there are none.

    The caps apply only with `settled`, which is what the other steps use of each.
    """
    program = _Program(problem)
    if not all(program.add_run(*run) for run in runs):
        return None
    program.add_offers()
    if settled is not None and not program.add_caps(settled):
        return None
    return program.solve()


def use_while_on(problem, schedule):
    """What the `on` steps use of the caps that depend on the power."""
    on = schedule.state == State.ON
    heat = _heat(problem.unit.curve, schedule.power_mw)
    return np.array(
        [
            sum(
                np.dot(_weights(problem, period.cap.sum, step), (schedule.power_mw[step], heat[step]))
                for step in range(period.first, period.end)
                if on[step]
            )
            for period in problem.cap_periods
        ]
    )


def _heat(curve, power):
    if isinstance(curve, PiecewiseCurve):
        return np.interp(power, *zip(*curve.points, strict=True))
    return curve.alpha_mw + curve.beta * power + curve.gamma_per_mw * power**2


def _weights(problem, kind, step):
    """What a MW of power and a MW of the curve's heat add to a sum."""
    fuel = problem.step_h * problem.heat_factor[step]
    weights = {
        "energy_mwh": (problem.step_h, 0),
        "fuel_mwh": (0, fuel),
        "co2_t": (0, fuel * problem.co2_t_per_mwh),
    }
    return weights.get(kind, (0, 0))


class _Program:
    def __init__(self, problem):
        self.problem, self.highs = problem, highspy.Highs()
        self.highs.silent()
        for name, value in (("mip_rel_gap", 0), ("mip_abs_gap", 1e-7), ("mip_feasibility_tolerance", 1e-8)):
            self.highs.setOptionValue(name, float(value))
        self.highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
        self.power, self.heat, self.lots = {}, {}, {}

    def column(self, low, high, cost=0.0, whole=False):
        self.highs.addCol(cost, low, high, 0, [], [])
        index = self.highs.getNumCol() - 1
        if whole:
            self.highs.changeColIntegrality(index, highspy.HighsVarType.kInteger)
        return index

    def row(self, low, high, terms):
        self.highs.addRow(low, high, len(terms), list(terms), [float(each) for each in terms.values()])

    def add_run(self, first, end, entry_low, entry_high):
        problem, unit = self.problem, self.problem.unit
        low, high = problem.p_min_mw[first:end].copy(), problem.p_max_mw[first:end].copy()
        low[0], high[0] = max(low[0], entry_low), min(high[0], entry_high)
        if end < problem.steps:
            default = max(unit.p_min_mw, (*unit.stop.power_mw, 0)[0] + unit.ramp_down_mw)
            high[-1] = min(high[-1], default if unit.stop.limit_mw is None else unit.stop.limit_mw)
        if (low > high + 1e-9).any():
            return False
        price = problem.price_eur_per_mwh - problem.markup_eur_per_mwh - problem.vom_eur_per_mwh
        fuel = (
            problem.fuel_eur_per_mwh + problem.co2_eur_per_t * problem.co2_t_per_mwh
        ) * problem.heat_factor
        for step, lowest, highest in zip(range(first, end), np.minimum(low, high), high, strict=True):
            self.power[step] = self.column(lowest, highest, -price[step])
            self.heat[step] = self.column(-1e6, 1e6, fuel[step])
            self.add_curve(step, lowest)
            if step > first:
                self.row(-unit.ramp_down_mw, unit.ramp_up_mw, {self.power[step - 1]: -1, self.power[step]: 1})
        return True

    def add_curve(self, step, lowest):
        curve = self.problem.unit.curve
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
        curve = self.problem.unit.curve
        offset, slope = curve.alpha_mw - curve.gamma_per_mw * at**2, curve.beta + 2 * curve.gamma_per_mw * at
        self.row(
            offset, np.inf if curve.gamma_per_mw else offset, {self.heat[step]: 1, self.power[step]: -slope}
        )

    def add_offers(self):
        problem = self.problem
        for product, reserve in enumerate(problem.reserves):
            for first, end in pairwise(problem.blocks(reserve).tolist()):
                if all(step in self.power for step in range(first, end)):
                    earned = reserve.lot_mw * reserve.price_eur_per_mw_h[first:end].sum()
                    lots = self.column(0, reserve.lots, -earned, whole=True)
                    self.lots |= {(product, step): lots for step in range(first, end)}
        for step, power in self.power.items():
            up, down = {power: 1}, {power: 1}
            for product, reserve in enumerate(problem.reserves):
                if (product, step) in self.lots:
                    up[self.lots[product, step]] = reserve.lot_mw * (reserve.direction != "down")
                    down[self.lots[product, step]] = -reserve.lot_mw * (reserve.direction != "up")
            self.row(-np.inf, problem.p_max_mw[step], up)
            self.row(problem.p_min_mw[step], np.inf, down)

    def add_caps(self, settled):
        for period, used in zip(self.problem.cap_periods, settled, strict=True):
            terms = {}
            for step in set(range(period.first, period.end)) & set(self.power):
                terms[self.power[step]], terms[self.heat[step]] = _weights(self.problem, period.cap.sum, step)
            if any(terms.values()):
                self.row(-np.inf, period.cap.limit - used, terms)
            elif used > period.cap.limit + 1e-9:
                return False
        return True

    def solve(self):
        """A quadratic curve gets a tangent wherever the solution's heat lies below it, until none does."""
        problem, curve = self.problem, self.problem.unit.curve
        while True:
            self.highs.run()
            if self.highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
                return None
            assert self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
            values = self.highs.getSolution().col_value
            below = [
                step
                for step in self.power
                if getattr(curve, "gamma_per_mw", 0)
                and _heat(curve, values[self.power[step]]) - values[self.heat[step]] > 2e-7
            ]
            if not below:
                break
            for step in below:
                self.add_tangent(step, values[self.power[step]])
        power, offers = np.zeros(problem.steps), np.zeros((len(problem.reserves), problem.steps))
        for step, column in self.power.items():
            power[step] = values[column]
        for (product, step), column in self.lots.items():
            offers[product, step] = round(values[column]) * problem.reserves[product].lot_mw
        return power, offers
