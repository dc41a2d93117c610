"""What a mistyped key or value may stand for. A wrong hint is worse than none, since it gets followed."""

import re
from difflib import get_close_matches

_OPPOSITES = (("min", "max"), ("up", "down"), ("start", "stop"), ("start", "shut"), ("net", "gross"))
_UNITS = (
    r"[kmgt]wh?|[kmg]j|(mm)?btu|kcal|therm|k?g|[km]?t|tons?|tonnes?|lbs?|[km]?eur|euros?|usd|gbp|ct|pct|percent|pu|"
    r"share|s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|d|days?|weeks?|months?|years?|steps"
)
# The "min" of `p_min` is no unit.
_UNIT = re.compile(rf"(?<!^p)_((per_)?({_UNITS})(_(per_)?({_UNITS}))*)$")
_SPELLINGS = {r"hrs?|hours?": "h", r"mins|minutes?": "min", r"tons?|tonnes?": "t", r"euros?": "eur"}


def nearest(word: str, choices: list[str]) -> str | None:
    """The most similar choice that does not say the opposite."""
    word = _plain(word)
    return _most_similar(word, [choice for choice in choices if not _are_opposed(word, choice)])


def advice_on_key(name: str, known: list[str]) -> str:
    name = _plain(name)
    if guess := nearest(name, known):
        typed, own = _unit(name), _unit(guess)
        # A unit that is merely cut short, as in `fuel_eur`, is no other unit.
        if typed and not f"{own} ".startswith(f"{typed} "):
            return f"did you mean {guess}? It is {f'in {own}, ' * bool(own)}not in {typed}: convert the value"
        return f"did you mean {guess}?"
    if _most_similar(name, known):
        return "the model has no such setting"
    return f"the keys here are {', '.join(known)}"


def advice_on_per_cent(name: str, value: str) -> str:
    """What to write for a value such as `55 %`."""
    number = re.fullmatch(r"(\d{1,3}(?:[.,]\d+)?) *%", value)
    if number and name in ("efficiency", "factor", "scale"):
        return f"write {name} = {float(number[1].replace(',', '.')) / 100:g}"
    return "no key takes per cent; its name gives the unit, and an efficiency is a share such as 0.55"


def _plain(word: str) -> str:
    return re.sub(r"[\s-]+", "_", word.strip().lower())[:100]


def _most_similar(word: str, choices: list[str]) -> str | None:
    # A key typed without its unit, or with another, is far from the right one letter by letter.
    alike = [each for each in choices if each.startswith(f"{word}_") or _stem(each) == _stem(word)]
    return next(iter(get_close_matches(word, alike or choices, n=1, cutoff=0 if alike else 0.6)), None)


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
