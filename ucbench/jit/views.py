"""Parts of an array, for kernels. They compile faster than slices, and checked bounds apply to them."""

from collections.abc import Callable
from typing import Any, cast

import numba
from numba.core import cgutils
from numba.core.typing import signature
from numba.extending import intrinsic
from numpy.typing import NDArray

_View = Callable[[NDArray[Any], int, int], NDArray[Any]]
SIZE, ITEMSIZE, DATA, SHAPE, STRIDES = range(2, 7)  # the members of numba's array


def _view(may_repeat: bool) -> _View:
    def interpreted(values: NDArray[Any], first: int, count: int) -> NDArray[Any]:
        first = min(first, len(values) - count) if may_repeat else first
        if not 0 <= first <= first + count <= len(values):
            raise IndexError("the part lies outside its array")
        return values[first : first + count]

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        values, first, count = arguments
        latest = builder.sub(builder.extract_value(values, SIZE), count)
        if may_repeat:
            first = builder.select(builder.icmp_signed("<", first, latest), first, latest)
        if context.enable_boundscheck:
            signs = builder.or_(builder.or_(first, count), builder.sub(latest, first))
            with cgutils.if_unlikely(builder, cgutils.is_neg_int(builder, signs)):
                context.call_conv.return_user_exc(builder, IndexError, ("the part lies outside its array",))
        data = builder.gep(builder.extract_value(values, DATA), [first], inbounds=True)
        for member, value in (DATA, data), (SIZE, count), ([SHAPE, 0], count):
            values = builder.insert_value(values, value, member)
        return values

    def typed(context: Any, values: Any, first: Any, count: Any) -> Any:
        fits = values.ndim == 1 and values.layout == "C"
        return (signature(values, values, numba.int64, numba.int64), generate) if fits else None

    return interpreted if numba.config.DISABLE_JIT else cast(_View, intrinsic(typed))


# `section(values, first, count)` is `values[first : first + count]`, which must lie within the array.
section = _view(may_repeat=False)
# The same for a series that, where it is constant, is given for fewer steps, but for `count` at least.
span = _view(may_repeat=True)
