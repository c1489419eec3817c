"""Hints to the compiler and the processor. They change no result."""

from __future__ import annotations

from operator import getitem
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .jit import COMPILED
from .pointer import cell


@intrinsic
def _prefetch(typing: Any, table: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        word, pointer = ir.IntType(32), ir.IntType(8).as_pointer()
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        to_read, into_every_cache, as_data = word(0), word(3), word(1)
        address = builder.bitcast(cell(context, builder, signature.args, values), pointer)
        builder.call(function, [address, to_read, into_every_cache, as_data])
        return context.get_dummy_value()

    return types.void(table, index), generate


@intrinsic
def _rarely(typing: Any, condition: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bit = ir.IntType(1)
        expect = builder.module.declare_intrinsic(
            "llvm.expect", [bit], ir.FunctionType(bit, [bit, bit])
        )
        return builder.call(expect, [values[0], bit(0)])

    return types.boolean(types.boolean), generate


#: ``prefetch(table, index)`` asks for memory that will soon be read. A large era fits no cache.
prefetch: Any = _prefetch if COMPILED else getitem
#: ``if rarely(condition)`` keeps what follows out of the way of a loop that seldom needs it.
rarely: Any = _rarely if COMPILED else bool
