"""Named numbers and arrays that a kernel takes as one pointer, like a struct in C.

numba takes a named tuple apart at every call, from Python and between a kernel's parts. With dozens of
fields that costs more than a day's solve, and half of the compile time. A struct is laid out once, and
kernels may assign to its fields.
"""

import hashlib
import struct
from functools import cache
from typing import Any, dataclass_transform

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.datamodel import models
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.pythonapi import NativeValue
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import register_model, unbox
from numba.mviewbuf import memoryview_get_buffer as _address  # several times as fast as `ctypes.data`

from ucbench.jit.kernels import with_attributes

_NUMBERS = {int: ("q", types.int64), float: ("d", types.float64), bool: ("q", types.boolean)}


@dataclass_transform(kw_only_default=True)
class Struct:
    """Declare the fields as in a dataclass: `int`, `float`, `bool` or a contiguous array.

    Python sees what a kernel assigns to a number, but not to an array. It assigns to neither.
    """

    _fields: dict[str, Any]
    _defaults: dict[str, Any]
    _order: tuple[list[str], list[str]]  # the numbers, and then the arrays
    _format: str

    def __init_subclass__(cls) -> None:
        cls._fields = dict(cls.__annotations__)
        cls._defaults = {name: vars(cls)[name] for name in cls._fields if name in vars(cls)}
        numbers = [name for name, kind in cls._fields.items() if kind in _NUMBERS]
        arrays = [name for name in cls._fields if name not in numbers]
        cls._order = numbers, arrays
        cls._format = "".join(_NUMBERS[cls._fields[name]][0] for name in numbers)
        if not numba.config.DISABLE_JIT:
            for word, name in enumerate(numbers):
                setattr(cls, name, _number(word, cls._fields[name]))

    def __init__(self, **given: Any) -> None:
        values, (numbers, names) = self._defaults | given, self._order
        if numba.config.DISABLE_JIT:
            vars(self).update({name: with_attributes(values[name]) for name in self._fields})
            return
        words, kinds = [values[name] for name in numbers], []
        for name in names:
            array = vars(self)[name] = values[name]
            flags = array.flags
            if not flags.c_contiguous:
                raise ValueError(f"{name} is not contiguous")
            # As numba holds an array, without the two owners.
            words += (0, 0, array.size, array.itemsize, _address(array, True), *array.shape, *array.strides)
            kinds.append((array.dtype, array.ndim, flags.writeable))
        memory = memoryview(bytearray(struct.pack(f"{self._format}{len(words) - len(numbers)}q", *words)))
        self._integers, self._floats = memory.cast("q"), memory.cast("d")
        cls: Any = type(self)
        self._address, self._numba_type_ = _address(memory, True), _struct_type(cls, tuple(kinds))


def _number(word: int, kind: type) -> property:
    if kind is float:
        return property(lambda self: self._floats[word])
    return property(lambda self: kind(self._integers[word]))


class _StructType(types.Type):
    def __init__(self, name: str, fields: dict[str, tuple[int, Any]]) -> None:
        """`fields` has each one's first word and type."""
        self.fields = fields
        layout = hashlib.sha256(repr(fields).encode()).hexdigest()[:16]
        super().__init__(f"{name}_{layout}")


@cache
def _struct_type(cls: Any, arrays: tuple[tuple[np.dtype[Any], int, bool], ...]) -> _StructType:
    numbers, names = cls._order
    fields: dict[str, Any] = {
        name: (word, _NUMBERS[cls._fields[name]][1]) for word, name in enumerate(numbers)
    }
    word = len(numbers)
    for name, (dtype, ndim, writeable) in zip(names, arrays, strict=True):
        fields[name] = word, types.Array(numba.from_dtype(dtype), ndim, "C", readonly=not writeable)
        word += 5 + 2 * ndim
    return _StructType(cls.__name__, fields)


@register_model(_StructType)
class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, ir.IntType(64).as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _StructType

    def generic_resolve(self, kind: _StructType, name: str) -> Any:
        return kind.fields[name][1] if name in kind.fields else None


def _field(context: Any, builder: Any, kind: _StructType, pointer: Any, name: str) -> tuple[Any, Any]:
    word, field = kind.fields[name]
    address = cgutils.gep_inbounds(builder, pointer, word)
    return field, builder.bitcast(address, context.get_data_type(field).as_pointer())


@lower_getattr_generic(_StructType)  # type: ignore[untyped-decorator]
def _load(context: Any, builder: Any, kind: _StructType, pointer: Any, name: str) -> Any:
    field, address = _field(context, builder, kind, pointer, name)
    return (
        builder.load(address)
        if isinstance(field, types.Array)
        else context.unpack_value(builder, field, address)
    )


@lower_setattr_generic(_StructType)  # type: ignore[untyped-decorator]
def _store(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    field, address = _field(context, builder, signature.args[0], arguments[0], name)
    context.pack_value(builder, field, context.cast(builder, arguments[1], signature.args[1], field), address)


@unbox(_StructType)  # type: ignore[untyped-decorator]
def _unbox(kind: _StructType, given: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(given, "_address")
    pointer = c.builder.bitcast(c.pyapi.long_as_voidptr(address), c.context.get_value_type(kind))
    c.pyapi.decref(address)
    return NativeValue(pointer)
