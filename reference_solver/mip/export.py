"""The whole model as LP or MPS text. PuLP's writers round to 12 digits, which moves large demands."""

import math
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from plp_data.formats.files import FilePath, write_files
from plp_data.model.errors import LimitError, ParameterError, shown
from plp_data.model.instance import Instance, require_instance
from reference_solver.mip import scaling
from reference_solver.mip.model import Model
from reference_solver.program import Entries


class WrittenModel(NamedTuple):
    """What `write_model` wrote.

    Attributes:
        variables: The number of variables.
        constraints: The number of constraints.
        objective_factor: The model's objective is the score times this.
        precise: False if demands or shares are so large that a solver's tolerances may give a wrong answer.
    """

    variables: int
    constraints: int
    objective_factor: float
    precise: bool


def write_model(instance: Instance, path: FilePath, *, overwrite: bool = True) -> WrittenModel:
    """Write the instance's integer program, for any MIP solver to read.

    Args:
        instance: The instance, with the objective to minimise.
        path: Ends in `.lp` or `.mps` (free MPS), and then in `.gz` to be compressed.
        overwrite: Whether to replace a file that has other content.

    Returns:
        The model's `variables` and `constraints` as counts; the `objective_factor` by which its objective
        multiplies the score; and `precise`, which is False if demands or shares are so large that a solver's
        tolerances may give a wrong answer.

    Raises:
        ParameterError: If `path` has another ending, or names a file that may not be replaced.
        LimitError: If the model would be too large, or floats cannot hold its demands.
        InputError: If the file cannot be written.

    Example:
        >>> from plp_data import Instance
        >>> write_model(Instance(periods=2, demands=[3, 2, 1]), "model.lp").objective_factor  # doctest: +SKIP
        1000000.0
    """
    require_instance(instance)
    ending = Path(Path(path).name.removesuffix(".gz")).suffix.lower()
    if ending not in (".lp", ".mps"):
        raise ParameterError(f"path: expected a name ending in .lp or .mps, got {shown(path)}")
    model = _complete_model(instance)
    lines = _lp_lines(model) if ending == ".lp" else _mps_lines(model)
    write_files({Path(path): (f"{line}\n".encode() for line in lines)}, overwrite=overwrite)
    sizes = len(model.columns), len(model.constraints)
    return WrittenModel(*sizes, float(model.factor), not scaling.too_large_for_floats(instance))


def _complete_model(instance: Instance) -> Model:
    """The model with every secant, so that its optimum is the instance's times `factor`."""
    scaling.check_size(instance)
    unit = scaling.common_unit(instance)
    if instance.n * instance.total_demand > 2**53 * unit:
        raise LimitError("the demands are too large for a solver's floats; count them in a coarser unit")
    model = Model(instance, unit)
    squared = [group for group in model.groups if group.squares]
    secants = sum(math.floor(limit) + 1 for group in squared for limit in group.limits)
    if 3 * secants > scaling.MAX_ENTRIES:
        raise LimitError(
            f"the squared objective needs {secants:,} secants, past the limit of "
            f"{scaling.MAX_ENTRIES // 3:,}; export the absolute form, or use the solver mip, "
            "which adds secants as it needs them"
        )
    for group in squared:
        for (_, limit), alike in group.alike_slots().items():
            model.add_secants(group, alike, range(math.floor(limit) + 1))
    return model


def _heading(model: Model) -> str:
    return f"Production Leveling Problem. The objective is the score times {float(model.factor):g}."


def _lp_lines(model: Model) -> Iterator[str]:
    def terms(entries: Entries) -> Iterator[str]:
        for at in range(0, len(entries), 4):  # some readers limit a line's length
            yield " " + " ".join(f"{size:+.17g} {model.columns[c].name}" for c, size in entries[at : at + 4])

    yield from (f"\\ {_heading(model)}", "Minimize", " score:")
    yield from terms(list(model.costs.items()) or [(0, 0)])
    yield "Subject To"
    for name, entries, sense, side in model.constraints:
        yield from (f" {name}:", *terms(entries), f" {sense} {side:.17g}")
    integers = [column for column in model.columns if column.most is not None]
    yield from ("Bounds", *(f" 0 <= {name} <= {most}" for name, most in integers))
    yield from ("Generals", *(f" {name}" for name, _ in integers), "End")


def _mps_lines(model: Model) -> Iterator[str]:
    """Free MPS."""
    letters = {"<=": "L", "=": "E", ">=": "G"}
    yield from (f"* {_heading(model)}", "NAME plp FREE", "ROWS", " N score")
    uses = [[("score", model.costs.get(column, 0.0))] for column in range(len(model.columns))]
    for constraint in model.constraints:
        yield f" {letters[constraint.sense]} {constraint.name}"
        for column, size in constraint.entries:
            uses[column].append((constraint.name, size))

    def columns(*, integer: bool) -> Iterator[str]:
        for (name, most), used in zip(model.columns, uses, strict=True):
            if (most is not None) == integer:
                yield from (f" {name} {used_in} {size:.17g}" for used_in, size in used)

    yield from chain(["COLUMNS", " first 'MARKER' 'INTORG'"], columns(integer=True))
    yield from chain([" last 'MARKER' 'INTEND'"], columns(integer=False))
    yield from ("RHS", *(f" rhs {name} {side:.17g}" for name, _, _, side in model.constraints if side))
    yield from ("BOUNDS", *(f" UP bound {name} {most}" for name, most in model.columns if most is not None))
    yield "ENDATA"
