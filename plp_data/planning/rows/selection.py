"""Chooses rows by the user's conditions, and warns of a book with closed orders or several plants."""

import re
import shlex
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from plp_data.model.errors import InputError, ParameterError, printable, shown, shown_some, suggestion
from plp_data.model.option_names import option, setting
from plp_data.planning.findings import Findings
from plp_data.planning.layout.columns import Columns, plain_name
from plp_data.planning.layout.header import Body, without
from plp_data.planning.rows.continuation import Lines
from plp_data.tables.cells.words import pattern, words

_STATUS = "<statuses.header>"
_CANCELLED = "<statuses.cancelled>"
_CLOSED = r"\b(<statuses.cancelled>|<statuses.closed>)\b"
_FLAG = "(is)?<statuses.flag_header>|.*<statuses.reason_header>.*"
_KIND = "<statuses.type_header>"
_NO_ORDER = r"\b<statuses.no_order>\b"
_UNSET = ("", "0", "0.0", "0.00", "-")
_PLANT = "<statuses.plant_kind>?<statuses.plant_header>(code|id|no|name)?"


class Condition(NamedTuple):
    """A row meets a condition if its cell in the column equals the value, or else differs from it."""

    column: str
    is_equal: bool
    value: str

    def __str__(self) -> str:
        return f"{self.column}{'=' if self.is_equal else '!='}{self.value}"


def conditions(where: str | Sequence[str] | None) -> list[Condition]:
    """Parse conditions of the forms COLUMN=VALUE and COLUMN!=VALUE."""
    found = []
    for text in [where] if isinstance(where, str) else where or ():
        column, equals, value = str(text).partition("=")
        if not equals or not column.rstrip("! "):
            raise ParameterError(
                f"{option('where')}: expected COLUMN=VALUE or COLUMN!=VALUE, got {shown(text)}"
            )
        found.append(Condition(column.removesuffix("!").strip(), not column.endswith("!"), value.strip()))
    return found


def unwanted_rows(
    body: Body, columns: Columns, lines: Lines, indices: list[int], where: list[Condition], findings: Findings
) -> dict[int, str]:
    """Return the condition that each unwanted row fails, by its index.

    If several conditions ask one column to equal a value, a row needs to meet only one of them.
    """
    groups: dict[tuple[int, bool], list[Condition]] = defaultdict(list)
    for condition in where:
        groups[_position(condition.column, body, columns), condition.is_equal].append(condition)
    unwanted: dict[int, str] = {}
    for (position, is_equal), group in groups.items():
        cells, values = lines.column(position), {condition.value.casefold() for condition in group}
        distinct = {cells[index]: None for index in indices}
        matches = {cell for cell in distinct if cell.casefold() in values}
        reason = f"excluded by {option('where')} " + ", ".join(map(shown, map(str, group)))
        unwanted |= {index: reason for index in indices if (cells[index] in matches) != is_equal}
        absent = values - {cell.casefold() for cell in matches}
        for condition in (condition for condition in group if condition.value.casefold() in absent):
            hint = suggestion(condition.value, list(distinct)[:1000])
            if is_equal or hint:
                fault = setting("where", str(condition), typed=shown(str(condition)))
                fault += f": no row has that value{hint}"
                fault += f"; the column holds {shown_some(list(distinct))}"
                if is_equal and not matches:
                    raise InputError(fault)
                findings.warn(fault)
    if indices and len(unwanted) == len(indices):
        raise InputError(f"no row meets all of the {option('where')} conditions; drop one")
    chosen = {position for position, is_equal in groups if is_equal}
    _warn_of_mixtures(body, columns, lines, without(indices, unwanted), chosen, findings)
    return unwanted


def _position(column: str, body: Body, columns: Columns) -> int:
    """Return the position of the column that a condition names by its header or its number."""
    names = columns.header.cells if columns.header else []
    found = [position for position, name in enumerate(names) if name == column]
    if not found and re.fullmatch("[0-9]{1,6}", column):
        found = [int(column) - 1] if 0 < int(column) <= max(body.widths) else []
    elif not found and (key := plain_name(column)):
        found = [position for position, name in enumerate(names) if plain_name(name) == key]
    if len(found) > 1:
        raise ParameterError(
            f"{option('where')}: several columns are called {shown(column)}; give a number from 1"
        )
    if not found:
        listed = f"the columns are {shown_some(names, 30)}" if names else "give a number from 1"
        raise ParameterError(f"{option('where')}: there is no column {shown(column)}; {listed}")
    return found[0]


def _warn_of_mixtures(
    body: Body, columns: Columns, lines: Lines, indices: list[int], chosen: set[int], findings: Findings
) -> None:
    """Warn of several plants and of orders that are not open, except in the columns already `chosen` by."""
    names = columns.header.cells[:1000] if columns.header else []
    sample = [body.rows[index].cells for index in indices[:500]]
    for position, name in enumerate(names):
        if position in chosen or position in columns.positions.values():
            continue
        key = plain_name(name)
        is_flag, is_plant = pattern(_FLAG).fullmatch(key), pattern(_PLANT).fullmatch(key)
        is_kind = pattern(_KIND).fullmatch(key)
        if not (is_flag or is_plant or is_kind or pattern(_STATUS).search(key)):
            seen = {cells[position].casefold() for cells in sample if position < len(cells)}
            if not any(map(pattern(_CANCELLED).fullmatch, seen)):
                continue
        cells = lines.column(position)
        values = list({cells[index]: None for index in indices})
        column = column_handle(names, position)
        if is_plant:
            if len(plants := list(filter(None, values))) > 1:
                elsewhere = [index for index in indices if cells[index] not in ("", plants[0])]
                findings.warn(
                    f"{body.named(elsewhere)}: column {shown(name)} has several plants, "
                    f"{shown_some(plants)}, whose orders are levelled together; "
                    f"choose with {where_option(column, '=', plants[:1])}"
                )
            continue
        if is_flag:
            closed = [value for value in values if value.casefold() not in _UNSET + words("statuses.unset")]
        else:
            plain = {value: value.casefold().replace("_", " ") for value in values}
            closed = [
                value
                for value, text in plain.items()
                if (
                    pattern(_NO_ORDER).search(text) or pattern(_CANCELLED).fullmatch(text)
                    if is_kind
                    else _says_closed(text)
                )
            ]
        if closed:
            among = set(closed)
            cure = where_option(column, "!=", closed[:5])
            if is_flag and len(closed) < len(values):
                cure = where_option(column, "=", [value for value in values if value not in among])
            rows = body.named([index for index in indices if cells[index] in among])
            findings.warn(
                f"{rows}: column {shown(name)} says "
                f"{shown_some(closed)}, so these orders may not be open; leave them out with {cure}"
            )


def column_handle(names: list[str], position: int) -> str:
    """Return what names a column in an option: its header if that is unmistakable, or else its number."""
    name = names[position]
    return name if name and names.count(name) == 1 and "=" not in name else str(position + 1)


def where_option(column: str, relation: str, values: list[str]) -> str:
    """Return the option with one condition for each value, quoted so that the user can paste it."""
    texts = [f"{column}{relation}{value}"[:200] for value in values]
    typed = f" {option('where')} ".join(printable(shlex.quote(text)) for text in texts)
    return setting("where", texts, typed=typed)


def _says_closed(status: str) -> bool:
    """Return whether a status has a word such as "delivered" that no word such as "not" comes before."""
    negations = "".join(f"(?<!{word} )" for word in words("statuses.negations"))
    return pattern(negations + _CLOSED).search(status) is not None
