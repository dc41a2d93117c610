"""What a valid schedule earns, makes and burns in each step."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import Schedule, State
from ucbench.model.validation.caps import Amounts, check_minimums, shortfall_costs
from ucbench.model.validation.reading import kernel_arguments
from ucbench.model.validator import go_through, load_of

NO_START = -1


@dataclass(frozen=True, kw_only=True, eq=False)
class StepAccounts:
    """Each array adds up to the field of `Accounts` that has its name, and `margin_eur` to `revenue_eur`.

    The sums of caps and minimums are here under their own names.
    """

    sales_eur: Floats
    reserve_eur: Floats
    chp_eur: Floats
    fuel_eur: Floats
    co2_eur: Floats
    markup_eur: Floats
    om_eur: Floats
    start_eur: Floats
    stop_eur: Floats
    switch_eur: Floats
    ramp_eur: Floats
    shortfall_eur: Floats  # in each period's last step
    energy_mwh: Floats
    chp_mwh: Floats
    fuel_mwh: Floats
    co2_t: Floats
    hours: Floats
    starts: Floats  # as a cap counts them: with the switches that have `counts_as_start`
    start: NDArray[np.int64]  # the index into `Unit.starts` of one that begins in the step, or `NO_START`

    @property
    def margin_eur(self) -> Floats:
        running = self.fuel_eur + self.co2_eur + self.markup_eur + self.om_eur + self.ramp_eur
        others = self.start_eur + self.stop_eur + self.switch_eur + self.shortfall_eur
        return self.sales_eur + self.reserve_eur + self.chp_eur - running - others


def step_accounts(problem: Problem, schedule: Schedule) -> StepAccounts:
    """The figures mean nothing for a schedule that `validate` does not accept."""
    terms, found = kernel_arguments(problem, by_step=True)
    load, steps, step_h = load_of(problem, schedule), problem.steps, problem.step_h
    go_through(problem, schedule, load, terms, found, 0.0)
    amounts, begins = Amounts(problem, schedule, found), found.begins
    costs = np.broadcast_to(terms.transition_costs, (len(terms.transitions), steps))[begins, np.arange(steps)]
    is_start, is_switch = (begins >= 0) & (begins < terms.first_stop), begins >= terms.first_switch
    mode = np.where(schedule.state == State.ON, 0 if schedule.mode is None else schedule.mode, -1)
    om_of_mode = np.array([*(each.om_eur_per_h for each in problem.unit.all_modes), 0.0])[mode]
    chp_mwh = np.zeros(steps) if schedule.chp_mw is None else schedule.chp_mw * step_h
    reserve_eur, shortfall_eur = np.zeros(steps), np.zeros(steps)
    if schedule.reserve_mw is not None:
        for reserve, offers in zip(problem.reserves, schedule.reserve_mw, strict=True):
            reserve_eur += offers * reserve.price_eur_per_mw_h * step_h
    shortfalls = shortfall_costs(problem, check_minimums(problem, amounts, 0.0)[0])
    for period, cost in zip(problem.minimum_periods, shortfalls, strict=True):
        shortfall_eur[period.end - 1] += cost
    return StepAccounts(
        sales_eur=amounts.energy_mwh * problem.price_eur_per_mwh,
        reserve_eur=reserve_eur,
        chp_eur=chp_mwh * (problem.chp.price_eur_per_mwh if problem.chp else 0.0),
        fuel_eur=amounts.fuel_mwh * problem.fuel_eur_per_mwh,
        co2_eur=amounts.co2_t * problem.co2_eur_per_t,
        markup_eur=amounts.energy_mwh * problem.markup_eur_per_mwh,
        om_eur=amounts.hours * (problem.om_eur_per_h + om_of_mode)
        + amounts.energy_mwh * problem.vom_eur_per_mwh,
        start_eur=np.where(is_start, costs, 0.0),
        stop_eur=np.where((begins >= terms.first_stop) & ~is_switch, costs, 0.0),
        switch_eur=np.where(is_switch, costs, 0.0),
        ramp_eur=_ramped(problem, mode, load) * problem.ramp_eur_per_mw,
        shortfall_eur=shortfall_eur,
        energy_mwh=amounts.energy_mwh,
        chp_mwh=chp_mwh,
        fuel_mwh=amounts.fuel_mwh,
        co2_t=amounts.co2_t,
        hours=amounts.hours,
        starts=amounts.starts,
        start=np.where(is_start, begins, NO_START),
    )


def _ramped(problem: Problem, mode: NDArray[np.int64], load: Floats) -> Floats:
    """`mode` is below 0 where the plant is not `on`."""
    initial = problem.initial
    stays = np.diff(mode, prepend=initial.mode if initial.state == State.ON else -1) == 0
    return np.where(stays & (mode >= 0), np.abs(np.diff(load, prepend=initial.power_mw)), 0.0)
