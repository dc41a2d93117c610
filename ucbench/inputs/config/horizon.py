"""Which stretch of the prices a config asks for, and at which step."""

import math
import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from numbers import Integral
from zoneinfo import ZoneInfo

from ucbench.inputs.config.document.schema import Table
from ucbench.inputs.config.document.source import Key, Source
from ucbench.inputs.config.grid import seconds
from ucbench.inputs.series.limits import MAX_STEPS
from ucbench.inputs.series.reader import PriceSeries
from ucbench.inputs.text import naming
from ucbench.model.errors import InputError

# The keys by which a config gives its own horizon.
HORIZON_KEYS = ("prices", "price_column", "begin", "end", "steps", "step_minutes")
GivenSteps = int | str | None
_LENGTH = re.compile(r"([1-9][0-9]{0,8})([hdwy]?)")


@dataclass(frozen=True)
class Horizon:
    begin_s: int  # since the Unix epoch
    step_s: int
    steps: int
    zone: ZoneInfo

    @property
    def begin(self) -> datetime:
        return datetime.fromtimestamp(self.begin_s, self.zone)

    def show(self, instant_s: float) -> str:
        return datetime.fromtimestamp(instant_s, self.zone).isoformat(timespec="minutes")

    def show_step(self, step: int) -> str:
        return self.show(self.begin_s + step * self.step_s)


def instant(source: Source, key: Key, iso: str, zone: ZoneInfo) -> float:
    """Seconds since the Unix epoch. A clock time that a clock change skips or repeats is not guessed at."""
    time = datetime.fromisoformat(iso)
    if time.tzinfo:
        return time.timestamp()
    first, second = time.replace(tzinfo=zone), time.replace(tzinfo=zone, fold=1)
    if first.utcoffset() != second.utcoffset():
        exists = first.astimezone(UTC).astimezone(zone).replace(tzinfo=None) == time
        raise source.error(
            key,
            f"{iso} {'comes twice' if exists else 'does not exist'} in {zone.key}, as the clocks change; "
            f"write {first.isoformat()} or {second.isoformat()}",
        )
    return first.timestamp()


def extent(prices: PriceSeries, zone: ZoneInfo) -> Horizon:
    return Horizon(round(prices.begin.timestamp()), seconds(prices.step_minutes), len(prices.values), zone)


def checked_steps(given: object) -> GivenSteps:
    """A number of steps, also if it is given as text, or a duration such as `1d`."""
    text = str(given).strip().lower() if isinstance(given, str | Integral) else ""
    match = _LENGTH.fullmatch(text)
    if given is not None and not (match and (match[2] or int(match[1]) <= MAX_STEPS)):
        raise InputError(
            f"steps must be a whole number from 1 to {MAX_STEPS:,} or a duration (12h, 1d, 1w, 1y), "
            f"not {given!r:.40}"
        )
    return match and (text if match[2] else int(text))


def count_steps(given: int | str, begin: datetime, step_s: int) -> int:
    """Days, weeks and years follow the local clock, so a day on which it changes has 23 or 25 hours."""
    if isinstance(given, int):
        return given
    count, unit = int(given[:-1]), given[-1]
    try:
        if unit == "h":
            end = begin.astimezone(UTC) + timedelta(hours=count)
        elif unit == "y":  # counted from the month's first day, which every year has
            end = begin.replace(year=begin.year + count, day=1) + timedelta(days=begin.day - 1)
        else:
            end = begin + timedelta(days=count * (7 if unit == "w" else 1))
        steps, rest_s = divmod(round(end.timestamp() - begin.timestamp()), step_s)
    except (OverflowError, ValueError):
        raise InputError(f"a horizon of {given} is too long") from None
    if rest_s or not steps:
        raise InputError(f"{given} from {begin:%Y-%m-%d} is no whole number of {step_s / 60:g}-minute steps")
    return steps


def _own_steps(source: Source, config: Table, first: Horizon) -> int | None:
    """The config's own `steps`, or those up to its `end`. `first` is the horizon's first step."""
    if not config["end"]:
        return config["steps"] and int(config["steps"])
    if config["steps"]:
        raise source.error(("end",), "steps gives the horizon's length too; keep one of the two")
    steps, rest_s = divmod(instant(source, ("end",), config["end"], first.zone) - first.begin_s, first.step_s)
    if steps < 1:
        raise source.error(("end",), f"{config['end']} must be a step or more after {first.show_step(0)}")
    if rest_s:
        begins = first.show_step(int(steps))
        raise source.error(("end",), f"{config['end']} is inside a step; that step begins at {begins}")
    return int(steps)


def choose_horizon(
    source: Source, config: Table, data: Horizon, prices_path: str, steps: GivenSteps
) -> Horizon:
    """`data` is the prices' own extent, and `steps` outranks the config's."""
    step_s = seconds(config["step_minutes"]) if config["step_minutes"] else data.step_s
    end_s = data.begin_s + data.steps * data.step_s
    begin_s = data.begin_s
    if config["begin"]:
        asked = instant(source, ("begin",), config["begin"], data.zone)
        if not data.begin_s <= asked < end_s:
            span = f"{data.show(data.begin_s)} to {data.show(end_s)}"
            raise source.error(("begin",), f"{config['begin']} is outside {prices_path}, which covers {span}")
        if excess := (asked - data.begin_s) % math.gcd(step_s, data.step_s):
            raise source.error(
                ("begin",),
                f"{config['begin']} is inside a step; that step begins at {data.show(asked - excess)}",
            )
        begin_s = round(asked)

    available, rest_s = divmod(end_s - begin_s, step_s)
    first = Horizon(begin_s, step_s, 1, data.zone)
    with naming(source.path):
        asked_steps = count_steps(steps, first.begin, step_s) if steps else None
    asked_steps = asked_steps or _own_steps(source, config, first)
    wanted = asked_steps or max(available, 1)
    if wanted > available:
        cause = (
            f"a horizon of {wanted} steps is longer than the data: {prices_path} has {available} steps "
            f"of {step_s / 60:g} minutes from {data.show(begin_s)}"
        )
        key = (next((name for name in ("steps", "end") if config[name]), "step_minutes"),)
        raise InputError(f"{source.path}: {cause}") if steps else source.error(key, cause)
    if wanted > MAX_STEPS:
        raise source.error(("step_minutes",), f"it gives {wanted:,} steps, above the limit of {MAX_STEPS:,}")
    if rest_s and not asked_steps:
        source.notice(
            ("step_minutes",), f"the last {rest_s / 60:g} minutes of prices fill no step, and are left out"
        )
    return Horizon(begin_s, step_s, wanted, data.zone)
