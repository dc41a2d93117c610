"""Slips in prices and costs. A currency may be worth little, so costs are held against the prices."""

from typing import Any

from ucbench.inputs.config.document.schema import Table
from ucbench.inputs.config.slips import Slips
from ucbench.inputs.config.slips.unit import transitions
from ucbench.model.series import Floats, compact

# A cost per MWh that is so many times the highest price of power is in another unit.
TIMES_THE_PRICE = 50
_MOST_T_PER_MWH = 0.5  # lignite has 0.41


def emission_slips(config: Table, co2_price: Floats) -> Slips:
    factor, key = config["costs"]["co2_t_per_mwh"], ("costs", "co2_t_per_mwh")
    highest = float(abs(compact(co2_price)).max())
    if highest and not factor:
        yield (
            ("costs", "co2_eur_per_t"),
            "it has no effect, since the fuel emits nothing; add co2_t_per_mwh: natural gas has 0.202",
        )
    elif 0 < highest < 0.2:
        fix = multiply(config["costs"]["co2_eur_per_t"], 1000)
        yield ("costs", "co2_eur_per_t"), f"a tonne costs {highest:g} at most; if this is per kg, {fix}"
    if factor > _MOST_T_PER_MWH or 0 < factor < 0.001:
        if factor > 150:
            advice = f"if this is kg, write {factor / 1000:g}"
        elif factor > 20:
            advice = f"if this is kg per GJ, write {factor * 0.0036:g}"
        elif factor < 0.001:
            advice = f"if this is per kWh, write {factor * 1000:g}"
        else:
            advice = "write the tonnes per MWh of fuel, not of power"
        yield key, f"a MWh of fuel emits {factor:g} t, and natural gas emits 0.202; {advice}"


def cost_slips(config: Table, parts: dict[str, Any], highest_price: float) -> Slips:
    costs, p_max = config["costs"], parts["unit"].p_max_mw
    fuel = float(abs(compact(parts["fuel_eur_per_mwh"])).max())
    if 0 < fuel < min(0.5, highest_price / 100):
        fix = multiply(costs["fuel_eur_per_mwh"], 1000)
        yield (
            ("costs", "fuel_eur_per_mwh"),
            f"a MWh of fuel costs {fuel:g} at most; if this is per kWh, {fix}",
        )
    for name, mwh, unit in (
        ("fuel_eur_per_mwh", 1, "MWh of fuel"),
        ("markup_eur_per_mwh", 1, "MWh"),
        ("vom_eur_per_mwh", 1, "MWh"),
        ("om_eur_per_h", p_max, "hour"),
    ):
        least = float(compact(parts[name]).min())
        if least / mwh > TIMES_THE_PRICE * highest_price > 0:
            yield (
                ("costs", name),
                f"at {least:g} for each {unit}, and prices of {highest_price:g} at most, no run can pay; "
                f"write the cost of one {unit}, in the currency of the prices",
            )
            break  # if all seem too high, the one slip is in the prices
    if (ramping := parts["ramp_eur_per_mw"]) > TIMES_THE_PRICE * highest_price > 0:
        yield (
            ("costs", "ramp_eur_per_mw"),
            f"at {ramping:g} for each MW, and prices of {highest_price:g} at most, hardly any change "
            "can pay; write the cost of moving by one MW",
        )
    for key, table in transitions(config):
        if not isinstance(cost := table["cost_eur"], dict) and cost < 0:
            yield (*key, "cost_eur"), f"each {key[0]} earns {-cost:g}; for a cost, write {-cost:g}"


def multiply(given: float | Table, factor: float) -> str:
    """How to multiply a number or a series."""
    if isinstance(given, dict):
        return f"write scale = {(given['scale'] or 1) * factor:g} in its table"
    return f"write {given * factor:g}"
