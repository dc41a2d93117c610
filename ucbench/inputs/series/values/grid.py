"""Points as prices at even steps: blank ends trimmed, coarser stretches repeated, gaps refused or filled."""

from datetime import time
from typing import NamedTuple

import numpy as np

from ucbench.inputs.series.formats.sheet import Integers
from ucbench.inputs.series.limits import check_steps
from ucbench.inputs.series.messages import counted, fix
from ucbench.inputs.series.time import zones
from ucbench.inputs.series.time.zones import DAY, HOUR, MINUTE, local_time, shown
from ucbench.inputs.series.values.lengths import quote_lengths, row_lengths, usual_move
from ucbench.inputs.series.values.points import Points
from ucbench.model.errors import InputError
from ucbench.model.problem import Floats

_COARSER_STEPS = (HOUR, 30 * MINUTE, 15 * MINUTE)


class Grid(NamedTuple):
    first: int  # seconds since 1970
    step: int  # seconds
    values: Floats
    quote_edges: tuple[int, ...] = ()  # of a forward curve: each quote's begin, and the last one's end


def regularise(points: Points, fill_gaps: bool, notices: list[str]) -> Grid:
    filled = np.flatnonzero(~np.isnan(points.values))
    if (quotes := quote_lengths(points)) is not None:
        notices.append("each value is for a week or longer, and was repeated for its hours")
    step, lengths = _find_lengths(points, filled, notices) if quotes is None else (HOUR, quotes)
    for side, at, count in (("before", 0, filled[0]), ("after", -1, len(lengths) - 1 - filled[-1])):
        if count:
            notices.append(f"trimmed {counted(count, 'empty price')} {side} {points.time(filled[at])}")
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
    edges = () if quotes is None else (*seconds.tolist(), int(seconds[-1] + lengths[-1]))
    return Grid(int(seconds[0]), step, np.repeat(points.values[filled], spans // step), edges)


def _clock_hint(points: Points, second: int, span: int) -> str:
    before, after = (local_time(each, points.zone).utcoffset() for each in (second, second + span))
    if span > 2 * HOUR:
        return ""
    if before == after:
        return zones.foreign_clock_change(second + span - HOUR, points.zone) if span > HOUR else ""
    if (np.diff(zones.offsets_at(points.seconds, points.zone)[0]) > 0).any():
        return "; the file follows the clock in spring, so it lacks one pass of the hour that comes twice"
    return f"; the clock changes there in {points.zone}, so {zones.unchanging_clock(points.zone)}"


def _find_lengths(points: Points, filled: Integers, notices: list[str]) -> tuple[int, Integers]:
    """The finest step, and how long each point's price holds."""
    count, moves = len(points.seconds), np.diff(points.seconds)
    is_hourly = len(filled) >= 12 and (np.diff(points.seconds[filled]) == HOUR).all()
    if is_hourly and "time" in points.rows.texts and moves.min() < HOUR:
        notices.append("only one row in each hour has a price, so the step is 60 minutes")
        return HOUR, np.full(count, HOUR)
    if (points.step and not (moves % points.step).any()) or count == 1:
        if not (step := points.step or points.length(0)):
            notices.append("there is one price only, which was taken to hold for an hour")
        return step or HOUR, np.full(count, step or HOUR)
    if moves.min() >= HOUR and not (moves % HOUR).any():
        # Days, and blocks of several hours, are uneven where the clock changes.
        usual = DAY if moves.min() >= 23 * HOUR else usual_move(points)
        if (moves % usual).any():
            lengths = row_lengths(points, usual)
            if usual == DAY or not ((moves - lengths[:-1]) % usual).any():
                periods = "daily, for days" if usual == DAY else "in blocks"
                notices.append(f"the prices are {periods} of uneven length; each was repeated for its hours")
                return HOUR, lengths
        elif usual == DAY:
            return DAY, np.full(count, DAY)
    step = _finest_step(points, moves)
    lengths = np.full(count, step)
    if moves.max() > step:
        for coarse in (each for each in _COARSER_STEPS if each > step and each % step == 0):
            _mark_coarse_stretches(points, moves, coarse, step, lengths, notices)
    return step, lengths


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
    stated = {points.length(at) for at in (0, len(moves) // 2, len(moves))}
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
    if stated := {points.length(at) for at in (first, (first + last) // 2)} - {None}:
        return coarse in stated
    edges = [at in (0, len(points.seconds) - 1) for at in (first, last)]
    midnights = [_is_midnight(points, int(points.seconds[at])) for at in (first, last)]
    # A stretch that runs just past midnight has more likely lost some rows.
    overruns = not (edges[1] or midnights[1]) and _is_midnight(points, int(points.seconds[last]) - coarse)
    return all(map(max, edges, midnights)) or bool(any(edges) and even >= 12 and not overruns)


def _is_midnight(points: Points, second: int) -> bool:
    """On the user's clock, or on that of Europe's market."""
    clocks = points.zone, zones.find_zone("Europe/Brussels")
    return any(local_time(second, zone).time() == time.min for zone in clocks)
