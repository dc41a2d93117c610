"""What a text says of a unit, and what a column's name says of whether it holds prices at all."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from ucbench.inputs.series.values.currencies import OPEN_NAMES, SIGNS, Money, money_of
from ucbench.inputs.series.values.spelling import PER, respelled
from ucbench.inputs.series.values.spelling import words_of as words_of

# What a series is read as. A "demand" may be each row's energy. With a `scale`, power is "scaled_power", and
# may be given in shares. What is "other" keeps its own unit.
Kind = Literal[
    "price", "fuel", "co2", "markup", "om", "vom", "start_cost", "reserve", "factor", "power", "demand",
    "scaled_power", "other",
]  # fmt: skip

_ALWAYS = r"[kmg]w·h|[kmg]wh|mmbtu|(?:gj|therm|[kmg]w|kg|bbl)\b"
# These are measures only behind a slash or "per". Some are here only so that they can be refused.
_DIVIDING = r"t|th|h|mj|tj|gcal|start|shortton|lbs?|wh|m?btu|[ns]?m3|[mc]cf|barrel|gal(?:lon)?|lit(?:re|er)"
_PERIOD = r"block|product|period|interval|row|mtu|isp|ptu|(?:imbalance )?settlement per|[1-9]\d? ?(?:min|h)"
_MEASURE = re.compile(
    rf"(?P<per>{PER}\(?(?P<count>10*(?:[,. ]000)?)? ?)?\b(?P<name>{_ALWAYS}|(?(per)(?:{_DIVIDING})\b|(?!)))"
    rf"(?:(?<=w)\)? ?(?:{PER}|and )(?P<period>{_PERIOD})\w*)?"
)
_WORD = rf"[{SIGNS}]|[^\W\d{SIGNS}]+"
_BEFORE_MEASURE = re.compile(r"([^\s(\[,;:]+?)[\s)\]]*$")
_SET_APART = re.compile(rf"(?:[(\[]|\b(?:in|en|currency):? ) ?({_WORD})\.? ?(?:$|[)\],])")
# What may stand where a currency would, and is none.
_NO_CURRENCY = re.compile(
    r"cost|value|rate|tarif|averag|mean|ahead|spot|currency|währung|wert|kosten|fee|charge|margin|markup"
    r"|\b(fuel|gas|co2|power|energy|electricity|om|vom|in)\b|^[\W\d]*$"
)
_THOUSANDS = ("k", "thousand", "thousands", "tsd", "tausend", "1000", "000")
_OTHER_MULTIPLES = ("m", "mn", "mio", "million", "millions", "milli", "bn", "100", "hundred", "lakh", "crore")
_PER_TIME = re.compile(rf"\b[kmg]w\)? ?(?:{PER}\w+|-? ?(?:day|week|month|year|yr)\b)")
_HOW_OFTEN = (
    r"(?i)(?<!W )\b(per|pro|je) ((bidding|delivery|market|price|half|quarter)[ -])?"
    r"((viertel)?stunde|hour|day|tag|month|monat|interval|period|zone|area|country|node)\w*"
)
_PRICE_WORDS = re.compile(
    r"price|preis|prijs|\bprix|\bpris|precio|pre[cç]o|prezz|\bcena|hinta|fiyat|цена|\b(lb?mp|rrp|mcp|close)\b"
    r"|\bsettle\w*\b(?! (period|date|day|point|interval|location|run))(?<!date)(?<!period)"
)
_QUANTITY_WORDS = re.compile(
    r"volum|menge|quantit|demand|consum|verbrauch|generation|erzeugung|production|einspeis|capacit|leistung"
    r"|turnover|umsatz|revenue|erlös|income|proceeds|temperat|(?<!base )(?<!peak )\bload\b"
    r"|(netz|residual|gesamt)last|\bvol\b|%|^(wind|solar|pv)( o[nf]+shore)?$|number of|exchange rate"
    r"|°|\btemp\b|\bdeg ?[cf]\b|celsius|^k$|speed|availab|verfügbar"
)


class Measure(NamedTuple):
    name: str  # "mwh", "t", "mw", "mw·h" (a megawatt for an hour), "%", ...
    per: bool = False  # it follows a slash or "per"
    times: float = 1.0  # 100 in EUR/100 kWh
    period: str = ""  # for which a megawatt is paid, as in EUR/MW/ISP


@dataclass(frozen=True)
class Unit:
    """What a text states. Any part may be missing, or stated in words that were not understood."""

    money: Money | None = None
    measures: tuple[Measure, ...] = ()
    unknown_money: str = ""
    unknown_measure: str = ""

    def __bool__(self) -> bool:
        return self.has_money or self.has_measure

    @property
    def has_money(self) -> bool:
        return bool(self.money or self.unknown_money)

    @property
    def has_measure(self) -> bool:
        return bool(self.measures or self.unknown_measure)

    @property
    def per(self) -> bool:
        return any(measure.per for measure in self.measures) or bool(self.unknown_measure)

    def completed_by(self, other: "Unit") -> "Unit":
        paid, bought = self if self.has_money else other, self if self.has_measure else other
        money = paid.money
        if money and money.shared and other.money and not other.money.shared:
            money = Money(other.money.code, money.size)
        return Unit(money, bought.measures, paid.unknown_money, bought.unknown_measure)

    def contradicts(self, other: "Unit") -> bool:
        if other.unknown_money != self.unknown_money and other.has_money:
            return True
        if self.money and other.money:
            # "EUR" in a column of currencies does not contradict "ct/kWh".
            other_size = bool(other.measures) and other.money.size != self.money.size
            if other_size or (other.money.code != self.money.code and not other.money.shared):
                return True
        names = {measure.name for measure in self.measures}
        is_unknown = other.unknown_measure not in ("", self.unknown_measure)
        return is_unknown or any(measure.name not in names for measure in other.measures)


@lru_cache(maxsize=1024)
def read_unit(text: str) -> Unit:
    words = respelled(text)
    found = list(_MEASURE.finditer(words))
    counts = (float(re.sub(r"\D", "", each["count"] or "1")[:12]) for each in found)
    measures = tuple(
        Measure(each["name"], bool(each["per"]), next(counts), each["period"] or "") for each in found
    )
    money, unknown_money = _read_money(words, found)
    if not money:  # "Prices per hour" tells how often they come
        measures = tuple(each for each in measures if each.name not in ("h", "start"))
        unknown_money *= bool(measures) or not found
    unknown_measure = _unknown_measure(words, measures)
    if "%" in words and not (measures or unknown_measure or money):
        measures = (Measure("%"),)
    return Unit(money, () if unknown_measure else measures, unknown_money, unknown_measure)


def _read_money(words: str, measures: list[re.Match[str]]) -> tuple[Money | None, str]:
    """The currency, or else the words that stand in its place."""
    before = [(each, _BEFORE_MEASURE.search(words[: each.start()][-40:])) for each in measures]
    beside = [
        word
        for each, last in before
        if last and (each["per"] or "h" in each["name"])
        for word in re.findall(_WORD, last[1])
    ]
    placed = {*beside, *_SET_APART.findall(words)}
    rest = re.findall(rf"{_WORD}|\d+", _MEASURE.sub(" ", words))
    if any(each["name"] in ("kwh", "therm", "th") for each in measures):
        placed.update(filter(_is_cent, rest))
    named = {word: money for word in rest if (money := money_of(word, in_place=word in placed))}
    if not named:
        strange = [last[1] for each, last in before if each["per"] and last and _may_be_money(last[1])]
        strange += re.findall(rf"[{SIGNS}]|(?<=currency: )\w+|\b(?:{OPEN_NAMES})\b", words)
        return None, next(iter(strange), "")
    settled = [word for word in named if not named[word].shared]
    settled = [word for word in settled if word in beside] or settled
    if len({named[word].code for word in settled}) > 1:
        return None, " ".join(settled)
    word = next(iter(settled), None) or max(named, key=lambda each: named[each].size)
    size = min(money.size for money in named.values())
    multiple = ["", *rest][min(map(rest.index, named))]
    if multiple in _OTHER_MULTIPLES:
        return None, f"{multiple} {word}"
    return named[word]._replace(size=size * (1000 if multiple in _THOUSANDS else 1)), ""


def _may_be_money(word: str) -> bool:
    return not (_PRICE_WORDS.search(word) or _NO_CURRENCY.search(word) or _MEASURE.fullmatch(word))


def _unknown_measure(words: str, measures: tuple[Measure, ...]) -> str:
    """A measure that is not known must not pass for the usual one."""
    is_capacity = any(each.per and each.name in ("mw", "kw") and not each.period for each in measures)
    if is_capacity and (rate := _PER_TIME.search(words)):
        return rate[0]
    if any(each.per for each in measures):
        return ""
    for word, by in re.findall(rf"({_WORD})\.? ?{PER}([^)\],;]{{1,40}})", words):
        is_money = money_of(word, in_place=False) or _is_cent(word) or word in ("kr", "rs", "tl")
        if is_money and not _PRICE_WORDS.search(by):  # but for a name in two languages
            return str(by.strip())
    return ""


def _is_cent(word: str) -> bool:
    return (money := money_of(word)) is not None and money.size < 1


def read_lone_unit(text: str) -> Unit:
    """Of a text that is meant as a unit and nothing else, so that `TL` is money and no place."""
    return read_unit(f"in {text}")


def read_remark(text: str) -> Unit:
    """Of a title or a footer, where "per hour" or "per zone" tells which prices there are."""
    return read_unit(re.sub(_HOW_OFTEN, " ", text[:2000]))


def spells_unit(text: str) -> bool:
    """Whether a text that may be about anything has both a known currency and a known measure."""
    unit = read_remark(text)
    return bool(unit.money and unit.measures)


def left_over(text: str) -> list[str]:
    """The words of a text that are no part of a unit."""
    words = re.findall(_WORD, _MEASURE.sub(" ", respelled(text)))
    return [word for word in words if not money_of(word) and word not in ("in", "c", "p", *_THOUSANDS)]


def is_unit(cell: str) -> bool:
    """True of `EUR/MWh` or `[MW]`, and not of a name that merely has a unit in it."""
    if len(cell) > 30 or not (unit := read_unit(cell)):
        return False
    if unit.per:
        return not holds_price_word(cell) and len(left_over(cell)) <= (not (unit.money and unit.measures))
    # Alone, TL or MAD is as likely to name a place.
    words = re.findall(_WORD, cell.lower())
    is_known = unit.measures or any(money_of(word, in_place=False) for word in words)
    return bool(is_known or cell.lower() == "ct") and not left_over(cell)


def holds_price_word(name: str) -> bool:
    return _PRICE_WORDS.search(words_of(name)) is not None


def is_just_price(name: str) -> bool:
    """True of `Price`, `RRP` or `Preis [EUR/MWh]`, and not of `Price cap`."""
    words = left_over(name)
    return len(words) == 1 and _PRICE_WORDS.match(words[0]) is not None and len(words[0]) <= 10


@lru_cache(maxsize=1024)
def holds_prices(name: str) -> bool | None:
    """True for prices, false for loads, volumes and the like, and None where the name does not say."""
    unit, words = read_unit(name), words_of(name)
    if unit.per or (unit.money and unit.measures):
        return True
    is_price, is_quantity = _PRICE_WORDS.search(words), _QUANTITY_WORDS.search(words)
    if is_price and is_quantity:  # "Volume-weighted price", or the "Volume (MWh)" of a sheet called "Prices"
        return not unit.measures and (is_price.start() > is_quantity.start() or bool(unit.money))
    if is_price:
        return not any(measure.name in ("mw", "kw", "gw") for measure in unit.measures)
    if is_quantity or unit.measures:
        return False
    return True if unit.money else None
