"""Summarise two published order books, in several groupings of products, as profiles and features.

The argument is a folder with the books, which tests/outside-files.md lists.
"""

import json
import math
import sys
from pathlib import Path
from typing import NamedTuple

import plp_data
from plp_data.formats.profiles import profile_bytes
from plp_data.generators.profiling import profile_of

FOLDER = Path(__file__).parent / "books"
FEATURES = FOLDER / "features.json"
PERIODS = 20
BRUNEL = {"path": "brunel_SupplyChainLogisticsProblems.xlsx", "sheet": "OrderList", "demand": "Unit quantity"}
UCI = {
    "path": "uci_online_retail_2010-12-01.csv",
    "demand": "Quantity",
    "due": "InvoiceDate",
    "skip_invalid": True,
}


class Grouping(NamedTuple):
    options: dict  # of `import_orders`
    utilisation: float | None  # the books have no capacities, so this one is ours
    prefix: int | None = None  # products whose codes share so many first characters become one


# Brunel's orders all have one date. TPT is the days in transport, so an order with more must leave earlier.
GROUPINGS = {
    "brunel-plants": Grouping(BRUNEL | {"product": "Plant Code", "priority": "none"}, None),
    "brunel-carriers": Grouping(BRUNEL | {"product": "Carrier", "priority": "TPT"}, 0.9),
    "brunel-customers": Grouping(BRUNEL | {"product": "Customer", "priority": "TPT"}, None),
    "brunel-items": Grouping(BRUNEL | {"product": "Product ID", "priority": "TPT"}, 0.95),
    "uci-countries": Grouping(UCI | {"product": "Country"}, None),
    "uci-families": Grouping(UCI | {"product": "StockCode"}, 0.9, prefix=2),
    "uci-items": Grouping(UCI | {"product": "StockCode"}, 0.95),
}


def profile_path(name: str) -> Path:
    return FOLDER / f"{name}.profile.json"


def imported(folder: Path, grouping: Grouping) -> plp_data.Instance:
    options = grouping.options | {"path": folder / grouping.options["path"]}
    book = plp_data.import_orders(periods=PERIODS, id="none", book_columns=False, **options).instance
    orders = [
        plp_data.Order(order.id, order.demand, order.priority, order.product[: grouping.prefix])
        for order in book.orders
    ]
    capacity = grouping.utilisation and math.ceil(book.total_demand / PERIODS / grouping.utilisation)
    return plp_data.Instance.from_orders(orders, periods=PERIODS, capacity=capacity)


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    features = {}
    for name, grouping in GROUPINGS.items():
        instance = imported(Path(sys.argv[1]), grouping)
        profile_path(name).write_bytes(profile_bytes(profile_of(instance)))
        features[name] = plp_data.features(instance)
    FEATURES.write_text(json.dumps(features, indent=1) + "\n", "utf-8", newline="\n")
