"""Prices a valid schedule. Part of the validator: it shares no code with any solver."""

from dataclasses import dataclass

import numpy as np

from ucbench.model.problem import Floats, Problem, compact
from ucbench.model.rules import Runs
from ucbench.model.schedule import Schedule, State
from ucbench.model.unit import FuelCurve, PolynomialCurve


@dataclass(frozen=True, kw_only=True)
class Accounts:
    """A schedule's totals. Costs are positive numbers."""

    sales_eur: float
    fuel_eur: float
    co2_eur: float
    markup_eur: float
    om_eur: float
    start_eur: float
    stop_eur: float
    energy_mwh: float
    fuel_mwh: float
    co2_t: float
    full_load_hours: float
    starts: dict[str, int]

    @property
    def revenue_eur(self) -> float:
        running = self.fuel_eur + self.co2_eur + self.markup_eur + self.om_eur
        return self.sales_eur - running - self.start_eur - self.stop_eur


def heat_at(curve: FuelCurve, power_mw: Floats) -> Floats:
    """The fuel curve, in thermal MW."""
    if isinstance(curve, PolynomialCurve):
        if curve.gamma_per_mw:
            heat = curve.gamma_per_mw * power_mw
            heat += curve.beta
            heat *= power_mw
        else:
            heat = curve.beta * power_mw
        heat += curve.alpha_mw
        return heat
    power, level = np.array(curve.points).T
    if len(power) == 1:
        return np.full(len(power_mw), level[0])
    # A convex curve is the highest of its segments' lines, which also extends it at both ends.
    slopes = np.diff(level) / np.diff(power)
    heat, line = np.full(len(power_mw), -np.inf), np.empty(len(power_mw))
    for slope, offset in zip(slopes, level[:-1] - slopes * power[:-1], strict=True):
        np.multiply(power_mw, slope, out=line)
        line += offset
        np.maximum(heat, line, out=heat)
    return heat


def price_schedule(problem: Problem, schedule: Schedule, runs: Runs) -> Accounts:
    unit, hours, power = problem.unit, problem.step_h, schedule.power_mw
    running = schedule.state != np.int8(State.OFF)
    heat = heat_at(unit.curve, power)
    heat *= running
    for transition, steps, positions in runs.trajectories:
        if transition.heat_mw is not None:
            planned = np.array(transition.power_mw)[positions]
            share = np.divide(power[steps], planned, out=np.ones(len(steps)), where=planned > 0)
            heat[steps] = np.array(transition.heat_mw)[positions] * share

    energy, fuel = float(power.sum()), float(heat.sum())
    counts = np.bincount(runs.new_start_types, minlength=len(unit.starts)).tolist()
    starts = dict.fromkeys((start.name for start in unit.starts), 0)
    for start, count in zip(unit.starts, counts, strict=True):
        starts[start.name] += count
    return Accounts(
        sales_eur=hours * _cost(problem.price_eur_per_mwh, power, energy),
        fuel_eur=hours * _cost(problem.fuel_eur_per_mwh, heat, fuel),
        co2_eur=hours * problem.co2_t_per_mwh * _cost(problem.co2_eur_per_t, heat, fuel),
        markup_eur=hours * _cost(problem.markup_eur_per_mwh, power, energy),
        om_eur=hours * _cost(problem.om_eur_per_h, running, int(np.count_nonzero(running))),
        start_eur=sum(start.cost_eur * count for start, count in zip(unit.starts, counts, strict=True)),
        stop_eur=unit.stop.cost_eur * runs.new_stops,
        energy_mwh=hours * energy,
        fuel_mwh=hours * fuel,
        co2_t=hours * fuel * problem.co2_t_per_mwh,
        full_load_hours=hours * energy / unit.p_max_mw if unit.p_max_mw else 0.0,
        starts=starts,
    )


def _cost(rate: Floats, amount: np.ndarray, total: float) -> float:
    if len(compact(rate)) == 1:
        return float(rate[0]) * total
    # Not np.dot: BLAS would wake its threads, which costs more than the sum.
    return float(np.einsum("i,i", rate, amount))
