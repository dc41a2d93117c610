"""What a user can say about a data file where the file itself is silent or ambiguous."""

from dataclasses import dataclass
from typing import Literal

DEFAULT_TIMEZONE = "Europe/Vienna"


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """`None` leaves the matter to the config, and then to the reader."""

    column: str | None = None
    timezone: str | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    trust_clock: bool = False
    fill_gaps: bool = False
    start: str | None = None  # of a bare list of prices: an ISO time
    step_minutes: float | None = None  # of a bare list of prices
