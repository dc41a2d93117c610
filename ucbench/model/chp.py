"""District heat: the plant delivers heat, and loses power for it at the same fuel."""

import math
from dataclasses import dataclass, field
from typing import Any

from ucbench.model.fields import number, of_type
from ucbench.model.series import Floats, any_length, constant, number_series


@dataclass(frozen=True, kw_only=True, eq=False)
class Chp:
    """With heat `q`, the power sold is the load less `power_loss * q`, and at least `power_to_heat * q`."""

    demand_mw: Floats
    power_loss: float
    price_eur_per_mwh: Floats = field(default_factory=lambda: constant(0.0, 1))
    power_to_heat: float = 0.0
    max_mw: float = math.inf
    must_supply: bool = False


def checked_chp(given: Any, steps: int) -> Chp | None:
    """An equal one of plain values. Raises `InputError` with the name of a field that is wrong."""
    if given is None:
        return None
    return Chp(
        demand_mw=number_series("chp.demand_mw", of_type("chp", given, Chp).demand_mw, steps, 0),
        power_loss=number("chp.power_loss", given.power_loss, 0),
        price_eur_per_mwh=number_series("chp.price_eur_per_mwh", any_length(given.price_eur_per_mwh), steps),
        power_to_heat=number("chp.power_to_heat", given.power_to_heat, 0),
        max_mw=number("chp.max_mw", given.max_mw, 0, math.inf),
        must_supply=of_type("chp.must_supply", given.must_supply, bool),
    )
