"""Compiling a kernel's helpers only as far as its own compilation needs them.

Left to itself, Numba optimises every helper and makes machine code for it, with a copy of all that it calls,
and then does it all again in each caller. That was half of the first run's wait. This overrides methods that
Numba does not document; a release without them is slower to compile, and no less right.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _LinkOnlyLibrary(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        _set_linkage(self._shared_module, "linkonce_odr")
        _set_linkage(self._final_module, "available_externally")  # LLVM emits no code for these


def _set_linkage(module: Any, linkage: str) -> None:
    for function in module.functions:
        if not function.is_declaration and function.linkage.name in ("external", "linkonce_odr"):
            function.linkage = linkage


class HelperCompiler(Compiler):  # type: ignore[misc]
    """Numba's own pipeline, ending in code that can be linked into a kernel but not run by itself."""

    def define_pipelines(self) -> Any:
        self.state.library = _LinkOnlyLibrary(
            self.state.targetctx.codegen(), self.state.func_id.func_qualname
        )
        return super().define_pipelines()
