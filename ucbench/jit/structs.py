"""Named numbers and arrays that a kernel takes as one pointer, like a struct in C.

numba takes a named tuple apart at every call, from Python and between a kernel's parts. With dozens of
fields that costs more than a day's solve, and half of the compile time. A struct is laid out once, and
kernels may assign to its fields.
"""

import hashlib
import math
import struct
from collections.abc import Callable
from functools import cache
from itertools import chain
from operator import attrgetter, itemgetter, mul
from typing import Any, Self, cast
from weakref import WeakValueDictionary

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.datamodel import models
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.pythonapi import NativeValue
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, register_model, unbox

from ucbench.jit.arrays import addresses_of, allocate
from ucbench.jit.kernels import with_attributes
from ucbench.jit.views import DATA, ITEMSIZE, SHAPE, SIZE, STRIDES

_NUMBERS = {int: ("q", types.int64), float: ("d", types.float64), bool: ("q", types.boolean)}
_Kind = tuple[np.dtype[Any], int, bool, bool]
_KIND, _SHAPE = attrgetter("dtype", "ndim", "flags.writeable", "flags.c_contiguous"), attrgetter("shape")


Shapes = dict[str, tuple[Any, tuple[int, ...]]]  # arrays' types and shapes, by their names


class Struct:
    """Declare the fields as in a dataclass: `int`, `float`, `bool` or a contiguous array.

    Python sees what a kernel assigns to a number, but not to an array. It assigns to neither.
    """

    _defaults: dict[str, Any]
    _numbers: tuple[str, ...]
    _arrays: tuple[str, ...]
    address: int

    def __init_subclass__(cls) -> None:
        fields = cls.__annotations__
        cls._defaults = {name: vars(cls)[name] for name in fields if name in vars(cls)}
        cls._numbers = tuple(name for name, kind in fields.items() if kind in _NUMBERS)
        cls._arrays = tuple(name for name in fields if name not in cls._numbers)
        if not numba.config.DISABLE_JIT:
            for word, name in enumerate(cls._numbers):
                setattr(cls, name, _number(word, fields[name]))

    def __init__(self, scratch: Shapes | None = None, /, **given: Any) -> None:
        """The arrays in `scratch` are allocated here, uninitialised, and only kernels can see them."""
        values, scratch = self._defaults | given, scratch or {}
        if numba.config.DISABLE_JIT:
            values |= {name: np.empty(shape, kind) for name, (kind, shape) in scratch.items()}
            vars(self).update({name: with_attributes(values[name]) for name in self._numbers + self._arrays})
            self.address = id(self)
            _interpreted[self.address] = self
            return
        # This is part of each solver's set-up, so the loops are left to `map`.
        self.__dict__ = values  # keeps the arrays alive; the numbers' properties come first
        names, get_numbers = _given_fields(cls := cast(Any, type(self)), tuple(scratch))
        arrays = list(map(values.__getitem__, names))
        shapes, kinds = list(map(_SHAPE, arrays)), tuple(map(_KIND, arrays))
        addresses = addresses_of(arrays)
        if scratch:
            dtypes, sizes = zip(*scratch.values(), strict=True)
            itemsizes, scratch_kinds = _scratch_kinds(dtypes, tuple(map(len, sizes)))
            self._block, allocated = allocate(map(mul, itemsizes, map(math.prod, sizes)))
            names, kinds = (*names, *scratch), kinds + scratch_kinds
            addresses, shapes = addresses + allocated, [*shapes, *sizes]
        self._numba_type_ = kind = _struct_type(cls, names, kinds)
        words = struct.pack(kind.packing, *get_numbers(values), *addresses, *chain(*shapes))
        self._hold(words)

    def _hold(self, words: bytes) -> None:
        memory = memoryview(bytearray(words))
        self._integers, self._floats = memory.cast("q"), memory.cast("d")
        (self.address,) = addresses_of([memory])

    def blank(self) -> Self:
        """A struct of the same type that holds nothing yet, for a kernel to `overwrite`."""
        other = object.__new__(type(self))
        if not numba.config.DISABLE_JIT:
            other._numba_type_ = self._numba_type_
            other._hold(bytes(self._integers.nbytes))
        return other


_interpreted = WeakValueDictionary[int, Struct]()


def overwrite(target: Struct, address: int) -> None:
    """In a kernel, copy the struct at this address, which must be alive and of the target's type."""
    vars(target).update(vars(_interpreted[address]))


def _overwrite(context: Any, target: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        source = builder.inttoptr(arguments[1], arguments[0].type)
        cgutils.raw_memcpy(builder, arguments[0], source, ir.IntType(64)(len(target.packing)), 8)

    return types.void(target, types.int64), generate


if not numba.config.DISABLE_JIT:
    overwrite = intrinsic(_overwrite)


@cache
def _given_fields(cls: Any, scratch: tuple[str, ...]) -> tuple[tuple[str, ...], Callable[[Any], Any]]:
    """The arrays that are no scratch, and a function that picks the numbers."""
    numbers = cls._numbers
    pick = itemgetter(*numbers) if len(numbers) > 1 else lambda values: [values[name] for name in numbers]
    return tuple(name for name in cls._arrays if name not in scratch), pick


@cache
def _scratch_kinds(dtypes: tuple[Any, ...], ndims: tuple[int, ...]) -> tuple[list[int], tuple[_Kind, ...]]:
    kinds = tuple((np.dtype(each), ndim, True, True) for each, ndim in zip(dtypes, ndims, strict=True))
    return [kind[0].itemsize for kind in kinds], kinds


def _number(word: int, kind: type) -> property:
    if kind is float:
        return property(lambda self: self._floats[word])
    if kind is int:
        return property(lambda self: self._integers[word])
    return property(lambda self: bool(self._integers[word]))


class _StructType(types.Type):
    def __init__(self, name: str, fields: dict[str, tuple[Any, list[int]]], packing: str) -> None:
        """`fields` has each one's type and words: a number's one, or an array's address and its shape."""
        self.fields, self.packing = fields, packing
        super().__init__(f"{name}_{hashlib.sha256(repr(fields).encode()).hexdigest()[:16]}")


@cache
def _struct_type(cls: Any, names: tuple[str, ...], arrays: tuple[_Kind, ...]) -> _StructType:
    """The numbers come first, then the arrays' addresses, and then their shapes."""
    numbers = cls._numbers
    codes, kinds = (
        zip(*(_NUMBERS[cls.__annotations__[name]] for name in numbers), strict=True) if numbers else ((), ())
    )
    fields: dict[str, Any] = {name: (kinds[word], [word]) for word, name in enumerate(numbers)}
    end = len(numbers) + len(names)
    for name, (dtype, ndim, writeable, contiguous) in zip(names, arrays, strict=True):
        if not contiguous:
            raise ValueError(f"{name} is not contiguous")
        kind = types.Array(numba.from_dtype(dtype), ndim, "C", readonly=not writeable)
        fields[name], end = (kind, [len(fields), *range(end, end + ndim)]), end + ndim
    return _StructType(cls.__name__, fields, "".join(codes) + "q" * (end - len(numbers)))


@register_model(_StructType)
class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, ir.IntType(64).as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _StructType

    def generic_resolve(self, kind: _StructType, name: str) -> Any:
        return kind.fields[name][0] if name in kind.fields else None


def _places(context: Any, builder: Any, kind: _StructType, pointer: Any, name: str) -> tuple[Any, list[Any]]:
    """A field's type, and where its words are. The first is typed as what it holds."""
    field, words = kind.fields[name]
    first, *shape = (cgutils.gep_inbounds(builder, pointer, word) for word in words)
    held = context.get_data_type(field.dtype).as_pointer() if shape else context.get_data_type(field)
    return field, [builder.bitcast(first, held.as_pointer()), *shape]


@lower_getattr_generic(_StructType)  # type: ignore[untyped-decorator]
def _load(context: Any, builder: Any, kind: _StructType, pointer: Any, name: str) -> Any:
    field, places = _places(context, builder, kind, pointer, name)
    if not isinstance(field, types.Array):
        return context.unpack_value(builder, field, places[0])
    data, *shape = map(builder.load, places)
    itemsize = ir.IntType(64)(context.get_abi_sizeof(context.get_data_type(field.dtype)))
    array, size, stride = context.get_value_type(field)(None), None, itemsize
    for axis, length in reversed(list(enumerate(shape))):
        array = builder.insert_value(
            builder.insert_value(array, length, [SHAPE, axis]), stride, [STRIDES, axis]
        )
        size, stride = builder.mul(size, length) if size else length, builder.mul(stride, length)
    for member, value in (SIZE, size), (ITEMSIZE, itemsize), (DATA, data):
        array = builder.insert_value(array, value, member)
    return array


@lower_setattr_generic(_StructType)  # type: ignore[untyped-decorator]
def _store(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    field, places = _places(context, builder, signature.args[0], arguments[0], name)
    value = context.cast(builder, arguments[1], signature.args[1], field)
    if not isinstance(field, types.Array):
        context.pack_value(builder, field, value, places[0])
        return
    for member, place in zip([DATA, *([SHAPE, axis] for axis in range(field.ndim))], places, strict=True):
        builder.store(builder.extract_value(value, member), place)


@unbox(_StructType)  # type: ignore[untyped-decorator]
def _unbox(kind: _StructType, given: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(given, "address")
    pointer = c.builder.bitcast(c.pyapi.long_as_voidptr(address), c.context.get_value_type(kind))
    c.pyapi.decref(address)
    return NativeValue(pointer)
