"""What a campaign's user should hear besides its figures."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from plp_data.campaigns.records import Campaign, RunRecord
from plp_data.model.errors import counted, shown

_MOST_NOTES = 3


def runs_by_note(runs: Iterable[RunRecord]) -> dict[str, list[RunRecord]]:
    """The most frequent note first."""
    noted = defaultdict(list)
    for run in runs:
        for note in dict.fromkeys(run.notes):
            noted[note].append(run)
    return dict(sorted(noted.items(), key=lambda item: -len(item[1])))


def solver_remarks(campaign: Campaign, runs: Iterable[RunRecord]) -> Iterator[str]:
    listed = list(runs)
    for solver in campaign.solvers:
        noted = runs_by_note(run for run in listed if run.solver == solver.label)
        for note, own in list(noted.items())[:_MOST_NOTES]:
            yield f"{solver.label}, in {counted(len(own), 'run')}: {note[:300]}"
        if (more := len(noted) - _MOST_NOTES) > 0:
            yield f"{solver.label} has {counted(more, 'more note')} in results.csv"


def copy_remarks(campaign: Campaign) -> Iterator[str]:
    first: dict[tuple[str, str], str] = {}
    for spec in campaign.instances:
        if (name := first.setdefault((spec.sha256, spec.objective), spec.name)) != spec.name:
            yield (
                f"{shown(spec.name)} is the same instance as {shown(name)}; "
                "results.csv has rows for both, but the ranking and reports count it once"
            )
