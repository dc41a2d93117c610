"""From the unit that a file states to the one that a series of its kind has."""

from dataclasses import dataclass

from ucbench.inputs.series.messages import fix, quoted
from ucbench.inputs.series.values.currencies import Money
from ucbench.inputs.series.values.units import Kind, Measure, Unit
from ucbench.model.errors import InputError

_ELECTRIC = {"mwh": 1.0, "kwh": 1000.0, "gwh": 0.001, "mw·h": 1.0, "kw·h": 1000.0}
_THERMAL = {"gj": 3.6, "mj": 3600.0, "tj": 0.0036, "gcal": 3.6 / 4.1868, "mmbtu": 3.412142}
_THERMAL |= {"therm": 34.12142, "th": 34.12142}
_CAPACITY = {"mw": 1.0, "kw": 1000.0}
_POWER = {"mw": 1.0, "kw": 0.001, "gw": 1000.0}
_ENERGY = {"mwh": 1.0, "kwh": 0.001, "gwh": 1000.0}
# For each kind: what it is measured in or by, and the factors that lead there.
_TARGETS: dict[Kind, tuple[str, dict[str, float]]] = {
    "price": ("MWh", _ELECTRIC | _THERMAL),
    "fuel": ("MWh", _ELECTRIC | _THERMAL),
    "markup": ("MWh", _ELECTRIC | _THERMAL),
    "vom": ("MWh", _ELECTRIC),
    "co2": ("t", {"t": 1.0, "kg": 1000.0, "shortton": 1 / 0.90718474}),
    "om": ("h", {"h": 1.0}),
    "start_cost": ("start", {"start": 1.0}),
    "reserve": ("MW/h", _ELECTRIC | _CAPACITY | {"h": 1.0}),
    "factor": ("1", {"%": 0.01}),
    "power": ("MW", _POWER),
    "demand": ("MW", _POWER | _ENERGY),
    "scaled_power": ("MW", _POWER | _ENERGY | {"%": 1.0}),
}
POWER_KINDS = ("power", "demand", "scaled_power")
WITHOUT_MONEY = ("factor", "other", *POWER_KINDS)
_NAMES = "MWh kWh GWh GJ MJ TJ Gcal MMBtu MW kW GW"
_SPELLINGS = {name.lower(): name for name in _NAMES.split()}
_SPELLINGS |= {"th": "therm", "mw·h": "MW/h", "kw·h": "kW/h", "shortton": "short ton"}
# The measures by which `ucbench prices` tells what kind of series a file holds.
_TELLING: dict[Kind, set[str]] = {
    "price": {"mwh", "kwh", "gwh"},
    "fuel": set(_THERMAL),
    "co2": set(_TARGETS["co2"][1]),
    "reserve": {"mw·h", "kw·h", *_CAPACITY},
}


@dataclass(frozen=True, kw_only=True)
class Conversion:
    unit: str  # after the conversion
    stated: str | None  # in the file, or by the user
    factor: float = 1.0
    currency: str | None = None  # None where none is stated
    period: str | None = None  # over which each value is yet to be spread; "" where the file leaves it open
    notices: tuple[str, ...] = ()
    assumption: str | None = None  # what was taken for granted, as a notice


def fits(unit: Unit, kind: Kind) -> bool:
    return not unit.has_measure or any(measure.name in _TARGETS[kind][1] for measure in unit.measures)


def kind_of(unit: Unit, otherwise: Kind = "price") -> Kind:
    """The kind of series that a unit points to."""
    if not (unit.has_money or unit.per) and any(measure.name in _POWER for measure in unit.measures):
        return "power"
    names = {measure.name for measure in unit.measures if measure.per}
    return next((kind for kind, telling in _TELLING.items() if names & telling), otherwise)


def conversion(unit: Unit, kind: Kind) -> Conversion:
    target, factors = _TARGETS[kind]
    measure = _measure(unit, kind)
    factor = factors[measure.name] / measure.times if measure else 1.0
    spelled, period = _spelled(measure) if measure else target, None
    if kind in WITHOUT_MONEY:
        is_assumed = measure is None and kind in ("power", "demand")
        return Conversion(
            unit=target,
            stated=spelled if measure else None,
            factor=factor,
            period="row" if measure and measure.name in _ENERGY else None,
            notices=(f"converted from {spelled} (times {factor:g})",) * (factor != 1),
            assumption=_assumption("unit", "in MW", "MW") if is_assumed else None,
        )
    if kind == "reserve" and measure and measure.name in _CAPACITY:
        target, period = "MW", measure.period
    money = unit.money or Money("EUR")
    if money.size < 1 and measure is None:
        advice = fix("unit", _example(money, "kWh"))
        raise InputError(f"the values are in cents, but of what is not said; say it as in {advice}")
    factor *= money.size
    paid = money.code if money.size == 1 else f"{money.size:g} {money.code}".replace("0.01 EUR", "ct")
    wanted, stated = f"{money.code}/{target}", f"{paid}/{spelled}"
    return Conversion(
        factor=factor,
        currency=unit.money.code if unit.money else None,
        period=period,
        unit=wanted,
        stated=stated if unit else None,
        notices=(f"converted from {stated} to {wanted} (times {factor:g})",) * (factor != 1),
        assumption=_money_assumption(unit.money, measure, kind, paid, spelled),
    )


def _measure(unit: Unit, kind: Kind) -> Measure | None:
    target, factors = _TARGETS[kind]
    has_money = kind not in WITHOUT_MONEY
    usual = f"{unit.money.code if unit.money else 'EUR'}/{target}" if has_money else target
    fitting = [each for each in unit.measures if each.name in factors]
    fitting = [each for each in fitting if each.per == has_money] or fitting
    if has_money and unit.unknown_money:
        example = f"USD/{_spelled(fitting[0]) if fitting else target}"
        raise InputError(
            f"the currency {quoted(unit.unknown_money)} is not understood; name it by its ISO code, "
            f"as in {fix('unit', example)}"
        )
    if not fits(unit, kind):
        found = _spelled(unit.measures[0]) if unit.measures else f"{quoted(unit.unknown_measure)}"
        found += "" if unit.measures else ", which is not understood"
        word = "per" if has_money else "in"
        need = "be plain numbers" if kind == "factor" else f"be {word} {target}"
        raise InputError(
            f"the values are {word} {found}, and they must {need}; to take the numbers as they are, use "
            f"{fix('unit', usual)}, and in a config convert them with scale"
        )
    if len({factors[each.name] / each.times for each in fitting}) > 1:
        names = sorted({_spelled(each) for each in fitting}, key=str.lower)
        raise InputError(
            f"the header names both {' and '.join(names)}; say which is meant, as in {fix('unit', usual)}"
        )
    return fitting[0] if fitting else None


def _money_assumption(
    money: Money | None, measure: Measure | None, kind: Kind, paid: str, by: str
) -> str | None:
    if money is None:
        taken = f"EUR/{by}" if kind == "price" else f"per {by}, in the currency of the prices"
        return _assumption("currency" if measure else "unit", taken, f"EUR/{by}")
    if money.shared and money.shared not in ("ct", "cent"):
        taken = f"which was taken as {paid}" if money.code != "kr" else "which does not name the country"
        advice = f"to name the currency, use {fix('unit', _example(money, by))}"
        return f"the file says {quoted(money.shared)}, {taken}; {advice}"
    if measure is None and kind != "start_cost":
        return _assumption("measure", f"{paid}/{by}", f"{paid}/{by}")
    return None


def _example(money: Money, by: str) -> str:
    return f"{'NOK' if money.code == 'kr' else money.code}{' cent' * (money.size < 1)}/{by}"


def _assumption(missing: str, taken: str, example: str) -> str:
    return (
        f"the file names no {missing}, so the values were assumed to be {taken}; "
        f"to name it, use {fix('unit', example)}"
    )


def _spelled(measure: Measure) -> str:
    name = _SPELLINGS.get(measure.name, measure.name)
    name += f"/{measure.period}" * bool(measure.period)
    return name if measure.times == 1 else f"{measure.times:g} {name}"
