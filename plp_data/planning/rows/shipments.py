"""Warns if a column shows that a part of the quantities is already shipped, delivered or made."""

import shlex
from itertools import compress
from operator import ge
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
    r"(?:\b|qty|quantity)<planning.open>"
    r"|(?:\bun|\b<statuses.negations> (?:yet )?|\bnon? )<planning.shipped>"
)
_SAMPLE_LINES = 300


class _Shipments(NamedTuple):
    """The lines of which a column says that something is shipped, with the amounts of `rough_amounts`."""

    position: int
    indices: list[int]
    ordered: list[int]
    shipped: list[int]

    def sample(self) -> list[tuple[int, int, int]]:
        """Return the index, the ordered and the shipped amount of lines from all over the book."""
        step = len(self.indices) // _SAMPLE_LINES + 1
        return list(zip(self.indices[::step], self.ordered[::step], self.shipped[::step], strict=True))


def warn_of_shipments(
    body: Body, columns: Columns, indices: list[int], mark: str | None, findings: Findings
) -> None:
    """Warn if the orders at `indices` are planned in full, though a column says that some are shipped.

    Of several such columns, the one that concerns the most lines is named.
    """
    names = columns.header.cells[:1000] if columns.header else []
    demand = columns.positions["demand"]
    phrases = [" ".join(name_words(name)) for name in names]
    named = [position for position, phrase in enumerate(phrases) if pattern(_SHIPPED).search(phrase)]
    if not named or demand in named or any(map(_says_open, names[demand : demand + 1])):
        return
    found = [
        shipments
        for position in named[:10]
        if position not in columns.positions.values() and not _says_open(names[position])
        if (shipments := _read_shipments(body, demand, position, indices, mark))
        if _are_quantities(names[position], shipments)
    ]
    if not found:
        return
    lines = max(found, key=lambda shipments: len(shipments.indices))
    sample = lines.sample()
    others = [other for other in range(min(len(names), 100)) if other not in (demand, lines.position)]
    if _columns_with(body, others, {index: ordered + shipped for index, ordered, shipped in sample}, mark):
        return  # Another column has the whole order, so the chosen quantity is the open one.
    rests = {index: max(ordered - shipped, 0) for index, ordered, shipped in sample}
    fitting = _columns_with(body, others, rests, mark)
    # A column of zeros also fits lines that are shipped in full, so then the name has to speak for it.
    rest = next((other for other in fitting if any(rests.values()) or _says_open(names[other])), None)
    finished = list(compress(lines.indices, map(ge, lines.shipped, lines.ordered)))
    findings.warn(
        f"{body.named(lines.indices)}: column {shown(names[lines.position])} shows that, of "
        f"{counted(len(indices), 'line')}, {len(finished):,} {'is' if len(finished) == 1 else 'are'} already "
        f"shipped or made in full and {len(lines.indices) - len(finished):,} in part, yet their whole "
        f"quantity is planned; {_cure(body, names, rest, finished)}"
    )


def _says_open(name: str) -> bool:
    """Tell whether a name such as "Open quantity" or "Quantity (not shipped)" means what is left to do."""
    return pattern(_OPEN).search(" ".join(header_words(name[:200]))) is not None


def _read_shipments(
    body: Body, demand: int, position: int, indices: list[int], mark: str | None
) -> _Shipments | None:
    """Return the lines with a number above 0 in a column, or None if it holds no numbers or only zeros."""
    quantities, cells = body.column(demand), body.column(position)
    filled = {cell for cell in set(cells) if cell.strip("0.,-–")}
    # Read together, the two columns have one decimal mark.
    texts = list(filled.union(quantities)) if filled else []
    amounts = dict(zip(texts, rough_amounts(texts, mark), strict=True))
    positive = {text: amount for text, amount in amounts.items() if amount and amount > 0}
    lines = [index for index in indices if cells[index] in positive and quantities[index] in positive]
    if not lines or 2 * sum(amounts[cell] is not None for cell in filled) < len(filled):
        return None
    ordered, shipped = ([positive[column[index]] for index in lines] for column in (quantities, cells))
    return _Shipments(position, lines, ordered, shipped)


def _are_quantities(name: str, lines: _Shipments) -> bool:
    """Tell whether numbers are shipped quantities, rather than flags, dates, percentages or money.

    The less the name says so, the more the numbers have to show it.
    """
    rest = pattern(_SHIPPED).sub(" ", " ".join(name_words(name))).strip()
    if "%" in name:
        return False
    if rest and candidates([rest], "demand"):
        return True
    is_flag = set(lines.shipped) == {PRECISION} and set(lines.ordered) != {PRECISION}
    sample = lines.sample()
    # A little more than was ordered may be shipped.
    fitting = sum(4 * shipped <= 5 * ordered for _, ordered, shipped in sample)
    equal = sum(shipped == ordered for _, ordered, shipped in sample)
    return not is_flag and 3 * fitting >= 2 * len(sample) and (not rest or 10 * equal >= len(sample))


def _columns_with(body: Body, positions: list[int], amounts: dict[int, int], mark: str | None) -> list[int]:
    """Return the columns that have these amounts, which are given by index, in nearly all of these rows."""
    sample = list(amounts)[:: len(amounts) // 50 + 1]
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
