"""The ramps: for each power of the step before, a function's best value among the powers that they allow.

That lies at the highest such power on a rising piece, at the lowest on a falling one, or at a peak. So the
result consists of the rising pieces moved left, the falling ones moved right, and a level line for each peak.
The best choice never falls as the power before rises. Where two of those lines overlap, the one that comes
later therefore takes over at one point and for good, and one pass from left to right finds the envelope.
"""

from typing import NamedTuple

from ucbench.jit.arrays import Records, ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.unit.general.functions import paths
from ucbench.solvers.unit.general.functions.paths import DOWN, TO_THE_END, UP
from ucbench.solvers.unit.general.functions.piecewise import close, put, value_at
from ucbench.solvers.unit.general.layout import ALLOWED, NEVER, NONE, Model, Work

_SLIVER = 1 / 128  # of the slack. Round-off alone makes narrower pieces, and they would multiply.


class _Line(NamedTuple):
    left: float
    right: float
    slope: float
    offset: float
    target: float


@inline
def slide(model: Model, work: Work, source: int, out: int, step: int, offer: int) -> None:
    pieces, up, down, first = work.pieces, model.ramp_up, model.ramp_down, source
    put(pieces, out, model.lowest, 0.0, NEVER, TO_THE_END)
    top, end, before = out, model.lowest, NEVER  # the result's last piece, and how far that reaches
    while pieces[ix(source)].move != NONE:
        piece, following = pieces[ix(source)], pieces[ix(source + 1)]
        left, right, slope, offset, path = piece.left, following.left, piece.slope, piece.offset, piece.move
        at_left, at_right = offset + slope * left, offset + slope * right
        if offset > ALLOWED and slope > 0:
            line = _Line(left - up, right - up, slope, offset + slope * up, UP)
            top, end = _append(model, work, top, end, line, path, step, offer)
            jump = value_at(following, right) - at_right
            if jump < -work.tie or (jump <= work.tie and following.slope <= 0):
                line = _Line(right - up, right + down, 0.0, at_right, UP if following.move == NONE else right)
                top, end = _append(model, work, top, end, line, path, step, offer)
        elif offset > ALLOWED:
            if at_left - before > work.tie:
                line = _Line(left - up, left + down, 0.0, at_left, DOWN if source == first else left)
                top, end = _append(model, work, top, end, line, path, step, offer)
            line = _Line(left + down, right + down, slope, offset - slope * down, DOWN)
            top, end = _append(model, work, top, end, line, path, step, offer)
        source, before = source + 1, at_right
    if pieces[ix(top)].left < end < model.highest:
        top += 1
        put(pieces, top, end, 0.0, NEVER, TO_THE_END)
    close(model, work, out, top + 1)


@inline
def _append(
    model: Model, work: Work, top: int, end: float, line: _Line, path: int, step: int, offer: int
) -> tuple[int, float]:
    """Add what wins of a line to the result. Returns `top` and `end` anew."""
    pieces, left, right = work.pieces, max(line.left, model.lowest), min(line.right, model.highest)
    if left >= right:
        return top, end
    if left != end:
        top, end = _join(pieces, top, end, _Line(left, right, line.slope, line.offset, line.target), work.tie)
        if end >= right:
            return top, end
    if end > pieces[ix(top)].left + _SLIVER * model.slack:
        top += 1
    else:
        end = pieces[ix(top)].left
    put(pieces, top, end, line.slope, line.offset, paths.extend(work, path, step, line.target, offer))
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
