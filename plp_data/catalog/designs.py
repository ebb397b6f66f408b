"""A design lists the generator calls of a new set. It comes from a grid, or from a list of recipes."""

import hashlib
import itertools
import math
import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from plp_data.catalog.generator_options import (
    ORIGINAL,
    Originals,
    Value,
    check_generator,
    keyword_of,
    level,
    stored_value,
)
from plp_data.catalog.names import check_name
from plp_data.catalog.recipes import SPLITS
from plp_data.model.arguments import MAX_SEED, checked_whole
from plp_data.model.errors import InputError, ParameterError, shown, suggestion
from plp_data.model.option_names import option

# Published commands must give the same instances for ever, so these two numbers must not change.
_SEEDS_OF_A_SET, _FIRST_TRAINING = 1_000_000, 500_000
_MOST_MEMBERS = 100_000
_LONGEST_CELL = 100
_RECIPE_KEYS = ("generator", "arguments", "split", "name", "grade")


class Call(NamedTuple):
    """A call makes one member. `place` names it in a message as the user knows it."""

    stem: str
    split: str
    generator: str
    arguments: dict[str, Value]
    place: str
    grade: str | None = None


class Grid(NamedTuple):
    generator: str
    values: dict[str, list[Value]]
    tests: int  # for each cell, as is `train`
    train: int
    seed: int

    @property
    def factors(self) -> tuple[str, ...]:
        return tuple(keyword for keyword, values in self.values.items() if len(values) > 1)

    def calls(self) -> list[Call]:
        """Return each cell's test calls and training calls. A seed depends on no cell and no count."""
        first = self.seed * _SEEDS_OF_A_SET
        replicates = [("test", f"{r:03}", first + r) for r in range(1, self.tests + 1)]
        replicates += [
            ("train", f"train{r:03}", first + _FIRST_TRAINING + r) for r in range(1, self.train + 1)
        ]
        calls = []
        for values in itertools.product(*self.values.values()):
            cell = dict(zip(self.values, values, strict=True))
            prefix = _cell_name({keyword: cell[keyword] for keyword in self.factors})
            settings = ", ".join(f"{keyword}={value_text(value)}" for keyword, value in cell.items())
            for split, number, seed in replicates:
                place = f"the cell {settings} (seed {seed})" if cell else f"the seed {seed}"
                arguments: dict[str, Value] = {"version": 1, "seed": seed, **cell}
                calls.append(Call(prefix + number, split, self.generator, arguments, place))
        return calls


def value_text(value: Value) -> str:
    """Return a stored value as one writes it in --grid."""
    return value if isinstance(value, str) else str(value).lower()


def _cell_name(cell: Mapping[str, Value]) -> str:
    """Return a text such as "k200-demand_lots-", which no shell or file system treats specially."""
    name = ""
    for keyword, value in cell.items():
        text = value_text(level(keyword, value) if keyword == ORIGINAL else value)
        if keyword != ORIGINAL:
            text = text.replace("-", "minus").replace("/", "over")
        name += f"{keyword}{text}-" if text[0].isdigit() else f"{keyword}_{text}-"
    if len(name) > _LONGEST_CELL:
        return f"{name[: _LONGEST_CELL - 14]}-{hashlib.sha256(name.encode()).hexdigest()[:12]}-"
    return name


def checked_grid(
    generator: str,
    options: Iterable[tuple[str, Any]],
    originals: Originals,
    *,
    count: int,
    train: int,
    seed: int,
) -> Grid:
    """Return the grid of these options, each of which comes with one value or with several."""
    check_generator(generator)
    values: dict[str, list[Value]] = {}
    for spelling, given in options:
        keyword = keyword_of(generator, spelling)
        if keyword == "seed":
            raise ParameterError(
                f"the seed is no part of a grid; give {option('seed')}, and {option('count')} for several"
            )
        if keyword in values:
            raise ParameterError(f"the grid has {keyword} twice; give all its values at once")
        several = isinstance(given, Iterable) and not isinstance(given, str | Mapping | os.PathLike)
        if isinstance(given, set | frozenset):
            raise ParameterError(f"{keyword}: a Python set has no fixed order; give the values as a list")
        listed = given if several else [given]
        values[keyword] = [stored_value(generator, keyword, value, originals) for value in listed]
        _check_values(keyword, values[keyword])
    _require_original(generator, values)
    grid = Grid(
        generator,
        values,
        checked_whole(option("count"), count, 1, _MOST_MEMBERS),
        checked_whole(option("train"), train, 0, _MOST_MEMBERS),
        checked_whole(option("seed"), seed, 0, MAX_SEED // _SEEDS_OF_A_SET - 1),
    )
    if (total := math.prod(map(len, values.values())) * (grid.tests + grid.train)) > _MOST_MEMBERS:
        raise ParameterError(
            f"{total:,} instances are past the limit of {_MOST_MEMBERS:,} for a set; "
            f"use a smaller grid, or lower {option('count')}"
        )
    return grid


def _check_values(keyword: str, values: list[Value]) -> None:
    if not values:
        raise ParameterError(f"{keyword} has no value in the grid; give it one, or leave it out")
    seen = set()
    for value in values:
        if value in seen:
            raise ParameterError(f"{keyword} has the value {shown(value)} twice in the grid; keep one")
        seen.add(value)


def _require_original(generator: str, given: Mapping[str, Any]) -> None:
    if generator == "like" and ORIGINAL not in given:
        raise ParameterError(
            "the generator like needs an instance or a profile; give it as the option original, "
            "as in original=plant.json"
        )


def listed_calls(recipes: Iterable[Mapping[str, Any]], originals: Originals) -> list[Call]:
    """Return the call of each recipe. A recipe without a name is named by its place in the list."""
    calls: list[Call] = []
    for index, recipe in enumerate(recipes):
        place = f"recipes[{index}]"
        try:
            calls.append(_listed_call(recipe, f"{index + 1:03}", place, originals))
        except (ParameterError, InputError) as error:
            raise ParameterError(f"{place}: {error}") from None
    if not any(call.split == "test" for call in calls):
        raise ParameterError("recipes: none is in the test split; a set needs at least one test instance")
    names: dict[str, Call] = {}
    seeds: dict[tuple[str, Value], Call] = {}
    for call in calls:
        if (other := names.setdefault(call.stem.casefold(), call)) is not call:
            raise ParameterError(f"{other.place} and {call.place} are both named {call.stem}; rename one")
        if (other := seeds.setdefault((call.generator, call.arguments["seed"]), call)).split != call.split:
            raise ParameterError(
                f"{other.place} and {call.place} have the same seed, but only one is for training; "
                "give the training instances seeds of their own"
            )
    return calls


def _listed_call(recipe: object, number: str, place: str, originals: Originals) -> Call:
    if not isinstance(recipe, Mapping) or not isinstance(recipe.get("arguments"), Mapping):
        raise ParameterError('expected a dict such as {"generator": "random", "arguments": {"seed": 1}}')
    for key in recipe:
        if key not in _RECIPE_KEYS:
            hint = suggestion(str(key), _RECIPE_KEYS)
            raise ParameterError(f"unknown key {shown(key)}{hint}; the keys are {', '.join(_RECIPE_KEYS)}")
    generator, split = recipe.get("generator", ""), recipe.get("split", "test")
    check_generator(generator)
    if split not in SPLITS:
        raise ParameterError(f"split: expected test or train, got {shown(split)}")
    arguments: dict[str, Value] = {"version": 1}
    for spelling, value in recipe["arguments"].items():
        keyword = keyword_of(generator, spelling)
        arguments[keyword] = stored_value(generator, keyword, value, originals)
    if arguments.get("seed") is None:
        raise ParameterError("it has no seed, so nobody could make it again; add one to its arguments")
    _require_original(generator, arguments)
    stem, grade = recipe.get("name", number), recipe.get("grade")
    check_name(stem, "name")
    if grade is not None:
        check_name(grade, "grade")
    return Call(stem, split, generator, arguments, place, grade)
