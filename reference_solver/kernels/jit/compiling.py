"""These decorators compile the kernels and their helpers.

On a tested Numba they take shortcuts through its private names. On any other they use its stock pipeline and
documented options, and add only the pass of pruning.py, without which the kernels cannot be typed.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from plp_data.model.errors import PLPError
from reference_solver.kernels.jit.caching import enable_cache
from reference_solver.kernels.jit.support import INSTALL_TESTED, shortcuts_are_safe

try:
    from reference_solver.kernels.jit.pruning import PruningCompiler
except ImportError as error:
    raise PLPError(
        f"the solvers cannot be compiled by Numba {numba.__version__}, whose module {error.name} is "
        f"missing or has changed; install a tested version with: {INSTALL_TESTED}"
    ) from error

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep its machine code on disk."""
    compiled = numba.njit(nogil=True, **_options(is_helper=False))(function)
    enable_cache(compiled)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """Compile a small function that only compiled code may call, and copy it into its callers."""
    return _helper(function, forceinline=True)


def subroutine(function: Function) -> Function:
    """Compile a function that only compiled code may call, and that is too large or too rare to copy."""
    return _helper(function, forceinline=False)


def _options(*, is_helper: bool) -> dict[str, Any]:
    if not shortcuts_are_safe():
        return {"error_model": "numpy", "pipeline_class": PruningCompiler}
    from reference_solver.kernels.jit.linking import LinkingCompiler

    return {
        "error_model": "numpy",
        "pipeline_class": LinkingCompiler,
        "_nrt": False,  # without the runtime, passing a tuple of arrays costs no reference counting
        "no_cfunc_wrapper": True,
        "no_cpython_wrapper": is_helper,
    }


def _helper(function: Function, *, forceinline: bool) -> Function:
    compiled = numba.njit(forceinline=forceinline, **_options(is_helper=True))(function)
    if shortcuts_are_safe() and (resolve := getattr(compiled, "get_call_template", None)):
        # Numba would compile the function anew for each constant that it is called with.
        compiled.get_call_template = lambda types, named: resolve(
            tuple(map(numba.types.unliteral, types)), named
        )
    return cast(Function, compiled)
