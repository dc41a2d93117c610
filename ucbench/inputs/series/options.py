"""What a user can say about a data file. Each option outranks what the reader would work out."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import date
from numbers import Integral, Real
from typing import Any, Literal

from ucbench.model.errors import InputError

DEFAULT_TIMEZONE = "Europe/Vienna"
CHOICES = {"stamps": ("start", "end"), "date_order": ("dmy", "mdy"), "decimal": ("point", "comma")}
COLUMN_NAMES = ("column", "time_column", "period_column")
Conditions = tuple[tuple[str, str], ...]


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """`None` leaves the matter to the config, and then to the reader. A wrong value raises `InputError`.

    `where` may be given as a dict, or as texts of the form `COLUMN=VALUE`. It is kept as pairs.
    """

    column: str | None = None
    where: Conditions = ()
    time_column: str | None = None
    period_column: str | None = None
    stamps: Literal["start", "end"] | None = None
    unit: str | None = None
    timezone: str | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    trust_clock: bool = False
    fill_gaps: bool = False
    start: str | None = None  # of a bare list of prices: an ISO time
    step_minutes: float | None = None  # of a bare list of prices, or of numbered periods
    day_begins: str | None = None  # when a value that has only a date begins to hold, as 06:00

    def __post_init__(self) -> None:
        object.__setattr__(self, "where", _conditions(self.where))
        for name in COLUMN_NAMES:
            if isinstance(getattr(self, name), Integral):
                object.__setattr__(self, name, str(getattr(self, name)))
        if isinstance(self.start, date):
            object.__setattr__(self, "start", self.start.isoformat())
        if self.day_begins is not None:
            object.__setattr__(self, "day_begins", time_of_day(self.day_begins))
        for name in (*COLUMN_NAMES, "unit", "timezone", "encoding", "start"):
            if not isinstance(getattr(self, name), str | None):
                raise InputError(f"{name} must be text, not {getattr(self, name)!r}")
        for name, words in CHOICES.items():
            if getattr(self, name) not in (None, *words):
                raise InputError(f"{name} must be {' or '.join(words)}, not {getattr(self, name)!r}")
        if not isinstance(self.step_minutes, Real | None):
            raise InputError(f"step_minutes must be a number, not {self.step_minutes!r}")

    def given(self) -> dict[str, Any]:
        """The options that are set, as plain JSON in the form of a config, and of this class."""
        values = ((each, getattr(self, each.name)) for each in fields(self))
        given = {each.name: value for each, value in values if value != each.default}
        return given | ({"where": dict(self.where)} if self.where else {})


def time_of_day(given: Any) -> str:
    if not (match := re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(:00)?", str(given))):
        raise InputError(f'day_begins must be a time of day such as "06:00", not {given!r:.40}')
    return f"{match[1]:0>2}:{match[2]}"


def _conditions(where: Any) -> Conditions:
    items = where.items() if isinstance(where, Mapping) else where
    pairs: dict[str, str] = {}
    for item in items if isinstance(where, Mapping | list | tuple) else [where] * (where is not None):
        pair = item.split("=", 1) if isinstance(item, str) else item
        if not (isinstance(pair, list | tuple) and len(pair) == 2 and str(pair[0]).strip()):
            raise InputError(f"where takes a column and a value, as in --where Area=AT, not {item!r}")
        column, value = (str(each).strip() for each in pair)
        if pairs.setdefault(column, value) != value:
            raise InputError(f"where names {column!r} twice, and no row can have both values")
    return tuple(pairs.items())
