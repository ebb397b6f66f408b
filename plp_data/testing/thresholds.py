"""Shrinking a failing recipe by bisection, to the sizes at which the failure begins."""

import math
import time
from collections.abc import Callable

from plp_data.model.errors import counted
from plp_data.model.objective import Objective
from plp_data.testing.recipes import Recipe, objectives_of, recipes
from plp_data.testing.solver_check import CheckSettings, Counterexample

SHRINK_SECONDS = 120.0
# Not every instance past a threshold shows the fault, so a quick solver gets several of each size.
_MOST_DRAWS = 8
_SECONDS_A_SIZE = 0.5
_SIZES: dict[str, Callable[[int], str]] = {
    "orders": lambda size: counted(size, "order"),
    "periods": lambda size: counted(size, "period"),
    "products": lambda size: counted(size, "product"),
    "name_length": "ids and names of length {:,}".format,
    "demand": "demands up to {:,}".format,
    "priority": "priorities up to {:,}".format,
}
_NEWS = {"demand": 100, "priority": 10}
_TEXTS = {"id_text": "the ids", "product_text": "the products' names", "name_text": "the instance's name"}


def first_fault_at_size(
    fault_in: Callable[[Recipe], Counterexample | None], settings: CheckSettings, limits: tuple[int, int, int]
) -> Counterexample | None:
    """Try the recipes from small to large, and return the first fault after shrinking it."""
    for recipe in recipes(settings, limits):
        if found := fault_in(recipe):
            return Shrinker(recipe, found, fault_in).shrink(objectives_of(settings)[0])
    return None


class Shrinker:
    """`fault_in` runs the solver. Every threshold that is stated was seen from both sides."""

    def __init__(
        self, recipe: Recipe, found: Counterexample, fault_in: Callable[[Recipe], Counterexample | None]
    ) -> None:
        self._recipe, self._found, self._fault_in = recipe, found, fault_in
        self._deadline = time.monotonic() + SHRINK_SECONDS
        self._passed: set[Recipe] = set()
        self._passes_with: dict[str, int] = {}

    def shrink(self, usual: Objective) -> Counterexample:
        try:
            self._simplify(usual)
            while True:
                before = self._recipe
                for size in _SIZES:
                    self._bisect(size)
                self._drop_features()
                if self._recipe == before:
                    break
        except TimeoutError:
            return self._explained(f"Shrinking stopped after {SHRINK_SECONDS:g} s.")
        return self._explained()

    def _fails(self, **change: object) -> bool:
        """Whether the fault shows after this change, which is then kept."""
        recipe, started = self._recipe._replace(**change), time.monotonic()  # type: ignore[arg-type]
        if recipe == self._recipe or recipe._replace(seed=0) in self._passed:
            return recipe == self._recipe
        if started > self._deadline:
            raise TimeoutError
        for draw in range(_MOST_DRAWS):
            drawn = recipe._replace(seed=recipe.seed + draw)
            if found := self._fault_in(drawn):
                self._recipe, self._found = drawn, found
                return True
            if time.monotonic() > started + _SECONDS_A_SIZE:
                break
        self._passed.add(recipe._replace(seed=0))
        return False

    def _simplify(self, usual: Objective) -> None:
        if not self._fails(features=()):
            self._drop_features()
        for field in _TEXTS:
            if not self._fails(**{field: ""}):
                # A plain letter first: the solver may need its ids to be numbers.
                any(self._fails(**{field: letter}) for letter in "x" + getattr(self._recipe, field))
        self._fails(capacities="none")
        self._fails(priority_offset=0)
        self._fails(objective=usual)
        # Rule out what has no part in the fault before any bisection, which then has less to mislead it.
        for size, ordinary in (("priority", 3), ("demand", 100), ("products", 1), ("periods", 2)):
            self._fails(**{size: min(ordinary, getattr(self._recipe, size))})

    def _drop_features(self) -> None:
        for feature in reversed(self._recipe.features):
            self._fails(features=tuple(kept for kept in self._recipe.features if kept != feature))

    def _bisect(self, size: str) -> None:
        settled = self._passes_with.pop(size, -1)
        low, high = 1, getattr(self._recipe, size)
        if settled != high - 1 and self._fails(**{size: 1}):
            return
        if settled == high - 1:  # another size has shrunk since, which seldom moves this threshold
            if not self._fails(**{size: settled}):
                low = settled
            elif self._fails(**{size: 1}):
                return
            high = getattr(self._recipe, size)
        self._passes_with[size] = low
        # Demands and priorities are drawn below their limit, so its last digits say nothing.
        while high - low > max(1, low // 100 if size in ("demand", "priority") else 1):
            middle = max(math.isqrt(low * high), low + 1) if high > 4 * low else (low + high) // 2
            if self._fails(**{size: middle}):
                high = middle
            else:
                low = self._passes_with[size] = middle

    def _explained(self, *remarks: str) -> Counterexample:
        recipe, lines = self._recipe, []
        for field, place in _TEXTS.items():
            if text := getattr(recipe, field):
                what = "letters" if text == "x" else repr(text)
                lines.append(f"passes without {what} in {place}, fails with it")
        for feature in recipe.features:
            others = tuple(kept for kept in recipe.features if kept != feature)
            if recipe._replace(features=others, seed=0) in self._passed:
                lines.append(f"passes without the {feature}")
        # That a fault needs a second period, or demands that differ, is no news beside a real threshold.
        telling = {size: low for size, low in self._passes_with.items() if low >= _NEWS.get(size, 3)}
        for size in _SIZES:
            if low := (telling if telling or lines else self._passes_with).get(size):
                lines.append(f"passes with {_SIZES[size](low)}, fails with {getattr(recipe, size):,}")
        if recipe.priority_offset:
            lines.append(f"{recipe.priority_offset:,} is added to each priority; it passes without that")
        if "demand" in telling:
            lines.append(f"the total demand is {self._found.instance.total_demand:,}")
        return self._found._replace(context=(*self._found.context, *lines, *remarks))
