"""Which stretch of the prices a config asks for, and at which step."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from ucbench.inputs.config.document.schema import Table
from ucbench.inputs.config.document.source import Key, Source
from ucbench.inputs.config.grid import seconds
from ucbench.inputs.series.limits import MAX_STEPS
from ucbench.inputs.series.reader import PriceSeries
from ucbench.model.errors import InputError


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


def choose_horizon(
    source: Source, config: Table, data: Horizon, prices_path: str, steps: int | None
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
    wanted = steps or config["steps"] or max(available, 1)
    if wanted > available:
        cause = (
            f"a horizon of {wanted} steps is longer than the data: {prices_path} has {available} steps "
            f"of {step_s / 60:g} minutes from {data.show(begin_s)}"
        )
        key = ("steps",) if config["steps"] else ("step_minutes",)
        raise InputError(f"{source.path}: {cause}") if steps else source.error(key, cause)
    if wanted > MAX_STEPS:
        raise source.error(("step_minutes",), f"it gives {wanted:,} steps, above the limit of {MAX_STEPS:,}")
    if rest_s and not (steps or config["steps"]):
        source.notice(
            ("step_minutes",), f"the last {rest_s / 60:g} minutes of prices fill no step, and are left out"
        )
    return Horizon(begin_s, step_s, wanted, data.zone)
