"""How long the period of each value lasts, and values for a whole period as rates for an hour."""

import re
from dataclasses import replace
from datetime import datetime, timedelta, tzinfo
from typing import NamedTuple

import numpy as np

from ucbench.inputs.series.formats.sheet import Integers
from ucbench.inputs.series.messages import fix, quoted
from ucbench.inputs.series.time.dates import months_in
from ucbench.inputs.series.time.zones import DAY, HOUR, MINUTE, local_time, offsets_at
from ucbench.inputs.series.values.points import Points
from ucbench.model.errors import InputError

_SETTLEMENT_PERIOD = 15 * MINUTE  # in the EU; Britain's is twice that


class Block(NamedTuple):
    """A reserve's blocks, which follow the problem's clock from midnight."""

    seconds: int
    zone: tzinfo


def usual_move(points: Points) -> int:
    moves, counts = np.unique(np.diff(points.seconds), return_counts=True)
    return int(moves[counts.argmax()]) if moves.size else points.step or HOUR


def row_lengths(points: Points, usual: int) -> Integers:
    """In seconds, by the row's end or else as its neighbours last. Over an hour, the local clock counts."""
    moves = np.diff(points.seconds)
    lengths = np.append(moves, min(usual, moves[-1]) if moves.size and moves[-1] < HOUR else usual)
    repeats = np.append(False, np.diff(moves) == 0)
    is_step = np.append((repeats | np.roll(repeats, -1))[: moves.size] & (moves <= HOUR), False)
    # Asking for each row would be slow, so only those that do not lead up to the next as usual are looked at.
    for at in np.flatnonzero(np.append(moves != usual, True)).tolist():
        plain = length = points.length(at) or int(lengths[at] if is_step[at] or at == moves.size else usual)
        if plain > HOUR:
            end = local_time(points.seconds[at], points.zone) + timedelta(seconds=plain)
            length = int(end.timestamp() - points.seconds[at])
        if at == moves.size or moves[at] > max(plain, length) + HOUR * (plain >= DAY):
            lengths[at] = length
    return lengths


def quote_lengths(points: Points) -> Integers | None:
    """Of a forward curve's weeks, months, quarters or years: by their names, or else by the next date."""
    moves = np.diff(points.seconds)
    if moves.size > 1 and (np.abs(moves - 7 * DAY) <= HOUR).all():
        return row_lengths(points, 7 * DAY)
    if "day" not in points.rows.texts or (moves < 27 * DAY).any():
        return None
    begins = [local_time(second, points.zone) for second in points.seconds]
    named = list(map(months_in, points.rows.texts["day"].gather(points.origins)))
    if any(begin.day != 1 for begin in begins) or named == [0]:
        return None
    months, count, ends = [12 * begin.year + begin.month - 1 for begin in begins], 1, []
    for at, month in enumerate(months):
        ahead = months[at + 1] - month if at + 1 < len(months) else None
        if ahead and named[at] > ahead:
            one, other = (points.rows.time(points.origins[each]) for each in (at, at + 1))
            raise InputError(f"{points.place(at + 1)}: {other} lies within {one}; keep one of the two")
        count = named[at] or (ahead or count)
        count = count if named[at] or (count in (3, 12) and month % count == 0) else 1
        end: datetime = begins[at].replace(year=(month + count) // 12, month=(month + count) % 12 + 1)
        ends.append(int(end.timestamp()))
    return np.array(ends - points.seconds)


def per_hour(points: Points, block: Block | None, notices: list[str]) -> Points:
    """A reserve's price for a period as one for an hour, and a row's energy as power."""
    unit, period = points.unit, points.unit.period
    if period is None:
        return points
    lengths = row_lengths(points, usual_move(points))
    if stated := re.match(r"(\d+) ?(h)?", period):
        lengths[:] = int(stated[1]) * (HOUR if stated[2] else MINUTE)
    elif re.search("isp|ptu|settlement", period):
        if unit.currency == "GBP" or lengths.min() == 2 * _SETTLEMENT_PERIOD:
            raise _open_period(points, f"{quoted(period)} may last 15 or 30 minutes", "15min", "30min")
        lengths[:] = _SETTLEMENT_PERIOD
    elif period in ("", "block", "product"):
        lengths = _block_lengths(points, lengths, block)
    hours = ", ".join(f"{each / HOUR:g}" for each in np.unique(lengths)[:6])
    rate = f"{unit.unit}/h" if "/" in unit.unit else unit.unit
    notices.append(
        f"the values are for whole periods, and were spread over their hours ({hours}); "
        f"if they are per hour already, use {fix('unit', rate)}"
    )
    return replace(points, values=points.values * HOUR / lengths, unit=replace(unit, unit=rate))


def _block_lengths(points: Points, lengths: Integers, block: Block | None) -> Integers:
    """A price per MW is for a block, however many rows repeat it. Without one, each row is a block."""
    usual, filled = int(np.median(lengths)), ~np.isnan(points.values)
    changes = np.diff(points.values[filled]) != 0
    is_shorter = block is not None and usual < block.seconds - HOUR * (usual > HOUR)
    if block and is_shorter:
        days = np.array([points.seconds[0] // DAY - 1, points.seconds[-1] // DAY + 3]) * DAY
        edges = np.arange(days[0], days[1], block.seconds)
        offsets = offsets_at(edges, block.zone)[0]
        edges -= offsets if block.seconds > HOUR else offsets[0]
        index = np.searchsorted(edges, points.seconds, side="right") - 1
        if not (changes & (np.diff(index[filled]) == 0)).any():
            return np.diff(edges)[index]
    repeats = changes.size and not (changes[1:] & changes[:-1]).any() and not changes.all()
    is_open = (repeats or is_shorter) if usual < HOUR else usual == HOUR and repeats and changes.any()
    if is_open and (is_shorter or not block) and not points.step:  # numbered periods are products
        cause = f"the rows are {usual // MINUTE} minutes apart, and "
        cause += "the price changes within block_h" if block else "repeat it, and the reserve has no block_h"
        runs = np.diff(np.flatnonzero(np.concatenate(([True], changes, [True]))))
        hours = int(np.median(runs)) * usual // HOUR
        raise _open_period(points, cause, *[f"{hours}h"] * (1 < hours <= 24), "h", "row")
    return lengths


def _open_period(points: Points, cause: str, *periods: str) -> InputError:
    first, *others = (f"{points.unit.unit}/{period}" for period in periods)
    return InputError(
        f"for how long a price per MW is paid is open: {cause}; say it as in {fix('unit', first)}, "
        f"or {' or '.join(others)}"
    )
