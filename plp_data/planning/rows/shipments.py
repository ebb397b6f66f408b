"""Warns if a column shows that a part of the quantities is already shipped, delivered or made."""

import shlex
from typing import NamedTuple

from plp_data.model.errors import counted, printable, shown
from plp_data.model.option_names import option, setting
from plp_data.planning.findings import Findings
from plp_data.planning.layout.columns import Columns, candidates, name_words
from plp_data.planning.layout.header import Body
from plp_data.planning.layout.vocabulary import header_words
from plp_data.planning.rows.amounts import PRECISION, rough_amounts
from plp_data.planning.rows.selection import column_handle, where_option
from plp_data.tables.cells.words import pattern

# The word stands alone, or is joined to one for a quantity, as in QTYSHIPPED.
_SHIPPED = r"(?:\b|(?<=qty)|(?<=quantity))<planning.shipped>s?(?:\b|(?=<headers.demand.hints>))"
_OPEN = (
    r"(?:\b|qty|quantity)(?:open|outstanding|remain|pending|back ?order|backlog|balance|left\b|offen|rest"
    r"|ouvert|reliquat|pendiente|pendente|residu|saldo|abert|to ship|to deliver)"
    r"|(?:\bun|\b<statuses.negations> (?:yet )?|\bnon? )<planning.shipped>"
)


class _Line(NamedTuple):
    """An order's line of which something is shipped. The amounts are those of `rough_amounts`."""

    place: int  # its index in the body
    ordered: int
    shipped: int


def warn_of_shipments(
    body: Body, columns: Columns, indices: list[int], mark: str | None, findings: Findings
) -> None:
    """Warn if the orders at `indices` are planned in full, though a column says that some are shipped.

    Of several such columns, the one that concerns the most lines is named.
    """
    names = columns.header.cells[:1000] if columns.header else []
    demand = columns.positions["demand"]
    phrases = [" ".join(name_words(name[:200])) for name in names]
    named = [position for position, phrase in enumerate(phrases) if pattern(_SHIPPED).search(phrase)]
    if not named or demand in named or any(map(_says_open, names[demand : demand + 1])):
        return
    found = {
        position: _shipped_lines(body, demand, position, names[position], indices, mark)
        for position in named[:10]
        if position not in columns.positions.values() and not _says_open(names[position])
    }
    if not any(found.values()):
        return
    position = max(found, key=lambda position: len(found[position]))
    lines = found[position]
    others = [other for other in range(min(len(names), 100)) if other not in (demand, position)]
    if _columns_with(body, others, {line.place: line.ordered + line.shipped for line in lines}, mark):
        return  # Another column has the whole order, so the chosen quantity is the open one.
    rests = {line.place: max(line.ordered - line.shipped, 0) for line in lines}
    rests_columns = _columns_with(body, others, rests, mark)
    # A column of zeros also fits lines that are shipped in full, so then the name has to speak for it.
    rest = next((other for other in rests_columns if any(rests.values()) or _says_open(names[other])), None)
    in_full = sum(line.shipped >= line.ordered for line in lines)
    findings.warn(
        f"{body.named(list(rests))}: column {shown(names[position])} shows that, of "
        f"{counted(len(indices), 'line')}, {in_full:,} {'is' if in_full == 1 else 'are'} already shipped or "
        f"made in full and {len(lines) - in_full:,} in part, yet their whole quantity is planned; "
        + _cure(body, names, rest, [place for place in rests if not rests[place]])
    )


def _says_open(name: str) -> bool:
    """Tell whether a name such as "Open quantity" or "Quantity (not shipped)" means what is left to do."""
    return pattern(_OPEN).search(" ".join(header_words(name[:200]))) is not None


def _shipped_lines(
    body: Body, demand: int, position: int, name: str, indices: list[int], mark: str | None
) -> list[_Line]:
    """Return the lines with a shipped quantity. There are none if the column holds something else."""
    quantities, cells = body.column(demand), body.column(position)
    filled = [index for index in indices if cells[index].strip("0.,-–")]
    # Read together, the two columns have one decimal mark.
    amounts = rough_amounts([column[index] for column in (quantities, cells) for index in filled], mark)
    lines = [
        _Line(index, ordered, shipped)
        for index, ordered, shipped in zip(filled, amounts, amounts[len(filled) :], strict=False)
        if ordered and shipped and ordered > 0 and shipped > 0
    ]
    return lines if 2 * len(lines) >= len(filled) and _are_shipments(name, lines) else []


def _are_shipments(name: str, lines: list[_Line]) -> bool:
    """Tell whether numbers are shipped quantities, rather than flags, dates, percentages or money.

    The less the name says so, the more the numbers have to show it.
    """
    rest = pattern(_SHIPPED).sub(" ", " ".join(name_words(name[:200]))).strip()
    if "%" in name:
        return False
    if rest and candidates([rest], "demand"):
        return True
    is_flag = all(line.shipped == PRECISION for line in lines) and any(
        line.ordered != PRECISION for line in lines
    )
    # A little more than was ordered may be shipped.
    fitting = sum(4 * line.shipped <= 5 * line.ordered for line in lines)
    equal = sum(line.shipped == line.ordered for line in lines)
    return not is_flag and 3 * fitting >= 2 * len(lines) and (not rest or 10 * equal >= len(lines))


def _columns_with(body: Body, positions: list[int], amounts: dict[int, int], mark: str | None) -> list[int]:
    """Return the columns that have these amounts, which are given by index, in a sample of the rows."""
    sample = list(amounts)[:: len(amounts) // 100 + 1]
    found = []
    for position in positions:
        cells = ["".join(body.cells[index][position : position + 1]) for index in sample]
        for trial in mark or ".,":
            read = zip(sample, rough_amounts(cells, trial), strict=True)
            if 10 * sum(max(amount or 0, 0) == amounts[index] for index, amount in read) >= 9 * len(sample):
                found.append(position)
                break
    return found


def _cure(body: Body, names: list[str], rest: int | None, finished: list[int]) -> str:
    """Say how to plan only what is open. `rest` is the column that has it, if there is one."""
    if rest is None:
        return (
            "export only the open quantities, or add a column of the ordered minus the shipped quantity and "
            f"name it with {option('demand')}"
        )
    column = column_handle(names, rest)
    cure = f"plan what is open with {setting('demand', column, typed=shlex.quote(printable(column)))}"
    zeros = list(dict.fromkeys(body.column(rest)[index] for index in finished))
    return f"{cure} {where_option(column, '!=', zeros[:5])}" if zeros else cure
