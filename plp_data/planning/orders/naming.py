"""This module gives each order its id and its product."""

from plp_data.planning.findings import Findings
from plp_data.planning.rows.classify import OrderLines
from plp_data.planning.values.name_checks import doubt_codes, doubt_copies, doubt_products, doubt_spellings
from plp_data.planning.values.names import joined_ids, plain_names, unique_ids


def read_names(
    lines: OrderLines, own_columns: list[list[str]], findings: Findings
) -> tuple[list[str], list[str]]:
    """Return each order's unique id and its product, and warn of names that look damaged."""
    columns, numbers = lines.columns, lines.numbers
    parts = [plain_names(lines.column(p)) for p in columns.id_parts or [columns.positions.get("id")]]
    names = parts[0]
    if columns.id_parts:
        _continue_orders(parts, columns.id_parts.index(columns.positions["id"]), numbers)
        names = joined_ids(parts)
    has_products = "product" in columns.positions
    products = plain_names(lines.cells("product")) if has_products else ["all"] * len(numbers)
    for part in parts:
        doubt_codes("id", part, numbers, findings)
    doubt_codes("product", products, numbers, findings)
    doubt_products(products, numbers, findings)
    doubt_spellings(products, numbers, findings)
    doubt_copies(names, own_columns, numbers, findings)
    origin = columns.describe("id") if "id" in columns.positions else "the row number"
    return unique_ids(names, numbers, origin, findings), products


def _continue_orders(parts: list[list[str]], order_part: int, numbers: list[int]) -> None:
    """Fill in a blank order number from the row above, where another part of the id counts on from there.

    Such a row may be complete otherwise, and would then pass for an order that has no number.
    """
    orders = parts[order_part] = list(parts[order_part])
    for index in range(1, len(orders)):
        if not orders[index] and numbers[index] == numbers[index - 1] + 1:
            steps = [(part[index - 1], part[index]) for part in parts]
            if any(a.isdecimal() and b.isdecimal() and (len(a), a) < (len(b), b) for a, b in steps):
                orders[index] = orders[index - 1]
