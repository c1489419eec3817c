"""Makes numba compile a helper once, as a part of the kernels that call it.

On its own, numba optimises each function and makes machine code of it, together with all that it
calls, and again for each width of integer and each constant that it is called with. Nobody calls a
helper from Python, so that would only multiply the wait.
"""

from __future__ import annotations

from typing import Any

from numba import types
from numba.core import codegen, compiler


class _KernelCode(codegen.JITCodeLibrary):
    """Optimised in one pass, when all its helpers have joined it."""

    level = 1

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr" and "deap_dvrp" in function.name:
                function.linkage = "internal"
        passes, builder = self._codegen._module_pass_manager(opt=self.level)
        passes.run(self._final_module, builder)


class _HelperCode(_KernelCode):
    """Left as it is. A kernel takes in the helpers that this one calls."""

    def finalize(self) -> None:
        self._finalized = True

    def with_callees(self) -> list[Any]:
        """Each comes before those that it calls, since linking drops what nothing calls yet."""
        return list(dict.fromkeys(reversed([self, *self._linking_libraries])))[::-1]


class KernelCompiler(compiler.Compiler):
    #: LLVM's level 3 takes longer, and makes a search about 5% quicker.
    level = 1

    def compile_extra(self, function: Any) -> Any:
        code = _KernelCode(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library, code.level = code, self.level
        code.enable_object_caching()
        return super().compile_extra(function)


class HotCompiler(KernelCompiler):
    level = 3


class HelperCompiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.flags.no_compile = True
        state.library = code = _HelperCode(state.targetctx.codegen(), function.__qualname__)
        result = super().compile_extra(function)
        entry_point = object().__dir__  # Never called: numba files each version under a built-in.
        state.targetctx.insert_user_function(entry_point, result.fndesc, code.with_callees())
        return result._replace(entry_point=entry_point)


def widen_integers(helper: Any) -> None:
    template_for = helper.get_call_template

    def widened(arguments: Any, keywords: Any) -> Any:
        kinds = map(types.unliteral, arguments)
        wide = [types.int64 if isinstance(kind, types.Integer) else kind for kind in kinds]
        return template_for(wide, keywords)

    helper.get_call_template = widened
