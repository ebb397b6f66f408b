import importlib
import json
from collections import Counter

import pytest
from support import ROOT

from plp_data import best_known, evaluate, load_set, verify_dataset
from plp_data.catalog.selection import select
from reference_solver import solve
from reference_solver.construction import cut_each_product, sort_and_cut


@pytest.fixture
def tool(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    return lambda name: importlib.import_module(f"tools.benchmark_set.{name}")


def options_of(recipe):
    return {key: value for key, value in recipe.arguments.items() if key != "seed"}


def test_the_published_pool_gives_the_members(tool):
    selection = tool("selection")
    pool = selection.read_rows(selection.POOL)
    assert len(pool) >= 300
    assert [
        (selection.part_of(row), json.loads(row["arguments"])["seed"]) for row in selection.chosen(pool)
    ] == [(recipe.grade, recipe.arguments["seed"]) for recipe in select("benchmark:test").recipes]


def test_the_readme_has_the_figures_of_the_runs_and_the_registry(tool):
    readme = tool("readme")
    assert readme.README.read_text("utf-8") == readme.refreshed_readme(), (
        "run python -m tools.benchmark_set.readme"
    )


def test_a_quarter_are_twins_and_a_quarter_have_proven_optima():
    assert Counter(recipe.generator for recipe in select("benchmark:test").recipes)["like"] == 12
    assert [best_known(recipe.name).status for recipe in select("benchmark:planted").recipes] == [
        "optimal"
    ] * 12


def test_training_instances_have_the_same_recipes_with_other_seeds():
    tests = {recipe.stem: recipe for recipe in select("benchmark:test").recipes}
    for recipe in select("benchmark:train").recipes:
        assert options_of(recipe) == options_of(tests[recipe.stem[:2]])
    seeds = [recipe.arguments["seed"] for recipe in select("benchmark").recipes]
    assert len(set(seeds)) == len(seeds)
    assert verify_dataset("benchmark/01-train1").passed


@pytest.mark.slow
def test_neither_sorting_nor_greedy_reaches_a_best_known_value():
    for instance in load_set("benchmark:test"):
        quick = [evaluate(instance, cut(instance) + 1) for cut in (sort_and_cut, cut_each_product)]
        best = min(*quick, solve(instance, "greedy").score)
        assert not best.feasible or best.exact > best_known(instance).best
