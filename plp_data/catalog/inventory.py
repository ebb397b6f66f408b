"""Compare the files in a set's folder with those that it should hold, and with their checksums."""

import re
from collections.abc import Iterable, Iterator, Mapping

from plp_data.catalog.checksums import SUMS, has_sum, read_sums
from plp_data.catalog.folder import MANIFEST, RECIPES, REGISTRY, Dataset
from plp_data.catalog.journal import WORK_FILES, pending_files
from plp_data.catalog.recipes import Recipe
from plp_data.catalog.registry import Record
from plp_data.model.errors import InputError, printable

# What the author may add and edit, and what Git and file managers leave behind.
_FREE = re.compile(
    r"(readme|licen[cs]e|copying|notice|citation)([-_.].*)?|\.git(attributes|ignore|hub)?"
    r"|\.ds_store|thumbs\.db|desktop\.ini",
    re.IGNORECASE,
)


def file_faults(
    dataset: Dataset, chosen: Iterable[Recipe], records: Mapping[str, Record]
) -> Iterator[tuple[str, str]]:
    """Yield the set's or a member's name, and a text, for each missing, altered or surplus file.

    Of the members' files, only those of the chosen ones are read.
    """
    try:
        sums = read_sums(dataset.path(SUMS))
        present = {path.name for path in dataset.folder.iterdir()} | set(pending_files(dataset.folder))
    except (InputError, OSError) as error:
        yield dataset.name, str(error)
        return
    owners = dict.fromkeys((MANIFEST, RECIPES, REGISTRY), dataset.name)
    for recipe in dataset.recipes:
        if recipe.profile_file:
            owners[recipe.profile_file] = dataset.name
        if dataset.is_stored(recipe):
            owners[dataset.instance_file(recipe.name)] = recipe.name
            if recipe.name in records and records[recipe.name].best is not None:
                owners[dataset.plan_file(recipe.name)] = recipe.name
            if (certificate := dataset.certificate_file(recipe.name)) in sums or certificate in present:
                owners[certificate] = recipe.name
    wanted = {dataset.name, *(recipe.name for recipe in chosen)}
    for file, owner in owners.items():
        if owner in wanted and (fault := _fault_of(dataset, file, sums.get(file))):
            yield owner, fault
    for file in sorted((present | sums.keys()) - {*owners, SUMS, *WORK_FILES}):
        if file not in present:
            yield dataset.name, f"{SUMS} lists {file}, which is no file of the set"
        elif not _FREE.fullmatch(file):
            yield dataset.name, f"{printable(file)} is surplus: it is no part of the set; move it elsewhere"
        elif (dataset.folder / file).is_symlink():
            yield dataset.name, f"{printable(file)} is a link; put the file itself in its place"
        elif file in sums and (fault := _fault_of(dataset, file, sums[file])):
            yield dataset.name, fault
    if not any(file.lower().startswith("readme") for file in present):
        yield dataset.name, "README.md is missing"


def _fault_of(dataset: Dataset, file: str, expected: str | None) -> str | None:
    try:
        if not (path := dataset.path(file)).is_file():
            return f"{file} is missing"
        if expected is None:
            return f"{file} is not listed in {SUMS}"
        return None if has_sum(path, expected) else f"{file} is altered: it does not have its hash in {SUMS}"
    except InputError as error:
        return str(error)
    except OSError as error:
        return f"{file} cannot be read: {error.strerror}"
