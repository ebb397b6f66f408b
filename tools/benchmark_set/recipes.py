"""The recipes of the pool. Each family draws its options from ranges, and a recipe's number is its seed."""

import itertools
import math
from collections.abc import Iterator
from random import Random

import plp_data
from tools.benchmark_set.books import GROUPINGS, profile_path

FIRST_SEED = 24_000  # no other bundled set has a seed from here on


class Draw:
    """This uses only `Random.random`, whose stream Python promises to keep."""

    def __init__(self, seed: int) -> None:
        self._uniform = Random(seed).random

    def one(self, *values):
        return values[int(self._uniform() * len(values))]

    def size(self, low: float, high: float) -> int:
        """Return a number of two significant digits, of which each magnitude is equally likely."""
        return round(float(f"{low * math.pow(high / low, self._uniform()):.2g}"))

    def sizes(self, fewest_in_a_cell: float) -> dict:
        k = self.size(50, 4000)
        n = self.size(min(5 + k / 300, 10), min(80, k / 4))
        return {"k": k, "n": n, "m": self.size(1, min(20, k / n / fewest_in_a_cell))}


def perfect(draw: Draw) -> dict:
    return draw.sizes(2) | {"avg_demand": draw.size(20, 500)}


def random(draw: Draw) -> dict:
    sizes = draw.sizes(0.5)
    return sizes | {"priority_levels": draw.size(2, 3 * sizes["n"]), "slack": draw.one(0.1, 0.1, 0.02, 0)}


def planted(draw: Draw) -> dict:
    n, level, sparse = draw.size(8, 60), draw.size(1, 10), draw.one(0, 0, 2, 4)
    return {
        "k": n * level * draw.one(3, 4, 5, 6, 8) + (n if sparse else 0),
        "n": n,
        "m": level + sparse,
        "sparse": sparse,
        "band": draw.one(3, 4, 6, 10),
        "avg_demand": draw.size(50, 100_000),
        "patterns": draw.one(0, 0, 0, 3),
        "slack": draw.one(0.1, 0.02),
    }


def demands(draw: Draw) -> dict:
    shape = draw.one("uniform", "lognormal", "pareto", "lots")
    return {
        "demand": shape,
        "demand_cv": draw.one(0.1, 0.3, 0.55) if shape == "uniform" else draw.one(0.3, 0.6, 1, 1.5, 3),
        "avg_demand": draw.size(10, 100_000),
        "product_skew": draw.one(0, 0.5, 1, 2, 3),
    }


def custom(draw: Draw) -> dict:
    sizes = draw.sizes(0.5)
    priorities = {
        "priority_levels": min(draw.one(1, 3, 10, 10, sizes["n"], sizes["n"], 100, sizes["k"]), sizes["k"]),
        "priority_by_product": draw.one(0, 0, 0.3, 0.6, 1),
        "priority_by_demand": draw.one(-0.8, -0.4, 0, 0, 0.4, 0.8),
    }
    capacities = {
        "utilisation": draw.one(0.5, 0.8, 0.9, 0.97, 0.995),
        "product_utilisation": draw.one(None, None, 0.7, 0.9),
    }
    return sizes | demands(draw) | priorities | capacities


def custom_tight(draw: Draw) -> dict:
    n = draw.size(10, 80)
    sizes = {"k": n * draw.size(3, 15), "n": n, "m": draw.size(1, 6)}
    capacities = {
        "utilisation": draw.one(0.99, 0.998, 0.9995, 1),
        "product_utilisation": draw.one(None, None, 0.9, 0.98),
    }
    return sizes | demands(draw) | {"priority_levels": draw.one(3, 10, n)} | capacities


def custom_planted(draw: Draw) -> dict:
    sizes = draw.sizes(2)
    options = {"priority_levels": draw.size(2, sizes["n"]), "utilisation": draw.one(0.8, 0.9, 0.99)}
    return sizes | demands(draw) | options | {"planted": True}


def twin(draw: Draw) -> dict:
    original = draw.one(*GROUPINGS)
    k = draw.size(150, 9200 if original.startswith("brunel") else 3100)
    products = {"m": draw.size(10, min(100, k / 10))} if original.endswith("items") else {}
    return {"original": original, "k": k, "n": draw.size(5, min(52, k / 15))} | products


# Each family has its generator, and its number of instances in the pool.
FAMILIES = {
    perfect: ("perfect", 12),
    random: ("random", 60),
    planted: ("planted", 36),
    custom: ("custom", 72),
    custom_tight: ("custom", 36),
    custom_planted: ("custom", 36),
    twin: ("like", 60),
}


def with_profile(arguments: dict) -> dict:
    return {key: profile_path(value) if key == "original" else value for key, value in arguments.items()}


def generate(generator: str, arguments: dict) -> plp_data.Case:
    return getattr(plp_data, f"generate_{generator}")(**with_profile(arguments))


def accepted(generator: str, candidates: Iterator[dict]) -> Iterator[tuple[dict, plp_data.Case]]:
    """Yield the arguments with their case, but for those that the generator refuses."""
    for arguments in candidates:
        try:
            yield arguments, generate(generator, arguments)
        except plp_data.ParameterError:
            continue


def pool() -> Iterator[tuple[str, dict, plp_data.Case]]:
    """Yield the generator, the arguments and the case of each instance."""
    for place, (family, (generator, count)) in enumerate(FAMILIES.items()):
        seeds = itertools.count(FIRST_SEED + 1000 * place)
        candidates = (family(Draw(seed)) | {"seed": seed} for seed in seeds)
        for arguments, case in itertools.islice(accepted(generator, candidates), count):
            yield generator, arguments, case
