"""What a mistyped key or value may stand for. A wrong hint is worse than none, since it gets followed."""

import re
from difflib import get_close_matches

_OPPOSITES = (("min", "max"), ("up", "down"), ("start", "stop"), ("start", "shut"), ("net", "gross"))
# Units of one quantity, which a factor converts.
_QUANTITIES = {
    "power": r"[kmgt]w",
    "energy": r"[kmgt]wh|[kmg]j|(mm)?btu|kcal|therm",
    "mass": r"k?g|[km]?t|tons?|tonnes?|lbs?",
    "money": r"[km]?eur|euros?|usd|gbp|ct",
    "time": r"s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|d|days?|weeks?|months?|years?|steps",
    "": r"pct|percent|pu|share",
}
_UNITS = "|".join(_QUANTITIES.values())
# The "min" of `p_min` and of `fuel_min_mwh` is no unit.
_UNIT = re.compile(rf"_(?!(?<=^p_)min|min_[^p])((per_)?({_UNITS})(_(per_)?({_UNITS}))*)$")
# What is said elsewhere, or in other words. Under a key that tells the table: the typed key, and the advice.
_LEAST, _MOST = (
    r"(^|_)(min|minimum|least|floor)(_[^p]|$)|^must_|take_or_pay",
    r"(^|_)(max|maximum|cap|most)(_|$)",
)
_MINIMUM = "a least amount is a [[minimum]] table, with hours, energy_mwh or fuel_mwh"
_CAP = "a greatest amount is a [[cap]] table"
_SUM = r"^(?=.*(energy|fuel|starts|co2|(run|operating)\w*_hours)).*"
_ELSEWHERE = {
    "co2_t": {_LEAST: _MINIMUM, "^(shortfall|penalty|excess)": "a cap cannot be exceeded, at any price"},
    "shortfall_eur": {
        _MOST: _CAP,
        "^penalty": "what each missing unit costs is shortfall_eur",
        "^(min_)?(starts|co2)": "a minimum sums only hours, energy_mwh or fuel_mwh",
    },
    "p_min_mw": {f"{_SUM}({_LEAST})": _MINIMUM, f"{_SUM}({_MOST})": _CAP},
    "fuel_eur_per_mwh": {
        "^(district_)?(heat|chp|steam)": "what delivered heat earns is price_eur_per_mwh under [chp]",
        "^(gas|coal|oil)(_price|_cost)?(_eur_per_mwh)?$": "any fuel's price is fuel_eur_per_mwh",
        "^(start|stop|shut)": "such a cost is cost_eur under [[start]] or [stop]",
        "^om_eur_per_mwh": "variable O&M is vom_eur_per_mwh",
    },
    "power_loss": {
        "^heat_to_power": "power_to_heat is its inverse: the least power sold for each MW of heat",
        "^heat_mw|^heat_demand": "the heat that is asked for is demand_mw",
        "^heat_(eur|price)": "what the heat earns is price_eur_per_mwh",
        "^(max_heat|heat_max)": "the most heat that the plant can deliver is max_mw",
    },
    "price_column": {
        "^(district_)?heat|^cogen": "district heat is a [chp] table",
        "^configurations?$": "each way to run the plant is a [[mode]] table",
        "^switch": "a change of mode is a [[transition]] table",
        "^take_or_pay": "such a contract is a [[minimum]] table with shortfall_eur",
    },
}
# A typed key may have these words besides those of the key meant.
_FILLING_WORDS = ("max", "maximum", "rate", "limit", "per", "of", "in")
_NO_SUCH = "the model has no such setting"
_SPELLINGS = {r"hrs?|hours?": "h", r"mins|minutes?": "min", r"tons?|tonnes?": "t", r"euros?": "eur"}


def nearest(word: str, choices: list[str]) -> str | None:
    """The most similar choice that says neither the opposite nor another thing."""
    word = _plain(word)
    for each in choices:
        if word.replace("_", "").removesuffix("s") == each.lower().replace("_", "").removesuffix("s"):
            return each
    fitting = [each for each in choices if not _are_opposed(word, each) and _says_the_same(word, each)]
    return _most_similar(word, fitting, cutoff=0)


def advice_on_meaning(name: str, known: list[str]) -> str | None:
    """For a key that means something which the table of the `known` keys says otherwise, or not at all."""
    rules = (rule for telling, own in _ELSEWHERE.items() if telling in known for rule in own.items())
    return next((advice for pattern, advice in rules if re.search(pattern, _plain(name))), None)


def advice_on_key(name: str, known: list[str]) -> str:
    name, stems = _plain(name), list(map(_stem, known))
    if name not in known and (advice := advice_on_meaning(name, known)):
        return advice
    if _stem(name) not in stems and re.sub(r"max(imum)?", "min", _stem(name)) in stems:
        return _NO_SUCH
    name = re.sub("^min(imum)?_", "", name) if "shortfall_eur" in known else name
    if guess := nearest(name, known):
        typed, own = _unit(name), _unit(guess)
        # A unit that is cut short after its first word, as in `fuel_eur`, is no other unit.
        if typed in ("", own, own.partition(" ")[0]):
            return f"did you mean {guess}?"
        if _quantities(typed) == _quantities(own) or own.startswith(f"{typed} "):
            return f"did you mean {guess}? It is {f'in {own}, ' * bool(own)}not in {typed}: convert the value"
    elif (similar := _most_similar(name, known)) and _are_opposed(name, similar):
        return _NO_SUCH
    return f"the keys here are {', '.join(known)}"


def advice_on_per_cent(name: str, value: str) -> str:
    """What to write for a value such as `55 %`."""
    number = re.fullmatch(r"(\d{1,3}(?:[.,]\d+)?) *%", value)
    if number and name in ("efficiency", "factor", "scale"):
        return f"write {name} = {float(number[1].replace(',', '.')) / 100:g}"
    return "no key takes per cent; its name gives the unit, and an efficiency is a share such as 0.55"


def _plain(word: str) -> str:
    return re.sub(r"[\s-]+", "_", word.strip().lower())[:100]


def _most_similar(word: str, choices: list[str], cutoff: float = 0.6) -> str | None:
    # A key typed without its unit, or with another, is far from the right one letter by letter.
    alike = [each for each in choices if each.startswith(f"{word}_") or _stem(each) == _stem(word)]
    return next(iter(get_close_matches(word, alike or choices, n=1, cutoff=0 if alike else cutoff)), None)


def _says_the_same(word: str, choice: str) -> bool:
    """Each typed word is one of the choice's, perhaps misspelt or cut short. A shared unit is not enough."""
    own = choice.lower().split("_")
    if get_close_matches(word.replace("_", ""), ["".join(own)], cutoff=0.9) and word.count("_") < len(own):
        return True
    words = (
        each if each in own else re.sub("^(price|costs?)$", "eur", each).removesuffix("time")
        for each in _stem(word).split("_")
    )
    typed = [each for each in words if each in own or each not in ("", *_FILLING_WORDS)]
    says_something = any(
        not re.fullmatch(_UNITS, each) or [each] == own or each == _stem(word) for each in typed
    )
    return says_something and all(any(_is_alike(each, other) for other in own) for each in typed)


def _is_alike(word: str, other: str) -> bool:
    begins = min(len(word), len(other)) > 2 and (word.startswith(other) or other.startswith(word))
    return begins or sorted(word) == sorted(other) or bool(get_close_matches(word, [other], cutoff=0.7))


def _quantities(unit: str) -> list[str]:
    names = (
        name for word in unit.split() for name, units in _QUANTITIES.items() if re.fullmatch(units, word)
    )
    return list(filter(None, names))


def _are_opposed(word: str, choice: str) -> bool:
    word, choice = _stem(word), _stem(choice)
    return any(
        one in word and other not in word and other in choice and one not in choice
        for pair in _OPPOSITES
        for one, other in (pair, pair[::-1])
    )


def _stem(key: str) -> str:
    return _UNIT.sub("", key)


def _unit(key: str) -> str:
    unit = match[1].replace("_", " ") if (match := _UNIT.search(key)) else ""
    for spellings, usual in _SPELLINGS.items():
        unit = re.sub(rf"\b({spellings})\b", usual, unit)
    return unit
