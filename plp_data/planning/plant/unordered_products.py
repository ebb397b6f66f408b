"""This module tells a product that has no order this week from one whose name is misspelt."""

import unicodedata
from collections.abc import Collection, Mapping

from plp_data.model.errors import shown, shown_some
from plp_data.planning.findings import Findings
from plp_data.planning.plant.capacity_table import CapacityRow
from plp_data.tables.cells.words import pattern
from plp_data.tables.delimited import column_key

_COMPARISONS = 20_000  # of similar names; more would slow the import of a large range of products
_WARNINGS = 8


def account_for_unordered(
    source: str,
    current: list[CapacityRow],
    rows: list[CapacityRow],
    products: Collection[str],
    findings: Findings,
) -> list[str]:
    """Return the report's lines on products with a capacity but no order, and warn of likely misspellings.

    `current` are those of the `rows` that bear on this horizon. A name is no misspelling of a product if
    both have a usual capacity, as the articles of one family do.
    """
    idle: dict[str, str] = {}
    for row in current:
        if row.product and row.product not in products:
            idle.setdefault(row.product, row.place)
    if not idle:
        return []
    listed = {row.product for row in rows if not row.when}
    everyone = {_key(product): product for product in products}
    unlisted = {key: product for key, product in everyone.items() if product not in listed}
    doubts, budget = [], _COMPARISONS
    for name, place in idle.items():
        candidates = unlisted if name in listed else everyone
        meant = candidates.get(_key(name)) or (budget > 0 and _closest(name, candidates))
        budget -= len(candidates)
        fault = f"{source}, {place}: no order has the product {shown(name)}"
        if meant:
            doubts.append(
                f"{fault} (did you mean {shown(meant)}?); correct it, or give both a usual capacity"
            )
        elif pattern(r"(?i)\b(?:<totals.likely>|<totals.sure>)\b").search(name) or _closest(
            name, {"total": "total"}, 0.8
        ):
            doubts.append(f'{fault}; for the total capacity, write "total"')
    findings.warn_all(doubts[:_WARNINGS])
    if not doubts and listed & idle.keys() and not any(row.product in products for row in rows):
        findings.warn(
            f"{source}: no order has any of its products ({shown_some(list(idle))}); write them as the book "
            f"does, which has {shown_some(list(products))}"
        )
    return [f"not used, as no order has the product: {shown_some(list(idle))}"]


def _key(name: str) -> str:
    return column_key(unicodedata.normalize("NFKD", name[:200]))


def _closest(name: str, products: Mapping[str, str], likeness: float = 0.65) -> str | None:
    import difflib  # few tables name a product without orders

    close = difflib.get_close_matches(_key(name)[:80], list(products), n=1, cutoff=likeness)
    return products[close[0]] if close else None
