"""This module defines the command `plp-data generate`."""

import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from plp_data.catalog.twins import generate_like, open_original
from plp_data.cli.help_groups import OUTPUT
from plp_data.cli.options import AsJson, Force, option, options_from
from plp_data.cli.output import note, number_text, print_json, sizes_text
from plp_data.formats.files import Content, solution_path, write_files
from plp_data.formats.instances import instance_chunks
from plp_data.formats.profiles import profile_bytes, profile_document
from plp_data.formats.solutions import solution_chunks
from plp_data.generators.custom import generate_custom
from plp_data.generators.custom_demands import is_other_spread, measured_cv
from plp_data.generators.dated import generate_dated
from plp_data.generators.parameters import checked_seed, series_seed
from plp_data.generators.perfect import generate_perfect
from plp_data.generators.planted import generate_planted
from plp_data.generators.profiling import profile_of
from plp_data.generators.random import generate_random
from plp_data.model.arguments import checked_whole
from plp_data.model.case import Case
from plp_data.model.errors import ParameterError, printable
from plp_data.model.instance import Instance
from plp_data.model.numbers import exact, fraction_text
from plp_data.model.problem import problem_data
from plp_data.model.source import source_of

command = typer.Typer(
    no_args_is_help=True,
    help="""Generate instances from a seed.

    The same seed and options give the same file in every release. Sizes that you leave out are drawn
    from the seed.

    Example: plp-data generate perfect --k 2000 --seed 7
    """,
)

_SIZE, _SHAPE, _SEED = "Size", "Orders and capacities", "Seed"
_DEMANDS, _PRIORITIES, _CAPACITIES = "Demands and products", "Priorities", "Capacities"
_DRAWN = "drawn from the seed"
Slack = Annotated[
    str,
    option(
        "Set the capacities this fraction above the peak loads of a level plan.",
        metavar="NUMBER",
        group=_SHAPE,
    ),
]
Count = Annotated[
    int | None,
    option(
        "Write a numbered series of this many instances, with seeds that count up.",
        default="one instance",
        group=OUTPUT,
    ),
]
Output = Annotated[
    str | None,
    option(
        "Write to this file or folder, or with - to standard output.",
        "-o",
        "--output",
        metavar="PATH",
        default="the current folder",
        group=OUTPUT,
    ),
]
_GUESSABLE_SEEDS = 2**64
_SIZE_OPTIONS = {
    "k": option("Make this many orders.", "--k", default=_DRAWN, group=_SIZE),
    "n": option("Make this many periods.", "--n", default=_DRAWN, group=_SIZE),
    "m": option("Make this many products.", "--m", default=_DRAWN, group=_SIZE),
}
_SEED_OPTIONS = {
    "seed": option(
        "Draw from this seed. The same seed gives the same file.", default="a fresh one", group=_SEED
    ),
    "blind": option(
        "Leave the seed out of the instance, for competitions. Omit --seed to get an unguessable one.",
        "--blind",
        group=_SEED,
    ),
    "version": option("Use this version of the generator.", group=_SEED),
}


def _add_command(generator: Callable[..., Case], summary: str, example: str, **own_help: str) -> None:
    name = generator.__name__.removeprefix("generate_")
    defaults = inspect.signature(generator).parameters

    @command.command(name, help=f"{summary}\n\nExample: plp-data generate {name} {example}")
    @options_from(
        generator,
        **_SIZE_OPTIONS,
        **{
            keyword: option(
                text,
                f"--{keyword.replace('_', '-')}",
                default=_DRAWN if defaults[keyword].default is None else None,
                group=_SHAPE,
            )
            for keyword, text in own_help.items()
        },
        **_SEED_OPTIONS,
    )
    def generate(
        *,
        slack: Slack = "0.1",
        count: Count = None,
        output: Output = None,
        force: Force = False,
        as_json: AsJson = False,
        **keywords: Any,
    ) -> None:
        _generate(generator, keywords | {"slack": slack}, count, output, force, as_json)


def _generate(
    generator: Callable[..., Case],
    keywords: dict[str, Any],
    count: int | None,
    output: str | None,
    force: bool,
    as_json: bool,
) -> None:
    """Make one instance or a series, and write each with its plan."""
    blind = keywords["blind"]
    first_seed = checked_seed(keywords.pop("seed"), blind=blind)
    total = 1 if count is None else checked_whole("count", count, 1, 1_000_000)
    if output == "-" and total > 1:
        raise ParameterError("-o - prints one instance; give --count a folder, as in -o instances")
    if blind and first_seed < _GUESSABLE_SEEDS:
        note("note: a short seed can be found by trying; leave out --seed for a secret one")
    records = []
    for index in range(total):
        seed = series_seed(first_seed, index, blind=blind) if count and output != "-" else first_seed
        case = generator(seed=seed, **keywords)
        if generator is generate_custom:
            _note_other_spread(case)
        if output == "-":
            sys.stdout.buffer.writelines(instance_chunks(case.instance))
            return
        if case.solution is None and generator is not generate_random:
            note("note: with this slack the planted plan breaks a capacity, so no solution is written")
        number = None if count is None else f"{index + 1:0{max(4, len(str(total)))}}"
        records.append(_write(case, _instance_path(case, output, number), force) | {"seed": seed})
        if not as_json:
            _print_written(case, records[-1])
    if as_json:
        print_json(records[0] if count is None else records)


_add_command(
    generate_perfect,
    "Make the paper's perfectly solvable instances, with plans that score 0.",
    "--k 2000 --seed 7",
    avg_demand="Make this the mean demand of an order, give or take 10%.",
    priority_range="Give each period this many priority values of its own.",
)
_add_command(
    generate_random,
    "Make the paper's random instances, whose optimum is not known.",
    "--k 300 --seed 1 --count 5 -o instances",
    priority_levels="Draw from this many priority values, starting at 0.",
)
_add_command(
    generate_planted,
    "Make instances with a proven optimum that is hard to find.",
    "--k 600 --n 30 --m 7 --sparse 3 --seed 1",
    avg_demand="Make this the typical demand of an order. Larger is harder.",
    band="Give this many neighbouring periods the same priority value.",
    sparse="Make this many products (0, or 2 and more) impossible to level, so the optimum is above 0.",
    patterns="Split a product's load into orders in only this many ways, so demands repeat; 0 is no limit.",
)
_add_command(
    generate_dated,
    "Make instances with calendar rules, each with a feasible plan.\n\n"
    "They have dates, holidays, a shutdown, releases and deadlines.",
    "--k 600 --n 13 --style industrial --seed 1",
    style="Choose planted for a proven optimum, or industrial for lumpy demands and crowded due dates.",
    period="Make each period a week or a day.",
    replan="Freeze the first periods, and give orders the periods that they had in a last plan.",
    bottleneck="Give one period less capacity than its share of the load.",
    rush="Make this many orders that are the most urgent, but cannot come first.",
    avg_demand="Make this the typical demand of an order.",
)


@command.command("custom")
@options_from(
    generate_custom,
    **_SIZE_OPTIONS,
    demand=option(
        "Give each product's demands this shape: uniform, lognormal, pareto or lots.",
        metavar="SHAPE",
        group=_DEMANDS,
    ),
    demand_cv=option(
        "Make this the standard deviation of a product's demands over their mean.",
        metavar="NUMBER",
        default="0.6",
        group=_DEMANDS,
    ),
    avg_demand=option("Make this the mean demand of an order.", group=_DEMANDS),
    product_skew=option(
        "Make the t-th product's number of orders go as 1 / t to this power.",
        metavar="NUMBER",
        group=_DEMANDS,
    ),
    priority_levels=option("Use this many distinct priorities.", default="n", group=_PRIORITIES),
    priority_by_product=option(
        "Link priority to product, from 0 to 1, where each product has a range of its own.",
        metavar="NUMBER",
        group=_PRIORITIES,
    ),
    priority_by_demand=option(
        "Make this the rank correlation of priority and demand, from -1 to 1.",
        metavar="NUMBER",
        group=_PRIORITIES,
    ),
    planted=option(
        "Set the priorities so that the plan is a proven optimum.", "--planted", group=_PRIORITIES
    ),
    utilisation=option(
        "Make the total demand this fraction of the capacity of all periods, up to 1.",
        metavar="NUMBER",
        group=_CAPACITIES,
    ),
    product_utilisation=option(
        "Do the same for each product, as far as its largest order allows.",
        metavar="NUMBER",
        default="no product capacities",
        group=_CAPACITIES,
    ),
    **_SEED_OPTIONS,
)
def custom(
    *,
    count: Count = None,
    output: Output = None,
    force: Force = False,
    as_json: AsJson = False,
    **keywords: Any,
) -> None:
    """Make instances with the demands, products, priorities and utilisation that you choose.

    Each comes with a feasible plan.

    Example: plp-data generate custom --k 600 --n 20 --m 6 --demand-cv 1.2 --utilisation 0.95 --seed 1
    """
    _generate(generate_custom, keywords, count, output, force, as_json)


def _note_other_spread(case: Case) -> None:
    instance = case.instance
    wanted = exact(source_of(instance).parameters["demand_cv"])
    found = measured_cv(instance.demands, instance.product_indices)
    if is_other_spread(found, wanted):
        note(
            f"note: the demands' spread is {float(found):.2f}, not {float(wanted):g}, because they had to "
            "fit the capacities, or are too few or too small; raise --k or --avg-demand, "
            "or lower a utilisation"
        )


_ORIGINALS = "as in the original"


@command.command("like")
@options_from(
    generate_like,
    k=option("Make this many orders.", "--k", default=_ORIGINALS, group=_SIZE),
    n=option("Make this many periods.", "--n", default=_ORIGINALS, group=_SIZE),
    m=option("Make this many products.", "--m", default=_ORIGINALS, group=_SIZE),
    **_SEED_OPTIONS,
)
def like(
    original: Annotated[
        str,
        typer.Argument(
            metavar="ORIGINAL",
            help="Give an instance, a profile, a bundled name such as random/0951, or - for standard input.",
        ),
    ],
    *,
    save_profile: Annotated[
        Path | None,
        option("Also write the profile, which gives the same twins.", metavar="FILE", group=OUTPUT),
    ] = None,
    count: Count = None,
    output: Output = None,
    force: Force = False,
    as_json: AsJson = False,
    **keywords: Any,
) -> None:
    """Make twins, which resemble an instance but have none of its ids, names or dates.

    They are made from a small summary, the profile. Each comes with a feasible plan.

    Example: plp-data generate like plant.json --save-profile plant.profile.json --seed 1
    """
    paths = [Path(path).resolve() for path in (original, save_profile, output) if path and path != "-"]
    if len(set(paths)) < len(paths):
        raise ParameterError(
            "the original, --save-profile and -o must be different files; choose another path"
        )
    if str(save_profile) == "-":
        raise ParameterError("--save-profile: expected a file, such as plant.profile.json, got -")
    opened = open_original(original)
    if isinstance(opened, Instance):
        if left_out := [*(["the periods' labels"] if opened.labels else []), *problem_data(opened).rules]:
            note(f"note: twins have no calendar, so they leave out {', '.join(left_out)}")
        opened = profile_of(opened)
    document, unsaved = (
        profile_document(opened),
        {save_profile: [profile_bytes(opened)]} if save_profile else {},
    )

    def twin(**arguments: Any) -> Case:
        case = generate_like(document, **arguments)
        if unsaved:  # only now, so that refused options leave no file behind
            write_files(unsaved, overwrite=force)
            unsaved.clear()
            if output != "-" and not as_json:
                print(f"wrote {printable(str(save_profile))} (the profile)")
        return case

    _generate(twin, keywords, count, output, force, as_json)


def _instance_path(case: Case, output: str | None, number: str | None) -> Path:
    path = Path(output or ".")
    names_a_file = path.name.endswith((".json", ".gz"))
    if number and names_a_file:
        stem, dot, ending = path.name.rpartition(".json" if ".json" in path.name else ".gz")
        return path.with_name(f"{stem}-{number}{dot}{ending}")
    if number:
        return path / f"{case.instance.name.partition('-')[0]}-{number}.json"
    if path.is_dir() or (output or "").endswith(("/", "\\")):
        return path / f"{case.instance.name}.json"
    return path


def _write(case: Case, path: Path, force: bool) -> dict[str, Any]:
    files: dict[Path, Content] = {path: instance_chunks(case.instance)}
    beside = solution_path(path) if case.solution and (path.is_file() or not path.exists()) else None
    if case.solution and beside:
        files[beside] = solution_chunks(case.solution)
    write_files(files, overwrite=force)
    if force and not beside and solution_path(path).exists():
        note(
            f"note: {printable(str(solution_path(path)))} was left as it is, and may be for another instance"
        )
    return {
        "instance": str(path),
        "solution": beside and str(beside),
        "name": case.instance.name,
        "instance_sha256": case.instance.sha256,
        "optimum": None if case.optimum is None else fraction_text(case.optimum),
        "parameters": source_of(case.instance).parameters,
    }


def _print_written(case: Case, record: dict[str, Any]) -> None:
    print(f"wrote {printable(record['instance'])} ({sizes_text(case.instance)}, seed {record['seed']})")
    if record["solution"]:
        worth = "feasible" if case.optimum is None else f"optimal, objective {number_text(case.optimum)}"
        print(f"wrote {printable(record['solution'])} ({worth})")
