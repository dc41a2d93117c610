"""What a column's name says of its unit, and of whether it holds prices at all."""

import re
from dataclasses import dataclass
from typing import Literal

from ucbench.model.errors import InputError

Kind = Literal[
    "price", "fuel", "co2", "markup", "om", "power", "scaled_power", "vom", "factor", "start_cost", "reserve"
]

_CODES = "EUR USD GBP CHF NOK SEK DKK PLN CZK HUF RON BGN RSD UAH AUD CAD NZD JPY INR BRL CNY"
_CURRENCIES = {code.lower(): code for code in _CODES.split()} | {
    "€": "EUR", "euro": "EUR", "euros": "EUR", "$": "USD", "£": "GBP", "zł": "PLN", "kč": "CZK", "kr": "kr",
}  # fmt: skip
# A hundredth, and of which currency where the text names none.
_HUNDREDTHS = dict.fromkeys(("ct", "cts", "cent", "cents", "eurocent", "snt"), "EUR") | {
    "pence": "GBP", "gbx": "GBP", "rp": "CHF", "rappen": "CHF", "øre": "kr", "öre": "kr", "ore": "kr",
}  # fmt: skip
_MEASURE = re.compile(
    r"(?P<per>/\s?|\b(?:per|pro|je) )?"
    r"(?:(?P<energy>[kmg]wh|mmbtu)|\b(?P<other>gj|therm|[kmg]w|kg|bbl)\b|(?(per)(?P<short>t|th|h)(?:onne|on|co2e?|our)?\b|(?!)))"
)
_RESPELLINGS = (
    ("\u00e2\u201a\u00ac", "€"),  # as the wrong code page leaves it
    (r"\b([kmg]) wh|\b(k)ilowatt.?(?:hour|stunde)|\b(m)egawatt.?(?:hour|stunde)", r"\1\2\3wh"),
    ("per cent|percent|prozent", "%"),
    (r"\bc\s?(?=[€/]|per )|¢", "cent "),
    (r"\bp\s?(?=/|per )", "pence "),
)
_PER_MWH = {
    "mwh": 1.0,
    "kwh": 1000.0,
    "gwh": 0.001,
    "gj": 3.6,
    "mmbtu": 3.412142,
    "therm": 34.12142,
    "th": 34.12142,
}
# For each kind: what it is measured in or by, and the factors that lead there.
_TARGETS: dict[Kind, tuple[str, dict[str, float]]] = {
    "price": ("MWh", {"mwh": 1.0, "kwh": 1000.0, "gwh": 0.001}),
    "fuel": ("MWh", _PER_MWH),
    "markup": ("MWh", _PER_MWH),
    "co2": ("t", {"t": 1.0, "kg": 1000.0}),
    "vom": ("MWh", _PER_MWH),
    "scaled_power": ("MW", {"mw": 1.0, "kw": 0.001, "gw": 1000.0, "%": 1.0}),
    "factor": ("1", {"%": 0.01}),
    "start_cost": ("start", {}),
    "reserve": ("MW/h", {"mw": 1.0, "mwh": 1.0, "h": 1.0}),
    "om": ("h", {"h": 1.0}),
    "power": ("MW", {"mw": 1.0, "kw": 0.001, "gw": 1000.0}),
}
_SPELLINGS = {"mwh": "MWh", "kwh": "kWh", "gwh": "GWh", "gj": "GJ", "mmbtu": "MMBtu", "th": "therm"}
_SPELLINGS |= {"mw": "MW", "kw": "kW", "gw": "GW"}
_PRICE_WORDS = re.compile(
    r"price|preis|prijs|\bprix|\bpris|precio|prezz|\bcena|hinta|\b(lmp|rrp|mcp|close|settle\w*)\b"
)
_QUANTITY_WORDS = re.compile(
    r"volum|menge|quantit|demand|consum|verbrauch|generation|erzeugung|production|einspeis|capacit|leistung"
    r"|turnover|umsatz|temperat|(?<!base )(?<!peak )\bload\b|(netz|residual|gesamt)last|\bvol\b|%"
    r"|^(wind|solar|pv)( o[nf]+shore)?$"
)


@dataclass(frozen=True)
class Unit:
    """What a text states. Any part may be missing."""

    currency: str | None = None
    hundredths: bool = False
    measures: tuple[str, ...] = ()  # "mwh", "t", "mw", "%", ...
    per: bool = False  # the measure follows a slash or "per"

    def __bool__(self) -> bool:
        return bool(self.currency or self.measures)

    def completed_by(self, other: "Unit") -> "Unit":
        money, measure = self if self.currency else other, self if self.measures else other
        return Unit(money.currency, money.hundredths, measure.measures, measure.per)

    def contradicts(self, other: "Unit") -> bool:
        # "EUR" in a column of currencies does not contradict "ct/kWh".
        other_scale = bool(other.currency and other.measures) and other.hundredths != self.hundredths
        return (
            other.currency not in (None, self.currency)
            or other_scale
            or not set(other.measures) <= set(self.measures)
        )


def words_of(name: str) -> str:
    """Lower case, with spaces for underscores and between the words of `SpotPriceEUR`."""
    spaced = re.sub(r"(?i)([kmg]wh?|mmbtu)(?=$|[\W_]|(?<=h))", lambda match: match[0].lower(), name)
    return re.sub(r"_|(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{3})(?=[kmg]wh)", " ", spaced).lower()


def read_unit(text: str) -> Unit:
    words = words_of(text[:2000].replace("GBp", "pence"))
    for pattern, replacement in _RESPELLINGS:
        words = re.sub(pattern, replacement, words)
    found = list(_MEASURE.finditer(words))
    measures = tuple(match["energy"] or match["other"] or match["short"] for match in found)
    # A measure that is not known must not pass for the usual one.
    divided = re.findall(r"([€$£]|[^\W\d]+)\s?/\s?(\w{1,4})\b", words)
    measures = measures or tuple(by for money, by in divided if _is_money(money)) or ("%",) * ("%" in words)
    rest = re.findall(r"[€$£]|[^\W\d]+", _MEASURE.sub(" ", words))
    named = [_CURRENCIES[word] for word in rest if word in _CURRENCIES]
    named += [code for code in re.findall(r"\b([A-Z]{3})/[kM]Wh", text[:2000]) if not _is_money(code.lower())]
    # On its own in a longer name, "CT" is more likely a place.
    small = [
        _HUNDREDTHS[word]
        for word in rest
        if word in _HUNDREDTHS and (measures or rest == [word] or len(word) > 3)
    ]
    return Unit(next(iter(named + small), None), bool(small), measures, any(match["per"] for match in found))


def _is_money(word: str) -> bool:
    return word in _CURRENCIES or word in _HUNDREDTHS


def is_unit(cell: str) -> bool:
    """True of `EUR/MWh` or `[MW]`, and not of a name that merely has a unit in it."""
    unit = read_unit(cell) if len(cell) < 20 else Unit()
    words = re.findall(r"[^\W\d]+", _MEASURE.sub(" ", words_of(cell[:20])))
    return bool(unit) and all(_is_money(word) or word in ("in", "c", "p") for word in words)


def holds_prices(name: str) -> bool | None:
    """True for prices, false for loads, volumes and the like, and None where the name does not say."""
    unit, words = read_unit(name), words_of(name)
    if unit.per or (unit.currency and unit.measures):
        return True
    is_price, is_quantity = _PRICE_WORDS.search(words), _QUANTITY_WORDS.search(words)
    if is_price and is_quantity:  # "Volume-weighted price", or the "Volume (MWh)" of a sheet called "Prices"
        return not unit.measures and (is_price.start() > is_quantity.start() or bool(unit.currency))
    if is_price:
        return not {"mw", "kw", "gw"} & set(unit.measures)
    if is_quantity or unit.measures:
        return False
    return True if unit.currency else None


@dataclass(frozen=True)
class Conversion:
    factor: float
    currency: str
    unit: str  # after the conversion
    stated: str | None  # in the file
    notices: tuple[str, ...]


def fits(unit: Unit, kind: Kind) -> bool:
    return not unit.measures or any(measure in _TARGETS[kind][1] for measure in unit.measures)


def conversion(unit: Unit, kind: Kind) -> Conversion:
    target, factors = _TARGETS[kind]
    measure = next((each for each in unit.measures if each in factors), None)
    if not fits(unit, kind):
        found = _SPELLINGS.get(unit.measures[0], unit.measures[0])
        word = "in" if kind == "power" else "per"
        raise InputError(f"the values are {word} {found}, and they must be {word} {target}")
    if {"kwh", "mwh"} <= set(unit.measures):
        raise InputError("the header names both kWh and MWh; leave only the unit of the values in it")
    if unit.hundredths and measure is None and kind != "power":
        raise InputError(
            f"the values are in cents, but of what is not said; add ct/kWh or ct/{target} to the header"
        )
    currency = unit.currency or "EUR"
    factor = factors[measure] if measure else 1.0
    spelled = _SPELLINGS.get(measure or "", measure or target)
    if kind == "power":
        wanted, stated = target, spelled
    else:
        factor /= 100 if unit.hundredths else 1
        money = currency if not unit.hundredths else "ct" if currency == "EUR" else f"0.01 {currency}"
        wanted, stated = f"{currency}/{target}", f"{money}/{spelled}"
    notices = [f"converted from {stated} to {wanted} (times {factor:g})"] if stated != wanted else []
    if currency != "EUR" and kind != "power":
        notices.append(
            f"the values are in {currency}, not EUR, and are not converted: "
            "all prices and costs of a problem must be in one currency, which is then that of its results"
        )
    return Conversion(factor, currency, wanted, stated if unit else None, tuple(notices))
