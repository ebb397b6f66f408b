"""Record the plans of a folder or of a campaign in a set's registry, each with the credit that it is due."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from plp_data.campaigns.folder import CAMPAIGN_FILE, read_definition, read_runs, run_name
from plp_data.campaigns.records import Campaign, RunKey
from plp_data.catalog.locations import records_folder
from plp_data.catalog.members import Member, member_of
from plp_data.catalog.selection import datasets_in
from plp_data.catalog.submissions import match_files
from plp_data.catalog.updating import Offer, Update, record_offers, require_changeable
from plp_data.formats.files import FilePath
from plp_data.model.errors import ParameterError, counted, printable
from plp_data.model.option_names import option

_NOBODY = "submitted"

# The plans for each member's name, and what fits no member.
_Offers = tuple[dict[str, list[Offer]], list[Update]]


def update_dataset(
    folder: FilePath, datasets: FilePath | None = None, *, by: str | None = None
) -> list[dict[str, Any]]:
    """Record the plans that beat a set's best known ones.

    Every plan is scored here, and only one that is feasible and strictly better is recorded.

    Args:
        folder: A folder of plans that are named after their instances, or one that `bench` wrote. A record
            from a campaign is credited to its solver, with the limit and the seed.
        datasets: The set's folder, or a folder of sets. By default it is the current folder if that is a
            set, or else ./datasets.
        by: Who found the plans, and how. For a campaign, it stands before the solver's name. For any other
            folder, leaving it out logs a warning, and credits the records to "submitted".

    Returns:
        A dict for each plan, with its `file`, its `instance`, the `result` and a `detail`. The result is
        "recorded", "not better", "infeasible", "contradiction", "unreadable" or "unmatched".

    Raises:
        ParameterError: `by` is empty, or the sets are the installed copy of the bundled ones.
        InputError: A folder is missing, a file of the set or the campaign is damaged, or the set cannot be
            written.

    Example:
        ```python
        plp_data.update_dataset("my-plans", "./mine", by="A. Author, tabu search, 1 h")
        plp_data.update_dataset("results", "./mine")
        ```
    """
    if by is not None and not (by := printable(" ".join(by.split()))):
        raise ParameterError(f"{option('by')}: it is empty; say who found the plans, and how")
    sets = datasets_in(records_folder(None if datasets is None else Path(datasets)))
    for dataset in sets:
        require_changeable(dataset)
    members = [member_of(each, r) for each in sets for r in each.recipes if each.is_stored(r)]
    if (Path(folder) / CAMPAIGN_FILE).is_file():
        offers, unmatched = _campaign_offers(Path(folder), members, by)
    else:
        offers, unmatched = _folder_offers(Path(folder), members, by)
    updates = [update for dataset in sets for update in record_offers(dataset, offers)]
    return [update._asdict() for update in updates + unmatched]


def _folder_offers(folder: Path, members: Sequence[Member], by: str | None) -> _Offers:
    submission = match_files(folder, members)
    if by is None:
        logging.getLogger(__name__).warning(
            'warning: %s is missing, so any record is credited to "%s"; give it to say who found the plans, '
            "and how",
            option("by"),
            _NOBODY,
        )
    offers = {
        name: [Offer(path, by or _NOBODY) for path in paths] for name, paths in submission.files.items()
    }
    example = f", as in {members[0].name.replace('/', '-')}.json" if members else ""
    cure = f"name it after an instance that has a record{example}"
    return offers, [Update(str(path), None, "unmatched", cure) for path in submission.unmatched]


def _campaign_offers(folder: Path, members: Sequence[Member], by: str | None) -> _Offers:
    """Match runs by their instances' hashes, since a campaign may know an instance by another name."""
    campaign, names = read_definition(folder), defaultdict(list)
    for member in members:
        names[member.sha256].append(member.name)
    offers, unmatched = defaultdict(list), []
    for key, run in read_runs(folder, campaign).items():
        if run.plan is None:
            continue
        path, spec = folder / "plans" / f"{run_name(campaign, *key)}.json", campaign.instances[key[0]]
        credit = _credit(campaign, key)
        for name in names[spec.sha256]:
            offers[name].append(Offer(path, f"{by}: {credit}" if by else credit))
        if not names[spec.sha256]:
            reason = f"its instance, {printable(spec.name)}, has no record here"
            unmatched.append(Update(str(path), None, "unmatched", reason))
    return offers, unmatched


def _credit(campaign: Campaign, key: RunKey) -> str:
    """A command is named by its label alone, since its words may hold the paths of someone's machine."""
    solver, limits = campaign.solvers[key[1]], f"{campaign.time_limit:g} s"
    name = solver.label
    if solver.kind != "command" and solver.spec not in name.split():
        name += f" ({solver.spec})"
    if solver.kind != "command" and campaign.iterations is not None:
        limits = f"{counted(campaign.iterations, 'iteration')} within {limits}"
    return printable(f"{name}, {limits}, seed {key[2]}")
