"""The ramps: for each load of the step before, a function's best value among the loads that they allow.

Each MW of change has a cost, which may be 0. On a piece that rises by more than that, the best load is the
highest in reach, and on one that falls by more it is the lowest; on any other the load is held. So the result
consists of the pieces moved left, moved right or left in place, and of the lines on which a peak is in reach.
The best choice never falls as the load before rises. Where two of those lines overlap, the one that comes
later therefore takes over at one point and for good, and one pass from left to right finds the envelope.
"""

from typing import NamedTuple

from ucbench.jit.arrays import Record, Records, ix
from ucbench.jit.kernels import inline, routine, sealed
from ucbench.solvers.unit.general.functions import paths
from ucbench.solvers.unit.general.functions.paths import DOWN, HOLD, STAY, TO_THE_END, UP
from ucbench.solvers.unit.general.functions.piecewise import close, put, value_at
from ucbench.solvers.unit.general.layout import ALLOWED, NEVER, NONE, Work

_SLIVER = 1 / 128  # of the slack. Round-off alone makes narrower pieces, and they would multiply.


class Way(NamedTuple):
    """How a step is reached from the one before: by `edge`, or else `STAY`, and under an offer."""

    up: float
    down: float
    cost: float
    slack: float
    edge: int
    step: int
    offer: int


class _Line(NamedTuple):
    left: float
    right: float
    slope: float
    offset: float
    target: float


@sealed
def slide(work: Work, source: int, out: int, mode: Record, way: Way) -> int:
    """`mode` is that of the step before."""
    pieces, up, down, cost, first = work.pieces, way.up, way.down, way.cost, source
    put(pieces, out, mode.lowest, 0.0, NEVER, TO_THE_END)
    top, end, before = out, mode.lowest, NEVER  # the result's last piece, and how far that reaches
    while pieces[ix(source)].move != NONE:
        piece, following = pieces[ix(source)], pieces[ix(source + 1)]
        left, right, slope, offset, path = piece.left, following.left, piece.slope, piece.offset, piece.move
        at_left, at_right = offset + slope * left, offset + slope * right
        if offset > ALLOWED:
            rises, falls = slope > cost, slope <= -cost
            if at_left - before > work.tie and not rises:
                peak = _Line(left - up, left + down if falls else left, 0.0, at_left, left)
                top, end = _append_peak(
                    work, mode, way, top, end, peak, path, DOWN if source == first else left
                )
            if rises:
                line = _Line(left - up, right - up, slope, offset + (slope - cost) * up, UP)
            elif falls:
                line = _Line(left + down, right + down, slope, offset - (slope + cost) * down, DOWN)
            else:
                line = _Line(left, right, slope, offset, HOLD)
            top, end = _append(work, mode, way, top, end, line, path)
            jump = value_at(following, right) - at_right
            beyond = following.slope if jump >= -work.tie else NEVER
            if jump <= work.tie and not falls and beyond <= (cost if rises else -cost):
                peak = _Line(
                    right - up if rises else right,
                    right + down if beyond <= -cost else right,
                    0.0,
                    at_right,
                    right,
                )
                top, end = _append_peak(
                    work, mode, way, top, end, peak, path, UP if following.move == NONE else right
                )
        source, before = source + 1, at_right
    if pieces[ix(top)].left < end < mode.highest:
        top += 1
        put(pieces, top, end, 0.0, NEVER, TO_THE_END)
    return close(work, mode, out, top + 1)


@inline
def _append_peak(
    work: Work, mode: Record, way: Way, top: int, end: float, peak: _Line, path: int, target: float
) -> tuple[int, float]:
    """`peak` has the loads that reach it, its value, and its own load as the target."""
    left, cost = peak.left, way.cost
    if cost:
        line = _Line(left, peak.target, cost, peak.offset - cost * peak.target, target)
        top, end = _append(work, mode, way, top, end, line, path)
        left = peak.target
    line = _Line(left, peak.right, -cost, peak.offset + cost * peak.target, target)
    return _append(work, mode, way, top, end, line, path)


@inline
def _append(
    work: Work, mode: Record, way: Way, top: int, end: float, line: _Line, path: int
) -> tuple[int, float]:
    """Add what wins of a line to the result. Returns `top` and `end` anew."""
    pieces, left, right = work.pieces, max(line.left, mode.lowest), min(line.right, mode.highest)
    if left >= right:
        return top, end
    if left != end:
        top, end = _join(pieces, top, end, _Line(left, right, line.slope, line.offset, line.target), work.tie)
        if end >= right:
            return top, end
    if end > pieces[ix(top)].left + _SLIVER * way.slack:
        top += 1
    else:
        end = pieces[ix(top)].left
    path = paths.extend(work, path, way.step, line.target, way.offer)
    if way.edge != STAY:
        path = paths.take_edge(work, path, way.edge, way.step)
    put(pieces, top, end, line.slope, line.offset, path)
    return top, right


@routine
def _join(pieces: Records, top: int, end: float, line: _Line, tie: float) -> tuple[int, float]:
    """Make the result end where the line takes over: fill a gap with a hole, or cut back an overlap."""
    if line.left > end:
        top += end > pieces[ix(top)].left
        put(pieces, top, end, 0.0, NEVER, TO_THE_END)
        return top, line.left
    index, power = top, min(line.right, end)
    while pieces[ix(index)].left >= power:
        index -= 1
    lead = value_at(line, power) - value_at(pieces[ix(index)], power)
    if lead <= tie:
        return top, end
    while lead > 0:
        begin = max(pieces[ix(index)].left, line.left)
        lead_at_begin = value_at(line, begin) - value_at(pieces[ix(index)], begin)
        if lead_at_begin < 0:
            return index, begin + (power - begin) * (lead_at_begin / (lead_at_begin - lead))
        if begin == line.left:
            return index, begin
        index, power = index - 1, begin
        lead = value_at(line, power) - value_at(pieces[ix(index)], power)
    return index, power
