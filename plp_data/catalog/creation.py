"""Create a set from a grid, from a list of recipes, or from a folder of instance files."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from plp_data.catalog.adoption import InstanceFolder
from plp_data.catalog.designs import Call, checked_grid, listed_calls
from plp_data.catalog.generator_options import Originals, levels, varied_options
from plp_data.catalog.manifest import Manifest
from plp_data.catalog.names import safe_stem
from plp_data.catalog.recipes import Recipe
from plp_data.catalog.registry import Record
from plp_data.catalog.set_readme import LISTED_METHOD, folder_method, grid_method, readme_text
from plp_data.catalog.writing import NewMember, write_dataset
from plp_data.formats.files import FilePath
from plp_data.generators.custom_demands import is_other_spread, measured_cv
from plp_data.model.errors import ParameterError, counted, shown
from plp_data.model.numbers import exact
from plp_data.model.option_names import option

Note = Callable[[str], None]


def create_dataset(
    folder: FilePath,
    *,
    generator: str | None = None,
    grid: Mapping[str, Any] | None = None,
    count: int | None = None,
    train: int | None = None,
    seed: int | None = None,
    recipes: Iterable[Mapping[str, Any]] | None = None,
    from_folder: FilePath | None = None,
    description: str = "",
    overwrite: bool = False,
) -> Path:
    """Create a set of instances as a folder that others can verify, score against and improve.

    Give exactly one of `generator`, `recipes` and `from_folder`. The same call gives the same files. What
    the command prints as a note, such as a plan that is left out, is a warning here.

    Args:
        folder: The folder to write. Its name is the set's name.
        generator: The generator whose options `grid` varies, such as "custom".
        grid: A value, or a list of values, for each option. Every combination is a cell of the set. The
            generator "like" takes its instance or profile as the option "original".
        count: Test instances for each cell. By default 1.
        train: Training instances for each cell. By default 0.
        seed: The number from which the instances' seeds follow. By default 1.
        recipes: A dict for each instance, with "generator" and "arguments", which include the seed. It may
            also have "split" ("test" or "train"), "name" and "grade".
        from_folder: A folder of instance files. The plans beside them are scored, and the best are kept.
        description: One line that says what the set is for.
        overwrite: Whether to replace a set that is in the folder already, with its records.

    Returns:
        The folder, which selects the set in `load_set`, `score_set`, `bench` and `tune`.

    Raises:
        ParameterError: An option is unknown, a cell cannot be generated, or the folder has other content.
        InputError: A file is missing or malformed, or the folder cannot be written.

    Example:
        >>> import plp_data
        >>> grid = {"k": [40, 80], "n": 4, "m": 2}
        >>> folder = plp_data.create_dataset("sizes", generator="custom", grid=grid)
        >>> [instance.name for instance in plp_data.load_set(folder)]
        ['sizes/k40-001', 'sizes/k80-001']
    """
    if grid is not None and not isinstance(grid, Mapping):
        raise ParameterError(f'grid: expected a dict such as {{"k": [200, 800]}}, got {shown(grid)}')
    notes: list[str] = []
    options = list(grid.items()) if grid else None
    request = Request(generator, options, count, train, seed, recipes, from_folder, description)
    prepare(Path(folder), request, notes.append).write(overwrite=overwrite)
    for text in notes:
        warnings.warn(text, stacklevel=2)
    return Path(folder)


class Request(NamedTuple):
    """A request holds the arguments of `create_dataset`. None means that one was not given."""

    generator: str | None
    grid: list[tuple[str, Any]] | None
    count_: int | None
    train: int | None
    seed: int | None
    recipes: Iterable[Mapping[str, Any]] | None
    from_folder: FilePath | None
    description: str


class NewSet(NamedTuple):
    """A new set is ready to be written. Its members are made as they are asked for."""

    folder: Path
    manifest: Manifest
    members: Iterator[NewMember]
    size: int
    method: str
    originals: Originals

    def write(self, *, overwrite: bool, progress: Callable[[int, str], None] | None = None) -> Counter[str]:
        """Write the set, and return how many members it has in each split and with each status."""
        counts: Counter[str] = Counter()

        def readme(recipes: Sequence[Recipe], records: Mapping[str, Record]) -> str:
            counts.update(recipe.split for recipe in recipes)
            counts.update(record.status for record in records.values())
            return readme_text(self.manifest, self.method, recipes, counts)

        def members() -> Iterator[NewMember]:
            for done, member in enumerate(self.members):
                if progress:
                    progress(done, member.stem)
                yield member

        files = self.originals.files
        write_dataset(self.folder, self.manifest, members(), readme=readme, files=files, overwrite=overwrite)
        return counts


def prepare(folder: Path, request: Request, note: Note) -> NewSet:
    _check_request(request)
    manifest = partial(Manifest, safe_stem(folder.resolve().name), request.description.strip())
    originals = Originals()
    if request.from_folder is not None:
        source = Path(request.from_folder)
        if source.resolve() == folder.resolve():
            raise ParameterError(
                "the set needs a folder of its own, not that of its files; choose another name"
            )
        found = InstanceFolder(source, originals, note)
        method = folder_method(manifest(), source.resolve().name)
        return NewSet(folder, manifest(found.factors), found.members(), len(found.files), method, originals)
    if request.generator is not None:
        grid = checked_grid(
            request.generator,
            request.grid or (),
            originals,
            count=1 if request.count_ is None else request.count_,
            train=request.train or 0,
            seed=1 if request.seed is None else request.seed,
        )
        calls, factors, method = grid.calls(), grid.factors, grid_method(manifest(), grid)
    else:
        calls, method = listed_calls(request.recipes or (), originals), LISTED_METHOD
        factors = varied_options((call.generator, call.arguments) for call in calls)
    members = _generated(calls, factors, originals, note)
    return NewSet(folder, manifest(factors), members, len(calls), method, originals)


def _check_request(request: Request) -> None:
    sources = (request.generator, request.from_folder, request.recipes)
    if sum(source is not None for source in sources) != 1:
        raise ParameterError("give exactly one of generator, from_folder and recipes")
    of_a_grid = {"grid": request.grid, "count": request.count_, "train": request.train, "seed": request.seed}
    for keyword, value in of_a_grid.items():
        if value is not None and request.generator is None:
            raise ParameterError(f"{option(keyword)} applies only with {option('generator')}; leave it out")
    if not isinstance(request.description, str) or not request.description.isprintable():
        raise ParameterError(
            f"{option('description')}: expected one line of text; write more in the set's README afterwards"
        )


def _generated(
    calls: list[Call], factors: tuple[str, ...], originals: Originals, note: Note
) -> Iterator[NewMember]:
    off_level = []
    for call in calls:
        try:
            case = originals.generate(call.generator, call.arguments)
        except ParameterError as error:
            raise ParameterError(f"{call.place} cannot be generated: {error}") from None
        if (wanted := call.arguments.get("demand_cv")) is not None:
            spread = measured_cv(case.instance.demands, case.instance.product_indices)
            off_level += [call.stem] if is_other_spread(spread, exact(wanted)) else []
        found = levels(call.generator, call.arguments, factors)
        yield NewMember(call.stem, case, call.split, call.generator, call.arguments, found, call.grade)
    if off_level:
        note(
            f"demand_cv is missed in {counted(len(off_level), 'instance')}, such as {off_level[0]}, "
            "because the demands had to fit the capacities, or are too few or too small; plp-data info gives "
            "each instance's spread"
        )
