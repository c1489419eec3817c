"""Hands a named tuple to kernels by its address, and lets them index its arrays as C does.

numba passes a tuple field by field, seven words for each array, and tests every index for being
negative. With the arrays of a search, that would take most of the time to run, and to compile.
"""

from __future__ import annotations

import hashlib
from array import array
from functools import cache
from operator import getitem, setitem
from struct import Struct
from typing import Any, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core.cgutils import raw_memcpy
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
    unbox,
)

Fields = TypeVar("Fields", bound=tuple)
WORD = ir.IntType(64)
_SCALARS = {"?": types.boolean, "q": types.int64, "d": types.float64}
_CODES = {bool: "?", np.bool_: "?", int: "q", np.int64: "q", float: "d", np.float64: "d"}


def pinned(fields: Fields) -> Fields:
    """Has the tuple's fields, in Python and in kernels. These are numbers, named tuples and
    contiguous arrays. In a kernel, such an array has a `shape`, and takes one index for each axis,
    which is not negative."""
    return cast(Fields, _Pinned(fields))


class _Pinned:
    def __init__(self, fields: Any) -> None:
        vars(self).update(zip(fields._fields, fields, strict=True))  # This keeps the arrays alive.
        self._words: list[Any] = []
        self._numba_type_ = kind = _flattened(fields, self._words)
        self._memory = array("q", _layout(kind.codes).pack(*self._words))
        self._address = self._memory.buffer_info()[0]


def _flattened(fields: Any, words: list[Any]) -> Pointer:
    """Append a named tuple's words, and return its type. This runs for every call of a kernel."""
    kinds, done = list[Any](map(type, fields)), 0
    for index in _not_numbers(tuple(kinds)):
        words += fields[done:index]
        field, done = fields[index], index + 1
        if isinstance(field, np.ndarray):
            if not field.flags.c_contiguous:
                raise ValueError("a kernel's array must be contiguous")
            words += field.ctypes.data, *field.shape
            kinds[index] = field.dtype, field.ndim
        elif isinstance(field, _Pinned):
            words += field._words
            kinds[index] = field._numba_type_.name
        else:
            kinds[index] = _flattened(field, words).name
    words += fields[done:]
    return _pointer(fields.__class__, tuple(kinds))


@cache
def _not_numbers(kinds: tuple[type, ...]) -> list[int]:
    return [index for index, kind in enumerate(kinds) if kind not in _CODES]


class Table(types.Type):
    """The address of an array's words: where its data is, and its shape."""

    def __init__(self, dtype: Any, ndim: int) -> None:
        self.dtype, self.ndim, self.codes = dtype, ndim, "Q" + "q" * ndim
        super().__init__(f"Table{_digest((dtype, ndim))}")


class Pointer(types.Type):
    """The address of a tuple's words. Each field has a type, and the index of its first."""

    def __init__(self, name: str, fields: dict[str, tuple[Any, int]], codes: str) -> None:
        self.fields, self.codes = fields, codes
        super().__init__(f"{name}{_digest(fields)}")


@cache
def _layout(codes: str) -> Struct:
    return Struct(codes.replace("?", "q"))


def _digest(parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:12]


_POINTERS: dict[str, Pointer] = {}


@cache
def _pointer(named: Any, kinds: tuple[Any, ...]) -> Pointer:
    """Each kind is a type of number, an array's dtype and axes, or the name of another pointer."""
    fields, codes = {}, ""
    for name, own in zip(named._fields, kinds, strict=True):
        kind: Any = _SCALARS[_CODES[own]] if isinstance(own, type) else _POINTERS.get(own)
        kind = kind or Table(from_dtype(own[0]), own[1])
        fields[name], codes = (kind, len(codes)), codes + (_CODES.get(own) or kind.codes)
    pointer = Pointer(named.__name__, fields, codes)
    return _POINTERS.setdefault(pointer.name, pointer)


@register_model(Table)
@register_model(Pointer)
class _Address(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, WORD.as_pointer())


@unbox(Pointer)
def _unbox(kind: Pointer, value: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(value, "_address")
    native = c.builder.bitcast(c.pyapi.long_as_voidptr(address), WORD.as_pointer())
    c.pyapi.decref(address)
    return NativeValue(native)


def _word(builder: Any, address: Any, index: int, kind: Any = WORD) -> Any:
    """Marked as never changing, so that a loop need not read it again."""
    word = builder.gep(address, [WORD(index)], inbounds=True)
    loaded = builder.load(builder.bitcast(word, kind.as_pointer()))
    loaded.set_metadata("invariant.load", builder.module.add_metadata([]))
    return loaded


@infer_getattr
class _Fields(AttributeTemplate):
    key = Pointer

    def generic_resolve(self, kind: Pointer, name: str) -> Any:  # type: ignore[override]
        return kind.fields[name][0] if name in kind.fields else None


@lower_getattr_generic(Pointer)
def _field(context: Any, builder: Any, kind: Pointer, address: Any, name: str) -> Any:
    field, index = kind.fields[name]
    if isinstance(field, Pointer | Table):
        return builder.gep(address, [WORD(index)], inbounds=True)
    if field == types.boolean:
        return builder.icmp_unsigned("!=", _word(builder, address, index), WORD(0))
    return _word(builder, address, index, context.get_value_type(field))


@infer_getattr
class _Shape(AttributeTemplate):
    key = Table

    def resolve_shape(self, kind: Table) -> Any:
        return types.UniTuple(types.int64, kind.ndim)


@lower_getattr_generic(Table)
def _shape(context: Any, builder: Any, kind: Table, address: Any, name: str) -> Any:
    sizes = [_word(builder, address, 1 + axis) for axis in range(kind.ndim)]
    return context.make_tuple(builder, types.UniTuple(types.int64, kind.ndim), sizes)


def _indexes(table: Any, index: Any) -> bool:
    parts = index if isinstance(index, types.BaseTuple) else [index]
    return isinstance(table, Table) and len(parts) == table.ndim


type_callable(len)(lambda _: lambda table: types.int64 if isinstance(table, Table) else None)
type_callable(getitem)(lambda _: lambda table, at: table.dtype if _indexes(table, at) else None)
type_callable(setitem)(lambda _: lambda table, at, new: types.none if _indexes(table, at) else None)
lower_builtin(len, Table)(lambda context, builder, _, values: _word(builder, values[0], 1))


def cell(context: Any, builder: Any, kinds: Any, values: Any) -> Any:
    """The address of an element, from the types and the values of a table and an index."""
    (table, index, *_), (address, at, *_), offset = kinds, values, None
    parts = [(at, index)]
    if hasattr(index, "types"):
        parts = [(builder.extract_value(at, axis), kind) for axis, kind in enumerate(index.types)]
    for axis, (part, kind) in enumerate(parts):
        own = context.cast(builder, part, kind, types.int64)
        offset = (
            builder.add(builder.mul(offset, _word(builder, address, 1 + axis)), own)
            if axis
            else own
        )
    data = _word(builder, address, 0, context.get_data_type(table.dtype).as_pointer())
    return builder.gep(data, [offset], inbounds=True)


@lower_builtin(getitem, Table, types.Any)
def _read(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    address, dtype = cell(context, builder, signature.args, values), signature.args[0].dtype
    return context.unpack_value(builder, dtype, address)


@lower_builtin(setitem, Table, types.Any, types.Any)
def _write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    address, dtype = cell(context, builder, signature.args, values), signature.args[0].dtype
    value = context.cast(builder, values[2], signature.args[2], dtype)
    if isinstance(dtype, types.Record):
        raw_memcpy(builder, address, value, WORD(1), dtype.size)
    else:
        context.pack_value(builder, dtype, value, address)
    return context.get_dummy_value()
