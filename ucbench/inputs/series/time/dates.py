"""Dates as days since 1970. Whether the day or the month comes first is settled from all of them."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, datetime
from itertools import pairwise

from ucbench.inputs.series.messages import fix, quoted
from ucbench.model.errors import InputError

# The time of day and all that follows it. Polars and `re` both read this pattern.
CLOCK_ONWARD = r"[\sT_]\d{1,2}(?:[ABab]?:|\s?[AaPp]\.?[Mm]|[.h]\d\d(?:\.\d\d)?(?:$|\s)|\s?-\s?\d\d?$).*"
# 20240330, with or without a time: its date is the first eight digits.
COMPACT = r"^(?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d(?:[T _]?\d\d(?:\d\d){0,2}(?:Z|[-+]\d{4})?)?$"
# A date and a mere hour: 2024-10-27T01, or 11/03/2024 02* for the hour that comes twice.
WITH_BARE_HOUR = r"^(\d{4}-\d\d-\d\d|\d\d?[./-]\d\d?[./-]\d{4})[T ]([0-2]?\d[*ABXabx]?)$"
# Seconds to nanoseconds since 1970, for 1995 to 2039.
EPOCH = r"^(?:[89]\d{8}|(?:1\d|2[01])\d{8})(?:\d{3}){0,3}(?:\.\d+)?$"

_MONTH_NAMES = (
    "jan jän jaen ene gen",
    "feb fév fev",
    "mar mär mrz maer mrt maa",
    "apr avr abr",
    "may mai mei maj mag",
    "jun juin giu",
    "jul juil lug",
    "aug aoû aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez déc dic",
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_WEEKDAY = re.compile(
    r"^(?:mo|tu|we|th|fr|sa|su|di|mi|do|so)[a-z]*\.?,?\s+|,?\s+\(?(?:mo|tu|we|th|fr|sa|su|di|mi|do|so)[a-z]*\.?\)?$"
)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.年년]\s?(\d\d?)[-/.月월]\s?(\d\d?)[.日일]?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])\s?(\d\d?)\2\s?(\d{4}|\d\d)\.?")
_NAMED = r"(?P<month>[^\W\d]{3,10})[-./\s]*"
_DAY, _YEAR = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<year>\d{4}|\d\d)"
_OTHER_FORMS = (
    rf"{_DAY}[-./\s]*{_NAMED},?\s?{_YEAR}",
    rf"{_NAMED}{_DAY}[-,./\s]+{_YEAR}",
    rf"(?P<year>\d{{4}})[-./\s]+{_NAMED}(?:{_DAY})?",
    rf"{_NAMED}{_YEAR}",
    r"(?P<year>\d{4})[-/m](?P<month>\d\d)",
    r"(?P<month>\d\d?)[-/](?P<year>\d{4})",
    r"(?P<year>(?:19|20)\d\d)(?P<month>[01]\d)(?P<day>[0-3]\d)",
)
# A forward curve's products, each with its first month and its count of months.
_PRODUCTS = {"cal": (1, 12), "sum": (4, 6), "win": (10, 6)}
_PRODUCTS |= {name: (3 * at - 2, 3) for at in range(1, 5) for name in (f"q{at}", f"{at}q")}
_PRODUCT_FORMS = (
    rf"(?P<name>q[1-4](?!\d\d$)|[1-4]q|cal|summer|sum(?! )|win(?:ter)?)[-/.'_ ]*{_YEAR}(?:/\d\d)?",
    r"(?P<year>\d{4})[-/._ ]?(?P<name>q[1-4])",
)
_FORMS = tuple(map(re.compile, _OTHER_FORMS + _PRODUCT_FORMS))
_EPOCH_DAY = date(1970, 1, 1).toordinal()
FIRST_YEAR, LAST_YEAR = 1850, 2199
DAYS = range(*(date(year, 1, 1).toordinal() - _EPOCH_DAY for year in (FIRST_YEAR, LAST_YEAR + 1)))

Parts = tuple[int, int, int]


def looks_like_date(cell: str) -> bool:
    """By its form alone, so that a 31 February is reported and not taken for a title."""
    if not 4 <= len(cell) <= 100:
        return False
    if re.match(EPOCH, cell) or re.match(COMPACT, cell) or re.match(WITH_BARE_HOUR, cell):
        return True
    clock = re.search(CLOCK_ONWARD, cell)
    # A time with a separator and a number behind it is a whole line, split at the wrong separator.
    if (
        clock
        and re.search(r"[;\t|,]|\s[-+]?\d+\.\d+$", clock[0][1:])
        and not re.search(r"\s[-\u2013]\s", cell)
    ):
        return False
    return _readings(cell[: clock.start()] if clock else cell) is not None


def read_dates(
    texts: Sequence[str], order: str | None, *, hourly: bool, place: Callable[[int], str]
) -> list[int]:
    """Each text's day. `hourly` says that the rows have times of day, and so should leave out no date."""
    readings = [_readings(text) for text in texts]
    day_first = [_day_number(each[0]) if each else None for each in readings]
    same = all(each is None or each[0] == each[1] for each in readings)
    month_first = day_first if same else [_day_number(each[1]) if each else None for each in readings]
    ways = {"dmy": day_first, "mdy": month_first}
    dotted = all(
        text.count(".") > 1 for text, each in zip(texts, readings, strict=True) if each and each[0] != each[1]
    )
    chosen = order or min(ways, key=lambda way: ways[way].count(None))
    if None in ways[chosen]:
        at = ways[chosen].index(None)
        how = "" if same or not readings[at] else f" ({'day' if chosen == 'dmy' else 'month'} first)"
        raise InputError(f"{place(at)}: {quoted(texts[at])} is not a date{how}")
    days = {way: [day for day in each if day is not None] for way, each in ways.items() if None not in each}
    # Nobody writes the month first with dots.
    if order or same or dotted or len(days) == 1:
        return days[chosen]
    plausible = [way for way, each in days.items() if _is_plausible(each, hourly)]
    if len(plausible) == 1:
        return days[plausible[0]]
    at = next(at for at in range(len(texts)) if day_first[at] != month_first[at])
    one, other = (f"{date.fromordinal(each[at] + _EPOCH_DAY):%d %B}".lstrip("0") for each in days.values())
    raise InputError(
        f"{place(at)}: the date {quoted(texts[at])} is ambiguous: it may be {one} or {other}; for the first "
        f"use {fix('date_order', 'dmy')}, and for the second, as in American files, --date-order mdy"
    )


def _is_plausible(days: list[int], hourly: bool) -> bool:
    """Days follow each other, but for weekends and holidays; months do so, on the first of the month."""
    ordered = sorted(set(days))
    longest = max((later - earlier for earlier, later in pairwise(ordered)), default=1)
    monthly = all(date.fromordinal(day + _EPOCH_DAY).day == 1 for day in ordered)
    return longest <= 7 or (monthly and not hourly and longest <= 92)


def read_iso(text: str) -> datetime | None:
    with suppress(ValueError):
        time = datetime.fromisoformat(text.strip())
        return time if FIRST_YEAR <= time.year <= LAST_YEAR else None
    return None


def months_in(text: str) -> int:
    """How many months a text such as `Jan-25` or `Q1 2025` names; 0 for a day."""
    return readings[2] if (readings := _readings(text)) else 0


def _readings(text: str) -> tuple[Parts, Parts, int] | None:
    """Year, month and day, if the day comes first and if the month does; and the months that it lasts."""
    text = text.strip(" \t\xa0,-'").lower()
    if match := _YEAR_FIRST.fullmatch(text):
        parts = int(match[1]), int(match[2]), int(match[3])
        return parts, parts, 0
    if match := _YEAR_LAST.fullmatch(text):
        year = _full_year(match[4])
        return (year, int(match[3]), int(match[1])), (year, int(match[1]), int(match[3])), 0
    if len(text) > 60 or not re.search(r"\d\d", text) or re.fullmatch(r"\d+[.,]\d+", text):
        return None
    for form in _FORMS:
        if found := (match := form.fullmatch(text)) and match.groupdict():
            month, months = _PRODUCTS[found["name"][:3]] if "name" in found else (_month(found["month"]), 1)
            if month:
                parts = _full_year(found["year"]), month, int(found.get("day") or 1)
                return parts, parts, 0 if found.get("day") else months
    shorter = _WEEKDAY.sub("", re.split(r"\s[-\u2013]\s", text)[0])
    return _readings(shorter) if shorter != text else None


def _month(name: str) -> int | None:
    if name.isdecimal():
        return int(name)
    return None if name.startswith("mark") else _MONTHS.get(name[:4]) or _MONTHS.get(name[:3])


def _full_year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) == 4 else year + (2000 if year < 71 else 1900)


def _day_number(parts: Parts) -> int | None:
    try:
        return date(*parts).toordinal() - _EPOCH_DAY
    except ValueError:
        return None
