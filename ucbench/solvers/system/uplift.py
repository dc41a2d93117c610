"""What the units lose by following a schedule in place of their own best reply to the prices."""

from dataclasses import dataclass

import numpy as np

from ucbench.model.series import Floats
from ucbench.model.system.problem import Prices, System, SystemSchedule
from ucbench.model.system.validator import SystemAccounts
from ucbench.solvers.answer import Options


@dataclass(frozen=True, eq=False)
class Uplift:
    """Each array of money has a value for each of `System.names`."""

    prices: Prices
    profit_eur: Floats  # what the schedule earns it at the prices, less its costs
    best_reply_eur: Floats  # the most that it could earn at them

    @property
    def lost_eur(self) -> Floats:
        return np.maximum(self.best_reply_eur - self.profit_eur, 0.0)

    @property
    def total_eur(self) -> float:
        return float(self.lost_eur.sum())


def find_uplift(
    system: System,
    schedule: SystemSchedule,
    accounts: SystemAccounts,
    prices: Prices | None,
    options: Options,
) -> Uplift:
    """A solver that gives no prices leaves them to the decomposition."""
    from ucbench.solvers.system.lagrange.solver import bound_at, find_prices

    prices = prices or find_prices(system, options)
    power, reserve = prices.power_eur_per_mwh * system.step_h, prices.reserve_eur_per_mw_h * system.step_h
    earned = schedule.power_mw @ power + schedule.reserve_mw @ reserve
    low, high = system.renewable_band()
    return Uplift(
        prices,
        np.append(earned + [each.revenue_eur for each in accounts.units], schedule.renewable_mw @ power),
        np.append(bound_at(system, prices)[1], np.where(power > 0, high, low) @ power),
    )
