"""Times of day, and the numbers of hours or quarter-hours that stand for them."""

import re
from typing import NamedTuple

from ucbench.inputs.series.time.zones import DAY, HOUR, MINUTE, read_offset

NO_OFFSET = DAY
NO_FOLD = -1
_FOLDS = {"A": 0, "B": 1, "X": 1, "*": 1}

# What parts a range's start from its end. Polars and `re` both read this pattern.
RANGE_END = r"(?:\s(?:-|to|bis)\s|\s?[\u2013\u2014]\s?|[-/]\d{1,4}[-./]\d\d?[-./]\d+).*"
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?P<fold>[AB](?=:))?(?:[:.H]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d(?:\.\d+)?))?)?"
    r"\s?(?:(?P<half>[AP])\.?M\.?|UHR|H|(?P<late_fold>[ABX]\b|\*))?\s?(?P<zone>.*)"
)
_HOURS_RANGE = re.compile(r"(\d\d?)([AB]?)\s?[-\u2013]\s?\d\d?[AB]?(?:\s?(?:H|UHR))?(?: ([A-Z]{3,4}))?")
_NUMBERED = re.compile(
    r"[^\W\d]{0,12}[\s_.]?(\d{1,4})(?:\.0)?\s?([ABX*]?)[H시時]?(?:[\s_]?[Q_]([1-4])| \+(\d\d?))?",
    re.IGNORECASE,
)


class Clock(NamedTuple):
    second: int
    offset: int = NO_OFFSET
    fold: int = NO_FOLD  # 0 or 1 where the text says which pass of the repeated hour it means


class Numbered(NamedTuple):
    """`7`, `H07`, `Hour 3B`, `qEXA03_2`, or `3 +15` for a quarter of an hour into hour 3."""

    number: int
    minute: int  # within the hour
    fold: int


def read_clock(text: str) -> Clock | None:
    """The time of day that a text begins with. An empty text is midnight."""
    text = " ".join(text.upper().split()).lstrip("T_")
    if not text:
        return Clock(0)
    if match := _HOURS_RANGE.fullmatch(text):
        text = f"{match[1]}{match[2]}:00 {match[3] or ''}".strip()
    match = _CLOCK.fullmatch(text)
    if not match:
        return None
    hour, minute, seconds = int(match["hour"]), int(match["minute"] or 0), float(match["second"] or 0)
    if match["half"] and hour <= 12:
        hour = hour % 12 + 12 * (match["half"] == "P")
    second = hour * HOUR + minute * MINUTE + round(seconds)
    # A spreadsheet keeps times as fractions of a day, and so may be a moment short of the minute.
    second += second % MINUTE == MINUTE - 1
    zone = re.sub(r"(?<=\d)\s?(\[.*\]|\(?[A-Z]{3,4}\)?)$", "", match["zone"])  # +01:00 CET
    offset = read_offset(zone) if zone else NO_OFFSET
    if offset is None or minute > 59 or seconds > 60 or second > DAY:
        return None
    return Clock(second, offset, _FOLDS.get(match["fold"] or match["late_fold"], NO_FOLD))


def read_clocks(texts: list[str]) -> list[Clock | None]:
    """In `01:00-02:00` the second time is an end and no offset, if it closely follows in most such texts."""
    ranges = {
        text: match for text in texts if (match := re.fullmatch(r"(.*:.*)-(\d\d?[ABab]?:[\d:]+)(.*)", text))
    }
    short = sum(0 < (stated_length(match[1], match[2]) or 0) <= HOUR for match in ranges.values())
    if short > len(ranges) / 2:
        texts = [ranges[text][1] + ranges[text][3] if text in ranges else text for text in texts]
    return [read_clock(text) for text in texts]


def stated_length(start: str, end: str) -> int | None:
    """Seconds from one time of day to the next, by the clock."""
    first, last = read_clock(start), read_clock(end)
    return (last.second - first.second) % DAY if first and last and end else None


def looks_like_clock(cell: str) -> bool:
    if len(cell) > 40:
        return False
    start = re.sub(RANGE_END, "", cell)
    has_form = re.match(r"\d\d?([AB]?:|h\d|\s?[AP]M)", cell, re.IGNORECASE)
    return bool(_HOURS_RANGE.fullmatch(cell.upper()) or (has_form and read_clocks([start])[0]))


def read_numbered(text: str) -> Numbered | None:
    match = _NUMBERED.fullmatch(text)
    if not match:
        return None
    minute = 15 * (int(match[3]) - 1) if match[3] else int(match[4] or 0)
    return Numbered(int(match[1]), minute, _FOLDS.get(match[2].upper(), NO_FOLD))
