"""Time zones: as users name them, as files name them, and their offsets for many times at once."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

import numpy as np
from numpy.typing import NDArray

from ucbench.inputs.series.messages import fix
from ucbench.model.errors import InputError

MINUTE, HOUR, DAY = 60, 3600, 86_400
_EPOCH = datetime(1970, 1, 1)

_HOURS_AHEAD = {
    name: hours
    for hours, names in {
        -8: "PST", -7: "PDT MST", -6: "MDT CST", -5: "CDT EST", -4: "EDT", 0: "Z UTC GMT WET",
        1: "CET MEZ BST WEST", 2: "CEST MESZ EET OEZ", 3: "EEST OESZ", 9: "JST KST", 10: "AEST", 11: "AEDT",
    }.items()
    for name in names.split()
}  # fmt: skip
_OFFSET = re.compile(r"(?:UTC|GMT)?\s?([-+])([01]?[0-9])(?::?([0-5][0-9]))?")
# In a header, these names mean the local clock, summer time included.
_CLOCKS_IN_HEADERS = {
    "CET|CEST|MEZ|MESZ": "Europe/Vienna",
    "EET|EEST": "Europe/Helsinki",
    "WET|BST": "Europe/Lisbon",
    "EPT|EDT|EASTERN (PREVAILING )?TIME": "America/New_York",
    "CPT|CDT|CENTRAL (PREVAILING )?TIME": "America/Chicago",
    "MPT|MDT|MOUNTAIN (PREVAILING )?TIME": "America/Denver",
    "PPT|PDT|PACIFIC (PREVAILING )?TIME": "America/Los_Angeles",
    "AEDT": "Australia/Sydney",
}
_STANDARD_TIMES = r"\b(EST|MST|PST|AEST|JST|KST)\b"  # in capitals only, since "est" is also a word


def find_zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        from difflib import get_close_matches

        known = {text.lower(): each for each in available_timezones() for text in (each, each.split("/")[-1])}
        nearest = [known[each] for each in get_close_matches(name.lower(), known, 1, 0.75)]
        if (offset := read_offset(name)) and offset % HOUR == 0:
            nearest = [_fixed_zone(offset)]
        advice = f"did you mean {nearest[0]}?" if nearest else "use a name such as Europe/Vienna or UTC"
        raise InputError(f"unknown time zone {name!r}; {advice}") from None


def read_offset(text: str) -> int | None:
    """Seconds ahead of UTC, from `+01:00`, `UTC+1`, `Z`, `(CEST)` and the like."""
    text = text.strip(" ()[]").upper()
    if text in _HOURS_AHEAD:
        return _HOURS_AHEAD[text] * HOUR
    if match := _OFFSET.fullmatch(text):
        return int(f"{match[1]}1") * (int(match[2]) * HOUR + int(match[3] or 0) * MINUTE)
    return None


def zone_in_header(header: str) -> tzinfo | None:
    """The zone that a time column's name states, if it states one."""
    if match := re.search(r"\b(?:Europe|America|Asia|Australia|Africa)/[A-Z][A-Za-z_]+", header):
        with suppress(InputError):
            return find_zone(match[0])
    words = re.sub(r"(?<=[a-z])(?=[A-Z]{3})|_", " ", header).upper()
    for names, zone in _CLOCKS_IN_HEADERS.items():
        if re.search(rf"\b({names})\b", words):
            return ZoneInfo(zone)
    fixed = re.search(r"(?:(?<![DO])UTC|(?<!M)GMT)(\s?[-+][0-9:]+)?", words)  # not in DUTCH or MGMT
    if match := fixed or re.search(_STANDARD_TIMES, header.replace("_", " ")):
        return timezone(timedelta(seconds=read_offset(match[0]) or 0))
    return None


def winter_offset(zone: tzinfo) -> int:
    return min(_offset(zone, day * DAY, 0) for day in (19_737, 19_919))  # January and July 2024


def gas_day(zone: tzinfo) -> tuple[int, tzinfo]:
    """The second at which the gas day begins, and on which clock. Europe and North America have one each."""
    if winter_offset(zone) < -3 * HOUR:
        return 9 * HOUR, ZoneInfo("America/Chicago")
    return 6 * HOUR, ZoneInfo("Europe/Brussels") if winter_offset(zone) in (0, 2 * HOUR) else zone


def unchanging_clock(zone: tzinfo, may_be_utc: bool = True) -> str:
    """Advice for a file whose clock does not change when that of the zone does."""
    offset = winter_offset(zone)
    if not offset or (offset % HOUR and offset != 9.5 * HOUR):
        return f"if the file's clock never changes, name it with {fix('timezone', 'UTC')}"
    standard = "Australia/Darwin" if offset % HOUR else _fixed_zone(offset)
    advice = f"if the file keeps that zone's winter time all year, use {fix('timezone', standard)}"
    return advice + ", and if it keeps UTC, --timezone UTC" * may_be_utc


def _fixed_zone(offset: int) -> str:
    return f"Etc/GMT{-offset // HOUR:+d}"  # the database counts these westward


def offsets_at(wall: NDArray[np.int64], zone: tzinfo) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The offsets of clock times, before and after a change.

    They differ only in the hour that comes twice (the first is greater) or never (the second is).
    """
    days = wall // DAY
    first = int(days.min())
    present = np.flatnonzero(np.bincount(days - first))
    # Asking for each row would be slow, so only the days on which the clock changes are looked at closely.
    at_dawn, at_dusk = np.zeros((2, present[-1] + 1), dtype=np.int64)
    at_dawn[present] = [_offset(zone, (first + day) * DAY - 3 * HOUR, 0) for day in present.tolist()]
    at_dusk[present] = [_offset(zone, (first + day) * DAY + 27 * HOUR, 1) for day in present.tolist()]
    before = at_dawn[days - first]
    after = before.copy()
    close = np.flatnonzero((at_dawn != at_dusk)[days - first])
    # Of those, only the hours that begin and end differently are asked row by row.
    hours, index = np.unique(wall[close] // HOUR * HOUR, return_inverse=True)
    edges = np.array([(_offset(zone, hour, 0), _offset(zone, hour + HOUR - 1, 1)) for hour in hours.tolist()])
    if close.size:
        before[close] = after[close] = edges[index, 0]
        close = close[(edges[:, 0] != edges[:, 1])[index]]
    for offsets, fold in ((before, 0), (after, 1)):
        offsets[close] = [_offset(zone, second, fold) for second in wall[close].tolist()]
    return before, after


def offsets_of(seconds: NDArray[np.int64], zone: tzinfo) -> NDArray[np.int64]:
    """The offsets of instants. Only those within a day of a change are looked at one by one."""
    offsets, later = (offsets_at(seconds // DAY * DAY + days * DAY, zone)[0] for days in (-1, 2))
    close = np.flatnonzero(offsets != later)
    offsets[close] = [local_time(each, zone).utcoffset().total_seconds() for each in seconds[close]]  # type: ignore[union-attr]
    return offsets


def _offset(zone: tzinfo, wall: int, fold: int) -> int:
    time = _EPOCH + timedelta(seconds=wall)
    return int((zone.utcoffset(time.replace(fold=1) if fold else time) or timedelta()).total_seconds())


def local_time(second: float, zone: tzinfo) -> datetime:
    return (_EPOCH + timedelta(seconds=float(second))).replace(tzinfo=UTC).astimezone(zone)


def shown(second: float, zone: tzinfo) -> str:
    time = local_time(second, zone)
    return time.isoformat(" ", "seconds" if time.second else "minutes")


def foreign_clock_change(second: int, zone: tzinfo) -> str:
    """Advice for an hour that is missing or comes twice when clocks change, but not those of this zone."""
    time = local_time(second, zone)
    if time.weekday() != 6 or time.hour > 4 or time.month not in (3, 4, 9, 10, 11):
        return ""
    advice = fix("timezone", "ZONE")
    return f"; the times were read in {zone}, so if the file's clock changes there, use {advice}"
