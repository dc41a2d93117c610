"""Blocks of the local clock, such as 00:00 to 04:00, which last 3 or 5 hours where the clock changes."""

from datetime import timedelta

import numpy as np

from ucbench.inputs.series.formats.sheet import Integers
from ucbench.inputs.series.time.zones import HOUR, local_time
from ucbench.inputs.series.values.points import Points


def block_lengths(points: Points) -> Integers:
    """The seconds that each point's block lasts: by its stated end, or else as long as most do."""
    moves = np.diff(points.seconds)
    usual = _usual_move(points)
    lengths = np.append(moves, usual)
    # Asking for each row would be slow, so only those that do not lead up to the next as usual are looked at.
    for at in np.flatnonzero(np.append(moves != usual, True)).tolist():
        length = points.rows.length(int(points.origins[at])) or usual
        if length > HOUR:
            end = local_time(points.seconds[at], points.zone) + timedelta(seconds=length)
            length = int(end.timestamp() - points.seconds[at])
        lengths[at] = min(length, moves[at]) if at < len(moves) else length
    return lengths


def keeps_the_clock(points: Points) -> bool:
    """True of blocks of several hours, if the usual one does not divide the distances between them all."""
    moves, usual = np.diff(points.seconds), _usual_move(points)
    if usual <= HOUR or not (moves % usual).any():
        return False
    return not ((moves - block_lengths(points)[:-1]) % usual).any()


def _usual_move(points: Points) -> int:
    moves, counts = np.unique(np.diff(points.seconds), return_counts=True)
    return int(moves[counts.argmax()]) if moves.size else points.step or HOUR
