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
from typing import Annotated, Any, Self, cast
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


# A flag that is part of its struct's type. A kernel is compiled for each value, less what it rules out.
Constant = Annotated[bool, "constant"]
Shapes = dict[str, tuple[Any, tuple[int, ...]]]  # arrays' types and shapes, by their names


class Struct:
    """Declare fields as in a dataclass: `int`, `float`, `bool`, `Constant`, a contiguous array or a struct.

    A struct within a struct costs nothing, and its fields are given by dotted names. Python sees what a
    kernel assigns to a number, but not to an array. It assigns to neither.
    """

    address: int
    # By dotted name.
    _defaults: dict[str, Any]
    _numbers: dict[str, type]
    _constants: tuple[str, ...]
    _arrays: tuple[str, ...]

    def __init_subclass__(cls) -> None:
        cls._defaults, cls._numbers, cls._constants, cls._arrays = {}, {}, (), ()
        for name, kind in cls.__annotations__.items():
            if name in vars(cls):
                cls._defaults[name] = vars(cls)[name]
            is_struct = isinstance(kind, type) and issubclass(kind, Struct)
            if (is_struct or kind in _NUMBERS) and not numba.config.DISABLE_JIT:
                setattr(cls, name, _reader(len(cls._numbers), kind))
            if is_struct:
                cls._defaults |= {f"{name}.{inner}": value for inner, value in kind._defaults.items()}
                cls._numbers |= {f"{name}.{inner}": value for inner, value in kind._numbers.items()}
                cls._constants += tuple(f"{name}.{inner}" for inner in kind._constants)
                cls._arrays += tuple(f"{name}.{inner}" for inner in kind._arrays)
            elif kind in _NUMBERS:
                cls._numbers[name] = kind
            elif kind is Constant:
                cls._constants += (name,)
            else:
                cls._arrays += (name,)

    def __init__(self, scratch: Shapes | None = None, /, **given: Any) -> None:
        """The arrays in `scratch` are allocated here, uninitialised, and only kernels can see them."""
        values, scratch = self._defaults | given, scratch or {}
        if numba.config.DISABLE_JIT:
            self._interpret(values | {name: np.empty(shape, kind) for name, (kind, shape) in scratch.items()})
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
            lengths = list(map(mul, itemsizes, map(math.prod, sizes)))
            self._block, allocated = allocate(lengths)
            self._size = allocated[-1] + lengths[-1] - allocated[0]
            names, kinds = (*names, *scratch), kinds + scratch_kinds
            addresses, shapes = addresses + allocated, [*shapes, *sizes]
        constants = tuple([bool(values[name]) for name in self._constants])
        self._numba_type_ = kind = _struct_type(cls, names, kinds, constants)
        self._hold(struct.pack(kind.packing, *get_numbers(values), *addresses, *chain(*shapes)))

    @classmethod
    def blueprint(cls, scratch: Shapes, /, **given: Any) -> Callable[[], Self]:
        """Makes such structs, each with its own scratch, at a fraction of the cost of laying one out."""
        if numba.config.DISABLE_JIT:
            return lambda: cls(scratch, **given)
        model = cls(scratch, **given)
        first = len(cls._numbers) + len(cls._arrays) - len(scratch)  # the words of the scratch's addresses
        words, places = np.array(model._integers), slice(first, first + len(scratch))
        words[places] -= words[first]
        kind, size = model._numba_type_, model._size

        def build() -> Any:
            made, own = object.__new__(cls), words.copy()
            made._block, (address,) = allocate([size])
            own[places] += address
            vars(made).update(_numba_type_=kind, _given=given)
            made._hold(own.tobytes())
            return made

        return build

    def _hold(self, words: bytes) -> None:
        memory = memoryview(bytearray(words))
        self._integers, self._floats = memory.cast("q"), memory.cast("d")
        (self.address,) = addresses_of([memory])

    def _interpret(self, values: dict[str, Any], prefix: str = "") -> Self:
        for name, kind in type(self).__annotations__.items():
            if isinstance(kind, type) and issubclass(kind, Struct):
                setattr(self, name, object.__new__(kind)._interpret(values, f"{prefix}{name}."))
            else:
                setattr(self, name, with_attributes(values[prefix + name]))
        self.address = id(self)
        _interpreted[self.address] = self
        return self

    def blank(self, **constants: bool) -> Self:
        """One like this but for its constants, that holds nothing yet, for a kernel to `overwrite`."""
        other = object.__new__(type(self))
        vars(other).update(constants)
        if not numba.config.DISABLE_JIT:
            values = tuple(constants[name] for name in self._constants)
            other._numba_type_ = _struct_type(*self._numba_type_.declared, values)
            other._hold(bytes(self._integers.nbytes))
        return other


_interpreted = WeakValueDictionary[int, Struct]()


def overwrite(target: Struct, address: int) -> None:
    """In a kernel, copy the struct at this address. It must be alive, and of this type but for constants."""
    source = vars(_interpreted[address])
    vars(target).update({name: source[name] for name in (*target._numbers, *target._arrays)})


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
    numbers = tuple(cls._numbers)
    pick = itemgetter(*numbers) if len(numbers) > 1 else lambda values: [values[name] for name in numbers]
    return tuple(name for name in cls._arrays if name not in scratch), pick


@cache
def _scratch_kinds(dtypes: tuple[Any, ...], ndims: tuple[int, ...]) -> tuple[list[int], tuple[_Kind, ...]]:
    kinds = tuple((np.dtype(each), ndim, True, True) for each, ndim in zip(dtypes, ndims, strict=True))
    return [kind[0].itemsize for kind in kinds], kinds


def _reader(word: int, kind: Any) -> property:
    """For a number, or for a struct whose numbers begin at this word."""

    def inner(outer: Struct) -> Any:
        view = object.__new__(kind)
        view._integers, view._floats = outer._integers[word:], outer._floats[word:]
        return view

    if kind is float:
        return property(lambda self: self._floats[word])
    if kind is int:
        return property(lambda self: self._integers[word])
    return property((lambda self: bool(self._integers[word])) if kind is bool else inner)


class _StructType(types.Type):
    declared: tuple[Any, ...]  # the arguments of `_struct_type`, but for the constants

    def __init__(self, name: str, fields: dict[str, Any], packing: str) -> None:
        """`fields` has a constant's value, or a type and words: a number's one, an array's address and shape.

        A struct within is the same pointer, under a type that has only its fields.
        """
        self.packing = packing
        self.fields = {key: value for key, value in fields.items() if "." not in key}
        for outer in {key.partition(".")[0] for key in fields if "." in key}:
            inner = {key.partition(".")[2]: fields[key] for key in fields if key.startswith(outer + ".")}
            self.fields[outer] = _StructType(f"{name}_{outer}", inner, packing), []
        # For `linking`.
        self.known_fields = {
            key: each if isinstance(each, bool) else each[0] for key, each in self.fields.items()
        }
        super().__init__(f"{name}_{hashlib.sha256(repr(fields).encode()).hexdigest()[:16]}")


@cache
def _struct_type(
    cls: Any, names: tuple[str, ...], arrays: tuple[_Kind, ...], constants: tuple[bool, ...]
) -> _StructType:
    """The numbers come first, then the arrays' addresses, and then their shapes."""
    numbers = cls._numbers
    fields: dict[str, Any] = {name: (_NUMBERS[numbers[name]][1], [word]) for word, name in enumerate(numbers)}
    end = len(numbers) + len(names)
    for name, (dtype, ndim, writeable, contiguous) in zip(names, arrays, strict=True):
        if not contiguous:
            raise ValueError(f"{name} is not contiguous")
        kind = types.Array(numba.from_dtype(dtype), ndim, "C", readonly=not writeable)
        fields[name], end = (kind, [len(fields), *range(end, end + ndim)]), end + ndim
    codes = "".join(_NUMBERS[kind][0] for kind in numbers.values()) + "q" * (end - len(numbers))
    whole = _StructType(cls.__name__, fields | dict(zip(cls._constants, constants, strict=True)), codes)
    whole.declared = cls, names, arrays
    return whole


@register_model(_StructType)
class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, ir.IntType(64).as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _StructType

    def generic_resolve(self, kind: _StructType, name: str) -> Any:
        field = kind.known_fields.get(name)
        return types.boolean if isinstance(field, bool) else field


def _places(context: Any, builder: Any, kind: _StructType, pointer: Any, name: str) -> tuple[Any, list[Any]]:
    """A field's type, and where its words are. The first is typed as what it holds."""
    field, words = kind.fields[name]
    first, *shape = (cgutils.gep_inbounds(builder, pointer, word) for word in words)
    held = context.get_data_type(field.dtype).as_pointer() if shape else context.get_data_type(field)
    return field, [builder.bitcast(first, held.as_pointer()), *shape]


@lower_getattr_generic(_StructType)  # type: ignore[untyped-decorator]
def _load(context: Any, builder: Any, kind: _StructType, pointer: Any, name: str) -> Any:
    if isinstance(known := kind.known_fields[name], bool | _StructType):
        return context.get_constant(types.boolean, known) if isinstance(known, bool) else pointer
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
