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
    names = joined_ids(parts) if columns.id_parts else parts[0]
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
