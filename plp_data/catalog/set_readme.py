"""Write the README of a new set: what it is, how it was made, and how to verify and cite it."""

import shlex
from collections import Counter
from collections.abc import Sequence

from plp_data._version import __version__
from plp_data.catalog.designs import Grid, value_text
from plp_data.catalog.generator_options import ORIGINAL
from plp_data.catalog.manifest import Manifest
from plp_data.catalog.recipes import Recipe
from plp_data.model.errors import counted, printable
from plp_data.tables.writing import markdown_text

_PAGE = """\
# {title}

{purpose}This is a set of instances of the Production Leveling Problem (Vass, Lackner and Musliu, 2020), \
with the best known plan and a lower bound for each. It has {members}, with {sizes}.{factors}

## How it was made

{method}

At that time, {known}. `registry.json` holds today's records, and says who set each.

## Use it

Install the Python package plp-data, and run these commands in the folder that holds this one.

    plp-data dataset show ./{name}
    plp-data dataset export ./{name}:test -o instances
    plp-data score ./{name}:test my-plans
    plp-data dataset update my-plans --datasets ./{name} --by "who, and how"

They list the instances with their records, write them as plain files, score a folder of your plans, and \
record those that beat the best known ones.

## Verify it

    plp-data dataset verify ./{name} --bounds

This checks every file's hash, generates each instance that has a recipe again, scores each plan, and proves \
each bound. To check only that the files are intact, run `sha256sum -c SHA256SUMS` in this folder.

## Cite it

Records can improve, so say when you took your copy.

    @misc{{{key},
      author = {{TO BE FILLED IN}},
      title  = {{{tex_name}: instances of the Production Leveling Problem}},
      year   = {{TO BE FILLED IN}},
      url    = {{TO BE FILLED IN}},
      note   = {{Made with plp-data {version}}}
    }}

For the problem, cite Johannes Vass, Marie-Louise Lackner and Nysret Musliu, *Exact and Metaheuristic \
Approaches for the Production Leveling Problem*, 2020.

## Licence

TO BE FILLED IN by the set's author. This README is not listed in `SHA256SUMS`, so you can edit it freely.
"""

_SIZE_NOUNS = (("k", "order"), ("n", "period"), ("m", "product"))
LISTED_METHOD = (
    f"`plp_data.create_dataset` of plp-data {__version__} made the set from a list of recipes. "
    "`recipes.jsonl` has each instance's generator, arguments and hash."
)


def grid_method(manifest: Manifest, grid: Grid) -> str:
    words = ["--generator", grid.generator]
    for keyword, values in grid.values.items():
        folder = f"{manifest.name}/" if keyword == ORIGINAL else ""
        words += ["--grid", f"{keyword}={','.join(folder + value_text(value) for value in values)}"]
    words += ["--count", str(grid.tests), "--train", str(grid.train), "--seed", str(grid.seed)]
    text = (
        f"{_command(manifest, words)}\n\n`recipes.jsonl` has each instance's generator, arguments and hash. "
        "Within a split, instances whose names end in the same number have the same seed, so they can be "
        "compared in pairs. No training instance has the seed of a test instance."
    )
    if ORIGINAL in grid.values:
        text += " The instances are twins, and the set holds only the profile of each original."
    return text


def folder_method(manifest: Manifest, folder_name: str) -> str:
    return (
        f"{_command(manifest, ['--from', folder_name])}\n\nThe instances were the files of that folder. "
        "The plans beside them were scored, and what they claimed was ignored. Where a generator gives an "
        "instance again, `recipes.jsonl` has the call."
    )


def _command(manifest: Manifest, words: list[str]) -> str:
    """Return the command as an indented block, which no text inside it can end."""
    described = ["--description", manifest.description] if manifest.description else []
    line = shlex.join(map(printable, ["plp-data", "dataset", "create", manifest.name, *words, *described]))
    return f"plp-data {__version__} made the set with this command:\n\n    {line}"


def readme_text(manifest: Manifest, method: str, recipes: Sequence[Recipe], counts: Counter[str]) -> str:
    """Return the page. `counts` has the number of members in each split, and with each status."""
    splits = {"test": counts["test"], "training": counts["train"]}
    with_plan = counts["optimal"] + counts["best known"]
    k, n, m = (_span([recipe.sizes[size] for recipe in recipes], noun) for size, noun in _SIZE_NOUNS)
    factors = ", ".join(f"`{factor}`" for factor in manifest.factors)
    return _PAGE.format(
        title=markdown_text(manifest.name),
        name=manifest.name,
        purpose=f"**Purpose.** {markdown_text(manifest.description)}\n\n" if manifest.description else "",
        members=" and ".join(counted(count, f"{split} instance") for split, count in splits.items() if count),
        sizes=f"{k}, {n} and {m}",
        factors=f" The options that vary are {factors}." if factors else "",
        method=method,
        known=f"{with_plan:,} of the {len(recipes):,} had a feasible plan, "
        f"and {counts['optimal']:,} had a proven optimum",
        key="".join(filter(str.isalnum, manifest.name)),
        tex_name=manifest.name.replace("_", r"\_"),
        version=__version__,
    )


def _span(values: list[int], noun: str) -> str:
    most = counted(max(values), noun)
    return most if min(values) == max(values) else f"{min(values):,} to {most}"
