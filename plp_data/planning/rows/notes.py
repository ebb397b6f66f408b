"""Which rows of an order book are no orders: repeated headers, titles, footers, notes and headings."""

import re
from collections.abc import Sequence

from plp_data.planning.findings import Findings
from plp_data.planning.layout.columns import Columns
from plp_data.planning.layout.header import Body
from plp_data.planning.rows.totals import TOTAL, total_label
from plp_data.planning.values.dates import WEEK_ALONE
from plp_data.tables.delimited import Row

HEADING = "a heading"
NOTE = "a note"

_RULER = re.compile(r"[-=_+|*. ]{5,}|[-–—]{2,}")
_DIGITS = re.compile(r"[0-9]+")
_COUNTED = (
    r"(rows?|records?|lines?|items?|orders?|entries|results?|zeilen|datensätze|einträge|lignes|"
    r"positionen|registros|filas|líneas|righe|enregistrements)"
)
_FOOTER = re.compile(
    rf"\W*([0-9][0-9.,]* {_COUNTED}\b.*|(total |number of |no\. of |anzahl )?{_COUNTED}"
    r"( count| \w+ed)?\W*[0-9]*"
    r"|(count|anzahl|eof|trailer|trl|end|ende|confidential)\W*[0-9]*|(page|seite|p[aá]gina)\W+[0-9].*"
    r"|(end of|ende de[rs]|fin d[eu]l?) .*|fine (del|elenco|lista|stampa|report).*"
    r"|(printed|generated|exported|created|run|gedruckt|erstellt|druckdatum|"
    r"imprim[ée]|édité|impreso|stampato)"
    r"(:.*| (on|by|at|from|date|am|von|le|el|il)\b.*| [0-9].*|)|(applied filters|filters?|source|notes?"
    r"|user):.*)",
    re.IGNORECASE | re.DOTALL,
)
_PAGE = re.compile(r"(page|seite|p[aá]gina)\W+[0-9].*", re.IGNORECASE)
_STATISTIC = re.compile(
    r"(grand |gesamt)?(average|avg|mean|median|count|min|max|minimum|maximum|mittelwert|durchschnitt|anzahl|"
    r"moyenne|nombre|promedio|media)\W*",
    re.IGNORECASE,
)


def rows_without_load(
    body: Body, columns: Columns, above: Sequence[Row], amounts: list[int | None], findings: Findings
) -> dict[int, str]:
    """By index, what each such row is. `above` is the header's rows and the titles.

    A row that may be an order with a faulty quantity is not among them: it is refused later.
    """
    ids, products, quantities = (
        body.column(columns.positions.get(role)) for role in ("id", "product", "demand")
    )
    repeats = {_outline(row): "a title" for row in above}
    repeats |= {_outline(row): "the header again" for row in above[-2:] if sum(map(bool, row.cells)) > 2}
    if columns.header:
        repeats[_outline(columns.header)] = "the header again"
    loadless = [] if all(amounts) else [index for index, amount in enumerate(amounts) if not amount]
    ordered = (
        {product for product, amount in zip(products, amounts, strict=True) if amount} if loadless else ()
    )
    id_forms = {_DIGITS.sub("0", order) for order in ids[:200] + ids[-200:-5] if " " not in order} - {""}
    position = columns.positions.get("product")
    names = columns.header.cells if columns.header else []
    product_name = (names[position] or None) if position is not None and position < len(names) else None
    kinds, unsure = {}, []
    for index in loadless:
        row, order, product, quantity = body.rows[index], ids[index], products[index], quantities[index]
        filled = list(filter(None, row.cells))
        following = slice(index + 1, index + 2)
        is_numbered = _DIGITS.sub("0", order) in id_forms and bool(_DIGITS.search(order))
        is_full = len(filled) > 1 and (product in ordered or (is_numbered and bool(product)))
        if _RULER.fullmatch("".join(filled)):
            kinds[index] = "a rule"
        elif amounts[index] is None and (kind := repeats.get(_outline(row))) and not is_full:
            kinds[index] = kind
        elif product == product_name and amounts[index] is None and not is_full:
            kinds[index] = "the header of a further table"
        elif is_full:
            continue
        elif total_label(filled[0]) == TOTAL and not is_numbered and not _DIGITS.search(quantity.strip("0")):
            kinds[index] = "a line of totals"
        elif (_FOOTER.fullmatch(filled[0]) or _PAGE.fullmatch(filled[-1])) and not is_numbered:
            kinds[index] = "a footer"
        elif filled[0].startswith(("# ", "//", "--", "* ", "**")):
            kinds[index] = NOTE
        elif quantity and amounts[index] is None and (len(filled) > 1 or _DIGITS.match(quantity)):
            continue
        elif "product" not in columns.positions:
            if len(filled) == 1 and " " in filled[0] and not is_numbered:
                kinds[index] = NOTE
        elif not product:
            if order and ids[following] in ([""], [order]):
                kinds[index] = HEADING
            elif not is_numbered or (index and ids[index - 1] == order):
                kinds[index] = NOTE
        elif len(filled) == 1:
            if products[following] == [""] or (
                products[following] == [product] and len(columns.positions) > 2
            ):
                kinds[index] = HEADING
            elif product not in ordered and (len(columns.positions) > 2 or _reads_as_heading(product)):
                kinds[index] = NOTE
                unsure.append(index)
    if unsure:
        findings.warn(
            f"{body.named(unsure)}: text alone in the product's column is left out as a note; "
            "if it is an order, give it a quantity"
        )
    return kinds | _closing_count(body, columns, amounts, kinds) | _statistics(body, columns, amounts)


def _reads_as_heading(text: str) -> bool:
    return text.count(" ") > 2 or ": " in f"{text} " or bool(WEEK_ALONE.fullmatch(text) and " " in text)


def _outline(row: Row) -> tuple[str, ...]:
    """What stays the same from page to page."""
    return tuple(_DIGITS.sub("0", " ".join(cell.casefold().split())) for cell in row.cells if cell)


def _statistics(body: Body, columns: Columns, amounts: list[int | None]) -> dict[int, str]:
    """Rows such as "Average;65" at the end. A product may be called Max, so the word alone is not enough."""
    closing: dict[int, str] = {}
    for index in range(len(amounts) - 1, max(len(amounts) - 12, 0), -1):
        filled = list(filter(None, body.cells[index]))
        if len(filled) == 2 and amounts[index] and _STATISTIC.fullmatch(filled[0]):
            closing[index] = "a line of statistics"
        elif total_label(filled[0]) == TOTAL:
            if closing:
                return closing
        elif amounts[index]:
            return closing if len(filled) > 3 else {}
    return {}


def _closing_count(
    body: Body, columns: Columns, amounts: list[int | None], kinds: dict[int, str]
) -> dict[int, str]:
    """A footer such as "Records;3", whose number happens to stand among the quantities."""
    found = {}
    for index in range(max(len(amounts) - 5, 1), len(amounts)):
        filled = list(filter(None, body.rows[index].cells))
        if (
            amounts[index]
            and len(filled) == 2
            and _FOOTER.fullmatch(filled[0])
            and not total_label(filled[0])
        ):
            counts = {str(count) for count in range(index - len(kinds) - 1, index + 3)}
            if filled[1] in counts or not body.column(columns.positions.get("product"))[index]:
                found[index] = "a footer"
    return found
