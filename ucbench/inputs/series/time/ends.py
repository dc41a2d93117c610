"""Times that mark the ends of their steps: how a file shows that, and where such steps begin."""

from datetime import tzinfo

import numpy as np

from ucbench.inputs.series.formats.sheet import Integers
from ucbench.inputs.series.layout.times.time_columns import TimeColumns
from ucbench.inputs.series.messages import fix, quoted
from ucbench.inputs.series.time.clocks import NO_OFFSET
from ucbench.inputs.series.time.stamps import Stamps
from ucbench.inputs.series.time.zones import DAY, HOUR, local_time, winter_offset

_FEWEST_TIMES = 23


def marks_ends(stamps: Stamps, times: TimeColumns, zone: tzinfo, notices: list[str]) -> bool:
    """By the header, by a 24:00, or by whole days that run from one step past midnight to midnight."""
    if times.numbered or times.dates_only or len(stamps.day) < 2:
        return False
    otherwise = f"; if they are the starts, use {fix('stamps', 'start')}"
    if (stamps.second == DAY).any() and stamps.second.min() > 0:
        notices.append(f"the times run up to 24:00, so each was taken as the end of its step{otherwise}")
        return True
    if times.stamps == "end":
        notices.append(f"took the times in {quoted(times.header)} as the ends of their steps{otherwise}")
    if times.stamps is not None or len(stamps.day) < _FEWEST_TIMES:
        return times.stamps == "end"
    wall = stamps.wall
    first, last = int(wall.argmin()), int(wall.argmax())
    step = int(wall[wall > wall[first]].min(initial=wall[last] + DAY) - wall[first])
    offset, clocks = int(stamps.offset[first]), [(wall[first] % DAY, wall[last] % DAY)]
    if step < HOUR and NO_OFFSET not in stamps.offset[[first, last]]:
        local = (local_time(wall[at] - stamps.offset[at], zone) for at in (first, last))
        begin, end = (each.hour * HOUR + each.minute * 60 + each.second for each in local)
        clocks.append((begin, end))
    if step > HOUR or all(begin != step for begin, _ in clocks):
        return False
    # So `ucbench prices --to` writes starts, wherever a series begins.
    is_clean_file = times.header == "time" and offset != NO_OFFSET
    # From 01:00 to 00:00 is also a day of UTC on a European clock, or one of CET in eastern Europe.
    is_foreign_day = step == HOUR and (HOUR <= offset <= 3 * HOUR or winter_offset(zone) == 2 * HOUR)
    is_whole = (step, 0) in clocks
    if is_whole and not (is_clean_file or is_foreign_day):
        notices.append(
            f"the times run from one step past midnight to midnight, "
            f"so each was taken as the end of its step{otherwise}"
        )
        return True
    if is_whole or (step < HOUR and not is_clean_file):
        notices.append(
            "the first time is one step past midnight, but the times were taken as the starts "
            f"of their steps; if they are the ends, use {fix('stamps', 'end')}"
        )
    return False


def starts_before(ends: Integers, single: int) -> Integers:
    """A step begins where the one before ends, except after a gap. `single` is the length of a lone step."""
    distinct, index = np.unique(ends, return_inverse=True)
    moves = np.diff(distinct)
    if not moves.size:
        return ends - single
    lengths, counts = np.unique(moves, return_counts=True)
    usual = lengths[counts.argmax()]
    same = np.diff(moves) == 0
    # Months differ in length, and a market may have had a coarser step for a while.
    is_step = (moves <= 1.2 * usual) | ((moves <= HOUR) & (np.append(same, False) | np.append(False, same)))
    steps = np.where(is_step, moves, usual)
    starts: Integers = (distinct - np.append(steps[0], steps))[index]
    return starts
