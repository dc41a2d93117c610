"""A series whose values each hold until the next: fuel, CO2 and other costs, reserve prices, and limits."""

import re
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from typing import Literal

import numpy as np

from ucbench.inputs.series.formats.sheet import Integers
from ucbench.inputs.series.messages import counted, fix, quoted
from ucbench.inputs.series.time.zones import DAY, HOUR, local_time, shown
from ucbench.inputs.series.values.conversion import POWER_KINDS
from ucbench.inputs.series.values.doubts import SHORT_DAY, runs_of_zeros
from ucbench.inputs.series.values.points import Points
from ucbench.inputs.series.values.units import Kind
from ucbench.model.errors import InputError
from ucbench.model.problem import Floats

_LONG_WEEKEND = 5 * DAY  # from the Thursday before Easter to the Tuesday after
_MOST_PLOTTED = 200_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Series:
    values: Floats  # in `unit`
    column: str
    kind: Kind = "price"
    unit: str
    stated_unit: str | None  # what the file or the user says, if anything
    notices: tuple[str, ...]
    path: str
    sha256: str
    synthetic: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class StepSeries(Series):
    seconds: Integers  # since 1970, rising
    zone: tzinfo
    currency: str | None  # None where the file names none
    fill_gaps: bool
    lengths: Integers | None = None  # of a forward curve's quotes, in seconds
    day_begins_late: bool = False

    def time_at(self, point: int) -> datetime:
        return local_time(self.seconds[point], self.zone)

    def on_grid(
        self, begin: datetime, step_minutes: float, steps: int, pick: Literal["mean", "min", "max"] = "mean"
    ) -> tuple[Floats, tuple[str, ...]]:
        """A value for each step, and notices. `pick` settles a step within which the series changes."""
        edges = begin.timestamp() + np.arange(steps + 1) * (step_minutes * 60)
        notices = (*self._check_begin(edges[0]), *self._long_holds(edges[0], edges[-1]))
        # The steps, cut into pieces wherever the series has a value.
        cuts = np.union1d(edges, self.seconds[(self.seconds > edges[0]) & (self.seconds < edges[-1])])
        pieces = self.values[np.maximum(np.searchsorted(self.seconds, cuts[:-1], side="right") - 1, 0)]
        if len(pieces) == steps:
            return pieces, notices
        firsts = np.searchsorted(cuts, edges[:-1])
        lowest, highest = np.minimum.reduceat(pieces, firsts), np.maximum.reduceat(pieces, firsts)
        mean = np.add.reduceat(pieces * np.diff(cuts), firsts) / np.diff(edges)
        return {"min": lowest, "max": highest, "mean": np.clip(mean, lowest, highest)}[pick], notices

    def at_even_steps(self) -> tuple[Floats, float]:
        """The series for a plot, and the steps' minutes. The last value holds as long as the one before."""
        moves = np.diff(self.seconds) if len(self.seconds) > 1 else np.array([DAY])
        span = int(self.seconds[-1] - self.seconds[0] + moves[-1])
        step = max(int(np.gcd.reduce(moves)), span // _MOST_PLOTTED)
        return self.on_grid(self.time_at(0), step / 60, span // step)[0], step / 60

    def _check_begin(self, begin: float) -> list[str]:
        if self.seconds[0] <= begin:
            return []
        first, horizon = shown(self.seconds[0], self.zone), shown(begin, self.zone)
        late = f"the series begins at {first}, after the horizon does ({horizon})"
        # A year's file of gas days begins some hours after the year does.
        is_first_day = self.day_begins_late and self.time_at(0).date() == local_time(begin, self.zone).date()
        if not (self.fill_gaps or is_first_day):
            advice = "add an earlier value, or let the first stand in with fill_gaps = true"
            raise InputError(f"{self.path}: {late}; {advice}")
        return [f"{late}, so its first value was used until then"]

    def _long_holds(self, begin: float, end: float) -> list[str]:
        """Name the stretches of the horizon for which a value is held far longer than is usual here."""
        moves = np.diff(self.seconds)
        usual = float(np.median(moves)) if moves.size else DAY
        longest = max(1.5 * usual, _LONG_WEEKEND + HOUR) if usual >= 23 * HOUR else 1.5 * usual
        holds = np.full(len(self.seconds), longest) if self.lengths is None else self.lengths
        notices = []
        # A list of changes, unlike a regular series, has no usual distance to exceed.
        is_regular = usual >= 23 * HOUR or np.mean(moves == usual) > 0.8
        gaps = np.flatnonzero((moves > holds[:-1]) & (self.seconds[1:] > begin) & (self.seconds[:-1] < end))
        if gaps.size and is_regular:
            first, last = (shown(second, self.zone) for second in self.seconds[gaps[0] : gaps[0] + 2])
            notices.append(
                f"held a value through {counted(gaps.size, 'long gap')}, first from {first} to {last}"
            )
        if end - self.seconds[-1] > holds[-1]:
            notices.append(
                f"the series ends at {shown(self.seconds[-1], self.zone)}, before the horizon does "
                f"({shown(end, self.zone)}), so its last value, {self.values[-1]:g}, was held to the end"
            )
        return notices


def step_points(points: Points, kind: Kind, fill_gaps: bool, notices: list[str]) -> Points:
    """The points with values. A blank price is a day without trading; a blank limit could mean anything."""
    is_limit = kind in POWER_KINDS
    filled = np.flatnonzero(~np.isnan(points.values))
    blanks = filled[0] + np.flatnonzero(np.isnan(points.values[filled[0] : filled[-1]]))
    if blanks.size:
        place, time = points.place(blanks[0]), points.time(blanks[0])
        if is_limit and not fill_gaps:
            raise InputError(f"{place}: no value at {time}; to hold the one before, use {fix('fill_gaps')}")
        notices.append(f"held the value before through {counted(blanks.size, 'empty row')}, first at {time}")
    if trimmed := len(points.values) - len(filled) - blanks.size:
        notices.append(f"trimmed {counted(trimmed, 'empty value')} at the ends")
    is_monthly = 1 < len(filled) < 1000 and np.diff(points.seconds).min() > 27 * DAY
    if is_monthly and all(local_time(second + 25 * HOUR, points.zone).day == 1 for second in points.seconds):
        notices.append(
            "each date is the last of its month: a value holds from then on, not for the month before"
        )
    if is_limit:
        _check_ends(points, notices)
    seconds, values = points.seconds[filled], points.values[filled]
    if kind in ("fuel", "co2", "reserve"):
        notices += runs_of_zeros(np.append(seconds, 0), values, points.zone, SHORT_DAY)
    return replace(points, seconds=seconds, values=values, origins=points.origins[filled])


def _check_ends(points: Points, notices: list[str]) -> None:
    """A list of outages, each from and to, would be read as if each lasted until the next."""
    moves = np.diff(points.seconds)
    if points.step or (len(moves) > 2 and np.ptp(moves) <= HOUR):
        return
    texts = points.rows.texts
    for at in range(min(len(points.seconds), 1000)):
        end = points.rows.end(int(points.origins[at]))
        following = texts["time"][int(points.origins[at + 1])] if at < len(moves) else ""
        if re.search(r"\d", end) and not following.startswith(end) and not following.endswith(end):
            notices.append(
                f"{points.place(at)}: the end {quoted(end)} is not used: each value holds until the "
                "next one; give single outages as [[window]] tables"
            )
            return
