"""Lets kernels hand a named tuple on by its address, and index its arrays as C does.

numba passes a tuple field by field, seven words for each array, and tests every index for being
negative. With the arrays of a search, that would take much of the time to run, and to compile.
"""

from __future__ import annotations

from collections.abc import Callable
from operator import getitem, setitem
from typing import Any, TypeVar, cast
from zlib import crc32

import numpy as np
from llvmlite import ir
from numba import typeof, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    models,
    overload,
    register_model,
    unbox,
)
from numba.np import arrayobj

from .jit import kernel

Fields = TypeVar("Fields", bound=tuple)


def pointer(fields: Fields) -> Fields:
    """Has the tuple's fields until the kernel that called this returns, and so do tuples within.
    Its arrays take no negative index."""
    return fields


#: Uses its argument. numba frees an array after its last use, and a pointer to it counts as none.
keep_alive: Any = intrinsic(lambda typing, fields: (types.void(fields), lambda *_: None))


def pinned(fields: Fields) -> Fields:
    """For Python: has the tuple's fields, and is a `pointer` to any kernel. That spares each call
    the work of taking the tuple apart."""
    return cast(Fields, _Pinned(fields))


class _Pinned:
    def __init__(self, fields: Any) -> None:
        vars(self).update(fields._asdict())  # This keeps the arrays alive.
        self._numba_type_, self._words = Pointer(typeof(fields)), np.empty(_words(fields), np.int64)
        self._address = self._words.ctypes.data
        _pin(fields, self._address)


def _words(field: Any) -> int:
    """At most so many hold it."""
    if isinstance(field, tuple):
        return sum(map(_words, field))
    return 5 + 2 * field.ndim if isinstance(field, np.ndarray) else 1


class Pointer(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Pointer({dtype})")

    @property
    def mangling_args(self) -> tuple[str, tuple]:
        return f"Pointer{self.dtype.instance_class.__name__}{crc32(self.name.encode())}", ()

    def field(self, name: str) -> Any:
        kind = self.dtype[self.dtype.fields.index(name)]
        if isinstance(kind, types.Array):
            return Forwards(kind.dtype, kind.ndim, kind.layout, name=f"Forwards({kind})")
        return Pointer(kind) if isinstance(kind, types.BaseNamedTuple) else kind


class Forwards(types.Array):
    """An array whose indices count from its start only."""


register_model(Pointer)(models.PointerModel)
register_model(Forwards)(models.ArrayModel)


@intrinsic
def _address(typing: Any, fields: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.data_model_manager[fields].as_data(builder, arguments[0])
        address = cgutils.alloca_once_value(builder, data)
        # Empty assembly hides where it comes from, so that no read is moved before that write.
        same = ir.FunctionType(address.type, [address.type])
        return builder.asm(same, "", "=r,0,~{memory}", [address], True)

    return Pointer(fields)(fields), generate


@intrinsic
def _write(typing: Any, fields: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.data_model_manager[fields].as_data(builder, arguments[0])
        builder.store(data, builder.inttoptr(arguments[1], data.type.as_pointer()))

    return types.void(fields, address), generate


@kernel
def _pin(fields: Any, address: int) -> None:
    _write(fields, address)  # type: ignore[call-arg]


@unbox(Pointer)
def _unbox(kind: Pointer, value: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(value, "_address")
    native = c.builder.bitcast(c.pyapi.long_as_voidptr(address), c.context.get_value_type(kind))
    c.pyapi.decref(address)
    return NativeValue(native)


overload(pointer, inline="always", strict=False)(lambda fields: lambda fields: _address(fields))  # type: ignore


@infer_getattr
class _Fields(AttributeTemplate):
    key = Pointer

    def generic_resolve(self, kind: Pointer, name: str) -> Any:  # type: ignore[override]
        return kind.field(name) if name in kind.dtype.fields else None


@lower_getattr_generic(Pointer)
def _read(context: Any, builder: Any, kind: Pointer, value: Any, name: str) -> Any:
    field, index = kind.field(name), kind.dtype.fields.index(name)
    if isinstance(field, Pointer):
        return cgutils.gep_inbounds(builder, value, 0, index)
    model, loaded = context.data_model_manager[field], _constant(builder, value, index)
    if not isinstance(field, Forwards):
        return model.from_data(builder, loaded)
    if context.enable_nrt:
        raise TypeError("only a helper may read an array through a pointer")
    data, shape = map(model.get_field_position, ("data", "shape"))
    for path in [[data], *([shape, axis] for axis in range(1, field.ndim))]:
        # The mark is lost when an array is taken apart, so what indexing needs is read by itself.
        loaded = builder.insert_value(loaded, _constant(builder, value, index, *path), path)
    return loaded


def _constant(builder: Any, address: Any, *path: int) -> Any:
    """Marked as never changing, so that a loop need not read it again."""
    loaded = builder.load(cgutils.gep_inbounds(builder, address, 0, *path))
    loaded.set_metadata("invariant.load", builder.module.add_metadata([]))
    return loaded


def _unsigned(implementation: Callable[..., Any]) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, index, *rest = signature.args
        several = isinstance(index, types.BaseTuple)
        kind = types.UniTuple(types.uint64, len(index)) if several else types.uint64
        values = [arguments[0], context.cast(builder, arguments[1], index, kind), *arguments[2:]]
        return implementation(context, builder, signature.return_type(array, kind, *rest), values)

    return generate


lower_builtin(getitem, Forwards, types.Integer)(_unsigned(arrayobj.getitem_arraynd_intp))
lower_builtin(getitem, Forwards, types.BaseTuple)(_unsigned(arrayobj.getitem_array_tuple))
lower_builtin(setitem, Forwards, types.Integer, types.Any)(_unsigned(arrayobj.setitem_array))
