"""The uncertain levels of power, fuel and CO2: for each day, three factors whose mean is 1.

    factor = exp(v * W(s) - v^2 * s / 2)

`v` is the volatility, `s` the years from the quotes' date to the day's start, and the three `W` are
correlated Brownian motions.
"""

import math
from dataclasses import dataclass

import numpy as np

from ucbench.model.calendar import Clock, period_edges
from ucbench.model.problem import Floats
from ucbench.model.uncertainty import Uncertainty
from ucbench.model.windows import DAY_S, rising_clock

_YEAR_S = 365 * DAY_S


@dataclass(frozen=True, eq=False)
class Levels:
    years: Floats  # for each day
    loadings: Floats  # a row a commodity: its logarithm's weights on three independent motions

    @classmethod
    def of(cls, uncertainty: Uncertainty, clock: Clock) -> "Levels":
        firsts = period_edges(clock, "day")[:-1]
        begins_s = clock.begin_s + firsts * clock.step_s - rising_clock(clock)[firsts] % DAY_S
        as_of_s = clock.begin_s if uncertainty.as_of_s is None else uncertainty.as_of_s
        loadings = np.array(uncertainty.volatilities)[:, None] * _cholesky(*uncertainty.correlations)
        return cls(np.maximum(begins_s - as_of_s, 0) / _YEAR_S, loadings)

    def draw(self, random: np.random.Generator) -> Floats:
        """A row a commodity. A longer horizon begins with the same factors."""
        moves = random.standard_normal((len(self.years), 3)).T * np.sqrt(np.diff(self.years, prepend=0))
        variances = np.square(self.loadings).sum(1, keepdims=True) * self.years
        factors: Floats = np.exp(np.einsum("cm,md->cd", self.loadings, moves.cumsum(1)) - variances / 2)
        return factors


def _cholesky(power_fuel: float, power_co2: float, fuel_co2: float) -> Floats:
    """Written out, since numpy's refuses a correlation of 1."""
    fuel_own = math.sqrt(1 - power_fuel**2)
    left = math.sqrt(1 - power_co2**2)
    shared = min(max((fuel_co2 - power_fuel * power_co2) / fuel_own, -left), left) if fuel_own else 0.0
    co2_own = math.sqrt(left**2 - shared**2)
    return np.array([[1, 0, 0], [power_fuel, fuel_own, 0], [power_co2, shared, co2_own]])
