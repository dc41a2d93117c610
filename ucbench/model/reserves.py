"""Reserve products: capacity that the unit may sell besides its power."""

import math
from dataclasses import dataclass
from typing import Any

from ucbench.model.errors import InputError
from ucbench.model.fields import items, number, of_type, one_of
from ucbench.model.series import Floats, number_series

DIRECTIONS = ("up", "down", "both")
MAX_PRODUCTS = 16
MAX_LOTS = 5_000  # of one product
# FCR of 20 MW, aFRR of 40 MW each way and mFRR of 100 MW each way, in lots of 1 MW, make 417,501 offers.
MAX_OFFERS = 10_000_000
# Offers that stand while another product's block begins have to be told apart step by step.
MAX_OVERLAPPING_OFFERS = 100_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Reserve:
    """An offer is a whole number of lots, and holds for a block of the local clock or else for one step."""

    name: str
    direction: str  # one of `DIRECTIONS`
    max_mw: float
    lot_mw: float = 1.0
    block_h: float | None = None
    price_eur_per_mw_h: Floats

    @property
    def lots(self) -> int:
        """The most lots that fit into `max_mw`. Three lots of 0.1 MW fit into 0.3 MW."""
        return math.floor(self.max_mw / self.lot_mw + 1e-9)


def checked_reserves(given: Any, steps: int, step_minutes: float) -> tuple[Reserve, ...]:
    """Equal products of plain values. Raises `InputError` with the name of a field that is wrong."""
    reserves: list[Reserve] = []
    for name, each in items("reserves", given):
        reserve = Reserve(
            name=of_type(f"{name}.name", of_type(name, each, Reserve).name, str),
            direction=one_of(f"{name}.direction", each.direction, DIRECTIONS),
            max_mw=number(f"{name}.max_mw", each.max_mw, 0),
            lot_mw=number(f"{name}.lot_mw", each.lot_mw, 1e-3),
            block_h=None if each.block_h is None else _block(f"{name}.block_h", each.block_h, step_minutes),
            price_eur_per_mw_h=number_series(f"{name}.price_eur_per_mw_h", each.price_eur_per_mw_h, steps),
        )
        if any(reserve.name == earlier.name for earlier in reserves):
            raise InputError(f"{name}.name is {reserve.name!r}, which names an earlier product too")
        if reserve.lots > MAX_LOTS:
            raise InputError(
                f"{name}.max_mw holds {reserve.lots:,} lots, above the limit of {MAX_LOTS:,}; raise lot_mw"
            )
        reserves.append(reserve)
    if len(reserves) > MAX_PRODUCTS:
        raise InputError(f"reserves has {len(reserves)} products, above the limit of {MAX_PRODUCTS}")
    _check_offers(reserves, step_minutes)
    return tuple(reserves)


def _check_offers(reserves: list[Reserve], step_minutes: float) -> None:
    """Products of one block length and direction count by the totals that they can add up to."""
    groups: dict[tuple[int, str], list[Reserve]] = {}
    for each in reserves:
        steps = 1 if each.block_h is None else round(each.block_h * 60 / step_minutes)
        groups.setdefault((steps, each.direction), []).append(each)
    offers = overlapping = 1
    for (steps, _), products in groups.items():
        offers *= (totals := _most_totals(products))
        overlapping *= totals if any(other % steps for other, _ in groups) else 1
    if offers > MAX_OFFERS:
        raise InputError(f"reserves allow {offers:,} offers, above the limit of {MAX_OFFERS:,}; raise lot_mw")
    if overlapping > MAX_OVERLAPPING_OFFERS:
        raise InputError(
            f"reserves allow {overlapping:,} offers in blocks that overlap others, above the limit of "
            f"{MAX_OVERLAPPING_OFFERS:,}; raise lot_mw, or give the products the same block_h"
        )


def _most_totals(products: list[Reserve]) -> int:
    """Every total is a multiple of the lots' greatest common divisor."""
    lots = [(round(each.lot_mw * 1e9), each.lots) for each in products]
    multiples = sum(size * count for size, count in lots) // math.gcd(*(size for size, _ in lots))
    return min(multiples + 1, math.prod(count + 1 for _, count in lots))


def _block(name: str, given: Any, step_minutes: float) -> float:
    hours = number(name, given, 1 / 3600, 24)
    if not all(abs(count - round(count)) < 1e-6 * count for count in (24 / hours, hours * 60 / step_minutes)):
        raise InputError(
            f"{name} is {hours:g}; it must divide 24 h, and hold whole steps of {step_minutes:g} min"
        )
    return hours
