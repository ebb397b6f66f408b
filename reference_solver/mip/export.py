"""The whole model as LP or MPS text. PuLP's writers round to 12 digits, which moves large demands."""

import math
from collections.abc import Iterator

from plp_data.model.errors import LimitError
from plp_data.model.instance import Instance
from reference_solver.mip import scaling
from reference_solver.mip.model import Model
from reference_solver.mip.program import Entries


def complete_model(instance: Instance) -> Model:
    """The model with every secant, so that its optimum is the instance's times `factor`."""
    scaling.check_size(instance)
    unit = scaling.common_unit(instance)
    if instance.n * instance.total_demand > 2**53 * unit:
        raise LimitError("the demands are too large for a solver's floats; count them in a coarser unit")
    model = Model(instance, unit)
    squared = [group for group in model.groups if group.squares]
    secants = instance.n * sum(math.floor(group.limit) + 1 for group in squared)
    if 3 * secants > scaling.MAX_ENTRIES:
        raise LimitError(
            f"the squared objective needs {secants:,} secants, past the limit of "
            f"{scaling.MAX_ENTRIES // 3:,}; export the absolute form, or use the solver mip, "
            "which adds secants as it needs them"
        )
    for group in squared:
        model.add_secants(group, range(math.floor(group.limit) + 1))
    return model


def _heading(model: Model) -> str:
    return f"Production Leveling Problem. The objective is the score times {float(model.factor):g}."


def lp_lines(model: Model) -> Iterator[str]:
    def terms(entries: Entries) -> Iterator[str]:
        for at in range(0, len(entries), 4):  # some readers limit a line's length
            yield " " + " ".join(f"{size:+.17g} {model.columns[c].name}" for c, size in entries[at : at + 4])

    yield from (f"\\ {_heading(model)}", "Minimize", " score:")
    yield from terms(list(model.costs.items()) or [(0, 0)])
    yield "Subject To"
    for name, entries, sense, side in model.rows:
        yield from (f" {name}:", *terms(entries), f" {sense} {side:.17g}")
    integers = [column for column in model.columns if column.most is not None]
    yield from ("Bounds", *(f" 0 <= {name} <= {most}" for name, most in integers))
    yield from ("Generals", *(f" {name}" for name, _ in integers), "End")


def mps_lines(model: Model) -> Iterator[str]:
    """Free MPS."""
    letters = {"<=": "L", "=": "E", ">=": "G"}
    yield from (f"* {_heading(model)}", "NAME plp FREE", "ROWS", " N score")
    uses = [[("score", model.costs.get(column, 0.0))] for column in range(len(model.columns))]
    for row in model.rows:
        yield f" {letters[row.sense]} {row.name}"
        for column, size in row.entries:
            uses[column].append((row.name, size))
    yield "COLUMNS"
    for integer in (True, False):
        if integer:
            yield " first 'MARKER' 'INTORG'"
        for (name, most), used in zip(model.columns, uses, strict=True):
            if (most is not None) == integer:
                yield from (f" {name} {row_name} {size:.17g}" for row_name, size in used)
        if integer:
            yield " last 'MARKER' 'INTEND'"
    yield from ("RHS", *(f" rhs {row.name} {row.side:.17g}" for row in model.rows if row.side))
    yield from ("BOUNDS", *(f" UP bound {name} {most}" for name, most in model.columns if most is not None))
    yield "ENDATA"
