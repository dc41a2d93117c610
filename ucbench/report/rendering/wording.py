"""Numbers, durations and lists as tables and sentences show them."""

import math
from collections.abc import Iterable

_YEAR_DAYS = (365, 366)


def figure(value: float) -> str:
    """Three significant digits, with no exponent."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    magnitude = math.floor(math.log10(abs(float(f"{value:.3g}"))))
    return f"{value:,.{min(max(2 - magnitude, 0), 9)}f}"


def whole(value: float) -> str:
    return f"{value:z,.0f}"


def tenths(value: float) -> str:
    return f"{value:z,.1f}"


def hundredths(value: float) -> str:
    return f"{value:z,.2f}"


def thousandths(value: float) -> str:
    return f"{value:z,.3f}"


def as_given(value: float) -> str:
    return f"{value:,.10g}"


def duration(seconds: float) -> str:
    return f"{figure(seconds * 1000)} ms" if seconds < 1 else f"{figure(seconds)} s"


def counted(count: float, noun: str) -> str:
    return f"{as_given(count)} {noun}{'' if count == 1 else 's'}"


def horizon_name(steps: int, step_minutes: float) -> str:
    """The horizon in the largest unit that measures it evenly. A leap year is a year too."""
    hours = round(steps * step_minutes / 60, 6)
    days = hours / 24
    if days in _YEAR_DAYS:
        return "1 year"
    if days % 7 == 0:
        return counted(days / 7, "week")
    return counted(days, "day") if days % 1 == 0 else counted(round(hours, 2), "hour")


def some(names: Iterable[str], most: int = 5) -> str:
    """The first few, and how many more there are."""
    names = list(names)
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
