"""Asks the processor for memory that will soon be read. A large era's tables fit no cache."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


@intrinsic
def _prefetch(typing: Any, table: Any, row: Any, column: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, word = context.make_array(table)(context, builder, arguments[0]), ir.IntType(32)
        cell = cgutils.get_item_pointer(context, builder, table, array, arguments[1:])
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
        to_read, into_every_cache, as_data = word(0), word(3), word(1)
        address = builder.bitcast(cell, cgutils.voidptr_t)
        builder.call(function, [address, to_read, into_every_cache, as_data])
        return context.get_dummy_value()

    return types.void(table, types.intp, types.intp), generate


#: ``prefetch(table, row, column)`` reads nothing, so the cell may lie outside the table.
prefetch: Any = _prefetch
