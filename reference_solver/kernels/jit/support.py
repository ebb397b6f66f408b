"""This module decides whether the installed Numba may be sped up through its private names."""

from functools import cache

import numba

# The cap on Numba in pyproject.toml follows the newest of these, because pruning.py has no fallback.
OLDEST_TESTED = (0, 62)
NEWEST_TESTED = (0, 68)
INSTALL_TESTED = f'pip install "numba=={NEWEST_TESTED[0]}.{NEWEST_TESTED[1]}.*"'


@cache
def shortcuts_are_safe() -> bool:
    """Return whether this Numba is a tested version and has every private name that the shortcuts use.

    The shortcuts are the linking of linking.py, code without reference counts, and one compilation of a
    helper for all constants. Without them the kernels compute the same, but more slowly.
    """
    return OLDEST_TESTED <= tuple(numba.version_info.short) <= NEWEST_TESTED and _has_private_names()


def _has_private_names() -> bool:
    # Overriding a name that Numba no longer reads raises nothing, and can end in a segmentation fault.
    try:
        from numba.core.codegen import JITCodeLibrary
        from numba.core.registry import CPUDispatcher, cpu_target

        codegen = cpu_target.target_context.codegen()
        library = JITCodeLibrary(codegen, "probe")
        needed = [
            (library, ["_codegen", "_final_module", "_shared_module", "_optimize_final_module"]),
            (library, ["enable_object_caching"]),
            (codegen, ["_module_pass_manager"]),
            (cpu_target.options, ["_nrt", "no_cfunc_wrapper", "no_cpython_wrapper"]),
            (CPUDispatcher, ["get_call_template"]),
        ]
    except (ImportError, AttributeError, TypeError):
        return False
    return all(hasattr(owner, name) for owner, names in needed for name in names)
