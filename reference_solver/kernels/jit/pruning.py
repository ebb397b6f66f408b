"""This module decides `if argument.part:` while compiling, where the part is a named tuple or None.

One source thus serves instances with and without dated rules, and those without pay nothing for them. Numba
itself does this only for whole arguments. It cannot type the kernels without this pass, so there is no
fallback, and pyproject.toml caps Numba's version.
"""

from typing import Any

from numba.core import ir
from numba.core.analysis import compute_cfg_from_blocks
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.ir_utils import build_definitions, get_definition, guard
from numba.core.types.containers import BaseNamedTuple
from numba.core.types.misc import NoneType
from numba.core.untyped_passes import IRProcessing


def _part_type(state: Any, branch: Any) -> Any:
    """Return the type of the argument's field that the branch tests, or None if it tests anything else."""
    test = guard(get_definition, state.func_ir, branch.cond)
    if getattr(test, "op", None) != "call" or len(test.args) != 1:
        return None
    part = guard(get_definition, state.func_ir, test.args[0])
    if getattr(part, "op", None) != "getattr":
        return None
    whole = guard(get_definition, state.func_ir, part.value)
    if not isinstance(whole, ir.Arg) or not isinstance(kind := state.args[whole.index], BaseNamedTuple):
        return None
    return kind[kind.fields.index(part.attr)]


@register_pass(mutates_CFG=True, analysis_only=False)
class PruneOptionalParts(FunctionPass):  # type: ignore[misc]
    """This pass replaces each test of an optional part by a jump to the branch that applies."""

    _name = "prune_optional_parts"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        blocks, pruned = state.func_ir.blocks, False
        for block in blocks.values():
            branch = block.terminator
            kind = _part_type(state, branch) if isinstance(branch, ir.Branch) else None
            if isinstance(kind, NoneType | BaseNamedTuple):
                # The test goes too: Numba cannot take the truth of None.
                test = block.find_variable_assignment(branch.cond.name)
                block.remove(test)
                block.body[-1] = ir.Jump(
                    branch.falsebr if type(kind) is NoneType else branch.truebr, branch.loc
                )
                pruned = True
        if pruned:
            for label in compute_cfg_from_blocks(blocks).dead_nodes():
                del blocks[label]
            state.func_ir._definitions = build_definitions(blocks)
        return pruned


class PruningCompiler(Compiler):  # type: ignore[misc]
    """This compiler is Numba's stock pipeline with the pruning pass added."""

    def define_pipelines(self) -> Any:
        pipelines = super().define_pipelines()
        for pipeline in pipelines:
            pipeline.add_pass_after(PruneOptionalParts, IRProcessing)
            pipeline.finalize()
        return pipelines
