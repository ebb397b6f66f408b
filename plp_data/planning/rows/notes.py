"""Finds the rows that carry no load: repeated headers, titles, footers, notes and headings."""

import re
from collections.abc import Sequence

from plp_data.planning.findings import Findings
from plp_data.planning.layout.columns import Columns
from plp_data.planning.layout.header import Body
from plp_data.planning.rows.kinds import RowKind
from plp_data.planning.rows.totals.labels import Label, total_label
from plp_data.tables.cells.dates import is_week_alone
from plp_data.tables.cells.words import pattern
from plp_data.tables.delimited import Row

_RULER = re.compile(r"[-=_+|*. ]{5,}|[-–—]{2,}")
_DIGITS = re.compile(r"[0-9]+")
_PAGE = r"<footers.page>\W+[0-9].*"
_FOOTER = (
    r"(?is)\W*([0-9][0-9.,]* <footers.counted>\b.*"
    r"|(<footers.number_of> )?<footers.counted>( count| \w+ed)?\W*[0-9]*"
    rf"|<footers.alone>\W*[0-9]*|{_PAGE}|<footers.end_of>|<footers.captions>:.*"
    r"|<footers.printed>(:.*| <footers.printed_on>\b.*| [0-9].*|))"
)
_STATISTIC = r"(?i)<footers.overall>?<footers.statistics>\W*"


def rows_without_load(
    body: Body, columns: Columns, above: Sequence[Row], amounts: list[int | None], findings: Findings
) -> dict[int, RowKind]:
    """Return the kind of each row that carries no load, by its index.

    `above` holds the rows of the titles and the header. A row that may be an order with a faulty quantity
    is not returned, so that it is refused later.
    """
    ids, products, quantities = (
        body.column(columns.positions.get(role)) for role in ("id", "product", "demand")
    )
    repeats = {_page_pattern(row): RowKind.TITLE for row in above}
    repeats |= {
        _page_pattern(row): RowKind.REPEATED_HEADER for row in above[-2:] if sum(map(bool, row.cells)) > 2
    }
    if columns.header:
        repeats[_page_pattern(columns.header)] = RowKind.REPEATED_HEADER
    without_amount = [] if all(amounts) else [index for index, amount in enumerate(amounts) if not amount]
    ordered = (
        {product for product, amount in zip(products, amounts, strict=True) if amount}
        if without_amount
        else ()
    )
    id_forms = {_DIGITS.sub("0", order) for order in ids[:200] + ids[-200:-5] if " " not in order} - {""}
    position = columns.positions.get("product")
    names = columns.header.cells if columns.header else []
    product_header = (names[position] or None) if position is not None and position < len(names) else None
    kinds, unsure = {}, []
    for index in without_amount:
        row, order, product, quantity = body.rows[index], ids[index], products[index], quantities[index]
        filled = list(filter(None, row.cells))
        following = slice(index + 1, index + 2)
        is_numbered = _DIGITS.sub("0", order) in id_forms and bool(_DIGITS.search(order))
        looks_like_order = len(filled) > 1 and (product in ordered or (is_numbered and bool(product)))
        if _RULER.fullmatch("".join(filled)):
            kinds[index] = RowKind.RULER
        elif all(map(_is_pivot_blank, filled)):
            kinds[index] = RowKind.PIVOT_BLANK
        elif amounts[index] is None and (kind := repeats.get(_page_pattern(row))) and not looks_like_order:
            kinds[index] = kind
        elif product == product_header and amounts[index] is None and not looks_like_order:
            kinds[index] = RowKind.FURTHER_HEADER
        elif looks_like_order:
            continue
        elif (
            total_label(filled[0]) is Label.TOTAL
            and not is_numbered
            and not _DIGITS.search(quantity.strip("0"))
        ):
            kinds[index] = RowKind.TOTAL
        elif (
            pattern(_FOOTER).fullmatch(filled[0]) or pattern(f"(?i){_PAGE}").fullmatch(filled[-1])
        ) and not is_numbered:
            kinds[index] = RowKind.FOOTER
        elif filled[0].startswith(("# ", "//", "--", "* ", "**")):
            kinds[index] = RowKind.NOTE
        elif quantity and amounts[index] is None and (len(filled) > 1 or _DIGITS.match(quantity)):
            continue
        elif "product" not in columns.positions:
            if len(filled) == 1 and " " in filled[0] and not is_numbered:
                kinds[index] = RowKind.NOTE
        elif not product:
            if order and ids[following] in ([""], [order]):
                kinds[index] = RowKind.HEADING
            elif not is_numbered or (index and ids[index - 1] == order):
                kinds[index] = RowKind.NOTE
        elif len(filled) == 1:
            if products[following] == [""] or (
                products[following] == [product] and len(columns.positions) > 2
            ):
                kinds[index] = RowKind.HEADING
            elif product not in ordered and (len(columns.positions) > 2 or _reads_as_heading(product)):
                kinds[index] = RowKind.NOTE
                unsure.append(index)
    if unsure:
        findings.warn(
            f"{body.named(unsure)}: text alone in the product's column is left out as a note; "
            "if it is an order, give it a quantity"
        )
    return kinds | _closing_count(body, columns, amounts, kinds) | _statistics(body, columns, amounts)


def _is_pivot_blank(cell: str) -> bool:
    """Tell whether a cell is like "(blank)", under which a pivot table sums the empty rows of its source."""
    return cell.startswith("(") and pattern("(?i)<dates.none>").fullmatch(cell) is not None


def _reads_as_heading(text: str) -> bool:
    return text.count(" ") > 2 or ": " in f"{text} " or bool(is_week_alone(text) and " " in text)


def _page_pattern(row: Row) -> tuple[str, ...]:
    """Return what stays the same from page to page: the filled cells, with every number made 0."""
    return tuple(_DIGITS.sub("0", " ".join(cell.casefold().split())) for cell in row.cells if cell)


def _statistics(body: Body, columns: Columns, amounts: list[int | None]) -> dict[int, RowKind]:
    """Find rows such as "Average;65" at the end of the book.

    A product may be called Max, so they must follow a total or a row with more cells than theirs.
    """
    closing: dict[int, RowKind] = {}
    for index in range(len(amounts) - 1, max(len(amounts) - 12, 0), -1):
        filled = list(filter(None, body.cells[index]))
        if len(filled) == 2 and amounts[index] and pattern(_STATISTIC).fullmatch(filled[0]):
            closing[index] = RowKind.STATISTIC
        elif total_label(filled[0]) is Label.TOTAL:
            if closing:
                return closing
        elif amounts[index]:
            return closing if len(filled) > 3 else {}
    return {}


def _closing_count(
    body: Body, columns: Columns, amounts: list[int | None], kinds: dict[int, RowKind]
) -> dict[int, RowKind]:
    """Find a footer such as "Records;3", whose number happens to stand among the quantities."""
    found = {}
    for index in range(max(len(amounts) - 5, 1), len(amounts)):
        filled = list(filter(None, body.rows[index].cells))
        if (
            amounts[index]
            and len(filled) == 2
            and pattern(_FOOTER).fullmatch(filled[0])
            and not total_label(filled[0])
        ):
            counts = {str(count) for count in range(index - len(kinds) - 1, index + 3)}
            if filled[1] in counts or not body.column(columns.positions.get("product"))[index]:
                found[index] = RowKind.FOOTER
    return found
