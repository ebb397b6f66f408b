"""Show how far `generate custom` adjusts demands to make them fit. Takes a few seconds."""

from statistics import mean

import plp_data
from benchmarks.measure import print_header, print_row


def adjustment(seed: int, orders: int, spread: float, utilisation: float) -> tuple[float, float]:
    """Return the fraction of the demand that went to other orders, and the spread that is left."""
    loose, tight = (
        plp_data.generate_custom(k=orders, n=20, m=3, demand_cv=spread, utilisation=value, seed=seed).instance
        for value in (0.001, utilisation)
    )
    moved = int(abs(loose.demands - tight.demands).sum()) / 2 / loose.total_demand
    return moved, plp_data.features(tight)["demand_cv"] or 0


if __name__ == "__main__":
    print_header("Orders a period", "Utilisation", "Spread 0.6", "Spread 1.2", "Spread 2")
    for orders in (60, 200, 600):
        for utilisation in (0.9, 1):
            cells = []
            for spread in (0.6, 1.2, 2):
                moved, left = zip(
                    *(adjustment(seed, orders, spread, utilisation) for seed in range(10)), strict=True
                )
                cells.append(f"{mean(moved):.1%}, {mean(left):.2f}")
            print_row(orders // 20, utilisation, *cells)
