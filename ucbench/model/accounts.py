"""What a valid schedule earns, makes and burns."""

from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class Accounts:
    """A schedule's totals. Costs are positive numbers.

    The fuel and the CO2 include those of starts and switches, and `om_eur` includes the variable O&M and that
    of the modes. Sales and energy are those of the power sold.
    """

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
    hours: float = 0.0  # not off
    reserve_eur: float = 0.0  # earned by all reserve products
    reserves_eur: dict[str, float] = field(default_factory=dict)  # by product
    caps_used: tuple[float, ...] = ()  # for each of `Problem.cap_periods`
    minimums_used: tuple[float, ...] = ()  # for each of `Problem.minimum_periods`
    shortfall_eur: float = 0.0
    ramp_eur: float = 0.0
    chp_mwh: float = 0.0  # heat delivered
    chp_eur: float = 0.0  # earned by it
    switch_eur: float = 0.0
    switches: dict[str, int] = field(default_factory=dict)  # by name, such as "1x1 to 2x1"
    mode_hours: dict[str, float] = field(default_factory=dict)  # `on`, by mode
    mode_starts: dict[str, int] = field(default_factory=dict)  # starts into each mode

    @property
    def revenue_eur(self) -> float:
        running = self.fuel_eur + self.co2_eur + self.markup_eur + self.om_eur
        others = self.switch_eur + self.ramp_eur + self.shortfall_eur - self.chp_eur
        return self.sales_eur + self.reserve_eur - running - self.start_eur - self.stop_eur - others
