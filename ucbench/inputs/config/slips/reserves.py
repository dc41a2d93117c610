"""Slips in `[[reserve]]`."""

import math

from ucbench.inputs.config.slips import Slips
from ucbench.inputs.config.slips.costs import TIMES_THE_PRICE
from ucbench.model.reserves import Reserve
from ucbench.model.series import compact
from ucbench.model.unit import Unit


def reserve_slips(unit: Unit, reserves: tuple[Reserve, ...], highest_price: float) -> Slips:
    for index, reserve in enumerate(reserves):
        if slip := _amount_slip(reserve, unit) or _price_slip(reserve, highest_price):
            yield ("reserve", index, slip[0]), slip[1]


def _amount_slip(reserve: Reserve, unit: Unit) -> tuple[str, str] | None:
    most, lot = reserve.max_mw, reserve.lot_mw
    room = max(mode.p_max_mw - mode.p_min_mw for mode in unit.all_modes) / (
        2 if reserve.direction == "both" else 1
    )
    fitting = math.floor(room / lot + 1e-9)
    if not most:  # that is how a study switches a product off
        return None
    if not reserve.lots:
        advice = f", or for that share write {most * unit.p_max_mw:g}" * (most < 1)
        return (
            "max_mw",
            f"nothing is offered, since no lot of {lot:g} MW fits into {most:g} MW; lower lot_mw{advice}",
        )
    if not fitting:
        return "lot_mw", f"nothing is offered, since the band has room for {room:g} MW; write that or less"
    if fitting < reserve.lots:
        return (
            "max_mw",
            f"cut to {fitting * lot:g} MW, for which the band has room; write that or less, in MW",
        )
    if not math.isclose(reserve.lots * lot, most):
        return (
            "max_mw",
            f"cut to {reserve.lots * lot:g} MW, in whole lots of {lot:g} MW; write that, or lower lot_mw",
        )
    return None


def _price_slip(reserve: Reserve, highest_price: float) -> tuple[str, str] | None:
    prices, name = compact(reserve.price_eur_per_mw_h), "price_eur_per_mw_h"
    if prices.max() <= 0 and prices.min() < 0:
        return (
            name,
            "it is never above 0, so no offer pays; write what a MW earns, also for down",
        )
    if prices.min() > TIMES_THE_PRICE * highest_price > 0:
        return name, (
            f"a MW earns {prices.min():g} or more in each hour; if this is for a week or a year, divide it "
            "by those hours"
        )
    return None
