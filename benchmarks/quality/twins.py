"""Compare instances with their twins from `generate like`: the features, and the solvers' scores and ranking.

The argument is a folder with the published order books that tests/outside-files.md lists. All budgets are
iterations, so the figures do not depend on the machine.
"""

import statistics
import sys
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from typing import Any

import plp_data
from benchmarks.measure import print_header, print_row
from reference_solver import solve

PERIODS, SEEDS = 20, (1, 2, 3)
# Each book has its columns of product, demand and urgency, and what else its import needs.
BOOKS: dict[str, tuple[str, dict[str, Any]]] = {
    "AdventureWorks": (
        "adventureworks_PurchaseOrderDetail.csv",
        {"product": 5, "demand": 4, "due": 3, "header_row": 0},
    ),
    "UCI retail": (
        "uci_online_retail_2010-12-01.csv",
        {"product": "StockCode", "demand": "Quantity", "due": "InvoiceDate", "skip_invalid": True},
    ),
    "SAP": ("sap_SalesOrderItems.csv", {"product": "PRODUCTID", "demand": "QUANTITY", "due": "DELIVERYDATE"}),
    "Brunel": (
        "brunel_SupplyChainLogisticsProblems.xlsx",
        {"product": "Plant Code", "demand": "Unit quantity", "priority": "none", "sheet": "OrderList"},
    ),
    "HeurAgenix": (
        "heuragenix_dposp_case5_order.tsv",
        {"product": "Product", "demand": "Quantity", "priority": "Deadline", "low_is_urgent": True},
    ),
    "frePPLe": (
        "frepple_demand-priorities.xlsx",
        {
            "product": "item",
            "demand": "quantity",
            "priority": "priority",
            "low_is_urgent": True,
            "sheet": "demand",
        },
    ),
}
BUNDLED = ("random:test", "small:test", "industrial-like:test", "planted:test", "perfect:test")
FROM_EACH_SET = 2
FEATURES = (
    *("utilisation", "product_utilisation", "avg_demand", "demand_cv", "demand_tail", "distinct_demands"),
    *("product_skew", "priority_ties", "priority_by_product", "priority_by_demand"),
)
ITERATIONS = {"greedy": None, "vnd": 100, "sa": 1_000_000, "hybrid": 200_000}
TIED = 0.01  # scores that differ by less than this fraction have no order


def originals(folder: Path) -> Iterator[tuple[str, plp_data.Instance]]:
    for name, (file, options) in BOOKS.items():
        yield name, plp_data.import_orders(folder / file, PERIODS, id="none", **options).instance
    for selector in BUNDLED:
        for _, instance in zip(range(FROM_EACH_SET), plp_data.load_set(selector), strict=False):
            yield f"`{instance.name}`", instance


def scores(instance: plp_data.Instance) -> dict[str, plp_data.Score]:
    return {name: solve(instance, name, iterations=most, seed=1).score for name, most in ITERATIONS.items()}


def ranking(found: dict[str, plp_data.Score]) -> list[int]:
    """Return, for each pair of solvers, -1 if the first is better, 1 if the second is, and 0 for a tie."""
    outcomes = []
    for first, second in combinations(found.values(), 2):
        lead = first.violation_count - second.violation_count
        if not lead and abs(first.objective - second.objective) > TIED * max(
            first.objective, second.objective
        ):
            lead = 1 if first.objective > second.objective else -1
        outcomes.append((lead > 0) - (lead < 0))
    return outcomes


def beside(original: float | None, twins: list[Any]) -> str:
    if original is None or None in twins:
        return "none" if twins == [original] * len(twins) else f"{original} / {twins}"
    return " / ".join(f"{float(f'{value:.3g}'):g}" for value in (original, statistics.fmean(twins)))


def print_features(families: dict[str, list[plp_data.Instance]]) -> None:
    print_header("Original", "k, n, m", *(f"`{name}`" for name in FEATURES))
    for name, family in families.items():
        original, *twins = map(plp_data.features, family)
        cells = [beside(original[key], [twin[key] for twin in twins]) for key in FEATURES]
        print_row(name, f"{family[0].k}, {family[0].n}, {family[0].m}", *cells)


def print_scores(families: dict[str, list[plp_data.Instance]]) -> None:
    solvers = (f"`{name}`" for name in ITERATIONS)
    print_header("Original", *solvers, "`hybrid` on each twin", "Pairs: same, reversed")
    for name, family in families.items():
        original, *twins = map(scores, family)
        cells = [
            beside(original[key].objective, [twin[key].objective for twin in twins]) for key in ITERATIONS
        ]
        base = original["hybrid"].objective
        changes = [f"{twin['hybrid'].objective / base - 1:+.1%}" for twin in twins] if base else ["from 0"]
        pairs = [pair for twin in twins for pair in zip(ranking(original), ranking(twin), strict=True)]
        same, reverse = sum(a == b for a, b in pairs), sum(a * b < 0 for a, b in pairs)
        print_row(name, *cells, ", ".join(changes), f"{same}, {reverse}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit("Give the folder of the order books: python -m benchmarks.quality.twins FOLDER")
    found = {
        name: [instance, *(plp_data.generate_like(instance, seed=seed).instance for seed in SEEDS)]
        for name, instance in originals(Path(sys.argv[1]))
    }
    print_features(found)
    print()
    print_scores(found)
