"""Instances of any size, built around a known plan from a few numbers that can each be shrunk."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np

from plp_data.evaluation.claims import Knowledge
from plp_data.evaluation.score import evaluate, load_table
from plp_data.model.arguments import checked_whole
from plp_data.model.checks import Capacities
from plp_data.model.instance import Instance, Product
from plp_data.model.limits import MAX_PERIODS
from plp_data.model.numbers import Ints
from plp_data.model.objective import DEFAULT_OBJECTIVE, KINDS, Objective
from plp_data.model.problem import CAPACITY_LISTS, PREVIOUS, RULES, SHARES, WINDOWS
from plp_data.strategies.dated import FEATURES, LABELS, LARGEST_FACTOR, with_uneven_periods
from plp_data.strategies.parts import HUGE_PRIORITY, PORTABLE_PRIORITY, product_name, with_capacities
from plp_data.testing.solver_check import TINY_SIZES, CheckSettings

BUNDLED_SIZES = (4000, 80, 20)
# The largest value that a user may give each of these settings.
SIZE_LIMITS = {"max_orders": 100_000, "max_periods": MAX_PERIODS, "max_products": 2000}
AWKWARD_TEXT = "\"\\, 'éß日😀;:/{}[]%<&#\t\n"
_LONG_NAME = 300
# Orders, periods and products. Each passes the usual sizes of fixed arrays alone, and with the others.
_LADDER = (
    *((8, 2, 2), (12, 3, 2), (20, 5, 4), (10, 20, 1), (40, 2, 10), (40, 10, 2), (70, 4, 3), (80, 40, 1)),
    *((100, 3, 20), (140, 10, 5), (30, 80, 20), (300, 20, 10), (300, 70, 2), (600, 30, 18), (1100, 50, 5)),
    *((2100, 2, 1), (2100, 66, 12), (4000, 8, 3)),
)


class Recipe(NamedTuple):
    """`demand` and `priority` are upper limits. The texts go into the ids and names."""

    orders: int
    periods: int
    products: int
    demand: int = 100
    priority: int = 3
    capacities: str = "none"  # or loose, tight, total too small, product too small
    remainder: bool = False  # one unit more than can be level, which lifts the optimum above 0
    conflict: bool = False  # priorities pull against levelling, so the planted plan is merely feasible
    objective: Objective = DEFAULT_OBJECTIVE
    id_text: str = ""
    product_text: str = ""
    name_text: str = ""
    name_length: int = 1
    seed: int = 0
    priority_offset: int = 0
    features: tuple[str, ...] = ()  # of plp-instance/2


def recipes(settings: CheckSettings, limits: tuple[int, int, int]) -> Iterator[Recipe]:
    """From small to large, within these limits on orders, periods and products."""
    usual, large = min(100, settings.max_demand), min(10**8, settings.max_demand)
    top = HUGE_PRIORITY if settings.huge_priorities else PORTABLE_PRIORITY
    objectives = cycle(objectives_of(settings))
    plain = Recipe(
        1, 1, 1, usual, objective=next(objectives), seed=settings.seed, features=features_of(settings)
    )
    # Nine, so that each meets each variant and each objective.
    features = cycle(
        [FEATURES, *(each for rule in RULES for each in ((rule,), FEATURES))] if settings.dated else [()]
    )

    def sized(*sizes: int) -> Recipe:
        orders, periods, products = map(min, sizes, limits)
        return plain._replace(orders=orders, periods=periods, products=products)

    small = sized(6, 2, 3)._replace(capacities="tight")
    # Each character alone as well, because two mistakes in escaping can cancel.
    for text in ("-", *AWKWARD_TEXT[:6], AWKWARD_TEXT):
        yield small._replace(id_text=text, product_text=text, name_text=text)
    yield small._replace(name_length=_LONG_NAME)
    # Large priorities that differ by little, as time stamps do, fall together when they are rounded.
    yield sized(40, 5, 2)._replace(priority=20, priority_offset=top - 20, conflict=True)
    ladder = dict.fromkeys(sized(*sizes) for sizes in (*_LADDER, BUNDLED_SIZES, limits))
    for step, recipe in enumerate(ladder):
        for variant in (
            recipe._replace(capacities="tight", remainder=step % 2 == 1),
            recipe._replace(capacities="loose", demand=large, priority=1000, conflict=True),
            recipe._replace(capacities=("total too small", "product too small")[step % 2], priority=100),
            recipe._replace(demand=settings.max_demand, priority=top, conflict=step % 2 == 0),
        ):
            yield variant._replace(objective=next(objectives), features=next(features))
    yield sized(*limits)._replace(id_text=AWKWARD_TEXT, product_text=AWKWARD_TEXT, capacities="loose")


def size_limits(given: Mapping[str, int], usual: tuple[int, int, int]) -> tuple[int, int, int]:
    """Return the limits on orders, periods and products: the user's where given, and else the usual ones."""
    orders, periods, products = map(given.get, SIZE_LIMITS, usual)
    return orders, periods, products


def first_stage_sizes(limits: tuple[int, int, int]) -> dict[str, Any]:
    """Check the limits of a thorough check, and return the sizes of its first stage, which stays tiny."""
    return {
        name: min(checked_whole(name, size, 1, SIZE_LIMITS[name]), tiny)
        for name, size, tiny in zip(SIZE_LIMITS, limits, TINY_SIZES, strict=True)
    }


def features_of(settings: CheckSettings) -> tuple[str, ...]:
    return FEATURES if settings.dated else ()


def objectives_of(settings: CheckSettings) -> list[Objective]:
    """The usual one first. There are five, so that each meets each of a size's four variants."""
    usual, other = DEFAULT_OBJECTIVE.weights, (Fraction(2), Fraction(1, 10), Fraction(1))
    choices = zip((0, 1, 0, 0, 1), (usual, usual, other, usual, other), strict=True)
    return [Objective(settings.kind or KINDS[kind], settings.weights or own) for kind, own in choices]


def build(recipe: Recipe) -> tuple[Instance, Knowledge]:
    """The instance, and the score of its planted plan or else that no plan fits."""
    random = np.random.default_rng([recipe.seed, *recipe[:3]])
    k, n, m = recipe.orders, recipe.periods, min(recipe.products, recipe.orders)
    growth = min(LARGEST_FACTOR, recipe.demand) if SHARES in recipe.features else 1
    demands, product_indices, slots = _level_orders(random, k, n, m, recipe.demand // growth)
    shares = None
    if SHARES in recipe.features:
        factors, idle = random.integers(1, growth, n, endpoint=True), random.integers(0, 8, n) // 7
        demands, slots, shares = with_uneven_periods(demands, slots, factors, idle)
    if recipe.remainder and demands.min() < recipe.demand:
        demands[demands.argmin()] += 1
    priorities = random.integers(0, recipe.priority, k, endpoint=True)
    if not recipe.conflict:
        priorities[np.argsort(slots, kind="stable")] = np.sort(priorities)[::-1]
    rows = random.permutation(k)
    names = [_named(product_name(i), recipe.product_text, recipe) for i in range(recipe.products)]
    instance = Instance(
        periods=n,
        demands=demands[rows],
        priorities=priorities[rows] + recipe.priority_offset,
        # Where orders are too few for all products, it is the last ones that a fixed array would miss.
        product_indices=product_indices[rows] + recipe.products - m,
        products=map(Product, names),
        ids=[_named(str(row + 1), recipe.id_text, recipe) for row in range(k)],
        name=recipe.name_text and _named("1", recipe.name_text, recipe),
        objective=recipe.objective,
        shares=shares,
        **_promises(recipe, slots[rows] + 1),
    )
    by_period = CAPACITY_LISTS in recipe.features
    if recipe.capacities != "none":
        instance = _limited(instance, slots[rows], recipe.capacities, by_period)
    elif by_period:
        instance = _with_short_periods(instance, slots[rows], random)
    if recipe.capacities.endswith("too small"):
        return instance, Knowledge(infeasible=True)
    return instance, Knowledge(best=evaluate(instance, slots[rows] + 1).exact)


def _promises(recipe: Recipe, plan: Ints) -> dict[str, Any]:
    """Windows that hold the plan, previous periods and labels. Dropping one leaves the others as they are."""
    if not recipe.features:
        return {}
    random, n = np.random.default_rng([recipe.seed, *recipe[:3], 2]), recipe.periods
    back, ahead = random.choice([0, 0, 1, 3, n, n], (2, len(plan)))
    strayed = np.where(random.integers(0, 4, len(plan)), plan, random.integers(1, n + 1, len(plan)))
    previous = (strayed if recipe.conflict else plan) * random.integers(0, 2, len(plan))
    members: dict[str, dict[str, Any]] = {
        WINDOWS: {
            "earliest": [first if first > 0 else None for first in (plan - back).tolist()],
            "latest": [last if last <= n else None for last in (plan + ahead).tolist()],
        },
        PREVIOUS: {"previous": previous},
        LABELS: {"labels": [_named(f"W{slot + 1}", recipe.name_text, recipe) for slot in range(n)]},
    }
    return {key: value for feature in recipe.features for key, value in members.get(feature, {}).items()}


def _named(plain: str, text: str, recipe: Recipe) -> str:
    """What tells names apart comes last, so that a name that is cut short clashes."""
    return (f"x{text}{plain}" if text else plain).rjust(recipe.name_length, "x")


def _level_orders(random: np.random.Generator, k: int, n: int, m: int, most: int) -> tuple[Ints, Ints, Ints]:
    """Demands, products and slots. Every product is level if k >= n m, and the total if k >= n."""
    if k < n:
        return random.integers(1, most, k, endpoint=True), np.arange(k) % m, np.arange(k) * n // k
    groups = m if k >= n * m else 1
    each, extra = divmod(k, n * groups)
    pattern = random.integers(min(2, most), most, (groups, each), endpoint=True)
    cells = random.permuted(np.tile(pattern, (n, 1)), axis=1)
    # Moving demand within a cell keeps its load, and makes the periods differ.
    givers, takers = cells[:, : each // 2], cells[:, each // 2 : each // 2 * 2]
    moved = random.integers(0, np.minimum(np.maximum(givers - 2, 0), most - takers), endpoint=True)
    givers -= moved
    takers += moved
    split = random.permutation(n * groups)[:extra]
    pieces = random.integers(1, np.maximum(cells[split, 0], 2))
    cells[split, 0] = np.maximum(cells[split, 0] - pieces, 1)
    cell = np.concatenate([np.repeat(np.arange(n * groups), each), split])
    products = cell % m if groups == m else np.arange(k) % m
    return np.concatenate([cells.ravel(), pieces]), products, cell // groups


def _with_short_periods(instance: Instance, slots: Ints, random: np.random.Generator) -> Instance:
    """Limits in a few periods only, of the total or of the products: without them, any plan is feasible."""
    loads, of_total = load_table(instance, slots), random.integers(0, 2) > 0
    short = random.permutation(instance.periods) % 3 == 0
    *by_product, total = (tuple(row) for row in np.where(short, loads, np.array(None)).tolist())
    return with_capacities(instance, [*[None] * len(by_product), total] if of_total else [*by_product, None])


def _limited(instance: Instance, slots: Ints, capacities: str, by_period: bool) -> Instance:
    loads = load_table(instance, slots)
    room = loads if capacities == "tight" else loads + loads // 5
    limits: list[Capacities] = list(map(tuple, room.tolist())) if by_period else room.max(axis=1).tolist()
    if capacities.endswith("too small"):
        row = -1 if capacities.startswith("total") else -2
        short = loads[row].copy()
        short[short.argmax()] -= 1
        limits[row] = tuple(short.tolist()) if by_period else int(short.sum()) // instance.periods
    return with_capacities(instance, limits)
