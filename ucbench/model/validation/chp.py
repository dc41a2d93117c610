"""Checks and prices a schedule's district heat, and works out the load that the other rules act on."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.kernels import kernel, plain
from ucbench.model.chp import Chp
from ucbench.model.problem import Floats, Problem
from ucbench.model.rules import Violation
from ucbench.model.schedule import Schedule
from ucbench.model.validation.layout import ON, SWITCHING
from ucbench.model.validation.reading import kernel_series
from ucbench.model.validation.steps import at


class Delivery(NamedTuple):
    """Sums over the steps, not yet times the step's length: the heat, and the heat at four prices."""

    heat: float
    earned: float
    sales: float
    markup: float
    vom: float


def check_heat(
    problem: Problem, chp: Chp, schedule: Schedule, modes: NDArray[np.int8], slack: float
) -> tuple[Floats, Delivery, list[Violation]]:
    """The load in each step, the sums, and the first breach of each rule."""
    heat = plain(np.zeros(problem.steps) if schedule.chp_mw is None else schedule.chp_mw, np.float64)
    states, power = plain(schedule.state, np.int8), plain(schedule.power_mw, np.float64)
    most = np.minimum([mode.chp_max_mw for mode in problem.unit.all_modes], chp.max_mw)
    prices = chp.price_eur_per_mwh, problem.price_eur_per_mwh, problem.markup_eur_per_mwh
    load, sums, firsts = np.empty(problem.steps), np.zeros(5), np.full(4, -1)
    _go_through(
        states,
        modes,
        power,
        heat,
        kernel_series(chp.demand_mw),
        most,
        tuple(map(kernel_series, (*prices, problem.vom_eur_per_mwh))),
        (chp.power_loss, chp.power_to_heat, float(chp.must_supply), slack),
        load,
        sums,
        firsts,
    )
    violations = []
    for rule, step in enumerate(firsts.tolist()):
        if step >= 0:
            mode = int(np.clip(modes[step], 0, len(most) - 1)) if len(modes) else 0
            highest = min(chp.demand_mw[step], most[mode])
            name, cause = (
                ("heat while not running", "are delivered, and the plant is neither on nor switching"),
                ("heat amount", f"are outside 0 to {highest:.10g} MW"),
                ("power to heat", f"need {chp.power_to_heat * heat[step]:.10g} MW of power"),
                ("heat supply", f"are delivered, and {chp.demand_mw[step]:.10g} MW must be"),
            )[rule]
            violations.append(Violation(step, name, f"{heat[step]:.10g} MW of heat {cause}"))
    return load, Delivery(*sums.tolist()), violations


@kernel
def _go_through(
    states: NDArray[np.int8],
    modes: NDArray[np.int8],
    power: Floats,
    heat: Floats,
    demand: Floats,
    most: Floats,
    prices: tuple[Any, ...],
    numbers: tuple[float, float, float, float],
    load: Floats,
    sums: Floats,
    firsts: NDArray[np.int64],
) -> None:
    loss, power_to_heat, must_supply, slack = numbers
    total = earned = sales = markup = vom = 0.0
    for step in range(len(states) - 1, -1, -1):  # backward, so that the first breach is written last
        now = heat[np.uint64(step)]
        load[np.uint64(step)] = power[np.uint64(step)] + loss * now
        if must_supply and now < at(demand, step) - slack:
            firsts[3] = step
        if now == 0:
            continue
        mode = modes[np.uint64(step)] if len(modes) else 0
        if states[np.uint64(step)] not in (ON, SWITCHING):
            firsts[0] = firsts[0] if abs(now) <= slack else step
        elif not -slack <= now <= min(at(demand, step), at(most, mode)) + slack:
            firsts[1] = step
        elif power[np.uint64(step)] < power_to_heat * (now - slack) - slack:
            firsts[2] = step
        total, earned = total + now, earned + at(prices[0], step) * now
        sales, markup = sales + at(prices[1], step) * now, markup + at(prices[2], step) * now
        vom += at(prices[3], step) * now
    sums[0], sums[1], sums[2], sums[3], sums[4] = total, earned, sales, markup, vom
