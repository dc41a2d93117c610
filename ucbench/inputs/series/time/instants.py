"""From clock times to instants, through both clock changes."""

from dataclasses import replace
from datetime import tzinfo

import numpy as np

from ucbench.inputs.series.formats.sheet import Flags, Integers
from ucbench.inputs.series.layout.rows import Rows
from ucbench.inputs.series.layout.times.time_columns import TimeColumns
from ucbench.inputs.series.messages import counted, fix
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.time.clocks import NO_FOLD, NO_OFFSET
from ucbench.inputs.series.time.ends import marks_ends, starts_before
from ucbench.inputs.series.time.stamps import Stamps, from_day_begins, read_stamps
from ucbench.inputs.series.time.zones import DAY, HOUR, offsets_at, unchanging_clock, winter_offset
from ucbench.model.errors import InputError
from ucbench.model.problem import Floats

_HALF_A_CENT = 0.0051


def find_instants(
    rows: Rows, times: TimeColumns, values: Floats, options: ReadOptions, zone: tzinfo, notices: list[str]
) -> tuple[Integers, Flags, int | None]:
    """Each row's start, whether it exists (spring skips an hour), and the step of numbered periods."""
    stamps = read_stamps(rows, times, ~np.isnan(values), options, times.zone or zone, notices)
    stamps, zone = from_day_begins(stamps, times, options, zone, notices)
    if options.trust_clock and not times.is_epoch:
        notices.append(f"read the times as clock times in {zone}, whatever offset or zone the file states")
        stamps.offset[:] = NO_OFFSET
    elif times.zone is not None and (stamps.offset == NO_OFFSET).any():
        zone = _apply_header_zone(times.zone, stamps, zone, notices)
    written = stamps.offset != NO_OFFSET
    are_ends = options.stamps == "end" if options.stamps else marks_ends(stamps, times, zone, notices)
    clock = _LocalClock(rows, stamps, values, zone, times)
    first_length = rows.length(0) if stamps.length is None else stamps.length[0]
    if first_length and HOUR < first_length < DAY and np.diff(np.unique(clock.wall)).min(initial=DAY) > HOUR:
        clock.after = clock.before  # a block of several hours that begins as the clock changes begins once
    elif times.numbered:
        clock.count_from_midnight()
    if are_ends := are_ends and not times.numbered:
        seconds, exists = _from_ends(clock, written, DAY if times.dates_only else HOUR, notices)
    else:
        seconds, exists = clock.instants(written, notices)
    if written.any() and not times.is_epoch:
        as_written = clock.wall - np.where(written, stamps.offset, clock.before) if are_ends else seconds
        _check_offsets(clock, as_written, written, notices)
    lengths: list[int] = [] if stamps.length is None else np.unique(stamps.length).tolist()
    return seconds, exists, lengths[0] if len(lengths) == 1 and lengths[0] <= HOUR else None


def _from_ends(clock: "_LocalClock", written: Flags, lone: int, notices: list[str]) -> tuple[Integers, Flags]:
    """Where the clock changes, some files write a step's true end, and others its start plus its length."""
    readings, failures = [], []
    for is_true_end in (True, False):
        remarks: list[str] = []
        try:
            if is_true_end:
                seconds, exists = clock.instants(written, remarks)
                seconds[exists] = starts_before(seconds[exists], lone)
            else:
                seconds, exists = clock.at(starts_before(clock.wall, lone)).instants(written, remarks)
        except InputError as error:
            failures.append(error)
            continue
        readings.append((_odd_moves(np.sort(seconds[exists])), seconds, exists, remarks))
        if written.all() or not readings[-1][0]:
            break
    if not readings:
        raise failures[0]
    _, seconds, exists, remarks = min(readings, key=lambda reading: reading[0])
    notices += remarks
    return seconds, exists


def _apply_header_zone(stated: tzinfo, stamps: Stamps, zone: tzinfo, notices: list[str]) -> tzinfo:
    """The zone that the file states outranks the user's. Returns the clock on which to read the times."""
    fixed = stated.utcoffset(None)
    if fixed is None and winter_offset(stated) == winter_offset(zone):
        return zone
    if str(stated) != str(zone):
        notices.append(f"read the times as {stated}, since the header says so")
    if fixed is None:
        return stated
    stamps.offset[stamps.offset == NO_OFFSET] = fixed.total_seconds()
    return zone


class _LocalClock:
    """The rows' times, read on one zone's clock."""

    def __init__(self, rows: Rows, stamps: Stamps, values: Floats, zone: tzinfo, times: TimeColumns) -> None:
        self.rows, self.stamps, self.values, self.zone, self.times = rows, stamps, values, zone, times
        self.wall = stamps.wall
        self.before, self.after = offsets_at(self.wall, zone)

    def at(self, wall: Integers) -> "_LocalClock":
        stamps = replace(self.stamps, day=wall // DAY, second=wall % DAY)
        return _LocalClock(self.rows, stamps, self.values, self.zone, self.times)

    def count_from_midnight(self) -> None:
        """Where a day's hours are numbered 1 to 23 or 1 to 25, they count elapsed time, not the clock's."""
        stamps, filled = self.stamps, ~np.isnan(self.values)
        for day in np.unique(stamps.day[self.before != self.after]):
            of_day = stamps.day == day
            seconds = stamps.second[of_day & filled] - stamps.day_begins
            is_short = (self.before < self.after)[of_day & filled].any() and seconds.max() < 23 * HOUR
            is_long = (self.before > self.after)[of_day].any() and seconds.max(initial=0) >= DAY
            if is_long and len(set(np.sign(np.diff(seconds)))) > 1:
                place = self.rows.place(int(np.argmax(of_day & (stamps.second >= DAY + stamps.day_begins))))
                raise InputError(f"{place}: the 25th hour is out of order; label a repeated third hour 3B")
            if is_short or is_long:
                begin = np.array([day * DAY + stamps.day_begins])
                self.before[of_day] = self.after[of_day] = offsets_at(begin, self.zone)[0][0]
            skipped = of_day & (self.before < self.after)
            # Hours 1, 3, 4: the hour before the change is numbered by the clock at its end.
            if (skipped & filled).any() and not np.isin(self.wall[skipped] - HOUR, self.wall[filled]).any():
                self.before[skipped] = self.after[skipped]

    def instants(self, written: Flags, notices: list[str]) -> tuple[Integers, Flags]:
        """`written` marks the rows whose own offsets count."""
        skipped = (self.before < self.after) & ~written
        offsets = np.where(written, self.stamps.offset, self.before)
        for row in np.flatnonzero(skipped & ~np.isnan(self.values)).tolist():
            if (filler := self._filler(row, notices)) != row:
                offsets[row], skipped[row], skipped[filler] = self.after[row], False, True
        twice = np.flatnonzero((self.before > self.after) & ~written)
        for day in set(self.stamps.day[twice].tolist()):
            hour = twice[self.stamps.day[twice] == day]
            offsets[hour] = np.where(self._second_pass(hour, notices), self.after[hour], self.before[hour])
        return self.wall - offsets, ~skipped

    def _filler(self, skipped: int, notices: list[str]) -> int:
        """The row that fills a spring day up to 24 hours: its only zero, copy, or mean of two neighbours.

        Where hours are numbered by their ends, it may be the one before the row that the clock skips.
        """
        day = np.flatnonzero(self.stamps.day == self.stamps.day[skipped])
        before, own, after = (np.roll(self.values[day], by) for by in (1, 0, -1))
        means = (np.abs(own - (before + after) / 2) < _HALF_A_CENT) & (before != after)
        signs = [each for each in (own == 0, own == before, own == after, means) if each.sum() == 1]
        fillers = {row for each in signs + [means] * self.times.numbered for row in day[each].tolist()}
        advice = unchanging_clock(self.zone, self.times.zone is None)
        for row in [skipped - 1] * self.times.numbered + [skipped] if len(day) <= 24 else []:
            if row in fillers:
                notices.append(f"left out {self.rows.time(row)} as a filler for spring's lost hour; {advice}")
                return row
        raise InputError(
            f"{self.rows.place(skipped)}: {self.rows.time(skipped)} does not exist in {self.zone}, where the "
            f"clock skips it; if a row there only fills the day up, delete that row; but {advice}"
        )

    def _second_pass(self, hour: Integers, notices: list[str]) -> Flags:
        """Which rows of the repeated hour are its second pass: by their labels, or else by their order."""
        folds = self.stamps.fold[hour]
        if (folds != NO_FOLD).any():
            return np.asarray(folds == 1)
        direction = self._direction(hour)
        if direction < 0:
            time = self.rows.time(hour[0])
            notices.append(f"the rows are newest first, so the upper {time} was taken as the later")
        wall, values = self.wall[hour][::direction], self.values[hour][::direction]
        restarts = np.flatnonzero(np.diff(wall) <= 0)
        if restarts.size == 1:
            second = np.arange(len(wall)) > restarts[0]
        elif restarts.size == 0:  # one pass only: the second, if the file begins with it
            second = np.full(len(wall), wall[0] == self.wall.min() and wall[-1] < self.wall.max())
        else:  # sorted by the clock, or with overlapping downloads
            second = np.zeros(len(wall), dtype=bool)
            for time in np.unique(wall):
                same = np.flatnonzero(wall == time)
                second[same[1:]] = values[same[1:]] != values[same[0]]
                second[same[-1]] |= len(same) > 1 and not second[same].any()
        return np.asarray(second[::direction])

    def _direction(self, hour: Integers) -> int:
        """1 if that day's rows are oldest first, -1 if they are newest first."""
        around = self.wall[max(hour[0] - 4, 0) : hour[-1] + 5]
        moves = np.diff(around[np.abs(around - self.wall[hour[0]]) < 12 * HOUR])
        near = moves[np.abs(moves) <= HOUR]
        if len(near) < len(moves) / 2 or (len(hour) > 1 and not len(moves)):
            raise InputError(
                f"{self.rows.place(hour[0])}: {self.rows.time(hour[0])} comes twice as the clock goes "
                "back, and the rows' order does not tell which is first; keep the order of the download"
            )
        return -1 if np.sign(near).sum() < 0 else 1


def _odd_moves(seconds: Integers) -> int:
    """How often the distance from row to row changes."""
    return int(np.count_nonzero(np.diff(seconds, 2)))


def _check_offsets(clock: _LocalClock, seconds: Integers, written: Flags, notices: list[str]) -> None:
    """Refuse offsets that break up a series whose clock times are in order."""
    offsets = clock.stamps.offset
    foreign = np.flatnonzero(written & (offsets != clock.before) & (offsets != clock.after))
    if not foreign.size:
        return
    try:
        by_clock, exists = clock.instants(np.zeros_like(written), [])
    except InputError:
        by_clock, exists = seconds, np.ones_like(written)
    place, time = clock.rows.place(foreign[0]), clock.rows.time(foreign[0])
    rows = counted(foreign.size, "row")
    if _odd_moves(by_clock[exists]) < _odd_moves(seconds[exists]):
        cause = f"the offset is wrong for {clock.zone} on {rows}, although the clock times are in order"
        if np.ptp(offsets[written]) == 0:
            cause = "the file has one offset throughout, although its times follow the clock change"
        raise InputError(f"{place}: {time}: {cause}; ignore the offsets with {fix('trust_clock')}")
    if offsets[foreign].any():
        notices.append(
            f"the offsets of {rows}, first {time}, are not those of {clock.zone}, and were taken as "
            f"written; if these are local clock times, use {fix('trust_clock')}"
        )
