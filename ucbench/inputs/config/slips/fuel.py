"""Slips in the fuel curve, seen from the efficiency that it implies."""

import math

import numpy as np

from ucbench.inputs.config.curve import KJ_PER_KWH, curve_form, heat_at
from ucbench.inputs.config.document.schema import DATA_SHEET_KEYS, Table
from ucbench.inputs.config.slips import Slips
from ucbench.inputs.config.slips.costs import multiply
from ucbench.inputs.config.slips.unit import bands, mode_of, transitions
from ucbench.model.series import Floats, compact
from ucbench.model.unit import Mode, PiecewiseCurve, PolynomialCurve, Unit

# Efficiencies at full load. The best plant falls below the poorest if its heat is typed in GJ/h.
_POOREST, _BEST = 0.18, 0.7
_POOREST_AT_PART_LOAD = 0.05  # from a quarter of full load up
_KJ_PER_KCAL = 4.1868


def fuel_slips(config: Table, unit: Unit, factor: Floats) -> Slips:
    for mode, _, _, key, fuel in bands(config, unit):
        if curve_form(fuel) == "linear" and (mode if unit.modes else unit).linearisation is None:
            at, key = fuel["taylor_at_mw"], (*key, "taylor_at_mw")
            if not fuel["gamma_per_mw"]:
                yield key, "it has no effect, since the curve is straight; remove it, or add gamma_per_mw"
            elif not mode.p_min_mw <= at <= mode.p_max_mw:
                band = f"{mode.p_min_mw:g} to {mode.p_max_mw:g} MW"
                yield key, f"the tangent is taken at {at:g} MW, outside the band; write a power from {band}"
    fuel = config["fuel"]
    if fuel["factor"] is not None and not 0.7 <= (usual := float(np.median(compact(factor)))) <= 2:
        advice = "it is 1 for no change, and 1.02 for 2 % more heat"
        if 50 <= usual <= 200:
            fix = multiply(fuel["factor"], 0.01)
            advice = f"for per cent, {fix}"
        yield ("fuel", "factor"), f"it multiplies the heat by {usual:g}; {advice}"


def heat_slips(config: Table, unit: Unit) -> Slips:
    slips = [
        (band.fuel_key, slip) for band in bands(config, unit) if (slip := _curve_slip(band.fuel, band.mode))
    ]
    for key, (name, cause) in slips:
        yield (*key, name), cause
    for key, table in transitions(config):
        mode, burnt = mode_of(table, unit), table.get("fuel_mwh") or 0.0
        full_load = heat_at(mode.curve, mode.p_max_mw)
        if not slips and burnt > 48 * full_load:
            yield (
                (*key, "fuel_mwh"),
                f"a {key[0]} burns as much as {burnt / full_load:,.0f} h at full load; if this is kWh, "
                f"write {burnt / 1000:g}",
            )
        free = [power for power in table["power_mw"] if power and heat_at(mode.curve, power) < 0]
        if free and table["heat_mw"] is None and not slips:
            yield (
                (*key, "power_mw"),
                f"at {max(free):g} MW the fuel curve runs below 0, so that power burns no fuel; the "
                "trajectory needs heat_mw",
            )
        # A plant that shuts down may live on stored heat, but not on none at all.
        heat, power = sum(table["heat_mw"] or ()), sum(table["power_mw"])
        if 0 < heat < (power if key[0] == "start" else power / 20):
            yield (
                (*key, "heat_mw"),
                f"the trajectory is {_per_cent(power / heat)} efficient; write the fuel that it burns, in MW",
            )


def _curve_slip(fuel: Table, unit: Mode) -> tuple[str, str] | None:
    """At the highest power whose efficiency no plant has."""
    form, p_max = curve_form(fuel), unit.p_max_mw
    kinks = [power for power, _ in unit.curve.points] if isinstance(unit.curve, PiecewiseCurve) else []
    for power in (p_max, *(each for each in kinks[::-1] if unit.p_min_mw < each < p_max), unit.p_min_mw):
        heat = heat_at(unit.curve, power)
        poorest = _POOREST if power == p_max else _POOREST_AT_PART_LOAD * (power >= p_max / 4)
        # At part load a tangent or a fitted curve may overstate it, which a data sheet does not.
        best = _BEST if power == p_max or form in DATA_SHEET_KEYS else 1.0
        # Exactly 100 % is a way to give the fuel's price per MWh of power.
        if power and not (poorest * heat <= power <= best * heat or math.isclose(power, heat)):
            break
    else:
        return None
    name = form if form in DATA_SHEET_KEYS else "points" if form == "piecewise" else "beta"
    found = f"is {_per_cent(power / heat)} efficient" if heat > 0 else f"burns {heat:g} MW of fuel"
    name, advice = _advice(fuel, name, unit, power)
    beyond = ", more than any plant reaches" * (_BEST * heat < power < heat)
    return name, f"the unit {found} at {power:g} MW{beyond}; {advice}"


def _advice(fuel: Table, name: str, unit: Mode, power: float) -> tuple[str, str]:
    """The key to blame, and what to write."""
    typed = fuel[name]
    if name == "beta":
        quadratic = PolynomialCurve(fuel["alpha_mw"], typed, fuel["gamma_per_mw"])
        if heat_at(unit.curve, power) < power <= heat_at(quadratic, power):
            return "gamma_per_mw", 'that is its tangent; for the quadratic itself, write curve = "quadratic"'
        if 1 <= typed <= 1 / _POOREST:
            terms = {"alpha_mw": fuel["alpha_mw"], "gamma_per_mw": fuel["gamma_per_mw"] * power**2}
            blamed = max(terms, key=lambda term: abs(terms[term]))
            return blamed, "the heat is alpha_mw + beta * p + gamma_per_mw * p^2, and it and p are in MW"
    if isinstance(typed, list):
        typed = min(typed, key=lambda point: abs(point[0] - power))[1]
    # A point's value may also be a heat, in the right unit or not.
    readings = [typed / power, typed] if name == "points" else [typed]
    for value in readings:
        if meant := _meant(value):
            what, key, right = meant
            example = f"[..., [{power:g}, {right:.6g}]]" if isinstance(fuel[name], list) else f"{right:.6g}"
            instead = " in place of alpha_mw and beta" * (name == "beta")
            return name, f"if {value:.6g} is {what}, write {key} = {example}{instead}"
    if name in DATA_SHEET_KEYS:
        return name, "an efficiency is a share such as 0.55, and a heat rate is such as 6545 kJ/kWh"
    return name, "the heat is the fuel that it burns, in MW; or write efficiency = 0.55, say"


def _meant(value: float) -> tuple[str, str, float] | None:
    """The measure in which a figure gives a real plant's efficiency, and the key and value that say so."""
    if value <= 0:
        return None
    in_kj = {
        "a heat rate in kJ/kWh (for Btu/kWh there is heat_rate_btu_per_kwh)": value,
        "a heat rate in kcal/kWh": value * _KJ_PER_KCAL,
        "a heat rate in GJ/MWh (for MMBtu/MWh, use heat_rate_btu_per_kwh)": value * 1000,
    }
    shares = {
        "an efficiency": value,
        "an efficiency in per cent": value / 100,
        "MWh of fuel per MWh": 1 / value,
    }
    for what, share in shares.items():
        if _POOREST <= share <= _BEST:
            return what, "efficiency", share
    for what, rate in in_kj.items():
        if _POOREST <= KJ_PER_KWH / rate <= _BEST:
            return what, "heat_rate_kj_per_kwh", rate
    return None


def _per_cent(share: float) -> str:
    if _BEST < share < 0.99:
        return f"{100 * share:.1f} %"
    return f"{100 * share:,.0f} %" if share >= 0.1 and abs(share - 1) > 0.01 else f"{100 * share:.4g} %"
