"""Points as prices at even steps: blank ends trimmed, coarser stretches repeated, gaps refused or filled."""

from datetime import time
from typing import NamedTuple

import numpy as np

from ucbench.inputs.series.formats.sheet import Integers
from ucbench.inputs.series.limits import check_steps
from ucbench.inputs.series.messages import counted, fix
from ucbench.inputs.series.time.instants import unchanging_clock
from ucbench.inputs.series.time.zones import (
    DAY,
    HOUR,
    MINUTE,
    find_zone,
    foreign_clock_change,
    local_time,
    shown,
)
from ucbench.inputs.series.values.blocks import block_lengths, keeps_the_clock
from ucbench.inputs.series.values.points import Points
from ucbench.model.errors import InputError
from ucbench.model.problem import Floats

_COARSER_STEPS = (HOUR, 30 * MINUTE, 15 * MINUTE)


class Grid(NamedTuple):
    first: int  # seconds since 1970
    step: int  # seconds
    values: Floats


def regularise(points: Points, fill_gaps: bool, notices: list[str]) -> Grid:
    filled = np.flatnonzero(~np.isnan(points.values))
    step, lengths = _find_lengths(points, filled, notices)
    for count, side, at in (
        (filled[0], "before", filled[0]),
        (len(lengths) - 1 - filled[-1], "after", filled[-1]),
    ):
        if count:
            notices.append(f"trimmed {counted(count, 'empty price')} {side} {points.time(at)}")
    seconds, lengths = points.seconds[filled], lengths[filled]
    spans = np.append(np.diff(seconds), lengths[-1])
    check_steps(int(spans.sum()) // step)
    gaps = np.flatnonzero(spans > lengths)
    if gaps.size:
        missing = counted(int((spans - lengths)[gaps].sum()) // step, "step")
        where = shown(seconds[gaps[0]] + lengths[gaps[0]], points.zone)
        if not fill_gaps:
            raise InputError(
                f"{points.place(filled[gaps[0]] + 1)}: a gap: no price from {where} until "
                f"{points.time(filled[gaps[0] + 1])} ({missing} missing, in {counted(gaps.size, 'gap')})"
                f"{_clock_hint(points, seconds[gaps[0]], spans[gaps[0]])}; "
                f"to repeat the price before each gap, use {fix('fill_gaps')}"
            )
        notices.append(
            f"filled {missing} in {counted(gaps.size, 'gap')} with the price before, first at {where}"
        )
    return Grid(int(seconds[0]), step, np.repeat(points.values[filled], spans // step))


def _clock_hint(points: Points, second: int, span: int) -> str:
    before, after = (local_time(each, points.zone).utcoffset() for each in (second, second + span))
    if span > 2 * HOUR:
        return ""
    if before == after:
        return foreign_clock_change(second + span - HOUR, points.zone) if span > HOUR else ""
    return f"; the clock changes there in {points.zone}, so {unchanging_clock(points.zone)}"


def _find_lengths(points: Points, filled: Integers, notices: list[str]) -> tuple[int, Integers]:
    """The finest step, and how long each point's price holds."""
    count, moves = len(points.seconds), np.diff(points.seconds)
    if (
        len(filled) >= 12
        and "time" in points.rows.texts
        and moves.min() < HOUR
        and (np.diff(points.seconds[filled]) == HOUR).all()
    ):
        notices.append("only one row in each hour has a price, so the step is 60 minutes")
        return HOUR, np.full(count, HOUR)
    if (points.step and not (moves % points.step).any()) or count == 1:
        step = points.step or _stated_length(points, 0) or _assumed_hour(notices)
        return step, np.full(count, step)
    if moves.min() >= 23 * HOUR:
        return _days(points, moves, notices)
    if (
        moves.min() < moves.max()
        and moves.min() >= HOUR
        and not (moves % HOUR).any()
        and keeps_the_clock(points)
    ):
        notices.append("the prices are in blocks of uneven length, so each was repeated for its hours")
        return HOUR, block_lengths(points)
    step = _finest_step(points, moves)
    lengths = np.full(count, step)
    if moves.max() > step:
        for coarse in (each for each in _COARSER_STEPS if each > step and each % step == 0):
            _mark_coarse_stretches(points, moves, coarse, step, lengths, notices)
    return step, lengths


def _assumed_hour(notices: list[str]) -> int:
    notices.append("there is one price only, which was taken to hold for an hour")
    return HOUR


def _stated_length(points: Points, at: int) -> int | None:
    return points.rows.length(int(points.origins[at]))


def _days(points: Points, moves: Integers, notices: list[str]) -> tuple[int, Integers]:
    """Daily prices. Where a clock change makes the days uneven, they become hours."""
    if (moves % HOUR).any():
        raise InputError(f"{points.place(int(np.argmax(moves % HOUR)) + 1)}: the times have no even step")
    if not (moves % DAY).any():
        return DAY, np.full(len(moves) + 1, DAY)
    notices.append(
        "the prices are daily and the clock changes among them, so each was repeated for its hours"
    )
    return HOUR, np.append(np.where(moves <= 25 * HOUR, moves, DAY), DAY)


def _finest_step(points: Points, moves: Integers) -> int:
    """The commonest distance, or a shorter one that comes three times running. One stray row sets no step."""
    if moves.min() == moves.max():
        step = int(moves[0])
    else:
        distances, counts = np.unique(moves, return_counts=True)
        running = moves[2:][(moves[2:] == moves[1:-1]) & (moves[2:] == moves[:-2])]
        step = int(running.min(initial=distances[counts.argmax()]))
    astray = np.flatnonzero(moves % step)
    if astray.size:
        at = int(astray[0]) + 1
        raise InputError(
            f"{points.place(at)}: {points.time(at)} is off the file's {step / MINUTE:g}-minute steps"
        )
    stated = {_stated_length(points, at) for at in (0, len(moves) // 2, len(moves))}
    shorter = stated.pop() if len(stated) == 1 else None
    return shorter if shorter and step % shorter == 0 else step


def _mark_coarse_stretches(
    points: Points, moves: Integers, coarse: int, step: int, lengths: Integers, notices: list[str]
) -> None:
    """Set the lengths where the file has a coarser step for a while."""
    fits = (moves % coarse == 0) & (points.seconds[:-1] % coarse == 0) & (lengths[:-1] == step)
    edges = np.flatnonzero(np.diff(fits, prepend=False, append=False)).reshape(-1, 2)
    for first, last in edges.tolist():
        if _is_coarse(points, first, last, coarse):
            end = last + (last == len(moves))
            lengths[first:end] = coarse
            until = shown(points.seconds[end - 1] + coarse, points.zone)
            notices.append(
                f"the prices from {points.time(first)} until {until} come every {coarse // MINUTE} minutes, "
                f"and were expanded to the file's {step / MINUTE:g}-minute steps"
            )


def _is_coarse(points: Points, first: int, last: int, coarse: int) -> bool:
    """Tell a change of step from missing rows: by the rows' ends, or since markets change at midnight."""
    even = np.count_nonzero(np.diff(points.seconds[first : last + 1]) == coarse)
    if even <= (last - first) / 2:
        return False
    if stated := {_stated_length(points, at) for at in (first, (first + last) // 2)} - {None}:
        return coarse in stated
    edges = [at in (0, len(points.seconds) - 1) for at in (first, last)]
    midnights = [_is_midnight(points, int(points.seconds[at])) for at in (first, last)]
    # A stretch that runs just past midnight has more likely lost some rows.
    overruns = not (edges[1] or midnights[1]) and _is_midnight(points, int(points.seconds[last]) - coarse)
    return all(map(max, edges, midnights)) or bool(any(edges) and even >= 12 and not overruns)


def _is_midnight(points: Points, second: int) -> bool:
    """On the user's clock, or on that of Europe's market."""
    return any(
        local_time(second, zone).time() == time.min for zone in (points.zone, find_zone("Europe/Brussels"))
    )
