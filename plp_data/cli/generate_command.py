"""plp-data generate"""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from plp_data.cli.options import AsJson, Force
from plp_data.cli.output import note, number_text, print_json
from plp_data.formats.files import Content, solution_path, write_files
from plp_data.formats.instances import instance_chunks
from plp_data.formats.solutions import solution_chunks
from plp_data.generators.parameters import checked_seed, series_seed
from plp_data.generators.perfect import generate_perfect
from plp_data.generators.planted import generate_planted
from plp_data.generators.random import generate_random
from plp_data.model.arguments import checked_whole
from plp_data.model.case import Case
from plp_data.model.errors import ParameterError, counted, printable
from plp_data.model.numbers import fraction_text

command = typer.Typer(
    no_args_is_help=True,
    help="""Generate instances from a seed. Parameters left out are drawn by the seed.

    Example: plp-data generate perfect --k 2000 --seed 7
    """,
)

K = Annotated[int | None, typer.Option("--k", help="Orders.")]
N = Annotated[int | None, typer.Option("--n", help="Periods.")]
M = Annotated[int | None, typer.Option("--m", help="Products.")]
Seed = Annotated[int | None, typer.Option(help="The same seed gives the same bytes. Default: a fresh one.")]
Slack = Annotated[str, typer.Option(metavar="NUMBER", help="Capacity above a level plan's peak, as a share.")]
Blind = Annotated[bool, typer.Option("--blind", help="Leave the seed out of the instance, for competitions.")]
Count = Annotated[int | None, typer.Option(help="Write a numbered series, with seeds counting up.")]
Version = Annotated[int, typer.Option(help="The generator's version.")]
Output = Annotated[
    str | None,
    typer.Option("-o", "--output", metavar="PATH", help="A file, a folder, or - for standard output."),
]
_GUESSABLE_SEEDS = 2**64


@command.command()
def perfect(
    k: K = None,
    n: N = None,
    m: M = None,
    seed: Seed = None,
    avg_demand: Annotated[int | None, typer.Option(help="Mean demand of an order, give or take 10%.")] = None,
    priority_range: Annotated[int, typer.Option(help="Priority values that each period has to itself.")] = 3,
    slack: Slack = "0.1",
    blind: Blind = False,
    count: Count = None,
    version: Version = 1,
    output: Output = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """The paper's perfectly solvable instances, each with a plan that scores 0.

    Example: plp-data generate perfect --k 2000 --seed 7
    """
    own = {"avg_demand": avg_demand, "priority_range": priority_range}
    parameters = {"k": k, "n": n, "m": m, "slack": slack, "blind": blind, "version": version, **own}
    _generate(generate_perfect, parameters, seed, count, output, force, as_json)


@command.command()
def random(
    k: K = None,
    n: N = None,
    m: M = None,
    seed: Seed = None,
    priority_levels: Annotated[int | None, typer.Option(help="Priorities run from 0 to this less 1.")] = None,
    slack: Slack = "0.1",
    blind: Blind = False,
    count: Count = None,
    version: Version = 1,
    output: Output = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """The paper's random instances, whose optimum is not known.

    Example: plp-data generate random --k 300 --n 20 --seed 1 --count 5 -o instances
    """
    own = {"priority_levels": priority_levels}
    parameters = {"k": k, "n": n, "m": m, "slack": slack, "blind": blind, "version": version, **own}
    _generate(generate_random, parameters, seed, count, output, force, as_json)


@command.command()
def planted(
    k: K = None,
    n: N = None,
    m: M = None,
    seed: Seed = None,
    avg_demand: Annotated[
        int | None, typer.Option(help="Typical demand of an order. Larger is harder.")
    ] = None,
    band: Annotated[int, typer.Option(help="Periods that share a priority value.")] = 3,
    sparse: Annotated[
        int, typer.Option(help="Products that cannot be level; the optimum is then above 0.")
    ] = 0,
    patterns: Annotated[int, typer.Option(help="Repeat so many splits of each product's load; 0: none.")] = 0,
    slack: Slack = "0.1",
    blind: Blind = False,
    count: Count = None,
    version: Version = 1,
    output: Output = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Instances with a proven optimum that is hard to find.

    Example: plp-data generate planted --k 600 --n 30 --m 7 --sparse 3 --seed 1
    """
    own = {"avg_demand": avg_demand, "band": band, "sparse": sparse, "patterns": patterns}
    parameters = {"k": k, "n": n, "m": m, "slack": slack, "blind": blind, "version": version, **own}
    _generate(generate_planted, parameters, seed, count, output, force, as_json)


def _generate(
    generator: Callable[..., Case],
    parameters: dict[str, Any],
    seed: int | None,
    count: int | None,
    output: str | None,
    force: bool,
    as_json: bool,
) -> None:
    first_seed = checked_seed(seed, blind=parameters["blind"])
    total = 1 if count is None else checked_whole("count", count, 1, 1_000_000)
    if output == "-" and total > 1:
        raise ParameterError("-o - prints one instance; give --count a folder, as in -o instances")
    if parameters["blind"] and first_seed < _GUESSABLE_SEEDS:
        note("note: a short seed can be found by trying; leave out --seed for a secret one")
    if output == "-":
        sys.stdout.buffer.writelines(instance_chunks(generator(seed=first_seed, **parameters).instance))
        return
    records = []
    for index in range(total):
        own_seed = first_seed if count is None else series_seed(first_seed, index, blind=parameters["blind"])
        case = generator(seed=own_seed, **parameters)
        if case.solution is None and generator is not generate_random:
            note("note: with this slack the planted plan breaks a capacity, so no solution is written")
        number = None if count is None else f"{index + 1:0{max(4, len(str(total)))}}"
        records.append(_write(case, _instance_path(case, output, number), force) | {"seed": own_seed})
        if not as_json:
            _print_written(case, records[-1])
    if as_json:
        print_json(records[0] if count is None else records)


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
        "parameters": (case.instance.source or {})["parameters"],
    }


def _print_written(case: Case, record: dict[str, Any]) -> None:
    instance = case.instance
    sizes = [counted(instance.k, "order"), counted(instance.n, "period"), counted(instance.m, "product")]
    print(f"wrote {printable(record['instance'])} ({', '.join(sizes)}, seed {record['seed']})")
    if record["solution"] and case.optimum is not None:
        print(f"wrote {printable(record['solution'])} (optimal, objective {number_text(case.optimum)})")
