"""Finding an order book's header row, and giving each role its column."""

from collections.abc import Mapping

from plp_data.model.errors import InputError, ParameterError, shown, shown_some
from plp_data.model.option_names import option, setting
from plp_data.planning.findings import Findings
from plp_data.planning.layout import contents
from plp_data.planning.layout.chooser import ColumnChooser
from plp_data.planning.layout.columns import (
    NONE,
    ROLES,
    Columns,
    column_number,
    header_fit,
    listed_columns,
    only_position,
    positions_named,
)
from plp_data.planning.layout.order_number import shared_part
from plp_data.planning.layout.sample import rows_below, sample_of
from plp_data.planning.layout.suggestions import likely_columns
from plp_data.planning.values.quantities import looks_like_quantity
from plp_data.tables.cells.numbers import looks_like_number
from plp_data.tables.delimited import Row
from plp_data.tables.reading import HEAD_ROWS


def find_columns(
    rows: list[Row],
    wanted: Mapping[str, str | None],
    header_row: int | None,
    findings: Findings,
    *,
    deadlines: bool = False,
    release: str | None = None,
) -> Columns:
    """Find the header row and the column of each role.

    `wanted` has a name, a number from 1, "none" or None for each of `ROLES`. The result has both "priority"
    and "due" if both were given, or if the priority is the same throughout. With `deadlines` it also has the
    role "deadline", which is the due dates whether they rank the orders or not. `release` names the column of
    one more role. The id may be a list of columns, as in "Order,Line".
    """
    header = _header(rows, wanted, header_row)
    width = max(len(row.cells) for row in rows[: 2 * HEAD_ROWS])
    names = header.cells if header else []
    columns = Columns(header, {})
    for role, name in (*wanted.items(), ("release", release)):
        if name is None or name == NONE:
            continue
        parts = listed_columns(names, name) if role == "id" else [name]
        given = [_given_position(role, part, header, width) for part in parts]
        if len(set(given)) < len(given):
            raise ParameterError(f"{option(role)}: {shown(name)} has the same column twice")
        columns.positions[role] = given[0]
        if len(given) > 1:
            columns.positions[role] = shared_part(given, names, _sample(rows, header))
            columns = columns._replace(id_parts=tuple(given))
    if header:
        chooser = ColumnChooser(rows, header, columns, findings)
        chooser.choose_all(wanted)
        if deadlines and wanted["due"] is None:
            chooser.choose_deadline()
        columns = columns._replace(unit=chooser.unit())
    if deadlines and wanted["due"] is not None:
        columns.positions["deadline"] = columns.positions["due"]
    if lacking := [role for role in ROLES[:2] if role not in columns.positions and wanted[role] != NONE]:
        raise _lack_of_columns(lacking, columns, _sample(rows, header))
    if deadlines and "deadline" not in columns.positions:
        keep = (
            f", and keep the priorities with {option('priority')}" if "priority" in columns.positions else ""
        )
        raise InputError(
            f"found no column of due dates, which {option('deadlines')} and {option('due_until')} need: "
            f"{_listed(header)}; give a name or number with {option('due')}{keep}"
            + _suggested(["due"], columns, _sample(rows, header))
        )
    return columns


def _sample(rows: list[Row], header: Row | None) -> list[Row]:
    return sample_of(rows_below(rows, header), header.cells if header else [])


def _listed(header: Row | None) -> str:
    return f"the columns are {shown_some(header.cells, 30)}" if header else "the file has no header row"


def _given_position(role: str, name: str, header: Row | None, width: int) -> int:
    """Return the position of the column that the user gave by its name or number."""
    if (number := column_number(name)) is not None:
        if not 1 <= number <= width:
            raise ParameterError(f"{option(role)}: expected a column from 1 to {width}, got {number}")
        return number - 1
    if header and (found := positions_named(header.cells, name)):
        return only_position(found, role)
    raise ParameterError(f"{option(role)}: there is no column {shown(name)}; {_listed(header)}")


def _lack_of_columns(lacking: list[str], columns: Columns, sample: list[Row]) -> InputError:
    header = columns.header
    if "demand" in lacking and header and contents.are_periods(header.cells):
        return InputError(
            f"row {header.number}: the quantities seem to stand in a column for each date or week; "
            f"export one row for each order, or take one of these columns with {option('demand')}"
        )
    options = " and ".join(option(role) for role in lacking)
    single = f" ({setting('product', NONE)}, if there is only one)" if "product" in lacking else ""
    return InputError(
        f"found no column for the {' or the '.join(lacking)}: {_listed(header)}; "
        f"give a name or number with {options}{single}{_suggested(lacking, columns, sample)}"
    )


def _suggested(roles: list[str], columns: Columns, sample: list[Row]) -> str:
    lines = "".join(likely_columns(role, columns, sample) for role in roles)
    return f". These are likely:{lines}" if lines else ""


def _header(rows: list[Row], wanted: Mapping[str, str | None], header_row: int | None) -> Row | None:
    """Return the header row: the given one, else the best by its names, else one found by its shape."""
    if header_row is not None:
        header = next((row for row in rows if row.number == header_row), None)
        if header is None and header_row:
            raise ParameterError(
                f"{option('header_row')}: row {header_row} is blank or past the end; 0 means no header"
            )
        return header
    head = rows[:HEAD_ROWS]
    best = max(head, key=lambda row: header_fit(row, wanted))
    if (number := column_number(wanted["demand"])) is None and header_fit(best, wanted) >= 4:
        return best
    # By shape: the last row of words above the first row of data.
    for position, row in enumerate(head):
        cells = row.cells if number is None else row.cells[max(number - 1, 0) : number]
        if sum(map(bool, row.cells)) > (number is None) and any(map(looks_like_quantity, cells)):
            above = head[position - 1] if position else None
            return None if above and _may_be_data(above, number) else above
    return best


def _may_be_data(row: Row, demand_column: int | None) -> bool:
    """Tell whether a first row may be an order with a bad quantity, which must not pass for a header."""
    lacks_quantity = demand_column is not None and not any(row.cells[demand_column - 1 : demand_column])
    return sum(map(bool, row.cells)) > 1 and (lacks_quantity or any(map(looks_like_number, row.cells)))
