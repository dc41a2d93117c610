"""What a config says about prices that are not yet known. Only `value --simulate` reads it."""

from dataclasses import dataclass

from ucbench.model.series import Floats

COMMODITIES = ("power", "fuel", "co2")


@dataclass(frozen=True, kw_only=True, eq=False)
class PriceHistory:
    """Past prices of power, at even steps."""

    values: Floats
    begin_s: int  # since 1970, in UTC
    step_s: int
    path: str
    synthetic: bool = False


@dataclass(frozen=True, kw_only=True, eq=False)
class Uncertainty:
    history: PriceHistory | None = None
    as_of_s: float | None = None  # when the prices were quoted; None for the horizon's begin
    volatilities: tuple[float, ...] = (0.0, 0.0, 0.0)  # yearly, for each of `COMMODITIES`
    correlations: tuple[float, ...] = (0.0, 0.0, 0.0)  # power and fuel, power and CO2, fuel and CO2
    # Where the prices are quotes for months or longer: when each begins, and when the last one ends.
    quote_edges_s: tuple[int, ...] = ()
