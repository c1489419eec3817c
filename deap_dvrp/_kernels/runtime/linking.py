"""Makes numba compile a helper once, as a part of the kernels that call it.

On its own, numba optimises each function and makes machine code of it, together with all that it
calls, and again for each width of integer and each constant that it is called with. Nobody calls a
helper from Python, so that would only double the wait.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import codegen, compiler


class _Unoptimised(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class HelperCompiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.flags.no_compile = True
        state.library = _Unoptimised(state.targetctx.codegen(), function.__qualname__)
        result = super().compile_extra(function)
        entry_point = object().__dir__  # Never called: numba files each version under a built-in.
        state.targetctx.insert_user_function(entry_point, result.fndesc, [result.library])
        return result._replace(entry_point=entry_point)


def widen_integers(helper: Any) -> None:
    template_for = helper.get_call_template

    def widened(arguments: Any, keywords: Any) -> Any:
        kinds = map(types.unliteral, arguments)
        wide = [types.int64 if isinstance(kind, types.Integer) else kind for kind in kinds]
        return template_for(wide, keywords)

    helper.get_call_template = widened


def redirect(helper: Any, other: Any, applies: Callable[[Any], bool]) -> None:
    """Compile a call of one helper as that of another, if its first argument's type says so."""
    template_for, overload_for = helper.get_call_template, helper.get_overload

    def template(arguments: Any, keywords: Any) -> Any:
        own = other.get_call_template if applies(arguments[0]) else template_for
        return own(arguments, keywords)

    helper.get_call_template = template
    helper.get_overload = lambda kinds: (other.get_overload if applies(kinds[0]) else overload_for)(
        kinds
    )
