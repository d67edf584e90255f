"""Spare Numba the work that it would do several times over, a quarter of a first call.

Numba optimises each function three times and makes machine code of it, and then does the same
again for every caller into which it is inlined. Here only a whole kernel gets that, once.
"""

from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from microclust_core.data.collector import collector_paused

# The libraries below override private methods, so any other release builds in its own way.
KNOWS_NUMBA = (0, 62) <= numba.version_info.short <= (0, 68)


class Builder(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        state = self.state
        if KNOWS_NUMBA:
            kind = _Subkernel if state.flags.no_cpython_wrapper else _Kernel
            state.library = kind(state.targetctx.codegen(), function.__qualname__)
            state.library.enable_object_caching()
        with collector_paused():
            return super().compile_extra(function)


class _Kernel(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        """Only enough to make the code small, which the linker then copies."""
        module.data_layout = self._codegen._data_layout
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, self._codegen._pass_builder())

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _Subkernel(_Kernel):
    def _optimize_final_module(self) -> None:
        """Callers get a copy of the code, and none is left to make machine code of."""
        self._shared_module = self._final_module.clone()
        _link_as(self._shared_module, "linkonce_odr")
        _link_as(self._final_module, "available_externally")
        passes = llvm.create_new_module_pass_manager()
        passes.add_global_dead_code_eliminate_pass()
        passes.run(self._final_module, self._codegen._pass_builder())


def _link_as(module: Any, linkage: str) -> None:
    for function in module.functions:
        if not function.is_declaration:
            function.linkage = linkage
