"""`LANES` floats as one value, for loops that are too short or too irregular for the compiler to vectorise.

Lanes take `+`, `-` and `*` with each other, and with a number on their right. Without the compiler they
are small arrays.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.datamodel import models
from numba.extending import intrinsic, lower_builtin, register_model, type_callable
from numpy.typing import NDArray

LANES = 8
Lanes = NDArray[np.float64]
_Floats = NDArray[np.float64]
_Function = TypeVar("_Function", bound=Callable[..., Any])
_VECTOR, _INDICES = ir.VectorType(ir.DoubleType(), LANES), ir.VectorType(ir.IntType(32), LANES)


class _LanesType(types.Type):
    pass


_lanes = _LanesType("lanes")


@register_model(_LanesType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _compiled_as(result: Any, generate: Callable[..., Any]) -> Callable[[_Function], _Function]:
    """In kernels, `generate(builder, *arguments)` stands for the function.

    An array and the index after it arrive as one address, and any other number as lanes.
    """

    def convert(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        given = list(zip(signature.args[0], cgutils.unpack_tuple(builder, arguments[0]), strict=True))
        values = [_address(context, builder, *given.pop(0), *given.pop(0))] if _is_array(given[0][0]) else []
        return generate(builder, *values, *(_as_lanes(context, builder, *each) for each in given))

    def typed(context: Any, *given: Any) -> Any:
        return result(numba.core.types.containers.StarArgTuple.from_types(given)), convert

    def replace(function: _Function) -> _Function:
        return function if numba.config.DISABLE_JIT else cast(_Function, intrinsic(typed))

    return replace


def _is_array(kind: Any) -> bool:
    return isinstance(kind, types.Array)


def _address(context: Any, builder: Any, kind: Any, values: Any, index_kind: Any, index: Any) -> Any:
    array, first = (
        context.make_array(kind)(context, builder, values),
        context.cast(builder, index, index_kind, types.intp),
    )
    if context.enable_boundscheck:
        for each in (first, builder.add(first, first.type(LANES - 1))):
            cgutils.do_boundscheck(context, builder, each, array.nitems)
    return builder.bitcast(builder.gep(array.data, [first]), _VECTOR.as_pointer())


def _as_lanes(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if kind == _lanes:
        return value
    number = context.cast(builder, value, kind, types.float64)
    vector = builder.insert_element(_VECTOR(None), number, _INDICES.element(0))
    return builder.shuffle_vector(vector, vector, _INDICES(None))


@_compiled_as(_lanes, lambda builder, address: builder.load(address, align=8))
def load(values: _Floats, first: int) -> Lanes:
    return values[np.arange(first, first + LANES)]


@_compiled_as(types.void, lambda builder, address, lanes: builder.store(lanes, address, align=8) and None)
def store(values: _Floats, first: int, lanes: Lanes | float) -> None:
    values[np.arange(first, first + LANES)] = lanes


@_compiled_as(_lanes, lambda builder, number: number)
def repeat(number: float) -> Lanes:
    return np.full(LANES, number)


def _choose(builder: Any, one: Any, other: Any, above: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", one, other), above, otherwise)


@_compiled_as(_lanes, lambda builder, one, other: _choose(builder, other, one, one, other))
def lower(one: Lanes, other: Lanes | float) -> Lanes:
    """Each lane's minimum; `other` where either is NaN."""
    return np.where(one < other, one, other)


@_compiled_as(_lanes, lambda builder, one, other: _choose(builder, one, other, one, other))
def higher(one: Lanes, other: Lanes | float) -> Lanes:
    return np.where(one > other, one, other)


def _accumulate(builder: Any, lanes: Any, direction: int) -> Any:
    """Running maxima, by doubling the distance over which each lane has looked in that direction."""
    for doubling in range(LANES.bit_length() - 1):
        sources = [min(max(lane + (direction << doubling), 0), LANES - 1) for lane in range(LANES)]
        moved = builder.shuffle_vector(lanes, lanes, _INDICES(sources))
        lanes = _choose(builder, moved, lanes, moved, lanes)
    return lanes


@_compiled_as(_lanes, lambda builder, lanes: _accumulate(builder, lanes, -1))
def maxima_up_to(lanes: Lanes) -> Lanes:
    """In each lane, the maximum of it and those before it. None may be NaN."""
    return np.maximum.accumulate(lanes)


@_compiled_as(_lanes, lambda builder, lanes: _accumulate(builder, lanes, 1))
def maxima_from(lanes: Lanes) -> Lanes:
    """In each lane, the maximum of it and those after it. None may be NaN."""
    return np.maximum.accumulate(lanes[::-1])[::-1]


@_compiled_as(types.float64, lambda builder, lanes: builder.extract_element(lanes, _INDICES.element(0)))
def first_lane(lanes: Lanes) -> float:
    return float(lanes[0])


def _count_until(builder: Any, ends: Any) -> Any:
    bits = builder.bitcast(ends, ir.IntType(LANES))
    return builder.zext(builder.cttz(bits, ir.IntType(1)(0)), ir.IntType(64))


@_compiled_as(types.int64, lambda builder, *both: _count_until(builder, builder.fcmp_unordered(">", *both)))
def count_at_most(one: Lanes | float, other: Lanes | float) -> int:
    """In how many lanes in a row, from the first on, `one` is at most `other`."""
    return int(np.cumprod(np.less_equal(one, other)).sum())


@_compiled_as(types.int64, lambda builder, *both: _count_until(builder, builder.fcmp_ordered("==", *both)))
def count_unequal(one: Lanes | float, other: Lanes | float) -> int:
    """In how many lanes in a row, from the first on, the two differ."""
    return int(np.cumprod(np.not_equal(one, other)).sum())


def _define_operator(function: Callable[..., Any], instruction: str) -> None:
    type_callable(function)(lambda context: lambda one, other: _lanes if one == _lanes else None)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        other = _as_lanes(context, builder, signature.args[1], arguments[1])
        return getattr(builder, instruction)(arguments[0], other)

    lower_builtin(function, _LanesType, types.Any)(generate)


for _function, _instruction in (operator.add, "fadd"), (operator.sub, "fsub"), (operator.mul, "fmul"):
    _define_operator(_function, _instruction)
