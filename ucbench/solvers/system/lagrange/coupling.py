"""The rows that tie the units together. This is all that the decomposition knows of demand and reserve.

A row has a need in MW and a price in EUR per MW and step. A network would add rows here, and give each unit
the prices of its own bus.
"""

import math

import numpy as np

from ucbench.model.series import Floats
from ucbench.model.system.problem import Prices, System
from ucbench.solvers.system.terms import renewable_totals


class Coupling:
    """A row for each step's demand and, if the system needs any reserve, one for each step's reserve."""

    def __init__(self, system: System) -> None:
        self.steps, self._step_h = system.steps, system.step_h
        self.has_reserve = bool(system.reserve_mw.any())
        least, most = renewable_totals(system)
        self.need = self.join(system.demand_mw - least, system.reserve_mw)
        self.free_mw = self.join(most - least, np.zeros(self.steps))  # what may be added at no cost
        # A penalty is the price at which a miss is as good as any unit.
        shortage, surplus, shortfall = (
            np.full(self.steps, math.inf if each is None else each * self._step_h)
            for each in vars(system.penalties).values()
        )
        self.floor = self.join(-surplus, np.zeros(self.steps))
        self.ceiling = self.join(shortage, np.where(system.reserve_mw > 0, shortfall, 0.0))

    def join(self, power: Floats, reserve: Floats) -> Floats:
        """Figures by step as figures by row."""
        return np.concatenate((power, reserve), axis=-1) if self.has_reserve else np.array(power)

    def split(self, rows: Floats) -> tuple[Floats, Floats]:
        power = rows[..., : self.steps]
        return power, rows[..., self.steps :] if self.has_reserve else np.zeros_like(power)

    def hourly(self, price: Floats) -> Prices:
        return Prices(*self.split(price / self._step_h + 0.0))

    def by_row(self, prices: Prices) -> Floats:
        """Within the limits that make a bound true."""
        price = self.join(prices.power_eur_per_mwh, prices.reserve_eur_per_mw_h) * self._step_h
        return np.clip(price, self.floor, self.ceiling)

    def payment(self, price: Floats) -> float:
        """What the needs pay at these prices, less the most that the renewables can earn."""
        return float((self.need * price - self.free_mw * np.maximum(price, 0)).sum())
