"""Choose the instances of a set that are worth a search, run the searches, and record what they find."""

import math
import os
import secrets
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from plp_data._version import __version__
from plp_data.campaigns.executors import Tasks, run_locally, run_on_cluster
from plp_data.campaigns.proofs import checked_proof
from plp_data.campaigns.searches import Failure, Found, Search, run_search
from plp_data.catalog.folder import Dataset
from plp_data.catalog.locations import records_folder
from plp_data.catalog.recipes import Recipe
from plp_data.catalog.registry import Record, best_fields
from plp_data.catalog.search_log import Tried, read_log, write_log
from plp_data.catalog.selection import datasets_in, select
from plp_data.catalog.updating import (
    locked_records,
    record_bound,
    record_infeasibility,
    record_plan,
    require_changeable,
)
from plp_data.formats.files import FilePath
from plp_data.model.arguments import MAX_SEED, checked_between, checked_whole, optional_whole
from plp_data.model.errors import InputError, ParameterError
from plp_data.model.extras import require_extra
from plp_data.model.option_names import option

_LONGEST_SECONDS = 10**7
_FRESH_SEEDS = 10**9

Row = dict[str, Any]


class _Target(NamedTuple):
    """This is an instance to search, with the seconds that each part gets."""

    dataset: Dataset
    recipe: Recipe
    plan_seconds: float
    bound_seconds: float


def improve_dataset(
    selector: FilePath | Sequence[FilePath] = (),
    *,
    time_limit: float = 10,
    bound_time_limit: float | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    datasets: FilePath | None = None,
    progress: Callable[[int, int, Row | None], None] = lambda done, total, row: None,
) -> list[Row]:
    """Search for better plans and higher bounds, and record them in a set's registry.

    Each instance with a gap gets a run of `hybrid` from its best plan, and a search for a bound. The widest
    gaps come first. Records are checked and saved after each instance, so the call can be stopped at any
    time. The next call begins with the instances that were not reached, and searches for an instance's
    bound again only if it is given more time.

    Args:
        selector: A set's folder such as "./mine", a part of it such as "./mine:test", one instance, or a
            list of those. A bundled set can be improved in a checkout of plp-data. By default, all the sets
            in `datasets` are improved.
        time_limit: Seconds of `hybrid` for each instance. 0 leaves the plans as they are.
        bound_time_limit: Seconds for each instance's bound, by default as many as `time_limit`. 0 leaves
            the bounds as they are.
        seed: The seed of `hybrid`. None takes a fresh one, which the records name.
        jobs: Instances to search at once on this machine, by default 1.
        scheduler: The address of a Dask cluster to search on instead.
        datasets: The folder in which sets' names are looked up. By default it is the current folder if that
            is a set, or else ./datasets.
        progress: Called at the start and after each instance with the numbers of finished instances and of
            all, and with the finished instance's row, or None at the start.

    Returns:
        A dict for each instance that was searched. `plan` and `bound` say what became of each part:
        "recorded", "not better", "skipped", "failed", "not recorded" or "contradiction". A plan can also be
        "infeasible", and a bound that was already known can become "certified". `plan_detail` and
        `bound_detail` give the figures or the reason. The other keys are `instance`, `gap_before`, and the
        record's `status`, `best`, `best_exact`, `lower_bound` and `gap`.

    Raises:
        ParameterError: An argument is out of range, there is no such set, the set is the installed copy of a
            bundled one, or the cluster fails.
        InputError: A file of the set is damaged, or its folder cannot be written.

    Example:
        ```python
        rows = plp_data.improve_dataset("./mine", time_limit=60, jobs=2)
        pandas.DataFrame(rows)[["instance", "gap_before", "gap"]]
        ```
    """
    plan_seconds = _checked_limit("time_limit", time_limit)
    bound_seconds = _checked_limit(
        "bound_time_limit", time_limit if bound_time_limit is None else bound_time_limit
    )
    if not (plan_seconds or bound_seconds):
        cure = f"give {option('time_limit')} or {option('bound_time_limit')} more than 0 seconds"
        raise ParameterError(f"there is no time for a search; {cure}")
    if (seed := optional_whole(option("seed"), seed, 0, MAX_SEED)) is None:
        seed = secrets.randbelow(_FRESH_SEEDS)
    if scheduler is not None:
        require_extra("cluster", "a scheduler")
        if jobs is not None:
            raise ParameterError(f"{option('jobs')} is for this machine; a cluster uses each worker thread")
    processes = checked_whole(option("jobs"), 1 if jobs is None else jobs, 1, 4096)
    targets = _targets(_selected(selector, datasets), plan_seconds, bound_seconds)
    rows: list[Row] = []
    progress(0, len(targets), None)
    tasks = _tasks(targets, seed)
    results = run_locally(tasks, processes) if scheduler is None else run_on_cluster(tasks, scheduler)
    with closing(results):
        for (target, search), found in results if targets else ():
            rows.append(_save(target, search, found))
            progress(len(rows), len(targets), rows[-1])
    return rows


def _checked_limit(keyword: str, seconds: float) -> float:
    return checked_between(option(keyword), seconds, 0, _LONGEST_SECONDS, closed=True)


def _selected(
    selector: FilePath | Sequence[FilePath], datasets: FilePath | None
) -> Iterator[tuple[Dataset, list[Recipe]]]:
    root = records_folder(None if datasets is None else Path(datasets))
    if selectors := [selector] if isinstance(selector, str | os.PathLike) else selector:
        return ((found.dataset, found.recipes) for found in (select(text, root) for text in selectors))
    return ((dataset, dataset.recipes) for dataset in datasets_in(root))


def _targets(
    selected: Iterator[tuple[Dataset, list[Recipe]]], plan_seconds: float, bound_seconds: float
) -> list[_Target]:
    """Return what is worth a search: the least searched first, and among those the widest gaps."""
    ranked: dict[tuple[Path, str], tuple[tuple[int, float], _Target]] = {}
    for dataset, recipes in selected:
        require_changeable(dataset)
        with locked_records(dataset) as records:
            log, root = read_log(dataset), dataset.root.resolve()
        for recipe in recipes:
            if (record := records.get(recipe.name)) is None or record.status in ("optimal", "infeasible"):
                continue
            tried = log.get(recipe.name, Tried())
            repeats = _would_repeat(tried, record, bound_seconds)
            target = _Target(dataset, recipe, plan_seconds, 0 if repeats else bound_seconds)
            if target.plan_seconds or target.bound_seconds:
                rank = tried.searches, -(math.inf if record.gap is None else record.gap)
                ranked[root, recipe.name] = rank, target
    return [target for _, target in sorted(ranked.values(), key=lambda entry: entry[0])]


def _would_repeat(tried: Tried, record: Record, seconds: float) -> bool:
    """The search for a bound has no seed, so only more time or another release takes it further."""
    still_recorded = float(record.lower_bound) >= tried.bound_reached
    return seconds <= tried.bound_seconds and tried.bound_version == __version__ and still_recorded


def _tasks(targets: list[_Target], seed: int) -> Tasks:
    for target in targets:
        dataset, recipe = target.dataset, target.recipe
        with locked_records(dataset) as records:  # another command may have found a better plan since
            record, best = _record_of(target, records), dataset.plan(recipe)
        instance, start = dataset.load(recipe), None if best is None else best.periods
        search = Search(instance, start, record.lower_bound, target.plan_seconds, target.bound_seconds, seed)
        anonymous = search._replace(instance=instance.replace(name="", source=None))
        yield (target, search), partial(run_search, anonymous)


def _record_of(target: _Target, records: dict[str, Record]) -> Record:
    """Return the instance's record, unless the set was made anew while the search ran."""
    now = Dataset(target.dataset.folder, shared=target.dataset.shared)
    if target.recipe.name not in records or target.recipe not in now.recipes:
        raise InputError("the set was replaced during the search; run it again", file=target.recipe.name)
    return records[target.recipe.name]


def _save(target: _Target, search: Search, found: Found) -> Row:
    dataset, name = target.dataset, target.recipe.name
    # A proof can take long, so it is checked before the lock is taken.
    proof = found.bound
    if proof is not None and not isinstance(proof, Failure):
        proof = checked_proof(search.instance, *proof)
    with locked_records(dataset) as records:
        before = _record_of(target, records)
        if found.plan is None or isinstance(found.plan, Failure):
            plan = _without_answer(found.plan)
        else:
            credit = f"hybrid {found.version}, {search.plan_seconds:g} s, seed {search.seed}"
            plan = record_plan(dataset, records, search.instance, found.plan, credit)
        if proof is None or isinstance(proof, Failure):
            bound = _without_answer(proof)
        elif proof.bound.infeasible:
            bound = record_infeasibility(
                dataset, records, name, f"{proof.bound.method}: {proof.bound.infeasible}"
            )
        else:
            credit = f"{proof.bound.method} (bound {found.version}, up to {search.bound_seconds:g} s)"
            bound = record_bound(dataset, records, name, proof.bound.value, proof.certificate, credit)
        after, log = records[name], read_log(dataset)
        tried = log.get(name, Tried())
        if bound[0] in ("recorded", "certified", "not better"):
            tried = Tried(tried.searches, search.bound_seconds, float(after.lower_bound), found.version)
        write_log(dataset, log | {name: tried._replace(searches=tried.searches + 1)})
    outcomes = {"plan": plan[0], "plan_detail": plan[1], "bound": bound[0], "bound_detail": bound[1]}
    gaps = {"gap_before": before.gap, "gap": after.gap}
    return {"instance": name, **outcomes, "status": after.status, **best_fields(after), **gaps}


def _without_answer(failure: Failure | None) -> tuple[str, str]:
    return ("skipped", "") if failure is None else ("failed", failure.reason)
