"""Asks the processor for memory that will soon be read. A large era's tables fit no cache."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import config, types
from numba.extending import intrinsic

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


#: ``prefetch(table, index)``. Without the compiler it reads the cell, which checks the index.
prefetch: Any = (lambda table, index: table[index]) if config.DISABLE_JIT else _prefetch  # type: ignore[attr-defined]
