"""This module optimises a kernel once, together with its helpers.

Left to itself, Numba optimises every helper twice and makes machine code for it, with a copy of all that it
calls, and then does it all again in each caller. That was half of the first run's wait. This overrides
methods that Numba does not document, so it is imported only after support.py has found them all.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary

from reference_solver.kernels.jit.pruning import PruningCompiler


class _KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        # Numba's first pass is for reference counts, which kernels do not have.
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _HelperLibrary(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        _set_linkage(self._shared_module, "linkonce_odr")
        _set_linkage(self._final_module, "available_externally")  # LLVM emits no code for these


def _set_linkage(module: Any, linkage: str) -> None:
    for function in module.functions:
        if not function.is_declaration and function.linkage.name in ("external", "linkonce_odr"):
            function.linkage = linkage


class LinkingCompiler(PruningCompiler):
    """This compiler leaves a helper as code that can be linked into a kernel, but not run by itself."""

    def define_pipelines(self) -> Any:
        state = self.state
        library = _HelperLibrary if state.flags.no_cpython_wrapper else _KernelLibrary
        state.library = library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()
