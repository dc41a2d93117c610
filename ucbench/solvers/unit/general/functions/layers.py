"""A layer is a function for each node of the stretch, laid end to end."""

from ucbench.jit.arrays import ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.unit.general.functions import piecewise
from ucbench.solvers.unit.general.functions.paths import TO_THE_END
from ucbench.solvers.unit.general.layout import NEVER, Model, Work


@inline
def put_level(model: Model, work: Work, out: int, value: float) -> None:
    for node in range(work.node_count):
        out = piecewise.put_level(
            work.pieces, out, model.modes[ix(work.nodes[ix(node)].mode)], value, TO_THE_END
        )


@routine
def copy(work: Work, source: int, out: int) -> int:
    """Returns the place after the copy."""
    for _ in range(work.node_count):
        end = piecewise.copy(work.pieces, source, out)
        source, out = source + end - out, end
    return out


@routine
def excess(work: Work, layer: int, other: int) -> float:
    """The most by which a layer lies above another."""
    most = NEVER
    for _ in range(work.node_count):
        lead, layer, other = piecewise.excess(work.pieces, layer, other)
        most = max(most, lead)
    return most


@inline
def maximum(model: Model, work: Work, first: int, second: int, lift: float, out: int) -> None:
    """The upper envelope of one layer, and of another plus `lift`."""
    for node in range(work.node_count):
        out = piecewise.maximum(work, model.modes[ix(work.nodes[ix(node)].mode)], first, second, lift, out)
        first, second = piecewise.after(work.pieces, first), piecewise.after(work.pieces, second)
